"""Filling gaps by a named method."""

import numpy as np

from rulecurve.engine.basics.arrays import Dates, Floats
from rulecurve.engine.basics.calendar import TimeStep, day_counts, period_of, periods_in_year
from rulecurve.engine.schema.series import Fill

FILL_METHODS: dict[Fill, str] = {
    "linear": "a straight line between the values on either side",
    "seasonal": "the mean of the same month or dekad over the record",
    "previous": "the last value before the gap",
    "zero": "no flow",
}


def fill_gaps(values: Floats, edges: Dates, step: TimeStep, per_row: bool, method: Fill) -> Floats:
    """Volumes `per_row` are filled as rates, since steps differ in length. A gap that the method cannot reach stays."""
    gaps = np.isnan(values)
    if gaps.all() or not gaps.any():
        return values
    days = day_counts(edges)
    lengths = days if per_row else np.ones(len(days))
    rates = values / lengths
    if method == "linear":
        middles = np.cumsum(days) - days / 2
        estimates = np.interp(middles, middles[~gaps], rates[~gaps], left=np.nan, right=np.nan)
    elif method == "seasonal":
        periods = period_of(edges[:-1], periods_in_year(step))
        sums = np.bincount(periods[~gaps], rates[~gaps], 36)
        counts = np.bincount(periods[~gaps], minlength=36)
        estimates = np.divide(sums, counts, out=np.full(36, np.nan), where=counts > 0)[periods]
    elif method == "previous":
        estimates = rates[np.maximum.accumulate(np.where(gaps, 0, np.arange(len(gaps))))]
    else:
        estimates = np.zeros(len(gaps))
    return np.where(gaps, estimates * lengths, values)
