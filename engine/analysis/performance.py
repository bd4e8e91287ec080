"""How a plan serves its users and its rivers, beyond what the fitness counts."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from rulecurve.engine.basics.arrays import Floats, ratio
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.schema.links import Link, links_of
from rulecurve.engine.simulate import Result
from rulecurve.engine.simulate.fitness import reliability
from rulecurve.engine.simulate.flows import exchanges, imbalance, link_flows, part_numbers
from rulecurve.engine.simulate.measures import live_shares, spells
from rulecurve.engine.simulate.rules.events import falls_short
from rulecurve.engine.system import Record


@dataclass(frozen=True)
class Service:
    """One user's measures, in percent. Resilience and vulnerability follow Hashimoto, Stedinger and Loucks (1982)."""

    by_period: float
    by_year: float
    by_volume: float
    resilience: float | None  # the chance that a failed step is the last of its shortage
    vulnerability: float | None  # the mean, over shortages, of the worst step's share of demand not met
    longest_steps: int
    longest_days: int
    longest_from: str | None


def service(result: Result, user: int) -> Service:
    """Steps without a demand neither end a shortage nor lengthen it."""
    record = result.system.record
    totals = result.totals
    demand = record.demand[:, user]
    shortage = result.trace.shortage[:, user]
    shortages = spells(record, shortage > 0, counts=demand > 0)
    longest = max(shortages, key=len, default=np.arange(0))
    worst_shares = [100 * (shortage[steps] / demand[steps]).max() for steps in shortages]
    weibull = result.system.project.reliability_formula == "weibull"
    return Service(
        by_period=float(reliability(totals.asked_steps[user, 0], totals.failed_steps[user, 0], weibull)),
        by_year=float(reliability(totals.asked_years[user, 0], totals.failed_years[user, 0], weibull)),
        by_volume=100 - float(ratio(100 * shortage.sum(), demand.sum())),
        resilience=100 * len(shortages) / int(totals.failed_steps[user, 0]) if shortages else None,
        vulnerability=float(np.mean(worst_shares)) if shortages else None,
        longest_steps=len(longest),
        longest_days=int(record.days[longest].sum()),
        longest_from=str(record.dates[longest[0]]) if shortages else None,
    )


def shortage_map(result: Result, user: int) -> Floats:
    """The percent of demand not met, as `[water year, period]`, January first; NaN where there was no demand."""
    record = result.system.record
    shortage, demand = np.zeros((2, len(record.years), result.system.layout.periods))
    cell = np.searchsorted(record.years, record.year), record.period
    np.add.at(shortage, cell, result.trace.shortage[:, user])
    np.add.at(demand, cell, record.demand[:, user])
    return ratio(100 * shortage, demand, np.nan)


def water_balance(result: Result) -> dict[str, Floats]:
    """Mean annual volumes by node: gains positive, losses negative. They add up to the rise in storage."""
    system = result.system
    trace = result.trace
    linked = exchanges(system, trace)
    parts = {
        "Inflow": system.record.inflow + trace.ignored,
        "From upstream": linked.by_river + np.maximum(trace.support, 0),
        "Transfer in": linked.imported,
        "Transfer out": -linked.exported,
        "Supply": -trace.delivered,
        "Release": -trace.release + np.minimum(trace.support, 0),
        "Spill": -trace.spill,
        "Losses": -trace.loss,
        "Storage change": trace.storage - trace.start,
    }
    if any(user.returns for user in system.project.users):
        parts = {"Inflow": parts["Inflow"], "Returns": linked.returns} | parts
    return {name: values.sum(axis=0) / len(system.record.years) for name, values in parts.items()}


def largest_imbalance(result: Result) -> float:
    return float(np.abs(imbalance(result.system, result.trace)).max())


@dataclass(frozen=True)
class MinimumFlow:
    node: int
    required: float  # a year
    shortfall: float
    steps_short: int
    first_short: str | None


