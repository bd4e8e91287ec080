"""Every series of a file, whatever its format and layout."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from rulecurve.engine.basics import limits
from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.engine.readers.accounting import account_for_numbers, mark_strays
from rulecurve.engine.readers.extracting.lists import ListTable
from rulecurve.engine.readers.extracting.told import is_told, told_columns
from rulecurve.engine.readers.extracting.undated import undated_columns
from rulecurve.engine.readers.extracting.unfolding import matrix_columns
from rulecurve.engine.readers.findings import Findings
from rulecurve.engine.readers.joining.pieces import pieces_joined
from rulecurve.engine.readers.locating.bare import bare_matrices
from rulecurve.engine.readers.locating.blocks import find_blocks
from rulecurve.engine.readers.locating.matrices import headed_matrices
from rulecurve.engine.readers.locating.parts import parts_timeline
from rulecurve.engine.readers.locating.timelines import Timeline, numeric_timeline, side_by_side, written_timeline
from rulecurve.engine.readers.locating.yearless import yearless_layout
from rulecurve.engine.readers.opening.archives import is_zip
from rulecurve.engine.readers.opening.delimited import text_grid
from rulecurve.engine.readers.opening.encoding import decode
from rulecurve.engine.readers.opening.grid import Grid
from rulecurve.engine.readers.opening.workbooks import Workbook, is_workbook
from rulecurve.engine.readers.parsing.years import year_labels
from rulecurve.engine.readers.questions import NoRecord, Question
from rulecurve.engine.readers.reading import Column, Reading
from rulecurve.engine.readers.roles import CellRoles, Excerpt, Role, excerpt
from rulecurve.engine.schema.series import ReadOptions

_MOST_EXCERPTS = 3
_TALLEST_TURNED = 400  # rows of a table whose dates run across


def read_table(data: bytes, options: ReadOptions | None = None) -> Reading:
    """Raises `Question` where the file is ambiguous, and `InputError` where it is faulty or holds no record."""
    findings = Findings(options or ReadOptions())
    if is_workbook(data):
        return _read_workbook(Workbook(data), findings)
    if is_zip(data):
        raise InputError("is a zip archive, or a workbook of another kind; give a CSV, text, .xlsx or .xls file")
    if findings.options.sheet:
        raise InputError("is text, which has no sheets; leave out `sheet`")
    text, encoding = decode(data, findings.options.encoding)
    if not text.strip():
        raise InputError("is empty")
    if not encoding.startswith("utf") and not findings.options.encoding:
        findings.remarks.append(f"The text is read as {encoding}; `encoding` changes that if names look wrong.")
    return read_grid(text_grid(text, findings.options.separator), findings)


def read_grid(grid: Grid, findings: Findings) -> Reading:
    columns = _grid_columns(grid, findings)
    assert findings.cells is not None
    return replace(_reading(columns, findings), excerpts=(excerpt(findings.cells),))


def first_look(data: bytes, options: ReadOptions) -> Excerpt | None:
    """The start of a file that could not be read, for a user who is to say where things are."""
    with suppress(InputError, IndexError):
        if is_workbook(data):
            book = Workbook(data)
            return excerpt(CellRoles(book.grid(book.find(options.sheet or "") or book.sheets[0])))
        return excerpt(CellRoles(text_grid(decode(data, options.encoding)[0], options.separator)))
    return None


def _read_workbook(book: Workbook, findings: Findings) -> Reading:
    options = findings.options
    choices = [(sheet, sheet) for sheet in book.sheets]
    if options.sheet or len(book.sheets) == 1:
        if not (sheet := book.find(options.sheet) if options.sheet else book.sheets[0]):
            raise Question("sheet", f"There is no sheet '{options.sheet}'.", choices)
        return replace(read_grid(book.grid(sheet), findings), sheets=book.sheets)
    if options.range:
        raise Question("sheet", f"On which sheet is the range {options.range}?", choices)
    columns: list[Column] = []
    excerpts: list[Excerpt] = []
    refusals: dict[str, InputError] = {}
    for sheet in book.sheets:
        grid = book.grid(sheet)
        trial = findings.trial()
        try:
            columns += _grid_columns(grid, trial)
            findings.adopt(trial)
            if trial.cells and len(excerpts) < _MOST_EXCERPTS:
                excerpts.append(excerpt(trial.cells))
        except InputError as error:
            refusals[sheet] = error
            findings.remarks.append(f"Skipped sheet '{sheet}': {error.faults[0].cause.rstrip('.')}.")
    unread = [sheet for sheet, error in refusals.items() if not isinstance(error, NoRecord)]
    if not columns:
        faults = (fault for error in refusals.values() for fault in error.faults)
        raise refusals[unread[0]] if unread else NoRecord(*faults or ["has no sheets"])
    return replace(_reading(columns, findings), sheets=book.sheets, unread=tuple(unread), excerpts=tuple(excerpts))


def _grid_columns(whole: Grid, findings: Findings) -> list[Column]:
    options = findings.options
    findings.cells = cells = CellRoles(whole)
    if is_told(options):
        columns = _bounded(told_columns(whole, findings))
    else:
        grid = whole.crop(options.range) if options.range else whole
        columns = _found(grid, findings)
        mark_strays(cells, grid)
    if not any(column.valid for column in columns):
        raise NoRecord(Fault(_why_no_record(whole), f"sheet '{whole.sheet}'" if whole.sheet else ""))
    account_for_numbers(cells, columns, findings)
    return columns


def _found(grid: Grid, findings: Findings) -> list[Column]:
    columns = _bounded(undated_columns(grid, findings))
    if not columns:
        columns = _bounded(_labelled(grid, findings))
    if not columns and len(grid.rows) <= _TALLEST_TURNED:
        columns = _bounded(_labelled(grid.turn(), findings))
    if not columns:
        columns = _bounded(_within_years(grid, findings))
    if not columns:
        columns = _bounded(c for matrix in bare_matrices(grid, findings) for c in matrix_columns(matrix, findings))
    return columns


def _within_years(grid: Grid, findings: Findings) -> Iterator[Column]:
    if places := yearless_layout(grid):
        yield from told_columns(grid, replace(findings, options=findings.options.model_copy(update=places)))


def _labelled(grid: Grid, findings: Findings) -> Iterator[Column]:
    """The series of tables that say what their dates are."""
    if matrices := headed_matrices(grid, findings):
        for matrix in matrices:
            yield from matrix_columns(matrix, findings)
        return
    refusals: list[NoRecord] = []
    tables = 0
    for band in [grid] if grid.turned else side_by_side(grid):
        if (timeline := _timeline(band, findings)) is None:
            continue
        for block in find_blocks(band, timeline, findings):
            try:
                yield from ListTable(band, timeline, block, findings).columns()
                tables += 1
            except NoRecord as error:  # such as yearly totals beside the record
                refusals.append(error)
                findings.mark(band, block.rows, range(band.width), Role.TOTAL)
    if refusals and not tables:
        raise refusals[0]
    findings.remarks += (f"Skipped {error}." for error in refusals)


def _timeline(grid: Grid, findings: Findings) -> Timeline | None:
    """The way of dating that accounts for most rows, since a title block may hold a few dates of its own."""
    found = []
    for finder in (written_timeline, parts_timeline, numeric_timeline):
        trial = findings.trial()
        if timeline := finder(grid, trial):
            found.append((timeline, trial))
            if timeline.count > len(grid.rows) / 2:
                break
    if not found:
        return None
    timeline, trial = max(found, key=lambda pair: pair[0].count)
    findings.adopt(trial)
    return timeline


def _bounded(columns: Iterator[Column]) -> list[Column]:
    kept = []
    size = 0
    for column in columns:
        kept.append(column)
        size += len(column.values)
        limits.SERIES.check(len(kept))
        limits.RECORD_VALUES.check(size)
    return kept


def _why_no_record(grid: Grid) -> str:
    for column in range(min(grid.width, 4)):
        years = year_labels(grid.column(column))[0]
        if np.count_nonzero((np.abs(np.diff(years)) == 1) & (years[1:] >= 1000)) >= 2:
            hint = "; if its columns are months or dekads, give the first month as `year_starts`"
            wide = hint if grid.width - column - 1 in (12, 13, 14, 36, 37, 38) else ""
            return f"has one value a year, which is not a continuous record by day, dekad or month{wide}"
    return (
        "holds no table of dates and values that could be made out. Say where things are with `values_in`, `years_in`, "
        "`months_in` and `days_in`; or, for values without dates, give `starts_on` and `step`"
    )


def _reading(columns: list[Column], findings: Findings) -> Reading:
    columns = _named_apart(pieces_joined(columns, findings))
    empty = tuple(column for column in columns if not column.valid)
    if empty:
        findings.remarks.append(f"Columns without a value: {', '.join(column.name[:30] for column in empty[:20])}.")
    return Reading(
        series=tuple(column for column in columns if column.valid),
        empty=empty,
        sheets=(),
        unread=(),
        remarks=tuple(dict.fromkeys(findings.remarks)),
        assumptions=tuple(dict.fromkeys(findings.assumptions)),
    )


def _named_apart(columns: list[Column]) -> list[Column]:
    """Where names are shared, add what differs: the sheet, the table, or else a count."""
    for mark in (lambda column: column.sheet, lambda column: column.range):
        marks: dict[str, set[str | None]] = {}
        for column in columns:
            marks.setdefault(column.name, set()).add(mark(column))
        columns = [_renamed(column, mark(column)) if len(marks[column.name]) > 1 else column for column in columns]
    totals = Counter(column.name for column in columns)
    seen = Counter[str]()
    for position, column in enumerate(columns):
        if totals[column.name] > 1:
            seen[column.name] += 1
            columns[position] = _renamed(column, str(seen[column.name]))
    return columns


def _renamed(column: Column, mark: str | None) -> Column:
    return replace(column, name=f"{column.name} [{mark}]", aliases=(column.name, *column.aliases))
