"""`/optimize`: submit searches, and watch them."""

from typing import Any, cast

from dash import ALL, Input, Output, State, callback, ctx, dcc, html, no_update

from rulecurve.components import summary
from rulecurve.components.blocks import Content, answer, card, hint, link, notice, row, stack, table
from rulecurve.components.comparison import convergence_charts
from rulecurve.components.controls import action, blank_store, button, page_of, pager, segments, select
from rulecurve.components.figures.base import Figure
from rulecurve.components.figures.convergence import MEASURES, Course, last_percent, whole_fall
from rulecurve.components.figures.zones import zone_figure
from rulecurve.components.plan_charts import chart_grid, zone_chart
from rulecurve.components.runs import fitness_so_far, status_tag
from rulecurve.components.search_form import changes_from_usual, search_form, searches_asked, weights_asked
from rulecurve.engine.basics.errors import Fault, collecting, refuse
from rulecurve.engine.jobs import Json, checked_settings
from rulecurve.engine.jobs.run import Run
from rulecurve.engine.optimise.origin import as_a_start
from rulecurve.engine.optimise.results import PlanDocument
from rulecurve.engine.optimise.settings import StoredSettings, name_for_what_was_asked, search_name
from rulecurve.engine.schema import parse_plan
from rulecurve.engine.system import System, build_system
from rulecurve.pages.support.callbacks import Ids, Shell, prevent_update_unless
from rulecurve.pages.support.context import OpenProject, Visit, backend, go, href, open_project
from rulecurve.pages.support.decisions import Seen, what_to_redraw
from rulecurve.pages.support.forms import form_state, form_values, marking, nested
from rulecurve.pages.support.kinds import SEARCH, live_search
from rulecurve.pages.support.references import PlanReference
from rulecurve.pages.support.subjects import colour_of, current_plan, plan_names, plan_options, subject
from rulecurve.pages.support.watching import POLL_MS, outdated, run_address, run_lines, signature
from rulecurve.store.checkpoints import POPULATION_DROPPED
from rulecurve.store.memo import Memo, digest
from rulecurve.store.runs import RunRequest

_CHARTS_A_PAGE = 12
_LISTED = 12
_WATCHED_TOGETHER = 4
_UNFINISHED = {"queued": "is waiting for a worker", "running": "is searching", "failed": "has failed"}

_figures = Memo(32)  # many browsers ask for the same ones in the same second


class Id(Ids, page="optimize"):
    project: str
    form: str
    faults: str
    submit: str
    submit_pair: str
    listing: str
    watched: str
    poll: str
    seen: str
    statuses: str
    answer: str
    lines: str
    measure: str
    whole_fall: str
    last_percent: str
    shown: str
    page: str
    charts: str
    zones: str
    results: str


def layout(visit: Visit) -> Content:
    project = visit.project
    runs = backend().store.runs
    typed = visit.query  # the form of the last submission stays in the address
    latest = [] if "start" in typed else runs.find(project.id, SEARCH.name, limit=1)
    focus = runs.get(visit.query["run"]) if "run" in visit.query else next(iter(latest), None)
    asked, *folds = search_form(
        Id.form, project.system, plan_options(plan_names(project.id, visit.plan("start"))), typed
    )
    buttons = row(button("Optimise", Id.submit, "primary"), button("Run MPSO and PSO", Id.submit_pair))
    side = stack(
        card("New search", asked, buttons, html.Div(id=Id.faults), *folds, topic="optimisers#goals"),
        html.Div(_listing(project), id=Id.listing),
    )
    advice = (
        "Choose a goal and a risk, and press Optimise. Or run the paper's MPSO beside plain PSO, on the record alone."
    )
    main = _watch_layout(project, focus) if focus else answer("Search for the best rule curves", "info", hint(advice))
    return html.Div([side, main, dcc.Store(id=Id.project, data=project.reference)], className="with-side")


def _listing(project: OpenProject) -> Content:
    runs = backend().store.runs.find(project.id, SEARCH.name, limit=_LISTED)
    rows = [
        [
            link(run.name, run_address(run, project.reference)),
            fitness_so_far(run) if run.status == "done" else status_tag(run),
        ]
        for run in runs
    ]
    return (
        card("Runs", table(["", "Fitness"], rows), tools=link("All runs", href("/runs", project.reference)))
        if runs
        else None
    )


