"""Recognising the row of months, dekads or days that heads a matrix."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from rulecurve.engine.basics.arrays import Ints
from rulecurve.engine.basics.calendar import TimeStep
from rulecurve.engine.readers.opening.grid import Grid
from rulecurve.engine.readers.parsing import words

_DEKAD_NAMES = (
    words.DEKADS
    | {"1": 1, "2": 2, "3": 3, "01": 1, "11": 2, "21": 3, "1st": 1, "2nd": 2, "3rd": 3, "d1": 1, "d2": 2, "d3": 3}
    | {"1 10": 1, "01 10": 1, "11 20": 2, "21 end": 3, "21 28": 3, "21 29": 3, "21 30": 3, "21 31": 3}
)
_MONTH_THEN_REST = re.compile(r"(\d\d? ?月|[一二三四五六七八九十]+月|\d\d?\b|[^\W\d_]+) ?(.*)")


@dataclass(frozen=True, eq=False)
class Periods:
    row: int  # the last row of headings
    left: int
    step: TimeStep
    numbers: Ints  # of each column's month or dekad in the year, or day in the month; from 0
    named: bool  # whether the headings say which month is first, or only count

    @property
    def columns(self) -> range:
        return range(self.left, self.left + len(self.numbers))


def periods_at(grid: Grid, row: int) -> Periods | None:
    texts = [unicodedata.normalize("NFKC", text[:30]) for text in grid.texts(row)[:100]]
    if sum(not (text.isdecimal() and len(text) > 2) for text in texts) < 13:  # a row of values
        return None
    counts = [
        int(match[1]) if (match := re.fullmatch(r"(?:第|day ?|d)?([0-9]{1,2})[日旬]?", text.lower())) else 0
        for text in texts
    ]
    found: tuple[tuple[TimeStep, int, list[int]], ...] = (
        ("dekad", 36, [_dekad(text) for text in texts]),
        ("dekad", 36, _dekads_under_months(grid, row, texts)),
        ("dekad", 36, counts),
        ("day", 31, counts),
        ("month", 12, [words.month_number(text) for text in texts]),
        ("month", 12, _months_as_dates(texts)),
    )
    for step, size, labels in found:
        for left in range(1, len(labels) - size + 1):
            numbers = labels[left : left + size]
            if not numbers[0] or numbers != [(numbers[0] - 1 + offset) % size + 1 for offset in range(size)]:
                continue
            counts_on = counts[left + size : left + size + 1] == [size + 1]
            if not counts_on and (step != "dekad" or numbers[0] % 3 == 1):
                named = counts[left : left + size] != list(range(1, size + 1))
                return Periods(row, left, step, np.array(numbers) - 1, named)
    return None


def _dekad(text: str) -> int:
    """1 to 36 from `1月上旬`, `Jan 1-10` or `Jan II`; else 0."""
    match = _MONTH_THEN_REST.fullmatch(words.plain(text.replace("(", " ").replace(")", " ")))
    month = words.month_number(match[1]) if match else 0
    return 3 * (month - 1) + _DEKAD_NAMES[match[2]] if match and month and match[2] in _DEKAD_NAMES else 0


def _months_as_dates(texts: list[str]) -> list[int]:
    """A workbook may hold twelve dates that it shows as Jan, Feb and so on."""
    months = [int(match[1]) if (match := re.fullmatch(r"\d{4}-(\d\d)-\d\d", text)) else 0 for text in texts]
    by_year = any(words.YEAR.fullmatch(words.plain(text)) for text in texts)
    return months if by_year and sum(map(bool, months)) == 12 else []


def _dekads_under_months(grid: Grid, row: int, texts: list[str]) -> list[int]:
    """The row above names each month once, over its three dekads."""
    thirds = [_DEKAD_NAMES.get(words.plain(text), 0) for text in texts]
    labels = [0] * len(texts)
    for column in range(len(texts) - 2):
        if row and thirds[column : column + 3] == [1, 2, 3]:
            month = max(words.month_number(grid.text(row - 1, column + offset)) for offset in range(3))
            labels[column : column + 3] = [3 * (month - 1) + third if month else 0 for third in (1, 2, 3)]
    return labels
