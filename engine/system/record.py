"""Every flow of a project as a volume per step, over whole water years."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rulecurve.engine.basics import calendar, limits
from rulecurve.engine.basics.arrays import Bools, Dates, Floats, Ints, stretches
from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.engine.basics.series import Series
from rulecurve.engine.basics.units import AREA_UNITS, VOLUME_UNITS, daily_size
from rulecurve.engine.basics.years import read_years, spans
from rulecurve.engine.schema import Project
from rulecurve.engine.schema.places import column_fields
from rulecurve.engine.schema.values import FlowValue, spread
from rulecurve.engine.system.slots import Slots

CUBIC_METRES_PER_MM_KM2 = 1000.0


@dataclass(frozen=True, eq=False)
class Record:
    """Arrays with one row a step. Volumes are in the project's unit."""

    dates: Dates  # the first day of each step
    days: Ints
    period: Ints  # of the curves, January first
    year: Ints  # the water year
    slots: Slots
    flows: Floats  # [step, slot]
    seepage: Floats  # [step, reservoir], share of storage
    reviews: Bools  # the steps in which the charts are read afresh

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

    @cached_property
    def last_review(self) -> Ints:
        """For each step, the step in which the charts were last read: itself, unless the project has a `review`."""
        return np.maximum.accumulate(np.where(self.reviews, np.arange(self.steps), 0))

    @cached_property
    def period_read(self) -> Ints:
        """The period whose curves apply in each step."""
        return self.period[self.last_review]

    def flow(self, kind: str, item: int) -> Floats:
        """One of the flows that `Slots.of` lists, such as the `safe_release` of a reservoir, in each step."""
        return self.flows[:, self.slots.kinds[kind][item]]

    @property
    def evaporation(self) -> Floats:
        """As `[step, reservoir]`, the volume from each unit of surface area."""
        return self.flows[:, self.slots.evaporation]

    @property
    def inflow(self) -> Floats:
        return self.flows[:, self.slots.inflow]

    @property
    def min_release(self) -> Floats:
        return self.flows[:, self.slots.span("min_release")]

    @property
    def transfer_capacity(self) -> Floats:
        return self.flows[:, self.slots.span("transfer_capacity")]

    @property
    def branch_capacity(self) -> Floats:
        return self.flows[:, self.slots.span("branch_capacity")]

    @property
    def demand(self) -> Floats:
        return self.flows[:, self.slots.demand]

    def by_year(self, values: Floats) -> Floats:
        """Values with one row a step, summed to one row a water year."""
        return np.add.reduceat(values, np.searchsorted(self.year, self.years), axis=0)

    def select(self, keep: Bools) -> "Record":
        names = ("dates", "days", "period", "year", "flows", "seepage", "reviews")
        return replace(self, **{name: getattr(self, name)[keep] for name in names})


@dataclass(frozen=True, kw_only=True)
class Gap(Fault):
    """Its cause ends with advice for a project file. An upload, which is mended in other ways, needs only `lack`."""

    lack: str


def spans_in_use(project: Project, series: Series) -> dict[str, tuple[np.datetime64, np.datetime64]]:
    """The own dates of each column in use that has any: see `Series.span_of`."""
    return {name: span for name in Slots.of(project).columns() if (span := series.span_of(name))}


def whole_years(project: Project, series: Series) -> Dates:
    """The edges of the project's steps over the whole water years that the columns in use share."""
    month = project.calendar.year_starts
    own = spans_in_use(project, series)
    first = max((start for start, _ in own.values()), default=series.edges[0])
    end = min((stop for _, stop in own.values()), default=series.edges[-1])
    before, after = calendar.water_year_of(np.array([first - 1, end]), month)
    if after - before >= 2:
        first, end = (calendar.water_year_start(int(year), month) for year in (before + 1, after))
        return calendar.edges_between(first, end, project.calendar.step)
    if first < end:
        cause = f"{first} to {end - 1} holds no whole water year, which starts in {calendar.MONTHS[month - 1]}"
    else:
        earliest = next(name for name, (_, stop) in own.items() if stop == end)
        latest = next(name for name, (start, _) in own.items() if start == first)
        cause = f"the series in use share no dates: '{earliest}' ends on {end - 1}, and '{latest}' starts on {first}"
    raise InputError(Fault(cause, file=project.series.file))


def why_no_whole_year(project: Project, series: Series) -> str | None:
    try:
        whole_years(project, series)
    except InputError as error:
        return error.faults[0].cause
    return None


def in_chosen_years(project: Project, dates: Dates) -> Bools:
    """Which dates lie in the years of `calendar.years`: all, if it is not given."""
    if project.calendar.years is None:
        return np.ones(len(dates), bool)
    return np.isin(calendar.water_year_of(dates, project.calendar.year_starts), read_years(project.calendar.years))


def evaporation_size(project: Project, dates: Dates) -> Floats:
    """The volume that an evaporation of 1 takes from a unit of area, on each of these days."""
    units = project.units
    from_a_millimetre = CUBIC_METRES_PER_MM_KM2 / VOLUME_UNITS[units.volume] * AREA_UNITS[units.area]
    return from_a_millimetre * daily_size(units.evaporation, dates)


