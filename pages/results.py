"""`/results`: everything about one plan or run."""

from typing import Any, TypedDict

import numpy as np
from dash import Input, Output, State, callback, ctx, html, no_update

from rulecurve.components import detail, summary, theme
from rulecurve.components.blocks import (
    Content,
    card,
    chart,
    columns,
    download,
    hint,
    link,
    refusal,
    row,
    sections,
    stack,
)
from rulecurve.components.controls import action, blank_store, page_of, pager, select, text_input
from rulecurve.components.figures.base import Figure
from rulecurve.components.figures.results import shortage_figure, storage_figure, supply_figure
from rulecurve.components.options import option_cards
from rulecurve.components.plan_charts import chart_grid, zone_chart
from rulecurve.components.schematic import schematic_of_flows
from rulecurve.engine.analysis.performance import step_at, step_in, worst_step
from rulecurve.engine.analysis.subject import Subject
from rulecurve.engine.basics.errors import InputError, Unavailable
from rulecurve.engine.jobs import Json
from rulecurve.engine.sentences.analyses import ceiling_headline
from rulecurve.engine.simulate.measures import live_shares
from rulecurve.engine.simulate.summary import Summary
from rulecurve.pages import ceiling
from rulecurve.pages.support.callbacks import Click, Ids, on_action, prevent_update_unless, state_store
from rulecurve.pages.support.context import OpenProject, Visit, go, href, open_project
from rulecurve.pages.support.references import PlanReference
from rulecurve.pages.support.subjects import latest_plan, plan_names, plan_options, remembered_subjects
from rulecurve.pages.support.watching import outdated, start

_CHARTS_A_PAGE = 6
_FILES = {
    "Report (HTML)": "report.html",
    "Workbook": "report.xlsx",
    "Trace (CSV)": "trace.csv",
    "Curves (Excel)": "plan.xlsx",
    "Plan (JSON)": "plan.json",
}


class Id(Ids, page="results"):
    where: str
    plan: str
    hold_out: str
    reservoir: str
    user: str
    storage: str
    supply: str
    shortage: str
    date: str
    why: str
    page: str
    charts: str
    verdict: str
    figures: str
    ceiling: str
    find_ceiling: str


_CLICKABLE = (Id.storage, Id.supply, Id.shortage)


class Where(TypedDict):
    project: str
    plan: str
    train: str | None  # the years that are not held out


def layout(visit: Visit) -> Content:
    project = visit.project
    train = visit.query.get("train")
    names = plan_names(project.id, visit.plan())
    reference = visit.plan() or latest_plan(names)
    where = Where(project=project.reference, plan=str(reference), train=train)
    edit = link("Edit the curves", href("/curves", project.reference, plan=reference), "button")
    hold_out = action(
        "Hold out years…",
        Id.hold_out,
        None,
        prompt="Training years, such as 1956-1991. The rest are test years; blank is none.",
        initial=train or "",
    )
    tools = [select(Id.plan, "Plan or run", plan_options(names), str(reference)), edit, hold_out]
    stores = state_store(Id.where, where), blank_store(Id.hold_out), blank_store(Id.find_ceiling)
    try:
        shown = _subject(where)
        figures = shown.summary
    except InputError as error:
        return stack(row(*tools), refusal(error), *stores)
    tools.append(link("Stress test", href("/stress", project.reference, plan=reference), "button"))
    tools += [download(f"↓ {text}", href(f"/download/{file}", **where)) for text, file in _FILES.items()]
    return stack(
        html.Div(_verdict(figures, where), id=Id.verdict),
        row(*tools),
        _outdated(project, reference),
        summary.remarks(figures),
        html.Div(summary.key_figures(figures), id=Id.figures),
        *sections(_sections(shown)),
        *stores,
    )


def _verdict(figures: Summary, where: Where) -> Content:
    diagnose = link("Is there enough water for any plan?", href("/diagnose", where["project"]))
    return summary.verdict(figures, None if figures["feasible"] else diagnose)


def _outdated(project: OpenProject, reference: PlanReference) -> Content:
    if reference.kind != "run":
        return None
    if project.scenario:
        return outdated(project, reference.id, f"Here its plan runs in the scenario “{project.scenario}”.")
    here = "Here it is shown on its own inputs; under Curves its plan runs on the project as it is now."
    return outdated(project, reference.id, here)


def _sections(shown: Subject) -> dict[str, Content]:
    figures = shown.summary
    result = shown.result
    storage, supply, why = _through_the_record(shown)
    charts = pager(Id.page, len(shown.system.layout.charts), _CHARTS_A_PAGE)
    return {
        "Who gets water": stack(
            card("Where the water goes", schematic_of_flows(result), topic="measures#water"),
            summary.users_card(figures, shown.colour or theme.BLUE),
            *option_cards(result),
        ),
        "Droughts": stack(storage, supply, why, detail.service_card(result)),
        "The rules": card("Rule curves", html.Div(id=Id.charts), tools=charts, topic="model#charts-and-plans"),
        "Left to gain": card(
            "How much is left to gain?",
            html.Div(hint("Working it out…"), id=Id.ceiling, className="stack"),
            topic="validation#how-much-is-left-to-gain",
        ),
        "Accounts": stack(
            summary.reservoirs_card(figures), detail.balance_card(result), detail.minimum_flows_card(result)
        ),
        "Method": columns(detail.inputs_card(shown.system), summary.fitness_card(figures)),
    }


