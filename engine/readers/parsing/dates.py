"""Dates in any usual spelling.

A column has thousands of dates but few *shapes*, such as `99/99/9999`. Each shape is matched once, and the digits
of all its dates are then read together.
"""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

import numpy as np

from rulecurve.engine.basics.arrays import Dates, Ints
from rulecurve.engine.basics.calendar import start_dates
from rulecurve.engine.readers.parsing.words import DEKADS, MONTHS

NO_DATE = np.datetime64("NaT", "D")


class Form(IntEnum):
    NONE = 0
    CERTAIN = 1  # year, month, day
    DIGITS = 2  # the same, but it could be a plain number: 19560131
    SHORT_YEAR = 3  # the same, with a year of two digits
    ANY_ORDER = 4  # day and month either way round, then the year
    SHORT_ANY_ORDER = 5  # three numbers of two digits


@dataclass(frozen=True, eq=False)
class WrittenDates:
    """Dates as they are written: a form and three numbers each."""

    forms: Ints
    parts: Ints


# Y is a year, m a month, d a day; M is a month's name, and k a dekad's; a and b are a day and a month.
_FIELDS = {
    "Y": "(?P<year>9999)",
    "y": "(?P<year>99)",
    "m": "(?P<month>99?)",
    "d": "(?P<day>99?)(?:st|nd|rd|th)?",
    "M": r"(?P<name>[^\W\d_]{3,10})\.?",
    "k": f"(?P<dekad>{'|'.join(DEKADS)})",
    "D": "[dt]",
    "a": "(?P<a>99?)",
    "b": "(?P<b>99?)",
    "-": r"(?: ?[-/._–] ?| +)",
    "~": r"(?: de |[-/.,' ]{0,2})",
    "年": " ?[年년] ?",
    "月": " ?[月월]份? ?",
    "日": "[日号일]?",
    ".": "[-/_m]",
}
_LAYOUTS = {
    Form.CERTAIN: "Y-m-d Y.m m.Y Y-m~k Y-m-Dd Y年m月 Y年m月d日 Y年m月k d~M~Y M~d~Y M~Y Y~M Y~M~d Y~M-k k-M~Y M-k~Y",
    Form.SHORT_YEAR: "d~M~y M~d-y M~y",
    Form.ANY_ORDER: "a-b-Y",
    Form.SHORT_ANY_ORDER: "a-b-y",
}
_DIGITS = (
    r"(?P<year>9999)(?P<month>99)(?:(?P<day>99)(?:[ t]?9999(?:99)?|99)?)?",
    r"(?P<year>9999)\.(?P<month>99)",
    r"(?P<month>99)\.(?P<year>9999)",
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* +)?"
_TIME = r"\.?(?:[ ,]+9999|[ t_,]+99?:99(?::99(?:\.9+)?)? ?(?:[ap]m)? ?(?:z|[a-z]{3,4})?(?:[+-]99(?::?99)?)?)?"
_PATTERNS = [
    (form, re.compile(rf"[\s']*{_WEEKDAY}{body}{_TIME}\s*"))
    for form, body in (
        *((form, "".join(map(_FIELDS.__getitem__, one))) for form, some in _LAYOUTS.items() for one in some.split()),
        *((Form.DIGITS, body) for body in _DIGITS),
    )
]
_TO_SHAPE = str.maketrans("012345678", "999999999")

Part = slice | int  # where a number's digits are, or the number itself


@lru_cache(maxsize=4096)
def _match(shape: str) -> tuple[Form, tuple[Part, ...]]:
    if "9" not in shape:
        return Form.NONE, ()
    for form, pattern in _PATTERNS:
        if not (match := pattern.fullmatch(shape)):
            continue
        words = match.groupdict()
        spans = {name: slice(*match.span(name)) for name, text in words.items() if text}
        if "a" in spans:
            return form, (spans["a"], spans["b"], spans["year"])
        if "name" not in words or words["name"] in MONTHS:
            month: Part = spans.get("month") or MONTHS[words["name"]]
            return form, (spans["year"], month, spans.get("day") or 10 * DEKADS.get(words.get("dekad", ""), 1) - 9)
    return Form.NONE, ()


def _fold(text: str) -> str:
    return (text if text.isascii() else unicodedata.normalize("NFKC", text)).lower()


def date_form(text: str) -> Form:
    return _match(_fold(text).translate(_TO_SHAPE))[0] if len(text) < 60 else Form.NONE


def looks_like_date(text: str) -> bool:
    return date_form(text) not in (Form.NONE, Form.DIGITS)


def written_dates(texts: Sequence[str]) -> WrittenDates:
    joined = _fold("\0".join([text[:60] for text in texts]))
    signs = np.frombuffer(joined.encode("utf-32-le", "replace"), "<u4")
    starts = np.append(0, np.flatnonzero(signs == 0) + 1)
    rows_of: dict[str, list[int]] = {}
    for row, shape in enumerate(joined.translate(_TO_SHAPE).split("\0")):
        rows_of.setdefault(shape, []).append(row)
    forms = np.zeros(len(texts), np.int64)
    parts = np.zeros((len(texts), 3), np.int64)
    for shape, listed in rows_of.items():
        form, places = _match(shape)
        if form:
            rows = np.array(listed)
            forms[rows] = form
            for position, place in enumerate(places):
                if isinstance(place, int):
                    parts[rows, position] = place
                    continue
                for offset in range(place.start, place.stop):
                    parts[rows, position] = 10 * parts[rows, position] + signs[starts[rows] + offset] - ord("0")
    return WrittenDates(forms, parts)


def calendar_dates(year: Ints, month: Ints, day: Ints) -> Dates:
    """NaT where there is no such day."""
    months = (year - 1970) * 12 + month - 1
    dates = start_dates(months, "month") + (day - 1).astype("timedelta64[D]")
    real = (year >= 1) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1)
    return np.where(real & (dates < start_dates(months + 1, "month")), dates, NO_DATE)


def serial_dates(days: Ints) -> Dates:
    """Excel counts 1 January 1900 as 1, and a 29 February 1900 that never was as 60."""
    dates = np.datetime64("1899-12-30") + (days + (days < 60)).astype("timedelta64[D]")
    return np.where((days >= 1) & (days != 60) & (days <= 2_958_465), dates, NO_DATE)
