"""A table whose layout the user has given, so that no regular table is a dead end.

`values_in` is the block of values. Each of `years_in`, `months_in`, `dekads_in` and `days_in` is a column (`A`), which
dates the block's rows; a row (`row 2`), which dates its columns; or one cell (`B1`). The year may also be a number, or
`sheet`, the sheet's name. A blank takes what stands before it.
"""

import re
from collections.abc import Callable, Iterator

import numpy as np

from rulecurve.engine.basics.arrays import Ints
from rulecurve.engine.basics.calendar import TimeStep
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.readers.extracting.stacks import place_rows
from rulecurve.engine.readers.findings import Findings
from rulecurve.engine.readers.locating.parts import carried_down, numbered
from rulecurve.engine.readers.locating.periods import third_of_month
from rulecurve.engine.readers.locating.titles import years_in_title
from rulecurve.engine.readers.opening.grid import Grid, column_index
from rulecurve.engine.readers.parsing import words
from rulecurve.engine.readers.parsing.dates import calendar_dates
from rulecurve.engine.readers.parsing.stated import heading_unit, on_step
from rulecurve.engine.readers.parsing.values import cell_values
from rulecurve.engine.readers.parsing.years import calendar_years, full_years
from rulecurve.engine.readers.reading import Column
from rulecurve.engine.readers.roles import Role
from rulecurve.engine.schema.series import ReadOptions

_BLOCK = re.compile(r"([A-Z]{1,3})(\d{0,7})(?::([A-Z]{1,3})(\d{0,7}))?")
_PLACE = re.compile(r"(?:COLUMN)?([A-Z]{1,3})|ROW(\d{1,7})|([A-Z]{1,3})(\d{1,7})")


def is_told(options: ReadOptions) -> bool:
    """A year alone only answers a question about a table that was otherwise understood."""
    told_year = options.years_in and not options.years_in.isdecimal()
    return bool(options.values_in or options.months_in or options.days_in or options.dekads_in or told_year)


def told_columns(grid: Grid, findings: Findings) -> Iterator[Column]:
    """One series if anything dates the columns; otherwise one for each column."""
    options = findings.options
    if not (options.values_in and options.years_in and options.months_in):
        raise InputError(
            "to say where things are, give `values_in`, `years_in` and `months_in`, and any days or dekads"
        )
    table = _Told(grid, options.values_in, findings)
    years = table.part("years_in", options.years_in, _year)
    months = table.part("months_in", options.months_in, _month)
    step: TimeStep = "month"
    days = np.ones((1, 1), np.int64)
    if options.days_in:
        step = "day"
        days = table.part("days_in", options.days_in, _day)
    elif options.dekads_in:
        step = "dekad"
        days = 10 * table.part("dekads_in", options.dekads_in, third_of_month) - 9
    is_one_series = max(part.shape[1] for part in (years, months, days)) > 1
    years, months, days = (
        np.broadcast_to(part, (len(table.rows), len(table.columns))) for part in (years, months, days)
    )
    dated = (years > 0) & (months > 0) & (days > 0)
    if not dated.any():
        raise InputError("no cell of `values_in` has a year and a month where `years_in` and `months_in` say")
    for columns in [slice(None)] if is_one_series else [slice(k, k + 1) for k in range(len(table.columns))]:
        chosen = np.zeros_like(dated)
        chosen[:, columns] = dated[:, columns]
        name = "value" if is_one_series else table.heading(table.columns[columns][0], int(np.nonzero(chosen)[0][0]))
        yield table.series(name, chosen, years[chosen], months[chosen], days[chosen], step)


