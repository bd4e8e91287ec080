"""Why one step went as it did, from the reference simulator's own workings."""

from collections.abc import Iterator
from dataclasses import dataclass

from rulecurve.engine.schema import Project
from rulecurve.engine.sentences.workings import below_the_curve, reason
from rulecurve.engine.simulate import Result
from rulecurve.engine.simulate.reference import replay
from rulecurve.engine.simulate.rules.events import falls_short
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
    return Explanation(
        standings=standings,
        transfers=list(_transfers(project, step)),
        users=list(_users(project, step, standings)),
        minimum_flows=list(_minimum_flows(project, step)),
    )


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
        wanted = transfers.wanted[x]
        sent = transfers.sent[x]
        if not falls_short(given, asked):
            if falls_short(asked, wished):
                limit, cause = "room", "no_room"
            elif falls_short(wished, step.given.branch_capacity[b]):
                limit, cause = "curve", "asked_part" if wished else "asked_nothing"
            else:
                limit, cause = "capacity", "branch_full"
        elif falls_short(step.licences.within_licence(x, offered), min(offered, wanted)):
            limit, cause = "licence", "licence"
        elif trunk.is_intake and falls_short(sent, offered):
            limit, cause = "donor_water", "intake_low"
        elif not trunk.is_intake and spare < offered:
            limit, cause = "donor_water", "donor_low"
        elif falls_short(offered, step.given.transfer_capacity[x]):
            limit, cause = "donor_curve", "offered_part"
        else:
            limit, cause = "capacity", "trunk_full"
        volumes = {"asked": asked, "offered": offered, "spare": spare, "wanted": wanted, "sent": sent, "left": sent}
        why = reason(cause, donor=donor, recipient=recipient, **volumes)
        yield Decision(f"{project.transfers[x].label} to {recipient}", float(wished), float(given), limit, why)


def _users(project: Project, step: Step, standings: list[Standing]) -> Iterator[Decision]:
    storage_at = {curve.row: each.storage for each in standings for curve in each.chart.curves}
    for u, user in enumerate(project.users):
        demand = float(step.given.demand[u])
        aim = step.users.aim[u]
        allowed = step.licences.allowed(u)
        supply = float(step.users.supply[u])
        backup = float(step.users.backup[u])
        ration = below = ""
        for r in step.network.restrictions_of[u]:  # the deepest that applies is the last
            restriction = step.network.restrictions[r]
            if step.users.restricted[r]:
                stage = f" ({stage_name(user, restriction.position)})" if user.stages else ""
                ration = f"{step.given.ration[r]:.0%}{stage}"
                below = below_the_curve(storage_at[restriction.curve], step.curves[restriction.curve])
        if falls_short(supply, aim):
            limit, causes = "water", ["sources_empty" if user.sources else "river_empty"]
            causes += ["also_rationed"] if falls_short(aim, allowed) else []
        elif falls_short(supply, allowed):
            limit, causes = "curve", ["rationed", "rest_from_waste"] if falls_short(aim, supply) else ["rationed"]
        elif falls_short(allowed, min(step.given.user_capacity.get(u, demand), demand)):
            limit, causes = "licence", ["licence"]
        elif falls_short(allowed, demand):
            limit, causes = "capacity", ["works_full"]
        elif falls_short(aim, demand):
            limit, causes = "none", ["saved_by_river"]
        else:
            limit, causes = "none", ["in_full" if demand else "no_demand"]
        if backup > TOLERANCE * demand:
            causes.append("backup")
        why = reason(*causes, ration=ration, below=below, left=allowed, backup=backup)
        yield Decision(user.label, demand, supply + backup, limit, why)


def _minimum_flows(project: Project, step: Step) -> Iterator[Decision]:
    for n, node in enumerate(project.nodes):
        asked = float(step.given.min_release[n])
        given = float(step.river.release[n])
        support = step.river.support[n]
        if falls_short(given, asked):
            cause = "nothing_to_release" if getattr(node, "kept_up", True) else "hands_off"
            yield Decision(node.label, asked, given, "water", reason(cause))
        elif asked:
            yield Decision(
                node.label, asked, given, "none", reason("kept_up" if support > 0 else "met", support=support)
            )
