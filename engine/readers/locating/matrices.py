"""Finding tables with time along both sides: a year of months or dekads to a row, or a month of days."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rulecurve.engine.basics.arrays import Ints, stretches
from rulecurve.engine.readers.findings import Findings
from rulecurve.engine.readers.locating.parts import HEADING_ROWS, carried_down, day_number, numbered, time_roles
from rulecurve.engine.readers.locating.periods import Periods, periods_at
from rulecurve.engine.readers.opening.grid import Grid
from rulecurve.engine.readers.parsing import words
from rulecurve.engine.readers.parsing.numbers import is_number
from rulecurve.engine.readers.parsing.years import ask_year_starts, year_labels
from rulecurve.engine.readers.questions import Question


@dataclass(frozen=True, eq=False)
class Matrix:
    grid: Grid
    periods: Periods
    top: int  # where its title may start
    rows: Ints
    years: Ints  # of each row, as labelled
    spans: bool  # whether the labels are like 1956-57
    roles: dict[str, int]  # the columns on the left that hold the year, and any month or day

    def heading(self, column: int) -> str:
        """Headings on the left may be merged down from the row above the periods."""
        rows = range(self.periods.row, max(self.periods.row - 2, self.top - 1), -1)
        return next(filter(None, (self.grid.text(row, column) for row in rows)), "")


def headed_matrices(grid: Grid) -> list[Matrix]:
    def headings(rows: range) -> Iterator[Periods]:
        return (found for row in rows if _may_head(grid, row) and (found := periods_at(grid, row)))

    first = next(headings(range(min(len(grid.rows), HEADING_ROWS))), None)
    found = list(headings(range(first.row, len(grid.rows)))) if first else []
    matrices: list[Matrix] = []
    for periods, end in zip(found, [*(periods.row for periods in found[1:]), len(grid.rows)], strict=False):
        if matrix := _below(grid, periods, int(matrices[-1].rows[-1]) + 1 if matrices else 0, end):
            matrices.append(matrix)
    return matrices


def bare_matrices(grid: Grid, findings: Findings) -> list[Matrix]:
    """Successive years, each followed by 12 or 36 numbers and perhaps totals, under no headings that say so."""
    for column in range(min(grid.width - 12, 4)):
        years, spans = year_labels(grid.column(column))
        follows = (years[:-1] >= 0) & (years[1:] >= 0) & np.isin(np.diff(years), (1, -1, -99, 99))
        runs = [
            (start, end + 1)
            for start, end in stretches(follows)
            if end - start > 1 and _periods_in(grid, start, column)
        ]
        runs = [
            (start, end) for start, end in runs if findings.options.year_starts or not _is_headed(grid, start, column)
        ]
        if len(runs) > 1:
            ranges = [(grid.span(start, end - 1), f"years {years[start]} to {years[end - 1]}") for start, end in runs]
            question = f"There are {len(runs)} tables of years by periods, without headings. Which is meant?"
            raise Question("range", question, ranges, grid.place(runs[0][0]))
        for start, end in runs:
            size = _periods_in(grid, start, column)
            periods = Periods(start - 1, column + 1, "month" if size == 12 else "dekad", np.arange(size), False)
            if not findings.options.year_starts:
                question = f"The rows seem to be years of {size} {periods.step}s. Which month is the first column?"
                raise ask_year_starts(question, grid.place(start, column + 1))
            return [Matrix(grid, periods, 0, np.arange(start, end), years[start:end], spans, {"year": column})]
    return []


def _may_head(grid: Grid, row: int) -> bool:
    """A quick test, since most rows are values."""
    return len(grid.rows[row]) > 12 and not any(is_number(text) and not text.isdigit() for text in grid.texts(row)[:13])


def _below(grid: Grid, periods: Periods, top: int, end: int) -> Matrix | None:
    rows = np.arange(periods.row + 1, end)
    headings = [grid.text(periods.row, column) for column in range(periods.left)]
    roles = {role: column for role, column in time_roles(headings).items() if role in ("year", "month", "day")}
    if len(roles) > 2 or ("month" in roles) != (periods.step == "day") or ("day" in roles and periods.step != "month"):
        return None
    keep = np.ones(len(rows), bool)
    if finer := next((role for role in ("month", "day") if role in roles), None):
        keep = numbered(grid.column(roles[finer], rows), words.month_number if finer == "month" else day_number) > 0
    lefts = (
        [roles["year"]] if "year" in roles else [at for at in reversed(range(periods.left)) if at not in roles.values()]
    )
    for column in lefts:
        texts = grid.column(column, rows)
        years, spans = year_labels(texts)
        years = carried_down(years, np.array([not text for text in texts], bool)) if finer else years
        dated = keep & (years >= (100 if years.max(initial=0) >= 1000 else 0))  # not a count below the table
        sure = "year" in roles or periods.named or (years[dated] >= 1000).all()
        if sure and dated.any() and dated.sum() >= sum(map(bool, texts)) / 4:
            return Matrix(grid, periods, top, rows[dated], years[dated], spans, roles | {"year": column})
    return None


def _periods_in(grid: Grid, row: int, column: int) -> int:
    """12 or 36 if about so many cells follow the year; else 0."""
    cells = grid.texts(row)[column + 1 :]
    count = max((at + 1 for at, text in enumerate(cells) if text), default=0)
    numeric = sum(map(is_number, cells)) > count / 2
    return next((size for size in (12, 36) if numeric and size <= count <= size + 2), 0)


def _is_headed(grid: Grid, row: int, column: int) -> bool:
    """Twelve named columns are more likely twelve stations."""
    return row > 0 and all(
        text and not is_number(text) for text in (grid.text(row - 1, column + at) for at in range(1, 13))
    )
