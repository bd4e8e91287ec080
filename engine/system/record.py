"""Every flow of a project as a volume per step, over whole water years."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rulecurve.engine.basics import calendar, limits
from rulecurve.engine.basics.arrays import Bools, Dates, Floats, Ints, stretches
from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.engine.basics.series import Series
from rulecurve.engine.basics.units import FLOW_UNITS, VOLUME_UNITS
from rulecurve.engine.basics.years import read_years, spans
from rulecurve.engine.schema import Project
from rulecurve.engine.schema.values import FlowValue, spread

CUBIC_METRES_PER_MM_KM2 = 1000.0


@dataclass(frozen=True)
class Slots:
    """Where each kind of flow lies among the columns of `Record.flows`."""

    values: tuple[FlowValue, ...]  # as the project gives them; text names a column of the series
    inflow: slice
    min_release: slice
    transfer_capacity: slice
    branch_capacity: slice
    demand: slice

    @classmethod
    def of(cls, project: Project) -> "Slots":
        kinds = [
            [node.inflow for node in project.nodes],
            [node.min_release for node in project.nodes],
            [transfer.capacity for transfer in project.transfers],
            [t.capacity if to.capacity is None else to.capacity for t in project.transfers for to in t.to],
            [user.demand for user in project.users],
        ]
        ends = np.cumsum([len(kind) for kind in kinds]).tolist()
        spans = (slice(end - len(kind), end) for kind, end in zip(kinds, ends, strict=True))
        return cls(tuple(value for kind in kinds for value in kind), *spans)

    @property
    def kinds(self) -> dict[str, slice]:
        return {name: span for name, span in vars(self).items() if isinstance(span, slice)}

    def columns(self, kind: slice = slice(None)) -> list[str]:
        """The columns of the series that feed these slots."""
        return list(dict.fromkeys(value for value in self.values[kind] if isinstance(value, str)))


@dataclass(frozen=True, eq=False)
class Record:
    """Arrays with one row a step. Volumes are in the project's unit."""

    dates: Dates  # the first day of each step
    days: Ints
    period: Ints  # of the curves, January first
    year: Ints  # the water year
    slots: Slots
    flows: Floats  # [step, slot]
    evaporation: Floats  # [step, reservoir], volume per km² of surface
    seepage: Floats  # [step, reservoir], share of storage

    @property
    def steps(self) -> int:
        return len(self.dates)

    @cached_property
    def years(self) -> list[int]:
        return np.unique(self.year).tolist()

    @cached_property
    def ends_year(self) -> Bools:
        return np.append(np.diff(self.year) != 0, True)

    @cached_property
    def restarts(self) -> Bools:
        """The steps that begin an unbroken stretch of years, and so start from the initial storage."""
        return np.insert(np.diff(self.year) > 1, 0, True)

    @property
    def inflow(self) -> Floats:
        return self.flows[:, self.slots.inflow]

    @property
    def min_release(self) -> Floats:
        return self.flows[:, self.slots.min_release]

    @property
    def transfer_capacity(self) -> Floats:
        return self.flows[:, self.slots.transfer_capacity]

    @property
    def branch_capacity(self) -> Floats:
        return self.flows[:, self.slots.branch_capacity]

    @property
    def demand(self) -> Floats:
        return self.flows[:, self.slots.demand]

    def by_year(self, values: Floats) -> Floats:
        """Values with one row a step, summed to one row a water year."""
        return np.add.reduceat(values, np.searchsorted(self.year, self.years), axis=0)

    def select(self, keep: Bools) -> "Record":
        names = ("dates", "days", "period", "year", "flows", "evaporation", "seepage")
        return replace(self, **{name: getattr(self, name)[keep] for name in names})


def whole_years(project: Project, series: Series) -> Dates:
    """The edges of the project's steps over the whole water years of the series."""
    month = project.calendar.year_starts
    before, after = calendar.water_year_of(series.edges[[0, -1]] - np.array([1, 0], "timedelta64[D]"), month)
    if after - before < 2:
        span = f"{series.edges[0]} to {series.edges[-1] - 1}"
        cause = f"{span} holds no whole water year, which starts in {calendar.MONTHS[month - 1]}"
        raise InputError(Fault(cause, file=project.series.file))
    first, end = (calendar.water_year_start(int(year), month) for year in (before + 1, after))
    return calendar.edges_between(first, end, project.calendar.step)


