"""Days, dekads and months on the real calendar, leap years included."""

from typing import Literal

import numpy as np

from rulecurve.engine.basics.arrays import Dates, Floats, Ints

TimeStep = Literal["day", "dekad", "month"]

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def periods_in_year(step: TimeStep) -> int:
    """How many values a curve has."""
    return 12 if step == "month" else 36


def period_labels(periods: int) -> list[str]:
    """Names of the 12 or 36 periods, January first."""
    if periods == 12:
        return list(MONTHS)
    return [f"{month} {days}" for month in MONTHS for days in ("1–10", "11–20", "21–end")]


def water_year_order(periods: int, year_starts: int) -> Ints:
    """January-first period indices, in the order in which a water year meets them."""
    return np.roll(np.arange(periods), -(year_starts - 1) * periods // 12)


def ordinals(dates: Dates, step: TimeStep) -> Ints:
    """The number of the step that holds each date, counted from 1970."""
    days = dates.astype("datetime64[D]")
    if step == "day":
        return days.astype(np.int64)
    months = days.astype("datetime64[M]")
    if step == "month":
        return months.astype(np.int64)
    return 3 * months.astype(np.int64) + np.minimum((days - months).astype(np.int64) // 10, 2)


def start_dates(numbers: Ints, step: TimeStep) -> Dates:
    """The first day of each numbered step: the inverse of `ordinals`."""
    if step == "day":
        return numbers.astype("datetime64[D]")
    if step == "month":
        return numbers.astype("datetime64[M]").astype("datetime64[D]")
    return start_dates(numbers // 3, "month") + (10 * (numbers % 3)).astype("timedelta64[D]")


def step_edges(first: np.datetime64, count: int, step: TimeStep) -> Dates:
    """The starts of `count` steps from the one that holds `first`, and the day after the last."""
    return start_dates(ordinals(np.array([first]), step)[0] + np.arange(count + 1), step)


def edges_between(first: np.datetime64, end: np.datetime64, step: TimeStep) -> Dates:
    """The edges of the steps from `first` up to `end`; both are starts of steps."""
    low, high = ordinals(np.array([first, end]), step)
    return start_dates(np.arange(low, high + 1), step)


def period_of(dates: Dates, periods: int) -> Ints:
    """The January-first period, of 1, 12 or 36, that holds each date."""
    return ordinals(dates, "dekad" if periods == 36 else "month") % periods


def water_year_of(dates: Dates, year_starts: int) -> Ints:
    """Water years are named for the calendar year in which they end: October 1921 is in 1922."""
    return (ordinals(dates, "month") + (13 - year_starts) % 12) // 12 + 1970


def water_year_start(year: int, year_starts: int) -> np.datetime64:
    return start_dates(np.array([(year - 1970) * 12 - (13 - year_starts) % 12]), "month")[0]


def day_counts(edges: Dates) -> Ints:
    return np.diff(edges).astype(np.int64)


def resample(volumes: Floats, edges: Dates, new_edges: Dates) -> Floats:
    """Volumes per step on other steps within the same span: finer ones are summed, coarser ones spread evenly."""
    cuts = np.union1d(edges[(edges > new_edges[0]) & (edges < new_edges[-1])], new_edges)
    source = np.searchsorted(edges, cuts[:-1], side="right") - 1
    pieces = volumes[source] * (day_counts(cuts) / day_counts(edges)[source])
    return np.add.reduceat(pieces, np.searchsorted(cuts, new_edges[:-1]))


def seasonal_sums(rates: Floats, edges: Dates) -> Floats:
    """A daily rate given for 1, 12 or 36 periods of the year, summed over each step."""
    if len(rates) == 1:
        return rates[0] * day_counts(edges)
    cuts = np.union1d(edges, edges_between(edges[0], edges[-1], "dekad")[1:])
    pieces = rates[period_of(cuts[:-1], len(rates))] * day_counts(cuts)
    return np.add.reduceat(pieces, np.searchsorted(cuts, edges[:-1]))