def _watch_layout(project: OpenProject, focus: Run) -> Content:
    batch = backend().store.runs.find(batch=focus.batch, limit=_WATCHED_TOGETHER + 1)
    runs = batch if len(batch) <= _WATCHED_TOGETHER else [focus]
    colours = {run.id: colour_of(project.id, PlanReference("run", run.id)) for run in runs}
    charts = len(backend().store.runs.system(focus.id).layout.charts)
    which = select(Id.shown, "Run to show", {run.id: run.name for run in runs}, focus.id, size="xs")
    return stack(
        html.Div(id=Id.answer),
        card(None, html.Div(id=Id.lines, className="stack")),
        card(
            "Fitness",
            convergence_charts((None, None), (Id.whole_fall, Id.last_percent)),
            tools=segments(Id.measure, MEASURES),
        ),
        card("The best plan", html.Div(id=Id.charts), tools=row(pager(Id.page, charts, _CHARTS_A_PAGE), which)),
        html.Div(id=Id.results),
        dcc.Store(id=Id.watched, data=colours),
        *(blank_store(store) for store in (Id.seen, Id.statuses)),
        dcc.Interval(id=Id.poll, interval=POLL_MS),
    )


@callback(
    Input(Id.submit, "n_clicks"),
    Input(Id.submit_pair, "n_clicks"),
    State(Id.project, "data"),
    form_state(Id.form),
    prevent_initial_call=True,
)
def submit(single: int, pair: int, reference: str, _: Any) -> None:
    prevent_update_unless(single or pair)
    with marking(Id.form, Id.faults):
        project = open_project(reference)
        system, requests = _requests(project, nested(form_values(Id.form)), ctx.triggered_id == Id.submit_pair)
        ids = backend().submit(project.id, system, requests, once=True)
        go(href("/optimize", reference, run=ids[0], **changes_from_usual(project.system, form_values(Id.form))))


def _requests(project: OpenProject, values: Json, as_in_the_paper: bool) -> tuple[System, list[RunRequest]]:
    """The runs that the form asks for, and the system with their weights."""
    base = project.system
    start = as_a_start(current_plan(project, PlanReference.parse(values["start"])), base) if "start" in values else None
    faults: list[Fault] = []
    with collecting(faults):
        system = build_system(
            base.project.to_dict() | {"weights": weights_asked(base, values, as_in_the_paper)}, base.series
        )
    with collecting(faults):
        batch = [
            checked_settings(SEARCH.name, base, each | {"start": start})
            for each in searches_asked(values, as_in_the_paper)
        ]
    refuse(faults)
    requests = []
    for settings in batch:
        stored = cast(StoredSettings, settings)
        name = search_name(stored) if as_in_the_paper else name_for_what_was_asked(system, stored)
        requests.append(RunRequest(SEARCH.name, project.named(name), settings))
    return system, requests


@callback(Output(Id.charts, "children"), Input(Id.page, "value"), State(Id.shown, "value"))
def lay_out_charts(page: int, run_id: str) -> Content:
    system = backend().store.runs.system(run_id)
    shown = list(enumerate(system.layout.charts))[page_of(page, _CHARTS_A_PAGE)]
    return chart_grid([zone_chart(system, chart, None, {Id.zones: position}) for position, chart in shown])


def _zone_figures(run_id: str, plan: PlanDocument, graphs: list[dict[str, int]]) -> list[Figure]:
    system = backend().store.runs.system(run_id)
    curves = system.layout.from_plan(parse_plan(plan))
    return [zone_figure(system, system.layout.charts[graph[Id.zones]], curves) for graph in graphs]