def flow_volumes(project: Project, dates: Dates, days: Ints | int = 1) -> Floats:
    """The volume that a flow of 1 brings in each step. Dividing a step's volume by it gives the flow."""
    return daily_size(project.units.flow, dates) / VOLUME_UNITS[project.units.volume] * days


def depth_columns(project: Project) -> set[str]:
    """The columns that hold evaporation. They are in its unit, whatever the unit of the series."""
    fields = column_fields(project.to_dict())
    of_depth = (holder[key] for _, holder, key in fields if "evaporation" in (key, holder.get("field")))
    return {value for value in of_depth if isinstance(value, str)}


def row_volumes(project: Project, edges: Dates, column: str | None = None) -> Floats:
    """The volume that a value of 1 stands for, in each row of a series with these edges."""
    unit = project.series_unit
    days = calendar.day_counts(edges)
    if any(reservoir.evaporation == column for reservoir in project.reservoirs):
        return evaporation_size(project, edges[:-1]) * days.astype(np.float64)
    size = np.full(len(days), VOLUME_UNITS[unit]) if unit in VOLUME_UNITS else daily_size(unit, edges[:-1]) * days
    return size / VOLUME_UNITS[project.units.volume]


def column_volumes(project: Project, series: Series, name: str, edges: Dates) -> Floats:
    """A column of the series as volumes on the given steps."""
    return calendar.resample(series.columns[name] * row_volumes(project, series.edges, name), series.edges, edges)


def series_faults(project: Project, series: Series) -> Iterator[Fault]:
    """Gaps and impossible values, in the columns and years that the project uses."""
    edges = whole_years(project, series)
    slots = Slots.of(project)
    used = (series.dates >= edges[0]) & (series.dates < edges[-1]) & in_chosen_years(project, series.dates)
    held = np.unique(calendar.water_year_of(edges[:-1], project.calendar.year_starts)).tolist()
    if project.calendar.years and (absent := sorted(set(read_years(project.calendar.years)) - set(held))):
        cause = f"the series lacks {spans(absent)}; its whole water years are {spans(held)}"
        yield Fault(cause, "calendar, years", path=("calendar", "years"))
    never_negative = slots.columns(slice(slots.inflow.stop, slots.evaporation.start))
    for name in slots.columns(slots.evaporation):
        if name in slots.columns(slice(slots.evaporation.start)):
            yield Fault(
                f"cannot be both an evaporation, in {project.units.evaporation}, and a flow",
                f"column '{name}'",
                project.series.file,
            )
    for name in slots.columns():
        place = f"column '{name}'"
        values = series.columns[name]
        if gaps := stretches(~np.isfinite(values) & used):
            dates = [f"{series.dates[a]}" + (f" to {series.dates[b - 1]}" if b - a > 1 else "") for a, b in gaps[:8]]
            more = f" and {len(gaps) - 8} more gaps" if len(gaps) > 8 else ""
            advice = (
                "shorten the record with series.first and series.last, or set series.fill to linear, seasonal, "
                "previous or zero (linear and previous need values around the gap)"
            )
            lack = f"has a gap, with no value for {', '.join(dates)}{more}"
            yield Gap(f"{lack}; {advice}", place, project.series.file, lack=lack)
        if name in never_negative and (negative := (values < 0) & used).any():
            first = f"{values[negative][0]:g} on {series.dates[negative][0]}"
            yield Fault(f"only an inflow may be negative, but this has {first}", place, project.series.file)


def build_record(project: Project, series: Series) -> Record:
    edges = whole_years(project, series)
    slots = Slots.of(project)
    limits.STEPS.check(len(edges) - 1, "series")
    limits.RECORD_VALUES.check((len(edges) - 1) * len(slots.values), "series")
    limits.TRACE_VALUES.check((len(edges) - 1) * (11 * len(project.nodes) + 2 * len(project.users)), "series")
    sums: dict[FlowValue, Floats] = {name: column_volumes(project, series, name, edges) for name in slots.columns()}

    def per_step(value: FlowValue, factor: Floats | float) -> Floats:
        if isinstance(value, str):
            return sums[value]
        if value not in sums:
            sums[value] = calendar.seasonal_sums(np.array(spread(value)), edges)
        return sums[value] * factor

    dates = edges[:-1]
    flow_size = flow_volumes(project, edges[:-1])
    flows = [per_step(value, flow_size) for value in slots.values[: slots.evaporation.start]]
    flows += [per_step(value, evaporation_size(project, dates)) for value in slots.values[slots.evaporation]]
    review = project.calendar.review or project.calendar.step
    record = Record(
        dates=dates,
        days=calendar.day_counts(edges),
        period=calendar.period_of(dates, calendar.periods_in_year(project.calendar.step)),
        year=calendar.water_year_of(dates, project.calendar.year_starts),
        slots=slots,
        flows=np.column_stack(flows),
        reviews=calendar.start_dates(calendar.ordinals(dates, review), review) == dates,
        seepage=np.column_stack([per_step(reservoir.seepage, 1.0) for reservoir in project.reservoirs]),
    )
    return record if project.calendar.years is None else record.select(in_chosen_years(project, dates))
