"""A matrix, unfolded into series."""

from collections.abc import Iterator

import numpy as np

from rulecurve.engine.basics.arrays import Dates
from rulecurve.engine.readers.extracting.stacks import Stack, is_label, place_rows, split_stacks
from rulecurve.engine.readers.findings import Findings
from rulecurve.engine.readers.locating.blocks import note_skipped
from rulecurve.engine.readers.locating.matrices import Matrix
from rulecurve.engine.readers.locating.parts import HEADING_ROWS, carried_down, day_number, numbered
from rulecurve.engine.readers.locating.periods import Periods
from rulecurve.engine.readers.opening.cells import Cell, Packed
from rulecurve.engine.readers.opening.grid import Grid
from rulecurve.engine.readers.parsing import words
from rulecurve.engine.readers.parsing.dates import calendar_dates
from rulecurve.engine.readers.parsing.numbers import is_number, read_numbers
from rulecurve.engine.readers.parsing.stated import heading_unit, is_water, note_units, on_step
from rulecurve.engine.readers.parsing.values import checked_values
from rulecurve.engine.readers.parsing.years import ask_year_starts, calendar_years, full_years
from rulecurve.engine.readers.reading import Column


def matrix_columns(matrix: Matrix, findings: Findings) -> Iterator[Column]:
    grid, periods, rows = matrix.grid, matrix.periods, matrix.rows
    width = len(periods.numbers)
    cells: list[Cell] = [cell for row in rows.tolist() for cell in _period_cells(grid, row, periods)]

    def place(at: int) -> str:
        return grid.place(int(rows[at // width]), periods.left + at % width)

    _refuse_short_rows(matrix)
    notes = [line.strip("# ") for row in range(matrix.top, periods.row)[-HEADING_ROWS:] if (line := _title(grid, row))]
    units = {unit for note in (*notes, grid.line(max(periods.row, 0))) for unit in note_units(note)}
    units = set(filter(is_water, units))
    titles = [title for note in notes if (title := heading_unit(note)[0][:100]) and not is_number(title)]
    name = titles[0] if titles else "value"
    values = checked_values(
        read_numbers([Packed.of(cells)], grid.separator, findings, place(0))[0], name, findings, place
    )
    dates = _dates(matrix, findings).ravel()
    if len(wrong := np.flatnonzero(np.isnat(dates) & ~np.isnan(values) & (values != 0))):
        raise grid.fault(
            "has a value, but there is no such date", int(rows[wrong[0] // width]), periods.left + int(wrong[0]) % width
        )
    written = np.array([bool(str(cell).strip()) for cell in cells]) & ~np.isnat(dates)
    note_skipped(grid, _other_rows(matrix), findings)
    for stack in _stacks(matrix):
        members = (stack.members[:, None] * width + np.arange(width)).ravel()
        if not len(given := members[written[members]]):
            continue
        # Blank cells before the first value and after the last only fill out the rectangle.
        members = members[(dates[members] >= dates[given].min()) & (dates[members] <= dates[given].max())]
        step = "day" if "day" in matrix.roles else periods.step
        placing = place_rows(grid, rows[members // width], dates[members], findings, step)
        yield Column(
            name=stack.name or name,
            step=placing.step,
            first=placing.first,
            values=placing.spread(values[members]),
            stated_unit=on_step(next(iter(units)) if len(units) == 1 else None, placing.step),
            aliases=(*stack.aliases, *titles[:5], "value"),
            headed=bool(stack.name),
            sheet=grid.sheet,
            range=grid.span(max(periods.row, 0), int(rows[-1])),
        )


def _period_cells(grid: Grid, row: int, periods: Periods) -> list[Cell]:
    cells = grid.rows[row][periods.left : periods.columns.stop]
    return [*cells, *[""] * (len(periods.numbers) - len(cells))]


def _refuse_short_rows(matrix: Matrix) -> None:
    if matrix.grid.separator == " " and not matrix.grid.turned and matrix.periods.step != "day":
        lengths = [len(matrix.grid.rows[row]) for row in matrix.rows]
        for row, length in zip(matrix.rows.tolist(), lengths, strict=True):
            if length < max(lengths):
                raise matrix.grid.fault("has fewer values than other rows; mark the missing ones, as with -999", row)


def _title(grid: Grid, row: int) -> str:
    return "" if sum(map(bool, grid.texts(row))) > 6 and grid.separator != " " else grid.line(row)


def _other_rows(matrix: Matrix) -> list[int]:
    """Totals and notes within the matrix, and the row just below it."""
    rows = np.setdiff1d(np.arange(matrix.rows[0], min(matrix.rows[-1] + 2, len(matrix.grid.rows))), matrix.rows)
    return [row for row in rows.tolist() if matrix.grid.line(row)]


def _stacks(matrix: Matrix) -> list[Stack]:
    """Stations may share a matrix, with their names in a column on the left."""
    keys = {}
    repeats = len(matrix.roles) == 1 and len(np.unique(matrix.years)) < len(matrix.years)
    for column in set(range(matrix.periods.left)) - set(matrix.roles.values()):
        texts = matrix.grid.column(column, matrix.rows)
        labels = [texts[at] for at in carried_down(np.arange(len(texts)), np.array([not text for text in texts]))]
        if 1 < len(set(labels)) <= len(labels) / 2 and (repeats or is_label(matrix.heading(column))):
            keys[matrix.heading(column) or matrix.grid.label(column)] = labels
    return split_stacks(keys, len(matrix.rows))


def _dates(matrix: Matrix, findings: Findings) -> Dates:
    """The date of each cell, as [row, period]."""
    grid, periods, roles = matrix.grid, matrix.periods, matrix.roles
    place = grid.place(int(matrix.rows[0]), roles["year"])
    years = (full_years(matrix.years, findings) if matrix.years.max() < 100 else matrix.years)[:, None]
    starts = findings.options.year_starts
    unsure = matrix.spans or words.WATER_YEAR.fullmatch(words.plain(matrix.heading(roles["year"])))
    if unsure and not starts and (not periods.named or periods.step == "day"):
        raise ask_year_starts("In which month do these water years start?", place)
    if periods.step == "day":
        months = numbered(grid.column(roles["month"], matrix.rows), words.month_number)[:, None]
        days = periods.numbers + 1
    else:
        months, thirds = np.divmod(periods.numbers, 3 if periods.step == "dekad" else 1)
        months = (months + (0 if periods.named else (starts or 1) - 1)) % 12 + 1
        starts = starts or int(months[0])
        days = (
            numbered(grid.column(roles["day"], matrix.rows), day_number)[:, None] if "day" in roles else 10 * thirds + 1
        )
    years = calendar_years(years, months, starts or 1, matrix.spans, findings, place)
    return calendar_dates(*np.broadcast_arrays(years, months, days))
