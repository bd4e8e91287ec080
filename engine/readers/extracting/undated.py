"""Values without dates: a header, or the options, give the first date and the step."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rulecurve.engine.basics.calendar import TimeStep, ordinals, step_edges
from rulecurve.engine.readers.findings import Findings
from rulecurve.engine.readers.locating.parts import HEADING_ROWS
from rulecurve.engine.readers.locating.titles import step_named
from rulecurve.engine.readers.opening.cells import Cell, Packed
from rulecurve.engine.readers.opening.grid import Grid
from rulecurve.engine.readers.parsing import words
from rulecurve.engine.readers.parsing.dates import written_dates
from rulecurve.engine.readers.parsing.numbers import is_number, read_numbers, whole_numbers
from rulecurve.engine.readers.parsing.orders import settle_dates
from rulecurve.engine.readers.parsing.stated import is_measure, note_units, on_step, whole_unit
from rulecurve.engine.readers.parsing.values import checked_values
from rulecurve.engine.readers.questions import Question
from rulecurve.engine.readers.reading import Column
from rulecurve.engine.readers.roles import Role

_SETTING = re.compile(r"[#*!/\s]*([^\W\d][^:=：\d]*?)\s*(?:[:=：]\s*|\s+(?=\d)|\s+(?=\S+$))(.+)")
_KEYS = {
    "start": re.compile(r"(start|begin|first|from)(ing|s)?( ?(date|time|day|datetime))*|(开始|起始)(日期|时间)?"),
    "end": re.compile(r"(end|last|to|stop)(ing|s)?( ?(date|time|day|datetime))*|(结束|终止)(日期|时间)?"),
    "step": re.compile(r"(time ?)?(step|interval|frequency|resolution)|dt|(时间)?步长|时段"),
    "unit": words.UNIT,
    "scale": re.compile(r"scale( factor)?|multiplier|factor"),
}


class _Setting(NamedTuple):
    row: int
    text: str


def undated_columns(grid: Grid, findings: Findings) -> Iterator[Column]:
    """Nothing, unless a start is given and values follow."""
    options = findings.options
    top = next((row for row in range(min(len(grid.rows), HEADING_ROWS)) if _holds_only_values(grid, row)), None)
    header = _header(grid, top or 0)
    if top is None or not (options.starts_on or ("start" in header and _has_no_dates(grid, top, header))):
        return
    first = np.datetime64(options.starts_on, "D") if options.starts_on else _date(grid, header["start"], findings)
    step = options.step or step_named(header["step"].text if "step" in header else "")
    if step is None:
        steps = [(each, f"a {each}") for each in ("day", "dekad", "month")]
        raise Question("step", "The values have no dates. How long is each one's step?", steps, grid.place(top))
    rows = np.arange(top, max(row for row in range(len(grid.rows)) if any(map(is_number, grid.texts(row)))) + 1)
    columns = _cells(grid, rows)
    findings.mark(grid, range(top), range(grid.width), Role.HEADING)
    findings.mark(grid, rows, range(grid.width), Role.VALUE)
    if "end" in header and not options.starts_on:
        columns = _up_to(grid, columns, first, step, header["end"], findings)
    elif len(columns) > 1 and len(grid.texts(max(top - 1, 0))) != len(columns):
        cause = "has several values on a line and no end date, so they could be one series or several; use `range`"
        raise grid.fault(cause, top)
    stated = {unit for row in range(top) for unit in note_units(grid.line(row)) if is_measure(unit)}
    unit = whole_unit(header["unit"].text) if "unit" in header else next(iter(stated)) if len(stated) == 1 else None
    numbers = read_numbers([Packed.of(cells) for cells in columns], grid.separator, findings, grid.place(top))
    has_names = len(columns) > 1 or (top and top - 1 not in (each.row for each in header.values()))
    for column, found in enumerate(numbers):
        name = (grid.text(top - 1, column) if has_names else "") or "value"
        values = checked_values(found, name, findings, lambda at: grid.place(int(rows[min(at, len(rows) - 1)])))
        values = values * _scale(grid, header, findings)
        yield Column(
            name=name,
            step=step,
            first=step_edges(first, 1, step)[0],
            values=values,
            stated_unit=on_step(unit, step),
            aliases=("value",),
            headed=len(columns) > 1,
            sheet=grid.sheet,
            range=grid.span(top, int(rows[-1])),
        )


def _holds_only_values(grid: Grid, row: int) -> bool:
    texts = list(filter(None, grid.texts(row)))
    return bool(texts) and all(map(is_number, texts))


def _has_no_dates(grid: Grid, top: int, header: dict[str, _Setting]) -> bool:
    """A dated table may have such a header too. Its rows start with a year, a serial or a date in digits."""
    firsts = whole_numbers(grid.column(0, range(top, min(top + 20, len(grid.rows)))), floor=True)
    looks_dated = len(grid.texts(top)) > 1 and firsts.min() >= 1000 and (np.diff(firsts) >= 0).all()
    return not looks_dated and top - max(each.row for each in header.values()) <= 10


def _header(grid: Grid, top: int) -> dict[str, _Setting]:
    """The row and the text of each setting that is known."""
    header: dict[str, _Setting] = {}
    for row in range(top):
        if match := _SETTING.fullmatch(grid.line(row)):
            setting = _Setting(row, match[2].strip())
            header |= {key: setting for key, kind in _KEYS.items() if kind.fullmatch(words.plain(match[1]))}
    return header


def _date(grid: Grid, setting: _Setting, findings: Findings) -> np.datetime64:
    row, text = setting
    date = settle_dates(written_dates([text]), findings, lambda _: grid.place(row))[0]
    if np.isnat(date):
        raise grid.fault(f"'{text[:40]}' is not a date; give the first one with `starts_on`", row)
    return date


def _cells(grid: Grid, rows: np.ndarray) -> list[list[Cell]]:
    width = max(column + 1 for row in rows.tolist() for column, text in enumerate(grid.texts(row)) if text)
    return [[grid.cell(row, column) for row in rows] for column in range(width)]


def _up_to(
    grid: Grid, columns: list[list[Cell]], first: np.datetime64, step: TimeStep, end: _Setting, findings: Findings
) -> list[list[Cell]]:
    """The header's end must agree with the count. That also tells whether one series runs on across the lines."""
    start, stop = ordinals(np.array([first, _date(grid, end, findings)]), step)
    running_on = [cell for cells in zip(*columns, strict=True) for cell in cells if str(cell).strip()]
    if len(columns[0]) == stop - start + 1:
        return columns
    if len(running_on) == stop - start + 1:
        return [running_on]
    cause = f"its dates span {stop - start + 1:,} {step}s, but {len(running_on):,} values follow"
    raise grid.fault(f"{cause}; to go by the start alone, give it with `starts_on`", end.row)


def _scale(grid: Grid, header: dict[str, _Setting], findings: Findings) -> float:
    row, text = header.get("scale", _Setting(0, "1"))
    try:
        scale = float(text)
    except ValueError:
        raise grid.fault(f"the scale '{text[:20]}' is not a number", row) from None
    if scale != 1:
        findings.assumptions.append(f"The values are multiplied by the header's scale, {scale:g}.")
    return scale
