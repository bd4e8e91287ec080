"""The inflows that the coming months may bring: each year of the record, synthetic years, or a forecast's members."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from rulecurve.engine.basics.arrays import Dates, Floats, Ints
from rulecurve.engine.basics.calendar import ordinals, period_of
from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.engine.basics.years import spans
from rulecurve.engine.simulate.rules.givens import Givens, changes_with_time, givens
from rulecurve.engine.system import Record, System

_SYNTHETIC_YEARS = {"day": 200, "dekad": 500, "month": 500}


class Forecast(NamedTuple):
    name: str
    members: list[str]
    volumes: dict[str, Floats]  # for each inflow column of the project, as [step, member]


@dataclass(frozen=True, eq=False)
class Traces:
    """Whatever changes with time is `[step, trace]` in `given`."""

    source: str
    names: list[str]
    given: Givens
    period_read: Ints  # [step, trace]

    def at(self, step: int, trace: int | slice = slice(None)) -> Givens:
        return _mapped(self.given, lambda entry: entry[step, trace])

    @property
    def inflow(self) -> Floats:
        """Of each trace, over the whole window."""
        return np.sum([entry.sum(axis=0) for entry in self.given.inflow.values()], axis=0)

    def driest_third(self) -> "Traces":
        kept = np.sort(np.argsort(self.inflow, kind="stable")[: max(round(len(self.names) / 3), 1)])
        names = [self.names[trace] for trace in kept]
        given = _mapped(self.given, lambda entry: entry[:, kept])
        return Traces(f"the driest third of {self.source}", names, given, self.period_read[:, kept])

    def with_demand_times(self, factor: float) -> "Traces":
        demand = {u: factor * entry for u, entry in self.given.demand.items()}
        return replace(self, given=self.given._replace(demand=demand))


def _mapped(given: Givens, change: Callable[[Any], Any]) -> Givens:
    """The lines of a geometry are tables too, but do not change with time."""
    return Givens._make(
        field
        if name in ("area", "level")
        else {item: change(entry) if np.ndim(entry) else entry for item, entry in field.items()}
        for name, field in given._asdict().items()
    )


def _steps(system: System, edges: Dates) -> Ints:
    """As `[step, trace]`: the window in each year of the record that has unbroken room for it."""
    record = system.record
    count = len(edges) - 1
    starts = _starts(record, edges[0], system.project.calendar.step == "day", system.layout.periods)
    stretch = np.cumsum(record.restarts)
    starts = starts[starts + count <= record.steps]
    starts = starts[stretch[starts] == stretch[starts + count - 1]]
    if not len(starts):
        cause = f"no year of the record, {spans(record.years)}, has room for so many from this date"
        raise InputError(Fault(cause, "months", path=("months",)))
    return starts + np.arange(count)[:, None]


def _starts(record: Record, first: np.datetime64, is_daily: bool, periods: int) -> Ints:
    if not is_daily:
        return np.flatnonzero(record.period == period_of(np.array([first]), periods)[0])
    months = np.unique(record.dates.astype("datetime64[M]"))
    months = months[months.astype(np.int64) % 12 == ordinals(np.array([first]), "month")[0] % 12]
    days = months.astype("datetime64[D]") + (first - first.astype("datetime64[M]").astype("datetime64[D]"))
    days = np.minimum(days, (months + 1).astype("datetime64[D]") - 1)  # 29 February, in other years
    return np.searchsorted(record.dates, days)


def of_record(system: System, edges: Dates) -> Traces:
    record = system.record
    steps = _steps(system, edges)
    given = Givens._make(
        {item: entry[steps] if changes_with_time(entry) else entry for item, entry in field.items()}
        for field in givens(system)
    )
    given = given._replace(restarts={0: np.zeros(steps.shape, bool)})
    first, last = (record.dates[steps[end]].astype("datetime64[Y]").astype(str) for end in (0, -1))
    names = [a if a == b else f"{a}–{b[-2:]}" for a, b in zip(first.tolist(), last.tolist(), strict=True)]
    return Traces(f"the record's {len(names)} years", names, given, record.period_read[steps])


def of_synthetic_years(system: System, edges: Dates, seed: int) -> Traces:
    traces = of_record(_synthetic(system, seed), edges)
    names = [f"synthetic year {number + 1}" for number in range(len(traces.names))]
    return replace(traces, source=f"{len(names)} synthetic years", names=names)


@lru_cache(maxsize=1)
def _synthetic(system: System, seed: int) -> System:
    from rulecurve.engine.records.synthetic import synthetic_series  # SciPy is slow to import

    calendar = system.project.calendar
    series = synthetic_series(system, _SYNTHETIC_YEARS[system.series.step if calendar.step != "day" else "day"], seed)
    project = system.project.model_copy(update={"calendar": calendar.model_copy(update={"years": None})})
    return system.with_flows(project, series)


def of_forecast(system: System, edges: Dates, forecast: Forecast) -> Traces:
    """Dated flows other than the inflows, such as demands, take their means over the record's years."""
    years = of_record(system, edges)

    def for_each_member(entry: Any) -> Any:
        varies = entry.dtype == float and np.ptp(entry, axis=1).any()
        usual = entry.mean(axis=1) if varies else entry[:, 0]
        return np.repeat(usual[:, None], len(forecast.members), axis=1)

    given = _mapped(years.given, for_each_member)
    for n, node in enumerate(system.project.nodes):
        if isinstance(node.inflow, str):
            given.inflow[n] = forecast.volumes[node.inflow]
    source = f"the {len(forecast.members)} members of {forecast.name}"
    return Traces(source, forecast.members, given, for_each_member(years.period_read))