def _through_the_record(shown: Subject) -> list[Content]:
    project = shown.system.project
    result = shown.result
    dams = {str(n): reservoir.label for n, reservoir in enumerate(project.reservoirs)}
    users = {str(u): user.label for u, user in enumerate(project.users)}
    emptiest = str(live_shares(result.system, result.trace.storage).emptiest)
    least_served = str(int(result.scores.reliability[:, 0].argmin()))
    date = text_input(Id.date, "Date", str(result.system.record.dates[worst_step(result)]))
    return [
        card(
            "Storage through the record",
            chart("Storage", None, Id.storage, height=260),
            tools=select(Id.reservoir, "Reservoir", dams, emptiest, size="xs"),
        ),
        card(
            "Supply through the record",
            columns(
                chart("Supply and demand", None, Id.supply), chart("Shortages by year and period", None, Id.shortage)
            ),
            tools=select(Id.user, "User", users, least_served, size="xs"),
        ),
        card(
            "Why",
            html.Div(id=Id.why),
            tools=date,
            note="Click a step in any chart above, or type a date. It opens on the worst shortage.",
        ),
    ]


def _subject(where: Where) -> Subject:
    return remembered_subjects(open_project(where["project"]), [PlanReference.parse(where["plan"])], where["train"])[0]


@callback(Output(Id.verdict, "children"), Output(Id.figures, "children"), Input(Id.where, "data"))
def add_risk(where: Where) -> tuple[Content, Content]:
    """After the rest of the page, since it takes a thousand simulations."""
    figures = _subject(where).with_risk
    return _verdict(figures, where), summary.key_figures(figures)


@callback(
    Output(Id.ceiling, "children"), Input(Id.figures, "children"), State(Id.where, "data"), prevent_initial_call=True
)
def show_ceiling(_: Content, where: Where) -> Content:
    shown = _subject(where)
    try:
        found = ceiling.known_ceiling(open_project(where["project"]).id, shown.result.system)
    except Unavailable as error:
        return refusal(error)
    if found is None:
        return row(
            action("Find the ceiling", Id.find_ceiling, None), hint("For a system of this size, a worker does it.")
        )
    return [html.P(f"{ceiling_headline(found)}."), *detail.ceiling_details(found, shown.summary["totals"]["supply"])]


@on_action(Input(Id.find_ceiling, "data"), State(Id.where, "data"))
def find_ceiling(click: Click[None], where: Where) -> None:
    start(open_project(where["project"]), _subject(where).result.system, ceiling.REQUEST)


@callback(Input(Id.plan, "value"), Input(Id.hold_out, "data"), State(Id.where, "data"), prevent_initial_call=True)
def reopen(reference: str, hold_out: Click[None] | None, where: Where) -> None:
    prevent_update_unless(hold_out or reference != where["plan"])
    train = (hold_out["text"].strip() or None) if hold_out else where["train"]
    go(href("/results", where["project"], plan=reference, train=train))


@callback(Output(Id.storage, "figure"), Input(Id.reservoir, "value"), State(Id.where, "data"))
def show_storage(reservoir: str, where: Where) -> Figure:
    return storage_figure(_subject(where).result, int(reservoir))


@callback(Output(Id.supply, "figure"), Output(Id.shortage, "figure"), Input(Id.user, "value"), State(Id.where, "data"))
def show_supply(user: str, where: Where) -> tuple[Figure, Figure]:
    result = _subject(where).result
    return supply_figure(result, int(user)), shortage_figure(result, int(user))


@callback(Output(Id.charts, "children"), Input(Id.page, "value"), State(Id.where, "data"))
def show_charts(page: int, where: Where) -> Content:
    shown = _subject(where)
    charts = shown.system.layout.charts[page_of(page, _CHARTS_A_PAGE)]
    return chart_grid([zone_chart(shown.system, each, shown.curves) for each in charts])


@callback(
    output=[Output(Id.why, "children"), Output(Id.date, "value")],
    inputs=[Input(Id.date, "value"), {graph: Input(graph, "clickData") for graph in _CLICKABLE}],
    state=[State(Id.where, "data")],
)
def explain_step(date: str, clicks: dict[str, Json | None], where: Where) -> tuple[Content, Any]:
    result = _subject(where).result
    record = result.system.record
    clicked = clicks.get(ctx.triggered_id)
    point = clicked["points"][0] if clicked else None
    try:
        if point and ctx.triggered_id == Id.shortage:
            t = step_in(record, int(point["x"]), int(np.floor(point["y"] * result.system.layout.periods / 12)))
        else:
            t = step_at(record, point["x"][:10] if point else date)
    except InputError as error:
        return hint(str(error)), no_update
    return detail.why(result, t), str(record.dates[t]) if point else no_update
