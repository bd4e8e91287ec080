"""Units of volume, flow, area, level and evaporation: their sizes, and the ways people spell them.

A year is 365.25 days. A month is the calendar's own, so that 100 TAF/month is 100 TAF in February and in March alike.
"""

import re
import unicodedata

import numpy as np

from rulecurve.engine.basics.arrays import Dates, Floats

SECONDS_A_DAY = 86_400.0
DAYS_A_MONTH = 365.25 / 12  # on average
_ACRE_FOOT = 1233.48183754752
_MILLION_GALLONS = 3785.411784

VOLUME_UNITS = {  # cubic metres
    "m3": 1.0,
    "1e4 m3": 1e4,
    "hm3": 1e6,
    "1e8 m3": 1e8,
    "ML": 1e3,
    "GL": 1e6,
    "AF": _ACRE_FOOT,
    "TAF": 1e3 * _ACRE_FOOT,
    "MG": _MILLION_GALLONS,
}
USUAL_FLOW_UNITS = {  # cubic metres a day
    "m3/s": SECONDS_A_DAY,
    "cfs": 0.3048**3 * SECONDS_A_DAY,
    "ML/d": 1e3,
    "MGD": _MILLION_GALLONS,
    "TAF/d": 1e3 * _ACRE_FOOT,
    "hm3/yr": 1e6 / 365.25,
}

_SPELLINGS = {
    "m3": ["cubic metres", "cubic meters", "立方米", "cu m"],
    "1e4 m3": ["万m3", "万立方米", "万方", "10^4 m3", "10000 m3"],
    "hm3": ["Mm3", "MCM", "million m3", "million cubic metres", "1e6 m3", "10^6 m3", "百万m3", "百万立方米"],
    "1e8 m3": ["亿m3", "亿立方米", "亿方", "10^8 m3"],
    "ML": ["megalitres", "megaliters", "dam3", "1000 m3", "10^3 m3", "1e3 m3", "thousand m3", "千m3"],
    "GL": ["gigalitres", "gigaliters"],
    "AF": ["acre-ft", "acre-feet", "acre-foot", "ac-ft"],
    "TAF": ["kaf", "1000 AF", "1000 acre-ft", "1000 acre-feet", "1000 ac-ft", "thousand acre-feet", "thousand acre-ft"],
    "MG": ["Mgal", "million gallons"],
    "m3/s": ["m3/sec", "m3s", "m3 s-1", "cms", "cumec", "cumecs", "cubic metres per second", "立方米/秒", "立方米每秒"],
    "cfs": ["ft3/s", "ft3/sec", "cusec", "cusecs", "cubic feet per second", "cu ft/s"],
    "ML/d": ["ML/day", "MLD"],
    "MGD": ["MG/d", "MG/day", "Mgal/d", "Mgal/day"],
    "TAF/d": ["TAF/day"],
    "hm3/yr": ["hm3/year", "hm3/a", "Mm3/yr", "Mm3/year", "MCM/yr", "MCM/year", "GL/yr"],
}


def _key(text: str) -> str:
    return re.sub(r"[\s^_.,·−-]", "", unicodedata.normalize("NFKC", text)).casefold().replace("meter", "metre")


_BY_KEY = {_key(spelling): unit for unit, others in _SPELLINGS.items() for spelling in (unit, *others)}


_PERIOD_DAYS = {"d": 1.0, "month": DAYS_A_MONTH, "yr": 365.25}
_PERIOD_SPELLINGS = {"d": "d day 日 天", "month": "month mon mo mth 月", "yr": "yr year y a annum 年"}
_PERIODS = {spelling: period for period, spellings in _PERIOD_SPELLINGS.items() for spelling in spellings.split()}
_RATE = re.compile(r"(.+?) ?(?:/| per | a |每) ?(\w+)\.?", re.IGNORECASE)

FLOW_UNITS = USUAL_FLOW_UNITS | {
    f"{volume}/{period}": size / days
    for volume, size in VOLUME_UNITS.items()
    for period, days in _PERIOD_DAYS.items()
    if _key(f"{volume}/{period}") not in _BY_KEY  # MG/d is MGD
}
AREA_UNITS = {"km2": 1.0, "ha": 0.01, "acres": 0.0040468564224}  # km2
LEVEL_UNITS = {"m": 1.0, "ft": 0.3048}  # metres
DEPTH_UNITS = {"mm/day": 1.0, "in/day": 25.4, "mm/month": 1 / DAYS_A_MONTH, "in/month": 25.4 / DAYS_A_MONTH}  # mm a day
DEPTHS_PER_ROW = {"mm": 1.0, "in": 25.4}

# By the key under which a project's `units` names each.
UNITS = {
    "volume": VOLUME_UNITS,
    "flow": FLOW_UNITS,
    "area": AREA_UNITS,
    "level": LEVEL_UNITS,
    "evaporation": DEPTH_UNITS,
}

_OTHER_SPELLINGS = {
    "km2": ["sq km", "square kilometres", "平方公里", "平方千米"],
    "ha": ["hectare", "hectares", "公顷"],
    "acres": ["acre", "ac"],
    "m": ["metre", "metres", "米", "masl"],
    "ft": ["foot", "feet"],
    "mm": ["millimetres", "毫米"],
    "in": ["inch", "inches"],
}
_OTHERS_BY_KEY = {_key(spelling): unit for unit, others in _OTHER_SPELLINGS.items() for spelling in (unit, *others)}


def find_unit(text: str) -> str | None:
    """The standard name of a unit of volume or flow however it is spelt (`m³/s`, `万m³/d`, `acre-ft`), or None."""
    if unit := _BY_KEY.get(_key(text)):
        return unit
    amount, period = _as_rate(text)
    volume = _BY_KEY.get(_key(amount))
    if volume not in VOLUME_UNITS or not period:
        return None
    return _BY_KEY.get(_key(f"{volume}/{period}"), f"{volume}/{period}")


def find_any_unit(text: str) -> str | None:
    """The same for a unit of any kind: also `acres`, `ft` or `inches a month`."""
    if unit := find_unit(text) or _OTHERS_BY_KEY.get(_key(text)):
        return unit
    amount, period = _as_rate(text)
    rate = f"{_OTHERS_BY_KEY.get(_key(amount))}/{'day' if period == 'd' else period}"
    return rate if rate in DEPTH_UNITS else None


def _as_rate(text: str) -> tuple[str, str | None]:
    match = _RATE.fullmatch(unicodedata.normalize("NFKC", text[:100]).strip())
    return (match[1], _PERIODS.get(match[2].lower())) if match else (text, None)


def daily_size(unit: str, dates: Dates) -> Floats:
    """What a rate of 1 amounts to on each of these days: a flow in cubic metres, and an evaporation in mm."""
    size = FLOW_UNITS.get(unit) or DEPTH_UNITS[unit]
    if not unit.endswith("/month"):
        return np.full(len(dates), size)
    months = dates.astype("datetime64[M]")
    lengths = (months + 1).astype("datetime64[D]") - months.astype("datetime64[D]")
    return size * DAYS_A_MONTH / lengths.astype(np.float64)


def unit_label(unit: str) -> str:
    """A standard name as it is printed: `1e4 m3` is `10⁴ m³`."""
    return unit.replace("m3", "m³").replace("km2", "km²").replace("1e4", "10⁴").replace("1e8", "10⁸")