@callback(
    output={
        "lines": Output(Id.lines, "children"),
        "whole": Output(Id.whole_fall, "figure"),
        "last": Output(Id.last_percent, "figure"),
        "zones": Output({Id.zones: ALL}, "figure"),
        "idle": Output(Id.poll, "disabled"),
        "seen": Output(Id.seen, "data"),
        "statuses": Output(Id.statuses, "data"),
    },
    inputs={
        "_": (Input(Id.poll, "n_intervals"), Input(Shell.runs_changed, "data")),
        "measure": Input(Id.measure, "value"),
        "shown": Input(Id.shown, "value"),
        "graphs": Input({Id.zones: ALL}, "id"),
    },
    state={
        "colours": State(Id.watched, "data"),
        "seen": State(Id.seen, "data"),
        "statuses": State(Id.statuses, "data"),
    },
)
def watch(
    _: Any,
    measure: str,
    shown: str,
    graphs: list[dict[str, int]],
    colours: dict[str, str],
    seen: Seen | None,
    statuses: list[str] | None,
) -> Json:
    """Sends only what has changed since this browser last asked."""
    live = [live_search(run) for run in backend().store.runs.find(ids=list(colours))]
    runs = [run for run, _ in live]
    plan = next((search["plan"] for run, search in live if search and run.id == shown), None)
    now: Seen = {"runs": [measure, signature(runs)], "plan": [digest(plan), graphs]}
    changes: Json = dict.fromkeys(("lines", "whole", "last"), no_update) | {"zones": [no_update] * len(graphs)}
    redraw = what_to_redraw(now, seen, has_plan=bool(plan))
    if redraw.runs:
        courses = [Course(run.name, colours[run.id], each["history"]) for run, each in live if each]
        changes["lines"] = run_lines(runs, colours) or notice("This run was deleted.", "warn")
        if courses:
            changes |= _figures.get(
                now["runs"], lambda: {"whole": whole_fall(courses, measure), "last": last_percent(courses, measure)}
            )
    if plan and redraw.zones:
        changes["zones"] = _figures.get([shown, now["plan"]], lambda: _zone_figures(shown, plan, graphs))
    present = [run.status for run in runs]
    return changes | {
        "idle": not any(run.active for run in runs),
        "seen": now,
        "statuses": no_update if present == statuses else present,
    }


@callback(
    Output(Id.answer, "children"),
    Output(Id.results, "children"),
    Output(Id.listing, "children"),
    Input(Id.statuses, "data"),
    Input(Id.shown, "value"),
    State(Id.watched, "data"),
    State(Id.project, "data"),
)
def conclude(
    statuses: list[str] | None, shown: str, colours: dict[str, str], reference: str
) -> tuple[Content, Content, Content]:
    prevent_update_unless(statuses)
    project = open_project(reference)
    run = backend().store.runs.get(shown)
    plan = PlanReference("run", run.id)
    links = [
        link("Results in full", href("/results", reference, plan=plan), "button"),
        link("Edit the curves", href("/curves", reference, plan=plan), "button"),
    ]
    if run.status != "done":
        advice = hint("You can close this tab; the run goes on.") if run.active else None
        kept = row(*links) if not run.active and run.fitness is not None else None
        text = f"{run.name} {_UNFINISHED.get(run.status, f'is {run.status}')}"
        return answer(text, "bad" if run.status == "failed" else "info", advice or kept), None, _listing(project)
    found = subject(OpenProject(project.stored), plan)  # on its own inputs, whatever the scenario
    figures = found.with_risk
    links.append(link("Stress test", href("/stress", reference, plan=plan), "button"))
    if len(colours) > 1:
        links.append(link("Compare", href("/compare", reference, batch=run.batch), "button"))
    links.append(action("Search further", Shell.run_action, ["continue", run.id]))
    if not figures["feasible"]:
        links.append(link("Is there enough water?", href("/diagnose", reference), "button"))
    head = stack(
        summary.verdict(figures, row(html.B(f"{run.name}:"), *links)),
        outdated(project, run.id),
        summary.remarks(figures),
        notice(POPULATION_DROPPED) if backend().store.runs.checkpoint(run.id) is None else None,
    )
    cards = [
        summary.users_card(figures, colours[run.id]),
        summary.reservoirs_card(figures),
        summary.fitness_card(figures),
    ]
    return head, stack(summary.key_figures(figures), *cards), _listing(project)
