"""Finding the column, or columns, that date a grid's rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rulecurve.engine.basics.arrays import Bools, Dates
from rulecurve.engine.readers.findings import Findings
from rulecurve.engine.readers.opening.grid import Grid
from rulecurve.engine.readers.parsing import words
from rulecurve.engine.readers.parsing.dates import Form, date_form, looks_like_date, serial_dates, written_dates
from rulecurve.engine.readers.parsing.numbers import is_number, whole_numbers
from rulecurve.engine.readers.parsing.orders import settle_dates
from rulecurve.engine.readers.parsing.steps import find_step, regularity

_FIRST_SURE_SERIAL = 3000  # lower numbers may well be years or row numbers
_LAST_COUNT = 100
_SEARCHED_COLUMNS = 300
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?")


@dataclass(frozen=True, eq=False)
class Timeline:
    dates: Dates  # one a row of the grid; NaT where it has none
    impossible: Bools  # written as a date, but there is no such day
    columns: tuple[int, ...]
    names_days: bool = False  # whether a heading says that the days are days, and not numbers of dekads

    @property
    def count(self) -> int:
        return int(np.count_nonzero(~np.isnat(self.dates)))


def side_by_side(grid: Grid) -> list[Grid]:
    """The grid, cut before each further column of dates that has values of its own."""
    dated = [column for column, share in _date_columns(grid).items() if share > 0.3]
    numeric = [column for column, cells in _samples(grid) if sum(map(is_number, cells)) > 1] if len(dated) > 1 else []
    cuts = [
        column
        for before, column in pairwise(dated)
        if any(before < other < column for other in numeric) and numeric[-1] > column
    ]
    return [grid.band(left, right) for left, right in zip([0, *cuts], [*cuts, None], strict=True)] if cuts else [grid]


def written_timeline(grid: Grid, findings: Findings) -> Timeline | None:
    """From the first column that is mostly dates in so many words."""
    shares = _date_columns(grid)
    if not shares:
        return None
    column = next(column for column, share in shares.items() if share >= max(shares.values()) / 2)
    written = written_dates(grid.column(column))
    digits = written.forms == Form.DIGITS
    written.forms[digits] = Form.NONE
    dates = settle_dates(written, findings, lambda row: grid.place(row, column))
    _refuse_half_converted(grid, column, written.forms, dates)
    return Timeline(dates, np.isnat(dates) & (written.forms > Form.NONE), (column,))


def numeric_timeline(grid: Grid, findings: Findings) -> Timeline | None:
    """From the first column of numbers such as 19560131, or of Excel's serials, that run evenly as dates."""
    for column, cells in _samples(grid):
        if sum(date_form(cell) == Form.DIGITS for cell in cells) > len(cells) / 4:
            written = written_dates(grid.column(column))
            dates = settle_dates(written, findings, grid.place)
            if regularity(dates) > 0.2:
                return Timeline(dates, np.isnat(dates) & (written.forms == Form.DIGITS), (column,))
    for column, cells in _samples(grid):
        if not _may_be_serials(cells):
            continue
        texts = grid.column(column)
        days = whole_numbers(texts, floor=True)
        if not ((days >= _LAST_COUNT) & (days < _FIRST_SURE_SERIAL)).any() and (days >= _FIRST_SURE_SERIAL).any():
            days[days < _LAST_COUNT] = -1  # such as numbered notes above the table
        dates = serial_dates(days)
        real = ~np.isnat(dates)
        headed = any(words.DATE.search(words.plain(text)) for text in texts[: int(real.argmax())])
        if regularity(dates) > 0.2 and (
            np.median(days[real]) >= _FIRST_SURE_SERIAL or (headed and _early(dates[real]))
        ):
            findings.assumptions.append(f"The numbers in {grid.label(column)} are taken as Excel's serial dates.")
            return Timeline(dates, days == 60, (column,))
    return None


def _may_be_serials(cells: list[str]) -> bool:
    """Whether many go on from the row before by a day, a dekad or a month; or by a usual part of a day."""
    if np.isin(np.abs(np.diff(whole_numbers(cells, floor=True))), (1, 10, 11, 30, 31)).sum() >= len(cells) / 4:
        return True
    serials = [float(cell.replace(",", ".")) for cell in cells if _SERIAL.fullmatch(cell)]
    minutes = (1440 * np.diff(serials)).round(1)
    return bool(np.isin(minutes, (5, 10, 15, 20, 30, 60, 120, 180, 240, 360, 720)).sum() > len(cells) / 2)


def _early(dates: Dates) -> bool:
    """Serials of the years after 1900 are told from row numbers and years by their steps, or by where they start."""
    return find_step(dates) != "day" or (len(dates) > 365 and dates.min() > np.datetime64("1900-01-01"))


def _samples(grid: Grid) -> Iterator[tuple[int, list[str]]]:
    rows = [row for row in grid.sample if not grid.text(row, 0).startswith("#")]
    return ((column, grid.column(column, rows)) for column in range(min(grid.width, _SEARCHED_COLUMNS)))


def _date_columns(grid: Grid) -> dict[int, float]:
    """Columns with several dates, and the share of their filled cells that are distinct dates."""
    counts = {
        column: (len({cell for cell in cells if looks_like_date(cell)}), sum(map(bool, cells)))
        for column, cells in _samples(grid)
    }
    return {column: dates / filled for column, (dates, filled) in counts.items() if dates > 1}


def _refuse_half_converted(grid: Grid, column: int, forms: np.ndarray, dates: Dates) -> None:
    """A spreadsheet set to another country turns 02/01 into a wrong date, and leaves 13/01 as text."""
    rows = np.flatnonzero(~np.isnat(dates))
    certain = forms[rows] == Form.CERTAIN
    steps = np.diff(dates[rows]).astype(np.int64)
    against = (np.sign(steps) == -np.sign(np.median(steps) if len(steps) else 0)) & (certain[1:] != certain[:-1])
    if against.sum() > 2:
        cause = "the dates are written in two ways and are out of order, as if some days and months were swapped"
        raise grid.fault(f"{cause}; export the file again", int(rows[against.argmax() + 1]), column)
