"""`/tradeoff`: feasible plans that trade supply against waste, transfer, energy or cost."""

from dash import Input, State, dcc

from rulecurve.components.blocks import Content, answer, card, chart, link, stack, table
from rulecurve.components.controls import Field, fields, fold
from rulecurve.components.figures.stress import aim_unit, front_figure
from rulecurve.components.summary import per_year
from rulecurve.engine.analysis.front import FrontSettings, aims_of
from rulecurve.engine.analysis.results import AIMS, FrontResult
from rulecurve.engine.basics.wording import counted, quantity
from rulecurve.engine.jobs import Json
from rulecurve.engine.jobs.run import Run
from rulecurve.engine.sentences.names import WASTE
from rulecurve.pages.support.callbacks import Ids, on_action
from rulecurve.pages.support.context import OpenProject, Visit, go, href
from rulecurve.pages.support.job_page import JobPage
from rulecurve.pages.support.kinds import FRONT
from rulecurve.pages.support.references import PlanReference
from rulecurve.store.runs import RunRequest


class Id(Ids, page="tradeoff"):
    graph: str
    links: str


def _form(visit: Visit, last: FrontSettings | None) -> Content:
    options = {str(aim): AIMS[aim] for aim in aims_of(visit.project.system)}
    specs = [
        Field("against", "Supply against", kind="choice", options=options),
        Field("seed", "Seed", kind="count"),
        Field("levels", "Searches between the ends"),
        Field("evaluations", "Evaluations for each search", kind="count"),
    ]
    return fields(FRONT.name, specs, (last or FrontSettings()).to_dict())


def _request(_: OpenProject, values: Json) -> RunRequest:
    return RunRequest(FRONT.name, f"Supply against {AIMS[values['against']].lower()}", values)


def _show(project: OpenProject, run: Run, front: FrontResult) -> Content:
    points = front["points"]
    against = front["against"]
    if not points:
        diagnose = link("Is there enough water for any plan?", href("/diagnose", project.reference))
        return answer("No feasible plan was found", "bad", diagnose)
    unit = per_year(front)
    name = AIMS[against].lower()
    more, best = ("less", "most") if against == "energy" else ("more", "least")
    gain = quantity(points[-1]["supply"] - points[0]["supply"])
    cost = f"{quantity(abs(points[-1][against] - points[0][against]))} {aim_unit(front)} {more} {name}"
    text = f"{counted(len(points), 'feasible plan')}: from end to end, {gain} {unit} more supply means {cost}"
    plans = [PlanReference("run", run.id, number) for number in range(1, len(points) + 1)]
    links = [href("/curves", project.reference, plan=plan) for plan in plans]
    if len(points) == 1:
        text = f"There is no trade-off: one plan gives both the most supply and the {best} {name}"
        return answer(text, "info", link("Open that plan", links[0]))
    rows = (
        [link(f"Point {number}", address), quantity(point["supply"], 6), quantity(point[against], 6)]
        for number, (point, address) in enumerate(zip(points, links, strict=True), 1)
    )
    plot = chart(f"Supply against {name}", front_figure(front), Id.graph)
    listing = fold("As a table", table(["", f"Supply ({unit})", f"{AIMS[against]} ({aim_unit(front)})"], rows))
    note = "Every point meets all targets on the record. Click one to open its plan under Curves, with its risk."
    if against == "spill":
        note += f" {WASTE}"
    return stack(answer(text), card("The front", plot, listing, note=note), dcc.Store(id=Id.links, data=links))


@on_action(Input(Id.graph, "clickData"), State(Id.links, "data"))
def open_point(picked: Json, links: list[str]) -> None:
    go(links[picked["points"][0]["pointIndex"]])


page = JobPage(
    kind=FRONT,
    settings=FrontSettings,
    question="What does more supply cost?",
    about="Find the feasible plans that trade supply against waste, water transferred, energy or cost, without "
    "choosing weights.",
    verb="Find the trade-off",
    form=_form,
    request=_request,
    show=_show,
)
page.register()
