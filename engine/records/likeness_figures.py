"""The shape of what `likeness` gives. It stands apart so that naming it does not import SciPy."""

from typing import TypedDict


class SiteLikeness(TypedDict):
    """Each list is a pair: the record's figure, and then the synthetic one."""

    mean: list[float]
    spread: list[float]
    persistence: list[float]
    driest_year: list[float]
    driest_run: list[float]
    monthly: list[list[float]]
    correlation_gap: float  # the largest change in its correlation with another site


Likeness = dict[str, SiteLikeness]  # by inflow
