"""`/tradeoff`: feasible plans that trade supply against spill or transfer."""

from dash import Input, State, callback, dcc

from rulecurve.components.blocks import Content, answer, card, chart, link, stack, table
from rulecurve.components.controls import Field, fields, fold
from rulecurve.components.figures.stress import front_figure
from rulecurve.components.summary import WASTE, per_year
from rulecurve.engine.analysis.front import FrontSettings
from rulecurve.engine.basics.wording import counted, quantity
from rulecurve.engine.jobs import Json
from rulecurve.pages.support.context import Ids, Visit, go, href, prevent_update_unless
from rulecurve.pages.support.job_page import JobPage
from rulecurve.store.projects import StoredProject
from rulecurve.store.runs import Order, Run

_AGAINST = {"spill": "Wasted spill", "transfer": "Water transferred"}


class Id(Ids, page="tradeoff"):
    graph: str
    links: str


def _form(visit: Visit, last: Json) -> Content:
    options = _AGAINST if visit.project.system.project.transfers else {"spill": _AGAINST["spill"]}
    specs = [
        Field("against", "Supply against", kind="choice", options=options),
        Field("seed", "Seed", kind="count"),
        Field("levels", "Searches between the ends"),
        Field("evaluations", "Evaluations for each search", kind="count"),
    ]
    return fields("front", specs, FrontSettings().to_dict() | last)


def _order(_: StoredProject, values: Json) -> Order:
    return Order("front", f"Supply against {values['against']}", values)


def _show(run: Run, front: Json) -> Content:
    points, against = front["points"], front["against"]
    if not points:
        return answer(
            "No feasible plan was found",
            "bad",
            link("Is there enough water for any plan?", href("/diagnose", run.project_id)),
        )
    unit, name = per_year(front), _AGAINST[against].lower()
    gain, cost = (quantity(points[-1][key] - points[0][key]) for key in ("supply", against))
    text = (
        f"{counted(len(points), 'feasible plan')}: from end to end, {gain} {unit} more supply costs {cost} more {name}"
    )
    links = [href("/curves", run.project_id, plan=f"run:{run.id}:{number}") for number in range(1, len(points) + 1)]
    if len(points) == 1:
        text = f"There is no trade-off: one plan gives both the most supply and the least {name}"
        return answer(text, "good", link("Open that plan", links[0]))
    rows = (
        [link(f"Point {number}", address), quantity(point["supply"], 6), quantity(point[against], 6)]
        for number, (point, address) in enumerate(zip(points, links, strict=True), 1)
    )
    plot = chart(f"Supply against {name}", front_figure(front), Id.graph)
    listing = fold("As a table", table(["", f"Supply ({unit})", f"{_AGAINST[against]} ({unit})"], rows))
    note = "Every point meets all targets. Click one to open its plan under Curves."
    if against == "spill":
        note += f" {WASTE}"
    return stack(answer(text, "good"), card("The front", plot, listing, note=note), dcc.Store(id=Id.links, data=links))


@callback(Input(Id.graph, "clickData"), State(Id.links, "data"), prevent_initial_call=True)
def open_point(click: Json, links: list[str]) -> None:
    prevent_update_unless(click)
    go(links[click["points"][0]["pointIndex"]])


page = JobPage(
    "front",
    "What does more supply cost?",
    "Find the feasible plans that trade supply against spill, or against water transferred, without choosing weights.",
    "Find the trade-off",
    _form,
    _order,
    _show,
)
page.register()
