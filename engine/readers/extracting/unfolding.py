"""A matrix, unfolded into series."""

from collections.abc import Iterator

import numpy as np

from rulecurve.engine.basics.arrays import Dates
from rulecurve.engine.basics.calendar import TimeStep
from rulecurve.engine.readers.extracting.stacks import Stack, is_label, place_rows, split_stacks
from rulecurve.engine.readers.findings import Findings
from rulecurve.engine.readers.locating.blocks import note_skipped
from rulecurve.engine.readers.locating.matrices import Matrix
from rulecurve.engine.readers.locating.parts import HEADING_ROWS, carried_down, label_turns_in
from rulecurve.engine.readers.locating.titles import without_year
from rulecurve.engine.readers.opening.cells import Cell
from rulecurve.engine.readers.parsing import words
from rulecurve.engine.readers.parsing.dates import calendar_dates
from rulecurve.engine.readers.parsing.numbers import is_number
from rulecurve.engine.readers.parsing.stated import heading_unit, is_measure, note_units, on_step
from rulecurve.engine.readers.parsing.values import cell_values
from rulecurve.engine.readers.parsing.years import ask_year_starts, calendar_years, full_years
from rulecurve.engine.readers.reading import Column
from rulecurve.engine.readers.roles import Role

_MOST_TOTALS = 6  # columns beside the periods; more than this are another table


