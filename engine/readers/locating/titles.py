"""What titles, header lines and a sheet's name say about time: a year, a span of months, or a start and a step."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from rulecurve.engine.basics.calendar import TimeStep
from rulecurve.engine.readers.parsing import words

_YEAR = re.compile(
    r"(?<![\d.])(1[6-9]\d\d|20\d\d|2100)(?:\s?[-/–]\s?(\d\d|\d{4}))?(?![\d]|\.\d)(?!\s?(?:km|m\b|mi|ft|ha))"
)
_FULL_DATE = re.compile(r"\d{4}[-/.年]\d\d?[-/.月]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}")
_MONTHS_SPANNED = re.compile(r"\b(\d\d?)/(\d{4})\s*(?:-|to)\s*(\d\d?)/(\d{4})\b")
_MONTH_TO_MONTH = re.compile(
    r"(?P<first>[^\W\d]+)\.? (?P<start>\d{4}) ?(?:to|through|[-–]) ?(?P<last>[^\W\d]+)\.? (?P<end>\d{4})"
)
_WATER_YEAR = re.compile(r"\b(water ?year|hydrological year|wy)|水文年|水利年")
_STEPS: dict[TimeStep, re.Pattern[str]] = {
    "dekad": re.compile(r"10 ?days?|ten ?days?|de[kc]ad(e|al)?|tri month|旬|逐旬"),
    "day": re.compile(r"(1 ?)?(d|days?)|daily|24 ?(h|hours?)|1440 ?min\w*|86400( ?s\w*)?|日|逐日|天"),
    "month": re.compile(r"(1 ?)?(mon|months?)|monthly|月|逐月"),
}


class TitleYear(NamedTuple):
    year: int
    is_span: bool  # like 1956-57, which gives the year that it starts in
    is_water_year: bool  # by the title's own words


def years_in_title(text: str) -> list[TitleYear]:
    """A whole date, such as the day of printing, is left out. A span of many years names no one table's year."""
    text = _FULL_DATE.sub(" ", unicodedata.normalize("NFKC", text[:500]).lower())
    text = _MONTH_TO_MONTH.sub(_as_a_span, text)
    matches = [match for match in _YEAR.finditer(text) if not match[2] or (int(match[2]) - int(match[1])) % 100 == 1]
    return list(dict.fromkeys(TitleYear(int(m[1]), bool(m[2]), bool(_WATER_YEAR.search(text))) for m in matches))


def _as_a_span(match: re.Match[str]) -> str:
    """`October 1998 to September 1999` is the year 1998-1999."""
    first, last = (words.MONTHS.get(match[name], 0) for name in ("first", "last"))
    return f"{match['start']}-{match['end']}" if last and first == last + 1 else match[0]


def without_year(text: str) -> str:
    return " ".join(re.sub(rf"(?:WY ?)?(?:{_YEAR.pattern})年?", " ", text).split()).strip(" ,:-–()（）")


class MonthsSpanned(NamedTuple):
    first_month: int
    first_year: int


def months_spanned(lines: Iterable[str]) -> MonthsSpanned | None:
    """From a header such as `10/1960 - 9/1966`, if it spans whole years."""
    for line in lines:
        if (match := _MONTHS_SPANNED.search(line)) and int(match[1]) == int(match[3]) % 12 + 1:
            return MonthsSpanned(int(match[1]), int(match[2]))
    return None


def step_named(text: str) -> TimeStep | None:
    return next((step for step, pattern in _STEPS.items() if pattern.fullmatch(words.plain(text))), None)
