"""`/compare`: runs and plans side by side, and batches of seeds. The address holds the whole comparison."""

import re
from typing import Annotated, Any, Literal, TypedDict

from dash import Input, Output, State, callback, dcc, html, no_update
from pydantic import Field as Bounds

from rulecurve.components import comparison
from rulecurve.components.blocks import Content, answer, card, chart, columns, download, hint, link, refusal, row, stack
from rulecurve.components.controls import blank_store, button, fold, multi_select, page_of, pager, segments, select
from rulecurve.components.figures.base import Figure
from rulecurve.components.figures.convergence import MEASURES
from rulecurve.components.figures.results import overlaid_storage_figure
from rulecurve.components.runs import batch_progress
from rulecurve.components.search_form import batch_form
from rulecurve.engine.analysis.comparison import SWEEPS, batch_settings
from rulecurve.engine.analysis.performance import worst_droughts
from rulecurve.engine.analysis.subject import Subject
from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.engine.basics.wording import counted, moment
from rulecurve.engine.jobs.run import Run
from rulecurve.engine.optimise.settings import Count
from rulecurve.engine.schema import validated
from rulecurve.engine.schema.values import Model
from rulecurve.pages.support import subjects
from rulecurve.pages.support.callbacks import Ids, Shell, on_action, prevent_update_unless, state_store
from rulecurve.pages.support.context import OpenProject, Visit, backend, go, href, open_project
from rulecurve.pages.support.decisions import comparison_view, has_statistics
from rulecurve.pages.support.forms import form_state, form_values, marking, nested
from rulecurve.pages.support.kinds import SEARCH, search_settings
from rulecurve.pages.support.references import PlanReference
from rulecurve.pages.support.watching import POLL_MS
from rulecurve.store.runs import RunRequest

_CHARTS_A_PAGE = 6
_MOST_COMPARED = 8
_ALL = "all"


class Id(Ids, page="compare"):
    where: str
    items: str
    form: str
    faults: str
    submit: str
    poll: str
    progress: str
    done: str
    body: str
    shown: str
    measure: str
    whole_fall: str
    last_percent: str
    page: str
    charts: str
    scenarios: str
    reservoir: str
    drought: str
    storage: str


class Where(TypedDict):
    project: str
    batch: str | None
    items: list[str]  # references to the plans


class BatchState(TypedDict):
    done: int  # runs
    active: bool


class BatchForm(Model):
    algorithms: list[str]
    seeds: Annotated[Count, Bounds(le=1000)]
    budget: Count
    unit: Literal["evaluations", "iterations"]
    sweep: str | None = None
    values: str = ""


def _default(project_id: str) -> list[PlanReference]:
    """The latest MPSO beside the latest PSO, or else whatever there is."""
    latest: dict[str, PlanReference] = {}
    for run in backend().store.runs.find(project_id, SEARCH.name, statuses=["done"], limit=20):
        latest.setdefault(search_settings(run.id)["algorithm"], PlanReference("run", run.id))
    if "mpso" in latest and "pso" in latest:
        return [latest["mpso"], latest["pso"]]
    return list(subjects.plan_names(project_id))[:2]


def _earlier(project: OpenProject) -> Content:
    batches = backend().store.runs.batches(project.id)
    links = (
        link(f"{counted(count, 'run')}, {moment(created)}", href("/compare", project.reference, batch=batch))
        for batch, count, created in batches
    )
    return fold("Earlier batches", *links) if batches else None


def layout(visit: Visit) -> Content:
    project = visit.project.id
    batch = visit.query.get("batch")
    plans = visit.plans() or ([] if batch else _default(project))
    items = [str(plan) for plan in plans]
    options = subjects.plan_options(subjects.plan_names(project, *plans))
    chooser = multi_select(Id.items, "Runs and plans to compare", options, items, maxValues=_MOST_COMPARED)
    start = row(button("Run the batch", Id.submit, "primary"))
    new_batch = fold("Run a batch of seeds", batch_form(Id.form), html.Div(id=Id.faults), start)
    return stack(
        card(None, chooser, new_batch, _earlier(visit.project)),
        html.Div(id=Id.progress),
        html.Div(id=Id.body, className="merged"),
        state_store(Id.where, Where(project=visit.project.reference, batch=batch, items=items)),
        blank_store(Id.done),
        dcc.Interval(id=Id.poll, interval=POLL_MS, disabled=True),
    )


@on_action(Input(Id.items, "value"), State(Id.where, "data"))
def choose(items: list[str], where: Where) -> None:
    prevent_update_unless(items != where["items"])
    go(href("/compare", where["project"], plan=",".join(items)))


@on_action(Input(Id.submit, "n_clicks"), State(Id.where, "data"), form_state(Id.form))
def submit(clicks: int, where: Where, _: Any) -> None:
    with marking(Id.form, Id.faults, aliases=dict.fromkeys(SWEEPS, "values")):
        asked = validated(BatchForm, nested(form_values(Id.form)))
        values = re.findall(r"[^\s,;]+", asked.values)
        if asked.sweep and len(set(values)) < 2:
            raise InputError(Fault("give two or more values", path=("values",)))
        batch = batch_settings({asked.unit: asked.budget}, asked.algorithms, asked.seeds, asked.sweep, values)
        project = open_project(where["project"])
        requests = [RunRequest(SEARCH.name, project.named(name), settings) for name, settings in batch]
        ids = backend().submit(project.id, project.system, requests, once=True)
        go(href("/compare", project.reference, batch=ids[0]))


def _batch(where: Where) -> list[Run]:
    return backend().store.runs.find(batch=where["batch"]) if where["batch"] else []


