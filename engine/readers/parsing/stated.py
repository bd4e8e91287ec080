"""The units that a file states, in its headings and notes."""

import re
import unicodedata
from collections.abc import Iterator

import numpy as np

from rulecurve.engine.basics.arrays import Dates, Floats
from rulecurve.engine.basics.calendar import TimeStep, day_counts
from rulecurve.engine.basics.units import (
    DEPTH_UNITS,
    DEPTHS_PER_ROW,
    FLOW_UNITS,
    SECONDS_A_DAY,
    USUAL_FLOW_UNITS,
    VOLUME_UNITS,
    daily_size,
    find_any_unit,
    find_unit,
)

_DAYS = {"s": 1 / SECONDS_A_DAY, "h": 1 / 24, "d": 1.0, "yr": 365.25}
_PERIODS = {
    spelling: period
    for period, spellings in {
        "s": "s sec second 秒",
        "h": "h hr hour",
        "d": "d day 日 天",
        "dekad": "dekad 旬",
        "month": "month mon mo mth 月",
        "yr": "yr year a 年",
    }.items()
    for spelling in spellings.split()
}
_LITRES = ("l", "litre", "litres", "liter", "liters")
_NOT_WATER = re.compile(
    r"m|mm|cm|ft|feet|metres|meters|inches|km2|°[cf]|%|[mµμu]g/l|(mm|in|inches)/(d|day|month|mo)|masl|acres|ha",
    re.IGNORECASE,
)
_SCALE = re.compile(r"[x×*]?[\d.,^e]*\d|thousands?|millions?|billions?|千|十|百|k", re.IGNORECASE)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_WORDS = re.compile(
    r"(?:百?万|亿)?(?:立方米|方)(?:[/每][秒日天旬月年])?|(?:百?万|亿)?[^\s()\[\],;:_=\"\u4e00-\u9fff]+[秒日天旬月年]?|[千十百]"
)
_FIGURE = re.compile(r"[)\]][:= ]*(?!(1[89]|20)\d\d$)-?[\d.,]+$")
_LONGEST = 5  # words in a unit: thousand cubic feet per second

# Rates that no project uses but that files do, in cubic metres a day.
_RATES = {
    f"{volume}/{period}": size / days
    for volume, size in (VOLUME_UNITS | {"L": 1e-3}).items()
    for period, days in _DAYS.items()
} | FLOW_UNITS


def is_water(unit: str) -> bool:
    return unit in VOLUME_UNITS or unit in _RATES


def is_per_row(unit: str | None) -> bool:
    """Whether it is an amount for each row, and not a rate."""
    return unit in VOLUME_UNITS or unit in DEPTHS_PER_ROW


def depth_unit(unit: str | None) -> str | None:
    """The standard name, if a stated unit is one of evaporation: a rate, or a depth for each row."""
    found = find_any_unit(unit or "")
    return found if found in DEPTH_UNITS or found in DEPTHS_PER_ROW else None


def is_measure(unit: str) -> bool:
    """Whether a whole table could be of this: water, or a rate of evaporation."""
    return is_water(unit) or depth_unit(unit) in DEPTH_UNITS


def cubic_metres(unit: str, edges: Dates) -> Floats:
    """What a value of 1 in this unit amounts to in each step. For an evaporation it is in mm."""
    days = day_counts(edges)
    if is_per_row(unit):
        return np.full(len(days), (VOLUME_UNITS | DEPTHS_PER_ROW)[unit])
    return days * (
        daily_size(unit, edges[:-1]) if unit in FLOW_UNITS or unit in DEPTH_UNITS else np.float64(_RATES[unit])
    )


def on_step(unit: str | None, step: TimeStep) -> str | None:
    """A volume per month, in a monthly table, is a volume per row."""
    if unit is None or unit in USUAL_FLOW_UNITS:
        return unit
    volume, _, period = unit.rpartition("/")
    return volume if volume in VOLUME_UNITS and period == {"day": "d"}.get(step, step) else unit


def whole_unit(text: str) -> str | None:
    """The unit, of water or not, that this text is and nothing more."""
    text = unicodedata.normalize("NFKC", text[:100]).strip("()[] ")
    return _water_unit(text) or (text if _NOT_WATER.fullmatch(text) else None)


def heading_unit(heading: str) -> tuple[str, str | None]:
    """A heading without its unit, and the unit: `Flow (m³/s)`, `flow_cfs`, `Inflow, TAF`."""
    text = unicodedata.normalize("NFKC", heading[:500])
    for match in _BRACKETS.finditer(text):
        scaled = match[1].strip() if any(_mentions(match[1], scaled=True)) else None  # 1000 cfs is not cfs
        if unit := whole_unit(match[1]) or next(_mentions(match[1]), None) or scaled:
            return (text[: match.start()] + text[match.end() :]).strip(" ,"), unit
    for match in list(_WORDS.finditer(text))[-_LONGEST:]:
        name = re.sub(r"( in)?[\s,;:_/-]*$", "", text[: match.start()])
        if name and (unit := _water_unit(text[match.start() :])):
            last = _WORDS.findall(name)[-1:]
            is_scale = last and _SCALE.fullmatch(last[0]) and (not last[0].isdigit() or last[0].rstrip("0") == "1")
            return (heading, None) if is_scale else (name, unit)
    return heading, None


def note_units(note: str) -> set[str]:
    """Every unit that a title or a comment mentions, unless it gives one figure: `Capacity (hm3): 500`."""
    text = unicodedata.normalize("NFKC", note[:2000])
    if _FIGURE.search(text):
        return set()
    bracketed = {unit for match in _BRACKETS.finditer(text) if (unit := heading_unit(match[0])[1])}
    return bracketed | set(_mentions(_BRACKETS.sub(" ", text)))


def _water_unit(text: str) -> str | None:
    text = re.sub(r"[. ·](s|d|day|month|yr|year)\^?-1$", r"/\1", text.strip().lstrip("x×*"))  # ML.day^-1
    if unit := find_unit(text):
        return unit
    if rate := re.fullmatch(r"(.+?) ?(?:/| per |每) ?(\w+)\.?", text, re.IGNORECASE):
        volume = "L" if rate[1].lower() in _LITRES else find_unit(rate[1])
        if (volume == "L" or volume in VOLUME_UNITS) and (period := _PERIODS.get(rate[2].lower())):
            return find_unit(f"{volume}/{period}") or f"{volume}/{period}"
    return None


def _mentions(text: str, scaled: bool = False) -> Iterator[str]:
    """Units of water among words. One that follows a number belongs to that number, and is left out."""
    words = _WORDS.findall(text)
    start = 0
    while start < len(words):
        for end in range(min(start + _LONGEST, len(words)), start, -1):
            phrase = " ".join(words[start:end])
            if (unit := _water_unit(phrase)) and not (len(phrase) == 2 and phrase.isalpha() and not phrase.isupper()):
                before = words[start - 1] if start else ""
                if scaled or not _SCALE.fullmatch(before):
                    yield unit
                start = end - 1
                break
        start += 1
