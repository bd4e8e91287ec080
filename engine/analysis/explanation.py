"""Why one step went as it did, from the reference simulator's own workings."""

from collections.abc import Iterator
from dataclasses import dataclass

from rulecurve.engine.basics.wording import quantity
from rulecurve.engine.simulate import Result
from rulecurve.engine.simulate.step import Step
from rulecurve.engine.system import Chart
from rulecurve.engine.system.layout import TOLERANCE
from rulecurve.engine.system.zones import Zone, zones


@dataclass(frozen=True)
class Standing:
    chart: Chart
    storage: float
    zone: Zone


@dataclass(frozen=True)
class Decision:
    who: str
    asked: float
    given: float
    limit: str  # a key: none, curve, room, donor_curve, donor_water, capacity, water
    reason: str


@dataclass(frozen=True)
class Explanation:
    standings: list[Standing]
    transfers: list[Decision]
    users: list[Decision]
    minimum_flows: list[Decision]


def explain(result: Result, t: int) -> Explanation:
    system = result.system
    step = Step(system, t, result.trace.start[t][:, None], result.curves[:, [system.record.period[t]]])
    standings = [_standing(step, chart) for chart in system.layout.charts]
    return Explanation(standings, list(_transfers(step)), list(_users(step, standings)), list(_minimum_flows(step)))


def _less(amount: float, than: float) -> bool:
    return amount < than * (1 - TOLERANCE)


def _standing(step: Step, chart: Chart) -> Standing:
    level = float(sum(step.reading(n)[0] for n in chart.reservoirs))
    if chart.kind == "supply":
        slack = sum(step.nodes[n].tolerance for n in chart.reservoirs)
        zone = int((level >= step.curves[chart.rows, 0] - slack).sum())
    else:
        height = step.height(chart.reservoirs[0], chart.rows.start, donor=chart.kind == "donor")[0]
        zone = int(height > 0) + int(height >= 1)
    return Standing(chart, level, zones(chart)[zone])


def _transfers(step: Step) -> Iterator[Decision]:
    """Amounts are before the loss. `asked` is what the recipient's own chart calls for."""
    project = step.system.project
    for b, branch in enumerate(step.network.branches):
        x, link = branch.transfer, step.network.transfers[branch.transfer]
        donor, recipient = project.nodes[link.donor].label, project.nodes[branch.reservoir].label
        wished, asked, given = step.wished[b, 0], step.asked[b, 0], step.received[b, 0] / (1 - link.loss)
        offered, spare = step.offered[x, 0], step.spare[x, 0]
        total = f"of the {quantity(step.total_asked(x)[0])} asked for"
        if not _less(given, asked):
            if _less(asked, wished):
                limit, reason = "room", f"{recipient} had room for only {quantity(asked)}."
            elif _less(wished, step.record.branch_capacity[step.t, b]):
                limit, reason = "curve", f"{recipient}'s curves asked for {'only part' if wished else 'nothing'}."
            else:
                limit, reason = "capacity", "The branch ran at its capacity."
        elif spare < offered:
            limit, reason = "donor_water", f"{donor} could spare only {quantity(spare)} {total}."
        elif _less(offered, step.record.transfer_capacity[step.t, x]):
            limit, reason = "donor_curve", f"{donor}'s curves offered {quantity(offered)} {total}."
        else:
            limit, reason = "capacity", f"The transfer's capacity allowed {quantity(offered)} {total}."
        yield Decision(f"{project.transfers[x].label} to {recipient}", float(wished), float(given), limit, reason)


def _users(step: Step, standings: list[Standing]) -> Iterator[Decision]:
    charts = {u: (standing, curve) for standing in standings for curve in standing.chart.curves for u in curve.users}
    for u, user in enumerate(step.system.project.users):
        demand, aim, given = float(step.record.demand[step.t, u]), step.aim[u, 0], float(step.supply[u, 0])
        standing, curve = charts[u]
        below = f"storage {quantity(standing.storage)} was below the curve, {quantity(step.curves[curve.row, 0])}"
        if _less(given, aim):
            limit, reason = "water", "The sources ran down to dead storage."
            reason += f" Also rationed: {below}." if _less(aim, demand) else ""
        elif _less(given, demand):
            limit, reason = "curve", f"Rationed to {user.ration:.0%}: {below}."
            reason += " The rest came from river water that would have run to waste." if _less(aim, given) else ""
        elif _less(aim, demand):
            limit, reason = "none", f"Served in full from the river, although {below}."
        else:
            limit, reason = "none", "Served in full." if demand else "No demand."
        yield Decision(user.label, demand, given, limit, reason)


def _minimum_flows(step: Step) -> Iterator[Decision]:
    for n, node in enumerate(step.system.project.nodes):
        asked, given, support = float(step.record.min_release[step.t, n]), float(step.release[n, 0]), step.support[n, 0]
        if _less(given, asked):
            yield Decision(node.label, asked, given, "water", "There was no more water above dead storage to release.")
        elif asked:
            reason = f"Met, with {quantity(support)} from the reservoirs above." if support > 0 else "Met."
            yield Decision(node.label, asked, given, "none", reason)
