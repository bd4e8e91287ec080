"""The frame round every page: navigation, the choice of project, and the state of the workers."""

import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

import dash_mantine_components as dmc
from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, dcc, html, no_update

from rulecurve.components import theme
from rulecurve.components.addresses import own_path
from rulecurve.components.blocks import Content, empty, help_link, link, refusal
from rulecurve.components.controls import blank_store, select
from rulecurve.components.runs import trouble, workload
from rulecurve.engine.basics.errors import InputError, Unavailable
from rulecurve.pages import (
    ceiling,
    compare,
    curves,
    diagnose,
    inflows,
    optimize,
    outlook,
    projects,
    results,
    runs,
    scenarios,
    stress,
    system,
    tradeoff,
)
from rulecurve.pages.support.callbacks import Ids, Shell, prevent_update_unless, toast
from rulecurve.pages.support.context import OpenProject, Visit, backend, go, href, project_reference
from rulecurve.store.database import unused_name

log = logging.getLogger(__name__)


class Page(NamedTuple):
    name: str
    group: str | None  # in the navigation, which is in the order of the work; None for a page that others lead to
    layout: Callable[[Visit], Content]
    topic: str  # in the manual
    needs_a_whole_project: bool = True


PAGES = {
    "/": Page("Projects", "Start", projects.layout, "dashboard#projects", needs_a_whole_project=False),
    "/system": Page("System", "Describe", system.layout, "dashboard#editing-a-system", needs_a_whole_project=False),
    "/inflows": Page("Inflows", "Describe", inflows.layout, "dashboard#inflows", needs_a_whole_project=False),
    "/scenarios": Page("Scenarios", "Describe", scenarios.layout, "dashboard#scenarios"),
    "/optimize": Page("Optimise", "Plan", optimize.layout, "optimisers"),
    "/curves": Page("Curves", "Plan", curves.layout, "dashboard#editing-curves"),
    "/tradeoff": Page("Trade-off", "Plan", tradeoff.page.layout, "validation#the-trade-off"),
    "/results": Page("Results", "Judge", results.layout, "measures"),
    "/compare": Page("Compare", "Judge", compare.layout, "dashboard#comparing"),
    "/stress": Page("Stress test", "Judge", stress.page.layout, "validation#stress-test"),
    "/outlook": Page("Outlook", "Operate", outlook.layout, "outlook"),
    "/runs": Page("Runs", "", runs.layout, "dashboard#runs", needs_a_whole_project=False),
    "/diagnose": Page("Diagnosis", None, diagnose.page.layout, "validation#when-no-plan-is-feasible"),
    "/ceiling": Page("Ceiling", None, ceiling.page.layout, "validation#how-much-is-left-to-gain"),
}
_OF_ONE_PLAN = ("/curves", "/results", "/stress", "/outlook")  # going between these keeps the plan
_NO_SCENARIO = "~"


class Id(Ids, page="frame"):
    nav: str
    content: str
    project: str
    scenario: str
    workload: str
    trouble: str
    pulse: str
    seen: str


def layout() -> Content:
    header = html.Header(
        [
            html.B("RuleCurve", className="brand"),
            html.Nav(id=Id.nav),
            link(html.Span(id=Id.workload), "/runs", "workload"),
        ],
        className="top",
    )
    small = {"defaultProps": {"size": "sm", "radius": "sm"}}
    look = {
        "fontFamily": theme.FONT,
        "primaryColor": "blue",
        "primaryShade": 8,
        "fontSizes": {"sm": "13px", "xs": "12px"},
    }
    look |= {"components": dict.fromkeys(("TextInput", "Select", "MultiSelect"), small)}
    hidden = [
        dcc.Location(id=Shell.url, refresh="callback-nav"),
        dcc.Interval(id=Id.pulse, interval=2500),
        *(
            blank_store(store)
            for store in (Shell.going, Shell.saved_draft, Shell.run_action, Shell.runs_changed, Id.seen)
        ),
        dmc.NotificationContainer(id=Shell.toasts, position="bottom-right"),
    ]
    return dmc.MantineProvider(
        [*hidden, header, html.Div(id=Id.trouble, className="trouble"), html.Main(id=Id.content)], theme=look
    )


clientside_callback(
    ClientsideFunction("rulecurve", "goUnlessLeft"),
    Output(Shell.url, "href"),
    Input(Shell.going, "data"),
    prevent_initial_call=True,
)


