"""Rows of a table as series: told apart where several are stacked in one column, and placed on their step."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rulecurve.engine.basics import limits
from rulecurve.engine.basics.arrays import Dates, Floats, Ints
from rulecurve.engine.basics.calendar import TimeStep, start_dates
from rulecurve.engine.basics.errors import Fault
from rulecurve.engine.readers.findings import Findings
from rulecurve.engine.readers.opening.grid import Grid
from rulecurve.engine.readers.parsing import words
from rulecurve.engine.readers.parsing.numbers import is_number
from rulecurve.engine.readers.parsing.steps import (
    as_dekads,
    counts_dekads,
    distinct,
    find_step,
    regularity,
    step_numbers,
    usual_spacing,
)
from rulecurve.engine.readers.questions import NoRecord


@dataclass(frozen=True, eq=False)
class Stack:
    """The rows of one station or parameter."""

    name: str  # blank if the table has only one
    aliases: tuple[str, ...]
    members: Ints


@dataclass(frozen=True, eq=False)
class Placing:
    step: TimeStep
    first: np.datetime64
    positions: Ints

    def spread(self, values: Floats) -> Floats:
        """The values in order of time, with NaN for absent dates."""
        series = np.full(self.positions.max() + 1, np.nan)
        series[self.positions] = values
        return series


def is_label(heading: str) -> bool:
    """Whether a column's heading says that it names a station or a parameter."""
    return bool(words.PLACE.fullmatch(words.plain(heading)) or words.CODE.fullmatch(words.plain(heading)))


def stacking_columns(labels: Mapping[int, Sequence[str]], headings: Mapping[int, str], dates: Dates) -> list[int]:
    """Those of the candidate columns that tell series apart: by their heading, or because dates repeat without."""
    varied = {
        column: codes
        for column, cells in labels.items()
        if not words.FLAG.fullmatch(heading := words.plain(headings[column]))
        and not words.UNIT.fullmatch(heading)
        and not (heading.endswith(" cd") and not heading.startswith("param"))
        and 0 < (codes := _codes(cells)).max() < len(cells) / 2
    }
    keys = [column for column in varied if is_label(headings[column])]
    groups = _codes(list(zip(*(labels[key] for key in keys), strict=True))) if keys else np.zeros(len(dates), np.int64)
    while repeats := _repeats(groups, dates):
        trials = {column: _codes((groups * len(dates) + codes).tolist()) for column, codes in varied.items()}
        useful = [
            column
            for column, trial in trials.items()
            if _repeats(trial, dates) <= 0.6 * repeats and _are_records(trial, dates)
        ]
        if not useful:
            break
        keys.append(min(useful, key=lambda column: (_repeats(trials[column], dates), trials[column].max())))
        groups = trials[keys[-1]]
    return keys


def split_stacks(keys: Mapping[str, Sequence[str]], count: int) -> list[Stack]:
    """The rows of each combination of labels, which are given by their headings."""
    if not keys:
        return [Stack("", (), np.arange(count))]
    rows_of: dict[tuple[str, ...], list[int]] = {}
    for row, labels in enumerate(zip(*keys.values(), strict=True)):
        rows_of.setdefault(labels, []).append(row)
    limits.SERIES.check(len(rows_of))
    enough = [at for at in range(len(keys)) if len({labels[at] for labels in rows_of}) == len(rows_of)]
    stacks = []
    for labels, rows in rows_of.items():
        parts = [
            f"{key}={label}" if is_number(label) or not label else label
            for key, label in zip(keys, labels, strict=True)
        ]
        name = parts[enough[0]] if enough else " ".join(parts)
        stacks.append(Stack(name, (*parts, *labels), np.array(rows)))
    return stacks


def place_rows(
    grid: Grid, rows: Ints, dates: Dates, findings: Findings, step: TimeStep | None = None, are_days: bool = False
) -> Placing:
    """Where each of these rows of the grid lies in time. No two may share a step."""
    if step is None and not are_days and counts_dekads(dates):
        findings.assumptions.append("The days 1, 2 and 3 of each month are taken as its three dekads.")
        dates = as_dekads(dates)
    step = step or find_step(dates)
    if step is None:
        spacing = usual_spacing(dates)
        often = (
            "one value a year" if spacing in (365, 366) else f"a value every {spacing} days" if spacing else "one date"
        )
        cause = f"the table has {often}, which is not a continuous record by day, dekad or month"
        raise NoRecord(Fault(cause, grid.place(int(rows[0]))))
    numbers = step_numbers(dates, step, findings.options.dates_mark == "end")
    order = np.argsort(numbers, kind="stable")
    if len(twice := np.flatnonzero(np.diff(numbers[order]) == 0)):
        earlier = order[twice[0]]
        later = order[twice[0] + 1]
        what = f"the date {dates[later]}" if dates[earlier] == dates[later] else f"the {step} of {dates[later]}"
        more = f", and so are {len(twice) - 1:,} more" if len(twice) > 1 else ""
        cause = f"{what} is repeated (first at {grid.place(int(rows[earlier]))}){more}; a series has one value a {step}"
        if len(twice) > 10:
            cause += " (if there are several tables, choose one with `range`)"
        raise grid.fault(cause, int(rows[later]))
    limits.STEPS.check(int(np.ptp(numbers)) + 1, f"{dates.min()} to {dates.max()}")
    if (np.diff(numbers) < 0).any() and (np.diff(numbers) > 0).any() and len(distinct(rows)) == len(rows):
        findings.remarks.append("The rows are out of order, and were sorted by date.")
    return Placing(step, start_dates(numbers[order[:1]], step)[0], numbers - numbers.min())


def _codes(cells: Sequence[object]) -> Ints:
    known: dict[object, int] = {}
    return np.array([known.setdefault(cell, len(known)) for cell in cells], np.int64)


def _repeats(groups: Ints, dates: Dates) -> int:
    return len(dates) - len(distinct(groups * 2**23 + dates.astype(np.int64)))  # 2**23 days outlast any record


def _are_records(groups: Ints, dates: Dates) -> bool:
    """A flag that differs between two copies of a row also ends the repeat, but its rows form no record.

    A few stations may be too new to tell.
    """
    sizes = np.bincount(groups)
    if groups.max() >= limits.SERIES.most or np.count_nonzero(sizes >= 3) < max(len(sizes) / 2, 2):
        return False
    return all(regularity(dates[groups == group]) > 0.5 for group in np.flatnonzero(sizes >= 3))
