"""What a planner should know about a system that runs all the same."""

from collections.abc import Iterator

from rulecurve.engine.system.record import whole_years
from rulecurve.engine.system.system import System


def notes(system: System) -> list[str]:
    """What was done to the series to make the record."""
    return [*(system.project.series.history or ()), *cut(system)]


def cut(system: System) -> list[str]:
    edges, kept = system.series.edges, whole_years(system.project, system.series)
    cuts = [f"{start} to {end - 1}" for start, end in ((edges[0], kept[0]), (kept[-1], edges[-1])) if start < end]
    return [f"The record was cut to whole water years, leaving out {' and '.join(cuts)}."] if cuts else []


def warnings(system: System) -> list[str]:
    return [*unreachable_targets(system), *_inverted_weights(system), *_likely_unit_mistakes(system)]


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
    for what, amount in (("Demand", system.annual_demand.sum()), ("Storage capacity", storage)):
        if inflow <= 0 or amount <= 0:
            continue
        times = amount / inflow
        if times > (10 if what == "Demand" else 100):
            yield f"{what} is {times:,.0f} times the mean annual inflow. Check the units."
        elif times < (1e-3 if what == "Demand" else 1e-4):
            yield f"The mean annual inflow is {1 / times:,.0f} times the {what.lower()}. Check the units."
