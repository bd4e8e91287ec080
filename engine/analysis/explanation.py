"""Why one step went as it did, from the reference simulator's own workings."""

from collections.abc import Iterator
from dataclasses import dataclass

from rulecurve.engine.basics.wording import quantity
from rulecurve.engine.schema import Project
from rulecurve.engine.simulate import Result
from rulecurve.engine.simulate.reference import replay
from rulecurve.engine.simulate.rules.step import Step
from rulecurve.engine.system import Chart
from rulecurve.engine.system.layout import TOLERANCE, stage_name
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
    limit: str  # a key: none, curve, room, donor_curve, donor_water, licence, capacity, water
    reason: str


@dataclass(frozen=True)
class Explanation:
    standings: list[Standing]
    transfers: list[Decision]
    users: list[Decision]
    minimum_flows: list[Decision]


def explain(result: Result, t: int) -> Explanation:
    system = result.system
    step = replay(system, result.curves, result.trace, t)
    standings = [standing(step, chart) for chart in system.layout.charts]
    project = system.project
    decisions = _transfers(project, step), _users(project, step, standings), _minimum_flows(project, step)
    return Explanation(standings, *map(list, decisions))


def _less(amount: float, than: float) -> bool:
    return amount < than * (1 - TOLERANCE)


def standing(step: Step, chart: Chart) -> Standing:
    level = float(sum(step.water.reading[n] for n in chart.reservoirs))
    if chart.kind == "supply":
        slack = sum(step.given.tolerance[n] for n in chart.reservoirs)
        zone = sum(int(level >= step.curves[curve.row] - slack) for curve in chart.curves)
    else:
        height = step.transfers.height(chart.reservoirs[0], chart.rows.start, is_donor=chart.kind == "donor")
        zone = int(height > 0) + int(height >= 1)
    return Standing(chart, level, zones(chart)[zone])


def _transfers(project: Project, step: Step) -> Iterator[Decision]:
    """Amounts are before the loss. `asked` is what the recipient's own chart calls for."""
    transfers = step.transfers
    for b, branch in enumerate(step.network.branches):
        x = branch.transfer
        trunk = step.network.transfers[branch.transfer]
        donor = project.nodes[trunk.donor].label
        recipient = project.nodes[branch.reservoir].label
        wished = transfers.wished[b]
        asked = transfers.asked[b]
        given = transfers.received[b] / (1 - trunk.loss)
        offered = transfers.offered[x]
        spare = transfers.spare[x]
        total = f"of the {quantity(transfers.wanted[x])} asked for"
        if not _less(given, asked):
            if _less(asked, wished):
                limit = "room"
                reason = f"{recipient} had room for only {quantity(asked)}."
            elif _less(wished, step.given.branch_capacity[b]):
                limit = "curve"
                reason = f"{recipient}'s curves asked for {'only part' if wished else 'nothing'}."
            else:
                limit = "capacity"
                reason = "The branch ran at its capacity."
        elif x in step.given.transfer_licence and _less(
            step.licences.within_licence(x, offered), min(offered, transfers.wanted[x])
        ):
            limit = "licence"
            reason = f"The year's licence had only {quantity(transfers.sent[x])} left."
        elif trunk.is_intake and _less(transfers.sent[x], offered):
            limit = "donor_water"
            reason = f"Only {quantity(transfers.sent[x])} could be taken from {donor}, {total}."
        elif not trunk.is_intake and spare < offered:
            limit = "donor_water"
            reason = f"{donor} could spare only {quantity(spare)} {total}."
        elif _less(offered, step.given.transfer_capacity[x]):
            limit = "donor_curve"
            reason = f"{donor}'s curves offered {quantity(offered)} {total}."
        else:
            limit = "capacity"
            reason = f"The transfer's capacity allowed {quantity(offered)} {total}."
        yield Decision(f"{project.transfers[x].label} to {recipient}", float(wished), float(given), limit, reason)


def _users(project: Project, step: Step, standings: list[Standing]) -> Iterator[Decision]:
    storage_at = {curve.row: each.storage for each in standings for curve in each.chart.curves}
    for u, user in enumerate(project.users):
        demand = float(step.given.demand[u])
        aim = step.users.aim[u]
        allowed = step.licences.allowed(u)
        supply = float(step.users.supply[u])
        backup = float(step.users.backup[u])
        rationed = ""
        below = ""
        for r in step.network.restrictions_of[u]:  # the deepest that applies is the last
            restriction = step.network.restrictions[r]
            sources = tuple(step.network.index[name] for name in user.sources)
            if step.users.is_below_curve(sources, restriction.curve):
                stage = f" ({stage_name(user, restriction.position)})" if user.stages else ""
                rationed = f"Rationed to {step.given.ration[r]:.0%}{stage}"
                level = storage_at[restriction.curve]
                curve = step.curves[restriction.curve]
                below = f"storage {quantity(level)} was below the curve, {quantity(curve)}"
                if quantity(level) == quantity(curve):
                    below = f"storage was just below the curve, {quantity(curve)}"
        if _less(supply, aim):
            limit = "water"
            reason = "The sources ran down to dead storage." if user.sources else "The river had no more to spare."
            reason += f" Also rationed: {below}." if _less(aim, allowed) else ""
        elif _less(supply, allowed):
            limit = "curve"
            reason = f"{rationed}: {below}."
            reason += " The rest came from river water that would have run to waste." if _less(aim, supply) else ""
        elif _less(allowed, step.given.user_capacity.get(u, demand)) and _less(allowed, demand):
            limit = "licence"
            reason = f"The year's licence had only {quantity(allowed)} left."
        elif _less(allowed, demand):
            limit = "capacity"
            reason = f"Its works can take only {quantity(allowed)}."
        elif _less(aim, demand):
            limit = "none"
            reason = f"Served in full from the river, although {below}."
        else:
            limit = "none"
            reason = "Served in full." if demand else "No demand."
        if backup > TOLERANCE * demand:
            reason += f" Its backup gave {quantity(backup)}."
        yield Decision(user.label, demand, supply + backup, limit, reason)


def _minimum_flows(project: Project, step: Step) -> Iterator[Decision]:
    for n, node in enumerate(project.nodes):
        asked = float(step.given.min_release[n])
        given = float(step.river.release[n])
        support = step.river.support[n]
        if _less(given, asked):
            reason = "There was no more water above dead storage to release."
            if not getattr(node, "kept_up", True):
                reason = "The river was below its hands-off flow, which no reservoir keeps up."
            yield Decision(node.label, asked, given, "water", reason)
        elif asked:
            reason = f"Met, with {quantity(support)} from the reservoirs above." if support > 0 else "Met."
            yield Decision(node.label, asked, given, "none", reason)
