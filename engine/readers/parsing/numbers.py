"""Cells as numbers: decimal commas, thousands separators, and marks for missing values."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rulecurve.engine.basics.arrays import Bools, Floats, Ints
from rulecurve.engine.readers.findings import Findings
from rulecurve.engine.readers.opening.cells import Packed
from rulecurve.engine.readers.parsing.decimals import read_decimals
from rulecurve.engine.readers.questions import Question
from rulecurve.engine.schema.values import LARGEST

_NUMBER = re.compile(r"[-+−]?(\d{1,3}([ ,.'’\u00a0\u202f]\d{3})+|\d*)([.,]\d*)?(?<![^\d.])([eE][-+]?\d+)?")
_DIGIT = re.compile(r"\d")
_FLAGGED = re.compile(r"([-+]?[\d.]+) ?[*†ABEPe]")  # estimated, provisional and the like
_SPACES = " '’\u00a0\u202f\u2009"
_SIGNS = {"point": ".", "comma": ","}
_NEGATIVE_MARKS = (-99, -99.9, -99.99, -901, -902, -999, -999.9, -999.99, -9998, -9999, -9999.9, -99999, -999999)
_POSITIVE_MARKS = (999.9, 9999, 9999.9, 99999, 999999)


def _decimal_evidence(sign: str, other: str) -> re.Pattern[str]:
    """A number in which `sign` can only be the decimal sign. Each cell is on a line of its own."""
    s = re.escape(sign)
    o = re.escape(other)
    return re.compile(
        rf"{s}(?:(?:\d\d?|\d{{4,}})(?:[eE][-+]?\d+)?\s*\n"  # not three digits after it
        rf"|(?:(?<=\d{{4}}{s})|(?<=[\s+-]0{s})|(?<=[\s+-]{s})"  # or no group of thousands before it
        rf"|(?<=\d[{o}{_SPACES}]\d{{3}}{s}))\d{{3}}\s*\n"  # or thousands marked in another way
        rf"|\d{{3}}[eE]|(?<=-999{s})000)"  # or an exponent, or the mark -999.000
    )


_EVIDENCE = {"point": _decimal_evidence(".", ","), "comma": _decimal_evidence(",", ".")}
_EITHER_WAY = re.compile(r"^ *[-+]?\d{1,3}([.,])\d{3} *$", re.MULTILINE)
_SMALL_WHOLE = re.compile(r"^ *[1-9]\d{0,2} *$", re.MULTILINE)


@dataclass(frozen=True, eq=False)
class Numbers:
    values: Floats  # NaN where there is none
    words: dict[int, str]  # the cells that hold text without digits, such as `Ice` or `---`
    unreadable: dict[int, str]  # and those with digits that still are no number

    @property
    def count(self) -> int:
        return int(np.count_nonzero(~np.isnan(self.values)))


def is_number(text: str) -> bool:
    return len(text) < 60 and bool(_NUMBER.fullmatch(text)) and any(map(str.isdigit, text))


def whole_numbers(texts: Sequence[str], floor: bool = False) -> Ints:
    """-1 for any other text."""
    pattern = re.compile(r"(\d{1,9})(?:[.,]\d+)?" if floor else r"(\d{1,9})(?:\.0+)?")
    return np.array([int(match[1]) if (match := pattern.fullmatch(text)) else -1 for text in texts], np.int64)


def read_numbers(columns: Sequence[Packed], separator: str | None, findings: Findings, place: str) -> list[Numbers]:
    """The columns of one table. One that does not show its own decimal sign takes that of the others."""
    texts = [column.text for column in columns]
    given = findings.options.decimal
    shown: list[set[str]] = [{given} if given else _signs_shown(text) for text in texts]
    common = set().union(*shown)
    marks = set(findings.options.missing or ())
    numbers = []
    for column, text, own in zip(columns, texts, shown, strict=True):
        signs = own or common
        sign = next(iter(signs)) if len(signs) == 1 else _unproven_sign(text, texts, signs, separator, findings, place)
        numbers.append(_read(column, _SIGNS[sign], marks))
    return numbers


def marked_missing(values: Floats, findings: Findings) -> Bools:
    """Where a number such as -999 stands for a missing value, being far from all the real ones."""
    given = [mark.lower() for mark in findings.options.missing or ()]
    marked = np.isin(values, [float(mark) for mark in given if re.fullmatch(r"[-+]?\d+\.?\d*(e[-+]?\d+)?", mark)])
    if "none" in given or not ((values <= _NEGATIVE_MARKS[0]) | (values >= _POSITIVE_MARKS[0])).any():
        return marked
    suspect = np.isin(values, _NEGATIVE_MARKS + _POSITIVE_MARKS)
    others = values[~suspect & ~marked & ~np.isnan(values)]
    for mark in np.unique(values[suspect]):
        here = values == mark
        if mark < 0:  # net inflows can be that far below zero, but then others are too
            marked |= here & (np.count_nonzero(others < mark / 2) < here.sum())
        elif len(others) and others.max() < mark / 5:
            marked |= here
    return marked


def _signs_shown(text: str) -> set[str]:
    shown = set()
    for name, sign in _SIGNS.items():
        match = _EVIDENCE[name].search(text) if sign in text else None
        if match and is_number(text[text.rfind("\n", 0, match.start()) : text.find("\n", match.start())].strip()):
            shown.add(name)
    if not shown:  # only a thousands separator comes twice
        twice = {"point": r",\d{3},\d{3}\s*\n", "comma": r"\.\d{3}\.\d{3}\s*\n"}
        shown = {name for name, pattern in twice.items() if re.search(pattern, text)}
    return shown


def _unproven_sign(
    text: str, table: list[str], shown: set[str], separator: str | None, findings: Findings, place: str
) -> str:
    """For a column whose numbers all look like 1,234 or 1.234, or that uses both signs."""
    match = _EITHER_WAY.search(text)
    if not match and len(_signs_shown(text)) < 2:
        return "point"
    if match and not shown:
        beside_small = any(_SMALL_WHOLE.search(column) for column in table if match[1] in column)
        if match[1] == "." and (separator == "," or (separator != ";" and not beside_small)):
            return "point"
        if match[1] == "," and separator != ";" and beside_small:
            findings.assumptions.append("Commas in numbers are taken to mark thousands; `decimal` changes that.")
            return "point"
    question = f"Is {match[0].strip()} a decimal, or in thousands?" if match else "The numbers have both signs."
    choices = [("point", "1,234.5"), ("comma", "1.234,5")]
    raise Question("decimal", f"{question} Which is the decimal sign?", choices, place)


def _standardised(text: str, decimal: str) -> str:
    """Without thousands separators, and with decimal points. A sign that fits neither role is left to fail."""
    thousands = "," if decimal == "." else "."
    text = text.replace("\n ", "\n") if " " in text else text
    for sign in thousands + _SPACES:
        if sign in text:
            s = re.escape(sign)
            text = re.sub(rf"{s}(?<=\d{s})(?<!\d{{4}}{s})(?=\d{{3}}(?!\d))", "", text)
    return text if decimal == "." else text.replace(".", "?").replace(",", ".")


def _read(column: Packed, decimal: str, marks: set[str]) -> Numbers:
    standard = _standardised(column.text, decimal).replace("_", "?")  # Python would read 1_0 as 10
    values, odd = read_decimals(standard)
    if column.numbers is not None:
        values = np.where(np.isnan(column.numbers), values, column.numbers)
    altered = any(re.search(r"[\d.?]", text) for text in set(odd.values()))
    written = column.texts() if altered else odd
    words = {}
    unreadable = {}
    for row in odd:
        text = written[row].strip()
        if text in marks or not _DIGIT.search(text) or text[0] == "#":  # the last is Excel's #DIV/0!
            words[row] = text
        elif (number := _salvaged(odd[row])) is None:
            unreadable[row] = text
        else:
            values[row] = number
    for row in np.flatnonzero(np.abs(values) > LARGEST).tolist():  # infinity, or a fill value such as -3.4e38
        words[row] = f"{values[row]:g}"
        values[row] = math.nan
    return Numbers(values, {row: text for row, text in words.items() if text}, unreadable)


def _salvaged(text: str) -> float | None:
    text = unicodedata.normalize("NFKC", text).replace("−", "-").strip().removeprefix("'")
    try:
        return float(flagged[1] if (flagged := _FLAGGED.fullmatch(text)) else text)
    except ValueError:
        return None