def matrix_columns(matrix: Matrix, findings: Findings) -> Iterator[Column]:
    grid = matrix.grid
    periods = matrix.periods
    rows = matrix.rows
    width = len(periods.numbers)
    cells = [grid.cell(row, column) for row in rows.tolist() for column in periods.columns]

    def place(at: int) -> str:
        return grid.place(int(rows[at // width]), periods.columns[at % width])

    notes = [
        line.strip("# ") for row in range(matrix.top, periods.row + 1)[-HEADING_ROWS:] if (line := _title(matrix, row))
    ]
    units = {unit for note in (*notes, grid.line(max(periods.row, 0))) for unit in note_units(note) if is_measure(unit)}
    titles = [title for note in notes if (title := heading_unit(note)[0][:100]) and not is_number(title)]
    names = [without_year(title) for title in titles] if "year" not in matrix.roles else titles
    name = periods.stem or next((each for each in names if any(map(str.isalpha, each))), "value")
    dates = _dates(matrix, findings)
    _close_up_short_rows(matrix, cells, dates)
    dates = dates.ravel()
    values = cell_values(cells, grid.separator, name, findings, place)
    if len(wrong := np.flatnonzero(np.isnat(dates) & ~np.isnan(values) & (values != 0))):
        at = int(wrong[0])
        raise grid.fault("has a value, but there is no such date", int(rows[at // width]), periods.columns[at % width])
    written = np.array([bool(str(cell).strip()) for cell in cells]) & ~np.isnat(dates)
    note_skipped(grid, _other_rows(matrix), findings)
    _mark(matrix, findings)
    for stack in _stacks(matrix):
        members = (stack.members[:, None] * width + np.arange(width)).ravel()
        if not len(given := members[written[members]]):
            continue
        # Blank cells before the first value and after the last only fill out the rectangle.
        members = members[(dates[members] >= dates[given].min()) & (dates[members] <= dates[given].max())]
        placing = place_rows(grid, rows[members // width], dates[members], findings, _step(matrix))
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


def _step(matrix: Matrix) -> TimeStep:
    if "day" in matrix.within:
        return "day"
    return "dekad" if "dekad" in matrix.within else matrix.periods.step


def _close_up_short_rows(matrix: Matrix, cells: list[Cell], dates: Dates) -> None:
    """Where only spaces part the fields, a blank one moves the rest to the left.

    That is put right where exactly the days that do not exist are missing, as in the rows of the 30th and the 31st.
    """
    grid = matrix.grid
    if grid.separator != " " or grid.turned or matrix.periods.step == "day":
        return
    lengths = grid.lengths[matrix.rows]
    width = dates.shape[1]
    for position in np.flatnonzero(lengths < lengths.max()).tolist():
        real = np.flatnonzero(~np.isnat(dates[position]))
        if lengths.max() - lengths[position] != width - len(real) or matrix.periods.stride > 1:
            cause = "has fewer values than other rows; mark the missing ones, as with -999"
            raise grid.fault(cause, int(matrix.rows[position]))
        own = slice(position * width, (position + 1) * width)
        moved = dict(zip(real.tolist(), cells[own], strict=False))
        cells[own] = [moved.get(column, "") for column in range(width)]


def _title(matrix: Matrix, row: int) -> str:
    grid = matrix.grid
    is_bare = (
        matrix.periods.row == row and not matrix.periods.named and matrix.year_starts is not None and not matrix.within
    )
    if row == matrix.periods.row and not is_bare:
        return ""
    if sum(map(bool, grid.texts(row))) > 6 and grid.separator != " ":
        return ""
    return grid.line(row)


def _other_rows(matrix: Matrix) -> list[int]:
    """Totals and notes within the matrix, and the row just below it."""
    rows = np.setdiff1d(np.arange(matrix.rows[0], min(matrix.rows[-1] + 2, len(matrix.grid.rows))), matrix.rows)
    return [row for row in rows.tolist() if matrix.grid.line(row)]


def _mark(matrix: Matrix, findings: Findings) -> None:
    """Columns beside the periods hold totals, if they are few; or flags, if they hold few different things."""
    grid = matrix.grid
    periods = matrix.periods
    rows = matrix.rows
    findings.mark(grid, rows, periods.columns, Role.VALUE)
    findings.mark(grid, rows, matrix.roles.values(), Role.DATE)
    if periods.row >= matrix.top:
        findings.mark(grid, [periods.row], periods.columns, Role.DATE)
    findings.mark(grid, range(max(matrix.top, periods.row - 2), periods.row + 1), range(grid.width), Role.HEADING)
    others = [
        column for column in range(grid.width) if column not in periods.columns and column not in matrix.roles.values()
    ]
    cells = {column: [text for text in grid.column(column, rows) if is_number(text)] for column in others}
    flags = [column for column in others if _are_flags(cells[column], len(rows))]
    figures = [column for column in others if column not in flags]
    findings.mark(grid, rows, flags, Role.FLAG)
    if len(figures) <= _MOST_TOTALS:
        findings.mark(grid, rows, figures, Role.TOTAL)
    for row in _other_rows(matrix):
        texts = list(filter(None, grid.texts(row)))
        if len(texts) == 1:  # such as a year on a line of its own
            findings.mark(grid, [row], range(grid.width), Role.HEADING)
        elif row == rows[-1] + 1 and not is_number(texts[0]):  # one last row under a name of its own
            findings.mark(grid, [row], range(grid.width), Role.TOTAL)


def _are_flags(numbers: list[str], rows: int) -> bool:
    whole = all(text.lstrip("-").isdigit() for text in numbers)
    return whole and len(set(numbers)) <= max(min(rows / 2, 12), 2)


def _stacks(matrix: Matrix) -> list[Stack]:
    """Stations may share a matrix, with their names in a column on the left."""
    keys = {}
    dated = list(zip(matrix.years.tolist(), *(each.tolist() for each in matrix.within.values()), strict=True))
    repeats = len(set(dated)) < len(dated)
    for column in sorted(set(range(matrix.periods.left)) - set(matrix.roles.values())):
        texts = matrix.grid.column(column, matrix.rows)
        labels = [texts[at] for at in carried_down(np.arange(len(texts)), np.array([not text for text in texts]))]
        tells_apart = repeats and len(set(zip(labels, dated, strict=True))) > len(set(dated))
        if 1 < len(set(labels)) <= len(labels) / 2 and (tells_apart or is_label(matrix.heading(column))):
            has_heading = matrix.periods.named or matrix.within
            keys[(matrix.heading(column) if has_heading else "") or matrix.grid.label(column)] = labels
    return split_stacks(keys, len(matrix.rows))


def _dates(matrix: Matrix, findings: Findings) -> Dates:
    """The date of each cell, as [row, period]."""
    grid = matrix.grid
    periods = matrix.periods
    within = matrix.within
    place = grid.place(int(matrix.rows[0]), matrix.roles.get("year"))
    years = (full_years(matrix.years, findings) if matrix.years.max() < 100 else matrix.years)[:, None]
    starts = matrix.year_starts or findings.options.year_starts
    heading = matrix.heading(matrix.roles["year"]) if "year" in matrix.roles else ""
    in_water_years = matrix.spans or matrix.water_years or words.WATER_YEAR.fullmatch(words.plain(heading))
    if periods.step == "day":
        months = within["month"][:, None]
        days = periods.numbers + 1
        starts = starts or label_turns_in(matrix.years, within["month"]) or _first_of_a_round(matrix)
    else:
        months, thirds = np.divmod(periods.numbers, 3 if periods.step == "dekad" else 1)
        months = (months + (0 if periods.named else (starts or 1) - 1)) % 12 + 1
        starts = starts or (int(months[0]) if periods.named else None)
        days = 10 * thirds + 1
        if "day" in within:
            days = within["day"][:, None]
        elif "dekad" in within:
            days = 10 * within["dekad"][:, None] - 9
    if in_water_years and not starts:
        raise ask_year_starts("In which month do these water years start?", place)
    years = calendar_years(years, months, starts or 1, matrix.spans, findings, place)
    return calendar_dates(*np.broadcast_arrays(years, months, days))


def _first_of_a_round(matrix: Matrix) -> int | None:
    """The first month of a year whose months run on past December under the one label, as October to September do."""
    months = matrix.within["month"]
    goes_on = (np.diff(months) == -11) & (np.diff(matrix.years) == 0)
    one_round = len(months) <= 12 and len(set(months.tolist())) == len(months)
    return int(months[0]) if goes_on.any() and one_round else None
