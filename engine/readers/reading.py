"""What was understood of a file."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypedDict

import numpy as np

from rulecurve.engine.basics.arrays import Dates, Floats, stretches
from rulecurve.engine.basics.calendar import TimeStep, day_counts, step_edges
from rulecurve.engine.basics.units import VOLUME_UNITS
from rulecurve.engine.readers.parsing.stated import cubic_metres, is_water
from rulecurve.engine.readers.roles import Excerpt


class ColumnSummary(TypedDict):
    """What `rulecurve inspect --json` prints of a series."""

    name: str
    step: TimeStep
    first: str
    last: str
    valid: int
    missing: int
    mean: float
    unit: str | None
    gaps: list[list[str]]
    sheet: str | None
    range: str


@dataclass(frozen=True, eq=False)
class Column:
    """One series of a file, with its values as they are written."""

    name: str
    step: TimeStep
    first: np.datetime64
    values: Floats  # one a step; a gap is NaN
    stated_unit: str | None = None  # of any kind: `m` for a water level
    aliases: tuple[str, ...] = ()  # other names that a project may call it by
    headed: bool = True  # whether the file names it
    sheet: str | None = None
    range: str = ""  # the cells of its table

    @cached_property
    def edges(self) -> Dates:
        return step_edges(self.first, len(self.values), self.step)

    @property
    def dates(self) -> Dates:
        return self.edges[:-1]

    @property
    def last(self) -> np.datetime64:
        """The first day of the last step."""
        return self.edges[-2]

    @property
    def unit(self) -> str | None:
        """The flow, or volume per row, that the file states."""
        return self.stated_unit if self.stated_unit and is_water(self.stated_unit) else None

    @property
    def missing(self) -> int:
        return int(np.isnan(self.values).sum())

    @property
    def valid(self) -> int:
        return len(self.values) - self.missing

    @property
    def mean(self) -> float:
        return float(np.nanmean(self.values))

    @property
    def gaps(self) -> list[tuple[np.datetime64, np.datetime64]]:
        """The first days of each gap's first and last step."""
        return [(self.edges[start], self.edges[end - 1]) for start, end in stretches(np.isnan(self.values))]

    def gaps_in_words(self, most: int) -> str:
        gaps = [str(first) if first == last else f"{first} to {last}" for first, last in self.gaps]
        return ", ".join(gaps[:most]) + (f" and {len(gaps) - most:,} more" if len(gaps) > most else "")

    def trimmed(self) -> "Column":
        """Without the blanks before its first value and after its last."""
        given = np.flatnonzero(~np.isnan(self.values))
        if not len(given):
            return self
        return replace(self, first=self.edges[given[0]], values=self.values[given[0] : given[-1] + 1])

    def annual_volume(self, unit: str, volume_unit: str) -> float:
        """The mean volume a year over the steps that have a value, if the values are in `unit`."""
        known = ~np.isnan(self.values)
        volume = (self.values * cubic_metres(unit, self.edges))[known].sum() / VOLUME_UNITS[volume_unit]
        return float(365.25 * volume / day_counts(self.edges)[known].sum())

    def summary(self) -> ColumnSummary:
        return {
            "name": self.name,
            "step": self.step,
            "first": str(self.first),
            "last": str(self.last),
            "valid": self.valid,
            "missing": self.missing,
            "mean": self.mean,
            "unit": self.stated_unit,
            "gaps": [[str(first), str(last)] for first, last in self.gaps],
            "sheet": self.sheet,
            "range": self.range,
        }


@dataclass(frozen=True, eq=False)
class Reading:
    series: tuple[Column, ...]  # never empty; their names are distinct
    empty: tuple[Column, ...]  # columns with a heading and no value
    sheets: tuple[str, ...]  # all of a workbook's; none for text
    unread: tuple[str, ...]  # sheets with a dated table that has a fault or raises a question
    remarks: tuple[str, ...]  # what was skipped
    assumptions: tuple[str, ...]  # what was taken in its usual sense; each names, in backticks, any option for it
    excerpts: tuple[Excerpt, ...] = ()  # of the sheets that were read
