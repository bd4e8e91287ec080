"""Recognising the row of months, dekads or days that heads a matrix."""

import re
import unicodedata
from collections.abc import Iterator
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
_MONTH_NUMERALS = {
    numeral: month
    for numerals in ("I II III IV V VI VII VIII IX X XI XII", "一 二 三 四 五 六 七 八 九 十 十一 十二")
    for month, numeral in enumerate(numerals.split(), 1)
}
_MONTH_THEN_REST = re.compile(r"(\d\d? ?月|[一二三四五六七八九十]+月|\d\d?\b|[^\W\d_]+) ?(.*)")
_COUNT = re.compile(r"(?:第|day ?|d)?([0-9]{1,2})[日旬]?")
_STEM_AND_COUNT = re.compile(r"([^\W\d][^\d]{0,20}?)[ _.-]?([0-9]{1,2})")
_STRIDES = (1, 2, 3, 4)  # flag columns may stand between the values
_WIDEST = 160


@dataclass(frozen=True, eq=False)
class Periods:
    row: int  # the last row of headings
    left: int
    step: TimeStep
    numbers: Ints  # of each column's month or dekad in the year, or day in the month; from 0
    named: bool  # whether the headings say which month is first, or only count
    stride: int = 1
    stem: str = ""  # of headings such as Q01 to Q31

    @property
    def columns(self) -> range:
        return range(self.left, self.left + self.stride * (len(self.numbers) - 1) + 1, self.stride)


def periods_at(grid: Grid, row: int) -> Periods | None:
    texts = [unicodedata.normalize("NFKC", text[:30]) for text in grid.texts(row)[:_WIDEST]]
    if sum(not (text.isdecimal() and len(text) > 2) for text in texts) < 12:  # a row of values
        return None
    counts = [int(match[1]) if (match := _COUNT.fullmatch(text.lower())) else 0 for text in texts]
    for step, size, labels, stem in _labellings(grid, row, texts, counts):
        for stride, left in _runs(labels, size):
            taken = slice(left, left + stride * size, stride)
            counts_on = (labels if stem else counts)[left + stride * size :][:1] == [size + 1]
            if not counts_on and (step != "dekad" or labels[left] % 3 == 1):
                named = not stem and counts[taken] != list(range(1, size + 1))
                return Periods(row, left, step, np.array(labels[taken]) - 1, named, stride, stem)
    return None


def _labellings(
    grid: Grid, row: int, texts: list[str], counts: list[int]
) -> Iterator[tuple[TimeStep, int, list[int], str]]:
    """Each way to take the headings: a step, how many of it there must be, each heading's number or 0, and any stem."""
    yield "dekad", 36, [_dekad(text) for text in texts], ""
    if row > 0:
        yield "dekad", 36, _dekads_under_months(grid, row, texts), ""
    yield "dekad", 36, counts, ""
    yield "day", 31, counts, ""
    yield "month", 12, [words.month_number(text) for text in texts], ""
    yield "month", 12, _months_as_dates(texts), ""
    yield "month", 12, [_MONTH_NUMERALS.get(text.strip().upper(), 0) for text in texts], ""
    matches = [_STEM_AND_COUNT.fullmatch(text) for text in texts]
    for stem in dict.fromkeys(match[1] for match in matches if match):
        if not words.FLAG.search(words.plain(stem)) and not words.PLACE.fullmatch(words.plain(stem)):
            labels = [int(match[2]) if match and match[1] == stem else 0 for match in matches]
            yield "dekad", 36, labels, stem
            yield "day", 31, labels, stem
            yield "month", 12, labels, stem


def _runs(labels: list[int], size: int) -> Iterator[tuple[int, int]]:
    """The stride and the first column of each whole round of numbers, which may start anywhere in the round."""
    for stride in _STRIDES:
        for left in range(1, len(labels) - stride * (size - 1)):
            if labels[left] and labels[left + stride] == labels[left] % size + 1:
                wanted = [(labels[left] - 1 + offset) % size + 1 for offset in range(size)]
                if labels[left : left + stride * size : stride] == wanted:
                    yield stride, left


def third_of_month(text: str) -> int:
    """1 to 3 from `上旬`, `II` or `21-31`; else 0."""
    return _DEKAD_NAMES.get(words.plain(text), 0)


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
    thirds = list(map(third_of_month, texts))
    labels = [0] * len(texts)
    for stride in (1, 2):
        for column in range(len(texts) - 2 * stride):
            three = slice(column, column + 3 * stride, stride)
            if thirds[three] == [1, 2, 3]:
                month = max(words.month_number(grid.text(row - 1, column + offset)) for offset in range(3 * stride - 1))
                labels[three] = [3 * (month - 1) + third if month else 0 for third in (1, 2, 3)]
    return labels
