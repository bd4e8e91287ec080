"""The frame round every page: navigation, the choice of project, and the state of the workers."""

import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from urllib.parse import parse_qsl

import dash_mantine_components as dmc
from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, dcc, html, no_update

from rulecurve.components import theme
from rulecurve.components.addresses import own_path
from rulecurve.components.blocks import Content, empty, link, refusal
from rulecurve.components.controls import blank_store, select
from rulecurve.components.runs import trouble, workload
from rulecurve.engine.basics.errors import InputError, Unavailable
from rulecurve.pages import (
    compare,
    curves,
    diagnose,
    inflows,
    optimize,
    projects,
    results,
    runs,
    stress,
    system,
    tradeoff,
)
from rulecurve.pages.support.context import Ids, Shell, Visit, backend, go, href, prevent_update_unless, toast
from rulecurve.store.database import unused_name

log = logging.getLogger(__name__)

PAGES: dict[str, tuple[str | None, Callable[[Visit], Content]]] = {
    "/": ("Projects", projects.layout),
    "/system": ("System", system.layout),
    "/inflows": ("Inflows", inflows.layout),
    "/optimize": ("Optimise", optimize.layout),
    "/curves": ("Curves", curves.layout),
    "/results": ("Results", results.layout),
    "/compare": ("Compare", compare.layout),
    "/stress": ("Stress test", stress.page.layout),
    "/tradeoff": ("Trade-off", tradeoff.page.layout),
    "/runs": ("Runs", runs.layout),
    "/diagnose": (None, diagnose.page.layout),
}
_OF_ONE_PLAN = ("/curves", "/results", "/stress")  # going between these keeps the plan


class Id(Ids, page="frame"):
    nav: str
    content: str
    project: str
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
        try:
            content = PAGES[path][1](visit)
        except (InputError, Unavailable) as error:
            content = refusal(error, link("Go to Projects", "/", "button"))
    return _navigation(path, visit), html.Div(content, key=f"{path}{search}")


def _navigation(path: str, visit: Visit) -> Content:
    project, chooser = None, None
    with suppress(InputError, Unavailable):  # the page says what is wrong
        project = visit.project.id
        taken: set[str] = set()
        names = {entry.id: unused_name(entry.name, taken) for entry in backend().store.projects.all()}
        chooser = select(Id.project, "Project", names, project, size="xs", w=None, className="project-choice")
    plan = visit.query.get("plan") if path in _OF_ONE_PLAN else None
    links = [
        link(name, href(to, project, plan=plan if to in _OF_ONE_PLAN else None), "here" if to == path else "")
        for to, (name, _) in PAGES.items()
        if name
    ]
    return [*links, chooser]


@callback(Input(Id.project, "value"), State(Shell.url, "pathname"), prevent_initial_call=True)
def switch_project(project: str, path: str) -> None:
    go(href(own_path(path), project))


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