def in_chosen_years(project: Project, dates: Dates) -> Bools:
    """Which dates lie in the years of `calendar.years`: all, if it is not given."""
    if project.calendar.years is None:
        return np.ones(len(dates), bool)
    return np.isin(calendar.water_year_of(dates, project.calendar.year_starts), read_years(project.calendar.years))


def row_volumes(project: Project, edges: Dates) -> Floats:
    """The volume that a value of 1 stands for, in each row of a series with these edges."""
    unit, days = project.series_unit, calendar.day_counts(edges)
    size = np.full(len(days), VOLUME_UNITS[unit]) if unit in VOLUME_UNITS else FLOW_UNITS[unit] * days
    return size / VOLUME_UNITS[project.units.volume]


def column_volumes(project: Project, series: Series, name: str, edges: Dates) -> Floats:
    """A column of the series as volumes on the given steps."""
    return calendar.resample(series.columns[name] * row_volumes(project, series.edges), series.edges, edges)


def series_faults(project: Project, series: Series) -> Iterator[Fault]:
    """Gaps and impossible values, in the columns and years that the project uses."""
    edges, slots = whole_years(project, series), Slots.of(project)
    used = (series.dates >= edges[0]) & (series.dates < edges[-1]) & in_chosen_years(project, series.dates)
    held = np.unique(calendar.water_year_of(edges[:-1], project.calendar.year_starts)).tolist()
    if project.calendar.years and (absent := sorted(set(read_years(project.calendar.years)) - set(held))):
        cause = f"the series lacks {spans(absent)}; its whole water years are {spans(held)}"
        yield Fault(cause, "calendar, years", path=("calendar", "years"))
    never_negative = slots.columns(slice(slots.inflow.stop, None))
    for name in slots.columns():
        place, values = f"column '{name}'", series.columns[name]
        if gaps := stretches(~np.isfinite(values) & used):
            dates = [f"{series.dates[a]}" + (f" to {series.dates[b - 1]}" if b - a > 1 else "") for a, b in gaps[:8]]
            more = f" and {len(gaps) - 8} more gaps" if len(gaps) > 8 else ""
            advice = (
                "shorten the record with series.first and series.last, or set series.fill to linear, seasonal, "
                "previous or zero (linear and previous need values around the gap)"
            )
            yield Fault(f"has a gap, with no value for {', '.join(dates)}{more}; {advice}", place, project.series.file)
        if name in never_negative and (negative := (values < 0) & used).any():
            first = f"{values[negative][0]:g} on {series.dates[negative][0]}"
            yield Fault(f"only an inflow may be negative, but this has {first}", place, project.series.file)


def build_record(project: Project, series: Series) -> Record:
    edges, slots = whole_years(project, series), Slots.of(project)
    limits.STEPS.check(len(edges) - 1, "series")
    limits.RECORD_VALUES.check((len(edges) - 1) * len(slots.values), "series")
    limits.TRACE_VALUES.check((len(edges) - 1) * (11 * len(project.nodes) + 2 * len(project.users)), "series")
    unit = VOLUME_UNITS[project.units.volume]
    sums: dict[FlowValue, Floats] = {name: column_volumes(project, series, name, edges) for name in slots.columns()}

    def per_step(value: FlowValue, factor: float) -> Floats:
        if isinstance(value, str):
            return sums[value]
        if value not in sums:
            sums[value] = calendar.seasonal_sums(np.array(spread(value)), edges)
        return sums[value] * factor

    dates = edges[:-1]
    record = Record(
        dates=dates,
        days=calendar.day_counts(edges),
        period=calendar.period_of(dates, calendar.periods_in_year(project.calendar.step)),
        year=calendar.water_year_of(dates, project.calendar.year_starts),
        slots=slots,
        flows=np.column_stack([per_step(value, FLOW_UNITS[project.units.flow] / unit) for value in slots.values]),
        evaporation=np.column_stack(
            [per_step(reservoir.evaporation, CUBIC_METRES_PER_MM_KM2 / unit) for reservoir in project.reservoirs]
        ),
        seepage=np.column_stack([per_step(reservoir.seepage, 1.0) for reservoir in project.reservoirs]),
    )
    return record if project.calendar.years is None else record.select(in_chosen_years(project, dates))
