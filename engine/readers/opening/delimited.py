"""Text as a grid, whatever separates its fields."""

import csv
import re
from collections.abc import Iterable
from typing import Any

from rulecurve.engine.basics import limits
from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.engine.readers.opening.cells import Lines
from rulecurve.engine.readers.opening.grid import Grid
from rulecurve.engine.readers.parsing.dates import looks_like_date

_SEPARATORS = "\t;|,，； "  # a decimal comma or a space in a date may be part of a field, so those come last
_DECLARED = re.compile(r'"?sep=(.)"?(?=[\r\n])', re.IGNORECASE)
_NUMBER = re.compile(r"\s*[-+]?\d+([.,]\d*)?\s*")
_SPACE_BEFORE_TIME = re.compile(r" (?<=\d )(?=\d\d?:\d\d)")
_SAMPLED_LINES = 40
_BOUNDARY = "\0"  # which decoded text never holds


def text_grid(text: str, separator: str | None = None) -> Grid:
    """One row a line of the file."""
    if declared := _DECLARED.match(text):
        separator = separator or declared[1]
        text = text[declared.end() :]
    limits.CELLS.check(4 * max(text.count("\n"), text.count("\r")))  # a row costs as much memory as several cells
    lines = (text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text).removesuffix("\n").split("\n")
    separator = separator or _sniff(lines)
    if separator == " ":
        rows = Lines(_split_at_spaces(lines), _BOUNDARY)
    else:
        rows = Lines(_unquoted(lines, separator), _BOUNDARY) if '"' in text else Lines(lines, separator)
    grid = Grid(rows, separator=separator)
    limits.CELLS.check(len(grid.rows) * grid.width)
    return grid


def _sniff(lines: list[str]) -> str:
    """The first separator that sets a date or a number apart on about as many lines as any other does."""
    candidates = [line for line in lines if line and line[0] != "#"]
    sample = [line[:2000] for line in candidates[:: len(candidates) // _SAMPLED_LINES + 1]]

    def splits_well(line: str, separator: str) -> bool:
        fields: list[str] = next(_reader([line], separator), [])
        return len(fields) > 1 and (any(map(_NUMBER.fullmatch, fields[:-1])) or any(map(looks_like_date, fields)))

    scores = {sign: sum(splits_well(line, sign) for line in sample if sign in line) for sign in _SEPARATORS}
    best = max(scores.values())
    return next(sign for sign, score in scores.items() if score >= 0.6 * best) if best else ","


def _reader(lines: Iterable[str], separator: str, strict: bool = False) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _unquoted(lines: list[str], separator: str) -> list[str]:
    """Each line with `_BOUNDARY` between its fields, and without quotes."""
    rows: list[str] = []
    try:
        reader = _reader((line + "\n" for line in lines), separator, strict=True)
        for row in reader:
            rows.append(_BOUNDARY.join(row))
            while len(rows) < reader.line_num:  # a quoted field ran over several lines
                rows.append("")
    except csv.Error:  # a stray quote, which must not swallow the lines after it
        for number in range(len(rows), len(lines)):
            try:
                rows.append(_BOUNDARY.join(next(_reader([lines[number]], separator), [])))
            except csv.Error as error:
                raise InputError(Fault(f"cannot be split into fields: {error}", f"line {number + 1}")) from None
    return rows


def _split_at_spaces(lines: list[str]) -> list[str]:
    """Where spaces align the columns, a heading may still hold single spaces of its own."""
    lines = [line.replace("\t", " ").strip() for line in lines]
    lines = [_SPACE_BEFORE_TIME.sub("T", line) if ":" in line else line for line in lines]
    rows = _unquoted(lines, " ")
    usual = rows[len(rows) // 2].count(_BOUNDARY)
    for number, row in enumerate(rows):
        if row.count(_BOUNDARY) > usual and not any(map(looks_like_date, row.split(_BOUNDARY))):
            splits = (re.sub(gap, _BOUNDARY, lines[number].lstrip("# ")) for gap in (r" {2,}", r" +(?![ (\[])"))
            rows[number] = next((split for split in splits if split.count(_BOUNDARY) == usual), row)
    return rows