@callback(
    Output(Id.progress, "children"),
    Output(Id.done, "data"),
    Output(Id.poll, "disabled"),
    Input(Id.poll, "n_intervals"),
    Input(Shell.runs_changed, "data"),
    State(Id.where, "data"),
    State(Id.done, "data"),
)
def watch(_: int, __: float, where: Where, before: BatchState | None) -> tuple[Content, Any, bool]:
    runs = _batch(where)
    now = BatchState(done=sum(run.status == "done" for run in runs), active=any(run.active for run in runs))
    return batch_progress(runs, Shell.run_action), no_update if now == before else now, not now["active"]


def _references(shown: Where) -> list[PlanReference]:
    return [PlanReference.parse(item) for item in shown["items"][:_MOST_COMPARED]]


def _subjects(shown: Where) -> list[Subject]:
    return subjects.remembered_subjects(open_project(shown["project"]), _references(shown))


@callback(Output(Id.body, "children"), Input(Id.done, "data"), State(Id.where, "data"))
def show(state: BatchState, where: Where) -> Content:
    prevent_update_unless(state)
    finished = subjects.batch_outcomes(_batch(where))
    outcomes = [outcome for _, outcome in finished]
    with_statistics = has_statistics([each.settings["algorithm"] for each in outcomes])
    statistics = comparison.batch_card(outcomes) if with_statistics else None
    shown: Where = where | {"items": where["items"] or [str(best) for best in subjects.best_of_each(finished)]}
    has_scenarios = bool(open_project(where["project"]).stored.system.project.scenarios and shown["items"])
    view = comparison_view(state["active"], len(shown["items"]), with_statistics or has_scenarios)
    if view == "wait":
        advice = hint("You can close this tab; it goes on, and this address shows it.")
        return [answer("The batch is running", "info", advice), statistics]
    try:
        compared = _subjects(shown)
    except InputError as error:
        return refusal(error)
    if view == "choose":
        advice = hint("Make some under Optimise or Curves, or run a batch here.")
        return answer("Choose two or more runs or plans", "info", advice)
    report = href(
        "/download/report.html",
        where["project"],
        plan=",".join(shown["items"]),
        batch=where["batch"] if statistics else None,
    )
    fitness = comparison.convergence_charts((None, None), (Id.whole_fall, Id.last_percent))
    charts = len(compared[0].system.layout.charts)
    return [
        comparison.comparison_answer(compared, outcomes if statistics else ()),
        statistics,
        row(
            hint("Below, the best run of each algorithm.") if statistics else None, download("↓ Report (HTML)", report)
        ),
        _scenarios_card() if has_scenarios else None,
        columns(
            comparison.overview_card(compared), comparison.reservoirs_card(compared), least=260 + 160 * len(compared)
        ),
        _storage_card(compared[0]),
        card("The searches", fitness, tools=segments(Id.measure, MEASURES, "evaluations"))
        if any(each.search for each in compared)
        else None,
        comparison.users_card(compared),
        card(
            "Charts side by side",
            html.Div(id=Id.charts, className="stack"),
            tools=pager(Id.page, charts, _CHARTS_A_PAGE),
        ),
        comparison.differences_card(compared),
        state_store(Id.shown, shown),
    ]


def _scenarios_card() -> Content:
    note = "Each plan on the project as it is now, and in each scenario. Green is feasible, and seldom dry."
    table = html.Div(hint("Working it out…"), id=Id.scenarios)
    return card("Plans against scenarios", table, note=note, topic="dashboard#scenarios")


@callback(Output(Id.scenarios, "children"), Input(Id.scenarios, "id"), State(Id.shown, "data"))
def show_scenarios(_: str, shown: Where) -> Content:
    rows = subjects.in_each_scenario(open_project(shown["project"]), _references(shown))
    return comparison.scenarios_table(_subjects(shown), rows)


def _storage_card(first: Subject) -> Content:
    record = first.result.system.record
    dams = {_ALL: "All reservoirs"} | {str(n): dam.label for n, dam in enumerate(first.system.project.reservoirs)}
    droughts = {_ALL: "Whole record"} | {
        str(record.dates[t]): f"Drought of {record.year[t]}" for t in worst_droughts(first.result)
    }
    tools = row(segments(Id.drought, droughts), select(Id.reservoir, "Reservoir", dams, size="xs", w=180))
    return card("Storage through time", chart("Storage as each step ends", None, Id.storage), tools=tools)


@callback(
    Output(Id.storage, "figure"), Input(Id.reservoir, "value"), Input(Id.drought, "value"), State(Id.shown, "data")
)
def show_storage(reservoir: str, drought: str, shown: Where) -> Figure:
    compared = _subjects(shown)
    plans = [
        (each.name, colour, each.result) for each, colour in zip(compared, comparison.colours(compared), strict=True)
    ]
    dam = None if reservoir == _ALL else compared[0].system.project.reservoirs[int(reservoir)].id
    return overlaid_storage_figure(plans, dam, None if drought == _ALL else drought)


@callback(
    Output(Id.whole_fall, "figure"),
    Output(Id.last_percent, "figure"),
    Input(Id.measure, "value"),
    State(Id.shown, "data"),
)
def show_searches(measure: str, shown: Where) -> tuple[Figure, Figure]:
    return comparison.convergence_figures(_subjects(shown), measure)


@callback(Output(Id.charts, "children"), Input(Id.page, "value"), State(Id.shown, "data"))
def show_charts(page: int, shown: Where) -> Content:
    return comparison.chart_rows(_subjects(shown), page_of(page, _CHARTS_A_PAGE))
