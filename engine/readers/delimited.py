"""Text as a grid, whatever separates its fields."""

import csv
import io
import re
from collections.abc import Iterable
from typing import Any

from engine.errors import Fault, InputError
from engine.readers.dates import looks_like_date
from engine.readers.grid import CELLS, Cell, Grid

_SEPARATORS = "\t;|,，； "  # a decimal comma or a space in a date may be part of a field, so those come last
_DECLARED = re.compile(r'"?sep=(.)"?(?=[\r\n])', re.IGNORECASE)
_NUMBER = re.compile(r"\s*[-+]?\d+(\.\d*)?\s*")
_SPACE_BEFORE_TIME = re.compile(r" (?<=\d )(?=\d\d?:\d\d)")
_SAMPLED_LINES = 40


def text_grid(text: str, separator: str | None = None) -> Grid:
    """One row a line of the file."""
    if declared := _DECLARED.match(text):
        separator, text = separator or declared[1], text[declared.end() :]
    CELLS.check(4 * max(text.count("\n"), text.count("\r")))  # a row costs as much memory as several cells
    lines = io.StringIO(text, newline="").readlines()
    separator = separator or _sniff(lines)
    if separator == " ":
        lines = [_SPACE_BEFORE_TIME.sub("T", line.replace("\t", " ").strip()) for line in lines]
    grid = Grid(_split(lines, separator), separator=separator)
    CELLS.check(len(grid.rows) * grid.width)
    if separator == " ":
        _keep_headings_whole(grid, lines)
    return grid


def _sniff(lines: list[str]) -> str:
    """The first separator that sets a date or a number apart on about as many lines as any other does."""
    candidates = [line for line in lines if line.strip() and not line.startswith("#")]
    sample = [line.strip("\r\n")[:2000] for line in candidates[:: len(candidates) // _SAMPLED_LINES + 1]]

    def splits_well(line: str, separator: str) -> bool:
        fields: list[str] = next(_reader([line], separator), [])
        return len(fields) > 1 and (any(map(_NUMBER.fullmatch, fields[:-1])) or any(map(looks_like_date, fields)))

    scores = {sign: sum(splits_well(line, sign) for line in sample if sign in line) for sign in _SEPARATORS}
    best = max(scores.values())
    return next(sign for sign, score in scores.items() if score >= 0.6 * best) if best else ","


def _reader(lines: Iterable[str], separator: str, strict: bool = False) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _split(lines: list[str], separator: str) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    try:
        reader = _reader(lines, separator, strict=True)
        for row in reader:
            rows.append(row)
            while len(rows) < reader.line_num:  # a quoted field ran over several lines
                rows.append([])
    except csv.Error:  # a stray quote, which must not swallow the lines after it
        for number in range(len(rows), len(lines)):
            try:
                rows.append(next(_reader([lines[number].rstrip("\r\n")], separator), []))
            except csv.Error as error:
                raise InputError(Fault(f"cannot be split into fields: {error}", f"line {number + 1}")) from None
    return rows


def _keep_headings_whole(grid: Grid, lines: list[str]) -> None:
    """Where spaces align the columns, a heading may hold single spaces of its own."""
    fields = len(grid.rows[len(grid.rows) // 2]) if grid.rows else 0
    for number, line in enumerate(lines):
        if len(grid.rows[number]) > fields:
            for headings in (re.split(r" {2,}", line.lstrip("# ")), re.split(r" +(?![ (\[])", line.lstrip("# "))):
                if len(headings) == fields and not any(map(looks_like_date, grid.texts(number))):
                    grid.rows[number] = list(headings)
                    break