class _Told:
    def __init__(self, grid: Grid, block: str, findings: Findings) -> None:
        match = _BLOCK.fullmatch(re.sub(r"[$\s]", "", block).upper())
        if not match:
            raise InputError(f"`values_in` must look like C4:N34, C:N or C, not '{block}'")
        self.grid = grid
        self.findings = findings
        self.rows = np.arange(max(int(match[2] or 1) - 1, 0), min(int(match[4] or len(grid.rows)), len(grid.rows)))
        self.columns = np.arange(column_index(match[1]), min(column_index(match[3] or match[1]) + 1, grid.width))
        if not len(self.rows) or not len(self.columns):
            raise InputError(f"`values_in` is {block}, where the file has no cells")
        self._heading_rows: set[int] = set()
        self._years_are_spans = False  # such as 1956-57

    def part(self, option: str, place: str, number: Callable[[str], int]) -> Ints:
        """As an array that broadcasts over the block, with 0 where there is none."""
        grid = self.grid
        if option == "years_in" and (place.isdecimal() or place.lower() == "sheet"):
            return self._numbers([place if place.isdecimal() else grid.sheet or ""], number, option)[None, :]
        match = _PLACE.fullmatch(re.sub(r"[$\s]", "", place).upper())
        if not match or int(match[2] or match[4] or 1) not in range(1, len(grid.rows) + 1):
            raise InputError(f"`{option}` must be a column such as A, a row such as 'row 2', or a cell, not '{place}'")
        if match[1]:
            self.findings.mark(grid, self.rows, [column_index(match[1])], Role.DATE)
            texts = grid.column(column_index(match[1]))
            return self._numbers(texts, number, option)[self.rows, None]
        row = int(match[2] or match[4]) - 1
        self._heading_rows.add(row)
        columns = self.columns if match[2] else np.array([column_index(match[3])])
        self.findings.mark(grid, [row], columns, Role.DATE)
        if match[2]:
            totals = [at for at, text in enumerate(grid.texts(row)) if words.TOTAL.search(words.plain(text))]
            self.findings.mark(grid, self.rows, totals, Role.TOTAL)
        return self._numbers([grid.text(row, column) for column in columns.tolist()], number, option)[None, :]

    def _numbers(self, texts: list[str], number: Callable[[str], int], option: str) -> Ints:
        """A day is never left blank to mean the one before. A year on a line of its own holds for the rows below."""
        numbers = numbered(texts, number)
        if option == "years_in":
            self._years_are_spans = any(year.is_span for text in set(texts) for year in years_in_title(text))
            return carried_down(numbers, numbers == 0)
        return numbers if option == "days_in" else carried_down(numbers, np.array([not text for text in texts]))

    def heading(self, column: int, first_dated: int) -> str:
        above = int(self.rows[first_dated]) - 1
        return (self.grid.text(above, column) if above >= 0 else "") or self.grid.label(column)

    def series(self, name: str, chosen: np.ndarray, years: Ints, months: Ints, days: Ints, step: TimeStep) -> Column:
        grid = self.grid
        findings = self.findings
        down, across = np.nonzero(chosen)
        rows = self.rows[down]
        columns = self.columns[across]
        cells = [grid.cell(row, at) for row, at in zip(rows, columns, strict=True)]

        def place(at: int) -> str:
            return grid.place(int(rows[at]), int(columns[at]))

        values = cell_values(cells, grid.separator, name, findings, place)
        years = full_years(years, findings) if years.max() < 100 else years
        starts = findings.options.year_starts or _first_month(years, months)
        years = calendar_years(years, months, starts, self._years_are_spans, findings, place(0))
        dates = calendar_dates(years, months, days)
        given = ~np.isnan(values) & ~np.isin(rows, list(self._heading_rows))
        if len(wrong := np.flatnonzero(np.isnat(dates) & given & (values != 0))):
            raise grid.fault("has a value, but there is no such date", int(rows[wrong[0]]), int(columns[wrong[0]]))
        given &= ~np.isnat(dates)
        if not given.any():  # such as a column of flags
            return Column(name, step, np.datetime64("2001-01-01"), np.full(1, np.nan), sheet=grid.sheet)
        findings.mark(grid, np.unique(rows[given]), np.unique(columns[given]), Role.VALUE)
        placing = place_rows(grid, rows[given], dates[given], findings, step)
        span = grid.span(int(rows[0]), int(rows[-1]))
        bare, unit = heading_unit(name)
        return Column(
            name=name,
            step=step,
            first=placing.first,
            values=placing.spread(values[given]),
            stated_unit=on_step(unit, step),
            aliases=(bare,),
            headed=name != "value",
            sheet=grid.sheet,
            range=span,
        )


def _year(text: str) -> int:
    if re.fullmatch(r"\d{2}|\d{4}", text):
        return int(text)
    named = years_in_title(text)
    return named[0].year if len(named) == 1 else 0


def _month(text: str) -> int:
    return words.month_number(text) or words.month_and_day(text)[0]


def _first_month(years: Ints, months: Ints) -> int:
    """January, unless December is followed by January under one year's label."""
    own = months[years == years[0]]
    return int(own[0]) if ((own[:-1] == 12) & (own[1:] == 1)).any() else 1


def _day(text: str) -> int:
    """From `7`, `7日`, `Q07` or `7-Jan`."""
    match = re.fullmatch(r"\D*(\d\d?)(?:\.0+)?[^\d]?", text)
    return int(match[1]) if match else words.month_and_day(text)[1]