def minimum_flows(result: Result) -> list[MinimumFlow]:
    """For each node that has one."""
    record = result.system.record
    years = len(result.system.record.years)
    flows = []
    for node in np.flatnonzero(record.min_release.any(axis=0)).tolist():
        required = record.min_release[:, node]
        shortfall = result.trace.shortfall[:, node]
        short = record.dates[falls_short(result.trace.release[:, node], required)]
        first = str(short[0]) if len(short) else None
        flows.append(MinimumFlow(node, required.sum() / years, shortfall.sum() / years, len(short), first))
    return flows


def seasonal_storage(result: Result, reservoirs: tuple[int, ...]) -> Floats:
    """The summed storage as each period begins, `[water year, period]`, January first."""
    record = result.system.record
    periods = result.system.layout.periods
    opens = np.insert(np.diff(record.period) != 0, 0, True)
    storage = result.trace.start[opens][:, list(reservoirs)].sum(axis=1).reshape(-1, periods)
    return np.roll(storage, record.period[0], axis=1)


def worst_step(result: Result) -> int:
    """The step with the largest shortage a day."""
    record = result.system.record
    return int((result.trace.shortage.sum(axis=1) / record.days).argmax())


def worst_droughts(result: Result, most: int = 3) -> list[int]:
    """The steps at which the system holds least live storage, the worst first, and at least three years apart."""
    record = result.system.record
    held = live_shares(result.system, result.trace.storage).together
    steps: list[int] = []
    while len(steps) < most and np.isfinite(held).any():
        steps.append(int(held.argmin()))
        held[np.abs(record.year - record.year[steps[-1]]) < 3] = np.inf
    return steps


def mean_flows(result: Result) -> dict[Link, float]:
    """In every link, as annual means. The river below a dam includes what was drawn from it to keep up a reach."""
    system = result.system
    years = len(system.record.years)
    number = part_numbers(system)
    flows = link_flows(system, result.trace)
    supplied = supply_by_source(result)
    drawn = -result.trace.support.clip(max=0).sum(axis=0)

    def mean(link: Link) -> float:
        source = number[link.source]
        if link.kind == "supply":
            return supplied[number[link.target], source]
        return (flows[link].sum() + (drawn[source] if link.kind == "river" else 0.0)) / years

    return {link: float(mean(link)) for link in links_of(system.project)}


def supply_by_source(result: Result) -> Floats:
    """Mean annual volumes as `[user, node]`.

    The trace has only each user's total and each node's. Where several users share several sources, this is an
    estimate that fits both (iterative proportional fitting).
    """
    network = result.system.network
    years = len(result.system.record.years)
    drawn = np.zeros((len(network.reach_of), len(network.nodes)))
    for group in network.groups:
        for u in group.users:
            drawn[u, [n for n in (*group.sources, network.reach_of[u]) if n is not None]] = 1.0
    by_user = result.trace.supply.sum(axis=0) / years
    by_node = result.trace.delivered.sum(axis=0) / years
    for _ in range(200):
        drawn *= ratio(by_node, drawn.sum(axis=0))
        drawn *= ratio(by_user, drawn.sum(axis=1))[:, None]
    return drawn


def step_at(record: Record, date: str) -> int:
    """The step that holds a date."""
    with suppress(ValueError):
        day = np.datetime64(date.strip(), "D")
        t = int(np.searchsorted(record.dates, day, side="right")) - 1
        if t >= 0 and day < record.dates[t] + record.days[t]:
            return t
    raise InputError(f"Give a date within the record, such as {record.dates[0]}.")


def step_in(record: Record, year: int, position: int) -> int:
    """The first step of a period, by its position in a water year."""
    opens = np.flatnonzero((record.year == year) & np.insert(np.diff(record.period) != 0, 0, True))
    if position >= len(opens):
        raise InputError(f"The record has no water year {year}.")
    return int(opens[position])
