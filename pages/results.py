"""`/results`: everything about one plan or run."""

from typing import Any

import numpy as np
from dash import Input, Output, State, callback, ctx, dcc, html, no_update

from rulecurve.components import detail, summary, theme
from rulecurve.components.blocks import Content, card, chart, columns, download, hint, link, refusal, row, stack
from rulecurve.components.controls import action, blank_store, page_of, pager, select, text_input
from rulecurve.components.figures.base import Figure
from rulecurve.components.figures.results import shortage_figure, storage_figure, supply_figure
from rulecurve.components.options import option_cards
from rulecurve.components.plan_charts import chart_grid, zone_chart
from rulecurve.engine.analysis.performance import step_at, step_in, worst_step
from rulecurve.engine.analysis.subject import Subject
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.jobs import Json
from rulecurve.pages.support.context import Ids, Visit, backend, go, href, prevent_update_unless
from rulecurve.pages.support.subjects import latest_plan, plan_options, subject
from rulecurve.pages.support.watching import outdated

_CHARTS_A_PAGE = 12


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


def layout(visit: Visit) -> Content:
    project, train = visit.project, visit.query.get("train")
    options = plan_options(project.id, visit.query.get("plan"))
    reference = visit.query.get("plan") or latest_plan(options)
    where = {"project": project.id, "plan": reference, "train": train}
    edit = link("Edit the curves", href("/curves", project.id, plan=reference), "button")
    hold_out = action(
        "Hold out years…",
        Id.hold_out,
        None,
        prompt="Training years, such as 1956-1991. The rest are test years; blank is none.",
        initial=train or "",
    )
    tools = [select(Id.plan, "Plan or run", options, reference), edit, hold_out]
    stores = dcc.Store(id=Id.where, data=where), blank_store(Id.hold_out)
    try:
        shown = subject(project, reference, train)
        figures = shown.summary
    except InputError as error:
        return stack(row(*tools), refusal(error), *stores)
    tools.append(link("Stress test", href("/stress", project.id, plan=reference), "button"))
    files = {
        "Report (HTML)": "report.html",
        "Workbook": "report.xlsx",
        "Trace (CSV)": "trace.csv",
        "Curves (Excel)": "plan.xlsx",
        "Plan (JSON)": "plan.json",
    }
    tools += [download(f"↓ {text}", href(f"/download/{file}", **where)) for text, file in files.items()]
    diagnose = (
        None if figures["feasible"] else link("Is there enough water for any plan?", href("/diagnose", project.id))
    )
    return stack(
        summary.verdict(figures, diagnose),
        row(*tools),
        outdated(reference.split(":")[1]) if reference.startswith("run:") else None,
        summary.remarks(figures),
        summary.key_figures(figures),
        summary.summary_cards(figures, theme.ALGORITHM_COLOURS.get(shown.algorithm or "", theme.BLUE)),
        *_through_the_record(shown),
        detail.service_card(shown.result),
        *option_cards(shown.result),
        detail.balance_card(shown.result),
        detail.minimum_flows_card(shown.result),
        card(
            "Rule curves", html.Div(id=Id.charts), tools=pager(Id.page, len(shown.system.layout.charts), _CHARTS_A_PAGE)
        ),
        *stores,
    )


def _through_the_record(shown: Subject) -> list[Content]:
    project, result = shown.system.project, shown.result
    dams = {str(n): reservoir.label for n, reservoir in enumerate(project.reservoirs)}
    users = {str(u): user.label for u, user in enumerate(project.users)}
    least_served = str(int(result.scores.reliability[:, 0].argmin()))
    date = text_input(Id.date, "Date", str(result.system.record.dates[worst_step(result)]))
    return [
        card(
            "Storage through the record",
            chart("Storage", None, Id.storage, height=260),
            tools=select(Id.reservoir, "Reservoir", dams, size="xs"),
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


def _subject(where: Json) -> Subject:
    return subject(backend().store.projects.get(where["project"]), where["plan"], where["train"])


@callback(Input(Id.plan, "value"), Input(Id.hold_out, "data"), State(Id.where, "data"), prevent_initial_call=True)
def reopen(reference: str, hold_out: Json | None, where: Json) -> None:
    prevent_update_unless(hold_out or reference != where["plan"])
    train = (hold_out["text"].strip() or None) if hold_out else where["train"]
    go(href("/results", where["project"], plan=reference, train=train))


@callback(Output(Id.storage, "figure"), Input(Id.reservoir, "value"), State(Id.where, "data"))
def show_storage(reservoir: str, where: Json) -> Figure:
    return storage_figure(_subject(where).result, int(reservoir))


@callback(Output(Id.supply, "figure"), Output(Id.shortage, "figure"), Input(Id.user, "value"), State(Id.where, "data"))
def show_supply(user: str, where: Json) -> tuple[Figure, Figure]:
    result = _subject(where).result
    return supply_figure(result, int(user)), shortage_figure(result, int(user))


@callback(Output(Id.charts, "children"), Input(Id.page, "value"), State(Id.where, "data"))
def show_charts(page: int, where: Json) -> Content:
    shown = _subject(where)
    charts = shown.system.layout.charts[page_of(page, _CHARTS_A_PAGE)]
    return chart_grid([zone_chart(shown.system, each, shown.curves) for each in charts])


@callback(
    Output(Id.why, "children"),
    Output(Id.date, "value"),
    Input(Id.date, "value"),
    *(Input(graph, "clickData") for graph in (Id.storage, Id.supply, Id.shortage)),
    State(Id.where, "data"),
)
def explain_step(date: str, *clicks_and_where: Any) -> tuple[Content, Any]:
    result = _subject(clicks_and_where[-1]).result
    record, point = result.system.record, None
    if ctx.triggered_id in (Id.storage, Id.supply, Id.shortage) and ctx.triggered[0]["value"]:
        point = ctx.triggered[0]["value"]["points"][0]
    try:
        if point and ctx.triggered_id == Id.shortage:
            t = step_in(record, int(point["x"]), int(np.floor(point["y"] * result.system.layout.periods / 12)))
        else:
            t = step_at(record, point["x"][:10] if point else date)
    except InputError as error:
        return hint(str(error)), no_update
    return detail.why(result, t), str(record.dates[t]) if point else no_update
