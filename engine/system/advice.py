"""What a planner should know about a system that runs all the same."""

from collections.abc import Iterator

from rulecurve.engine.schema import Project
from rulecurve.engine.schema.values import spread
from rulecurve.engine.system.record import spans_in_use, whole_years
from rulecurve.engine.system.system import System

_GEOMETRY_REACHES = 0.7  # of the capacity, at the least, in a table that is whole


def notes(system: System) -> list[str]:
    """What was done to the series to make the record."""
    source = system.project.series
    used = system.record.slots.columns()
    of_columns = [
        f"{each.column}: {note}" for each in source.origins or () if each.column in used for note in each.notes
    ]
    return [*dict.fromkeys([*(source.history or ()), *of_columns]), *cut(system), *derived_areas(system)]


def cut(system: System) -> list[str]:
    """The dates of the series in use that are not simulated, since they make no whole year or others lack them."""
    project = system.project
    series = system.series
    kept = whole_years(project, series)
    own = spans_in_use(project, series).values()
    first = min((start for start, _ in own), default=series.edges[0])
    end = max((stop for _, stop in own), default=series.edges[-1])
    cuts = [f"{start} to {stop - 1}" for start, stop in ((first, kept[0]), (kept[-1], end)) if start < stop]
    years = "whole water years" if len(set(own)) <= 1 else "the whole water years that all series in use share"
    return [f"The record was cut to {years}, leaving out {' and '.join(cuts)}."] if cuts else []


def warnings(system: System) -> list[str]:
    return [
        *unreachable_targets(system),
        *_inverted_weights(system),
        *_likely_unit_mistakes(system),
        *_short_geometries(system.project),
        *_option_warnings(system),
    ]


def unreachable_targets(system: System) -> Iterator[str]:
    if system.project.reliability_formula != "weibull":
        return
    demand = system.record.demand
    counts = {"period": (demand > 0).sum(axis=0), "year": (system.record.by_year(demand) > 0).sum(axis=0)}
    for position, user in enumerate(system.project.users):
        n = counts[user.reliability_basis][position]
        if n and user.target_reliability > 100 * n / (n + 1) + 1e-9:
            yield (
                f"The target of {user.label}, {user.target_reliability:g}%, is out of reach: the Weibull formula "
                f"gives at most {100 * n / (n + 1):.2f}% on {n} {user.reliability_basis}s."
            )


def _inverted_weights(system: System) -> Iterator[str]:
    users = list(zip(system.project.users, system.reliability_weights.tolist(), strict=True))
    for user, weight in users:
        junior = next((other for other, more in users if other.priority > user.priority and more > weight), None)
        if junior:
            yield f"{user.label} has a higher priority than {junior.label}, but a lower reliability weight."


def _likely_unit_mistakes(system: System) -> Iterator[str]:
    inflow = system.record.inflow.sum() / len(system.record.years)
    storage = sum(node.capacity.max() for node in system.network.nodes)
    # Each amount, with the least and the most times the mean annual inflow that it is likely to be.
    likely = [("Demand", system.annual_demand.sum(), 1e-3, 10), ("Storage capacity", storage, 1e-4, 100)]
    for what, amount, least, most in likely:
        if inflow <= 0 or amount <= 0:
            continue
        times = amount / inflow
        if times > most:
            yield f"{what} is {times:,.0f} times the mean annual inflow. Check the units."
        elif times < least:
            yield f"The mean annual inflow is {1 / times:,.0f} times the {what.lower()}. Check the units."


def derived_areas(system: System) -> Iterator[str]:
    for n, reservoir in enumerate(system.project.reservoirs):
        if reservoir.geometry and reservoir.geometry.area is None and system.record.evaporation[:, n].any():
            yield f"{reservoir.label} has no areas, so its evaporation uses those that the slope of its levels gives."


def _short_geometries(project: Project) -> Iterator[str]:
    for dam in project.reservoirs:
        capacity = max(spread(dam.capacity))
        if dam.geometry and len(dam.geometry.storage) > 1 and dam.geometry.storage[-1] < _GEOMETRY_REACHES * capacity:
            yield (
                f"The geometry of {dam.label} ends at a storage of {dam.geometry.storage[-1]:,.6g}, well short of its "
                f"capacity of {capacity:,.6g}. Area and level are held constant above that. Check its columns and "
                "units."
            )


def _option_warnings(system: System) -> Iterator[str]:
    project = system.project
    network = system.network
    for branch in network.branches:
        recipient = network.nodes[branch.reservoir]
        demand = system.record.demand[:, list(recipient.users)].sum(axis=1).max()
        if network.transfers[branch.transfer].is_intake and recipient.capacity.min() - recipient.dead_storage < demand:
            yield (
                f"{project.nodes[branch.reservoir].label} holds less than one step's demand, and an intake's water "
                "serves users only from the next step on. Use a shorter step, or give the users the intake's reach."
            )
    for user, demand in zip(project.users, system.annual_demand, strict=True):
        if user.licence is not None and user.licence < demand * (1 - 1e-9):
            yield f"The licence of {user.label} is below its annual demand, so it will go short late in the year."
        if user.value == 0 and project.weights.spill > 0:
            yield f"{user.label} has no value, so its release hides waste from the fitness. Set weights.spill to 0."
    for u in _users_on_free_loops(system):
        yield (
            f"What {project.users[u].label} returns can come back to it at no cost, and be counted as supply again "
            "and again. Give the transfer or intake on the way a cost."
        )


def _users_on_free_loops(system: System) -> Iterator[int]:
    project = system.project
    network = system.network
    leads_to = {n: set(node.course[1:2]) for n, node in enumerate(network.nodes)}
    for branch in network.branches:
        if not project.transfers[branch.transfer].cost and project.weights.pumping < 0.1:
            leads_to[network.transfers[branch.transfer].donor].add(branch.reservoir)
    takes_from = {u: {*group.sources, network.reach_of[u]} for group in network.groups for u in group.users}
    returning = {u: node for u, node in enumerate(network.returns_to) if node is not None}
    for u, node in returning.items():
        for source in takes_from[u]:
            if source is not None:
                leads_to[source].add(node)
    for u, node in returning.items():
        reached = [node]
        for here in reached:  # it grows as it is walked
            reached += leads_to[here].difference(reached)
        if project.users[u].value and takes_from[u].intersection(reached):
            yield u
