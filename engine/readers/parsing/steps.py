"""Which step a list of dates is on."""

import numpy as np

from rulecurve.engine.basics.arrays import Dates, Ints
from rulecurve.engine.basics.calendar import TimeStep, ordinals, start_dates

_DEKAD_DAYS = (1, 11, 21, 5, 6, 15, 16, 25, 26, 10, 20, 28, 29, 30, 31)  # starts, middles and ends


def distinct(numbers: Ints) -> Ints:
    """As `np.unique`, whose hashing is many times slower than a sort on numbers that are nearly in order."""
    ordered = np.sort(numbers)
    return ordered[np.diff(ordered, prepend=ordered[:1] - 1) > 0]


def usual_spacing(dates: Dates) -> int:
    """The most common number of days between neighbouring dates; 0 with fewer than two."""
    spacings, counts = np.unique(np.diff(distinct(dates.view(np.int64))), return_counts=True)
    return int(spacings[counts.argmax()]) if len(spacings) else 0


def find_step(dates: Dates) -> TimeStep | None:
    spacing = usual_spacing(dates)
    if spacing == 1:
        return "day"
    if 28 <= spacing <= 31:
        return "month"
    if 8 <= spacing <= 11 and np.isin(_days_of_month(dates), _DEKAD_DAYS).mean() > 0.9:
        return "dekad"
    return None


def counts_dekads(dates: Dates) -> bool:
    """Whether 1956-01-2 means the second dekad, as it must if month after month has only the days 1, 2 and 3."""
    return (
        len(distinct(dates.view(np.int64))) >= 12
        and bool(_days_of_month(dates).max() == 3)
        and usual_spacing(dates) == 1
    )


def as_dekads(dates: Dates) -> Dates:
    return dates + (9 * (_days_of_month(dates) - 1)).astype("timedelta64[D]")


def regularity(dates: Dates) -> float:
    """From 0 to 1: how many of the rows follow each other by one step, and how much of their span they fill."""
    real = dates[~np.isnat(dates)]
    if not (step := find_step(real)):
        return 0.0
    numbers = ordinals(real, step)
    following = max(float((np.abs(np.diff(numbers)) <= 1).mean()), 0.1)
    return following * len(distinct(numbers)) / float(np.ptp(numbers) + 1)


def step_numbers(dates: Dates, step: TimeStep, mark_ends: bool) -> Ints:
    """The step that each date stands for. As an end mark, a step's first day closes the step before."""
    numbers = ordinals(dates, step)
    return numbers - (start_dates(numbers, step) == dates) if mark_ends else numbers


def _days_of_month(dates: Dates) -> Ints:
    return (dates - dates.astype("datetime64[M]")).astype(np.int64) + 1
