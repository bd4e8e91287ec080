"""Units of volume and flow, their sizes, and the ways people spell them."""

import re
import unicodedata

SECONDS_A_DAY = 86_400.0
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
FLOW_UNITS = {  # cubic metres a day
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


def find_unit(text: str) -> str | None:
    """The standard name of a unit however it is spelt (`m³/s`, `万m³`, `acre-ft`), or None."""
    return _BY_KEY.get(_key(text))


def unit_label(unit: str) -> str:
    """A standard name as it is printed: `1e4 m3` is `10⁴ m³`."""
    return unit.replace("m3", "m³").replace("1e4", "10⁴").replace("1e8", "10⁸")
