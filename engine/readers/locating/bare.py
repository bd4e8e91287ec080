"""Finding tables of years by months or dekads that have no headings to say so."""

import numpy as np

from rulecurve.engine.basics.arrays import Ints, stretches
from rulecurve.engine.readers.findings import Findings
from rulecurve.engine.readers.locating.matrices import Matrix
from rulecurve.engine.readers.locating.parts import HEADING_ROWS
from rulecurve.engine.readers.locating.periods import Periods
from rulecurve.engine.readers.locating.titles import months_spanned
from rulecurve.engine.readers.opening.grid import Grid
from rulecurve.engine.readers.parsing.numbers import is_number
from rulecurve.engine.readers.parsing.years import ask_year_starts, year_labels
from rulecurve.engine.readers.questions import Question


def bare_matrices(grid: Grid, findings: Findings) -> list[Matrix]:
    """Successive years, each followed by 12 or 36 numbers and perhaps totals, under no headings that say so.

    Each year may have a row for each of several stations, named beside it.
    """
    for column in range(min(grid.width - 12, 4)):
        years, spans = year_labels(grid.column(column))
        dated = (years[:-1] >= 0) & (years[1:] >= 0)
        has_stations = _has_stations(grid, column, years)
        left = column + 2 if _names_follow(grid, column, years) else column + 1
        follows = dated if has_stations else dated & np.isin(np.diff(years), (1, -1, -99, 99))
        runs = [
            (start, end + 1) for start, end in stretches(follows) if end - start > 1 and _periods_in(grid, start, left)
        ]
        runs = [
            (start, end) for start, end in runs if findings.options.year_starts or not _is_headed(grid, start, left)
        ]
        if len(runs) > 1:
            ranges = [(grid.span(start, end - 1), f"years {years[start]} to {years[end - 1]}") for start, end in runs]
            question = f"There are {len(runs)} tables of years by periods, without headings. Which is meant?"
            raise Question("range", question, ranges, grid.place(runs[0][0]))
        for start, end in runs:
            size = _periods_in(grid, start, left)
            periods = Periods(start - 1, left, "month" if size == 12 else "dekad", np.arange(size), False)
            rows = np.arange(start, end)
            roles = {"year": column}
            own = years[rows]
            spanned = months_spanned(grid.line(row) for row in range(start)[-HEADING_ROWS:])
            if spanned and not findings.options.year_starts and own.min() - spanned.first_year in (0, 1):
                own = own - own.min() + spanned.first_year
                return [Matrix(grid, periods, 0, rows, own, spans=True, roles=roles, year_starts=spanned.first_month)]
            if not findings.options.year_starts:
                question = f"The rows seem to be years of {size} {periods.step}s. Which month is the first column?"
                raise ask_year_starts(question, grid.place(start, left))
            return [Matrix(grid, periods, 0, rows, own, spans=spans, roles=roles)]
    return []


def _has_stations(grid: Grid, column: int, years: Ints) -> bool:
    """Whether years repeat, each time with another name before or after it."""
    rows = np.flatnonzero(years >= 1000)
    if len(set(years[rows].tolist())) == len(rows) or np.ptp(years[rows]) > 500:
        return False
    beside = (grid.column(other, rows) for other in (column - 1, column + 1) if other >= 0)
    return any(
        len(set(names)) <= len(rows) / 2 and len(set(zip(names, years[rows], strict=True))) == len(rows)
        for names in beside
    )


def _names_follow(grid: Grid, column: int, years: Ints) -> bool:
    """Whether the cell after each year is a station's name or number, and no value."""
    cells = grid.column(column + 1, np.flatnonzero(years >= 1000))
    if not cells or not all(cells):
        return False
    numbers = all(text.isdigit() and len(text) >= 4 for text in cells) and len(set(cells)) <= len(cells) / 2
    return numbers or not any(map(is_number, cells))


def _periods_in(grid: Grid, row: int, left: int) -> int:
    """12 or 36 if about so many cells follow; else 0."""
    cells = grid.texts(row)[left:]
    count = max((at + 1 for at, text in enumerate(cells) if text), default=0)
    numeric = sum(map(is_number, cells)) > count / 2
    return next((size for size in (12, 36) if numeric and size <= count <= size + 2), 0)


def _is_headed(grid: Grid, row: int, left: int) -> bool:
    """Twelve named columns are more likely twelve stations."""
    return row > 0 and all(text and not is_number(text) for text in (grid.text(row - 1, left + at) for at in range(12)))