@callback(
    Output(Id.nav, "children"), Output(Id.content, "children"), Input(Shell.url, "pathname"), Input(Shell.url, "search")
)
def route(path: str, search: str | None) -> tuple[Content, Content]:
    prevent_update_unless(path)
    path = own_path(path)
    visit = Visit(dict(parse_qsl((search or "").lstrip("?"))))
    if path not in PAGES:
        content = empty("There is no such page", "Check the address.", link("Projects", "/", "button primary"))
    else:
        content = _content(PAGES[path], visit)
    return _navigation(path, visit), html.Div(content, key=f"{path}{search}")


def _content(page: Page, visit: Visit) -> Content:
    try:
        if page.needs_a_whole_project and (lacks := visit.project.stored.outline.lacks):
            ways = (link(PAGES[path].name, href(path, visit.project.id), "button") for path in ("/system", "/inflows"))
            return empty("This project cannot run yet", " ".join(lacks), *ways)
        return page.layout(visit)
    except (InputError, Unavailable) as error:
        return refusal(error, link("Go to Projects", "/", "button"))


def _navigation(path: str, visit: Visit) -> Content:
    project = None
    choosers = None
    with suppress(InputError, Unavailable):  # the page says what is wrong
        project = visit.project.reference
        choosers = _choosers(visit.project)
    plan = visit.query.get("plan") if path in _OF_ONE_PLAN else None
    groups: dict[str, list[Content]] = {}
    for to, page in PAGES.items():
        if page.group is not None:
            address = href(to, project, plan=plan if to in _OF_ONE_PLAN else None)
            groups.setdefault(page.group, []).append(link(page.name, address, "here" if to == path else ""))
    groups[""].append(help_link(PAGES.get(path, PAGES["/"]).topic, "Help"))
    return [*(html.Div([html.Small(name), *links], className="nav-group") for name, links in groups.items()), choosers]


def _choosers(project: OpenProject) -> Content:
    taken: set[str] = set()
    names = {entry.id: unused_name(entry.name, taken) for entry in backend().store.projects.all()}
    own = {each.name: f"Scenario: {each.name}" for each in project.stored.outline.project.scenarios}
    look: dict[str, Any] = {"size": "xs", "w": None, "className": "project-choice"}
    scenario_look = look | {"className": f"project-choice {'in-scenario' if project.scenario else ''}"}
    scenario = select(Id.scenario, "Scenario", {_NO_SCENARIO: "No scenario"} | own, project.scenario, **scenario_look)
    return html.Div(
        [select(Id.project, "Project", names, project.id, **look), scenario if own else None], className="choosers"
    )


@callback(Input(Id.project, "value"), State(Shell.url, "pathname"), prevent_initial_call=True)
def switch_project(project: str, path: str) -> None:
    go(href(own_path(path), project))


@callback(
    Input(Id.scenario, "value"),
    State(Id.project, "value"),
    State(Shell.url, "pathname"),
    State(Shell.url, "search"),
    prevent_initial_call=True,
)
def switch_scenario(scenario: str, project_id: str, path: str, search: str | None) -> None:
    """The page goes on showing the same plans."""
    plan = dict(parse_qsl((search or "").lstrip("?"))).get("plan")
    go(href(own_path(path), project_reference(project_id, None if scenario == _NO_SCENARIO else scenario), plan=plan))


@callback(
    Output(Id.workload, "children"),
    Output(Id.trouble, "children"),
    Output(Id.seen, "data"),
    Input(Id.pulse, "n_intervals"),
    State(Id.seen, "data"),
)
def show_health(_: int, seen: str | None) -> Any:
    health = backend().health()
    load = "no database" if health.database_error else workload(len(health.workers), health.running, health.waiting)
    doing = [worker.doing for worker in health.workers]
    own_worker = not backend().setup.redis_url
    banner = trouble(doing, health.database_error, health.redis_answers, own_worker, len(health.stalled))
    return no_update if seen == f"{load}{banner}" else (load, banner, f"{load}{banner}")


def report_error(error: Exception) -> None:
    """For whatever a callback did not deal with itself."""
    if isinstance(error, InputError | Unavailable):
        toast(str(error), failed=True)
    else:
        log.exception("A callback failed")
        toast(f"Something went wrong ({type(error).__name__}). The server's log has the details.", failed=True)
