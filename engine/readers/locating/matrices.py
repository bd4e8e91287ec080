"""Finding tables with time along both sides.

Across run months, dekads or days. Down run years; or, within a year, the days or dekads of those months, or the months
of those days. The year may then stand in a column, on a line of its own, in a title or in the sheet's name.
"""

import re
from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

import numpy as np

from rulecurve.engine.basics.arrays import Bools, Ints
from rulecurve.engine.readers.findings import Findings
from rulecurve.engine.readers.locating.parts import HEADING_ROWS, carried_down, day_number, numbered, time_roles
from rulecurve.engine.readers.locating.periods import Periods, periods_at, third_of_month
from rulecurve.engine.readers.locating.titles import TitleYear, years_in_title
from rulecurve.engine.readers.opening.grid import Grid
from rulecurve.engine.readers.parsing import words
from rulecurve.engine.readers.parsing.dates import looks_like_date, written_dates
from rulecurve.engine.readers.parsing.numbers import is_number
from rulecurve.engine.readers.parsing.orders import settle_months
from rulecurve.engine.readers.parsing.years import year_labels
from rulecurve.engine.readers.questions import Question

_MOST_TITLE_CELLS = 6


@dataclass(frozen=True, eq=False)
class Matrix:
    grid: Grid
    periods: Periods
    top: int  # where its title may start
    rows: Ints
    years: Ints  # of each row, as labelled
    _: KW_ONLY
    spans: bool = False  # whether the labels are like 1956-57
    roles: dict[str, int]  # the columns on the left that hold the year, and any month, dekad or day
    within: dict[str, Ints] = field(default_factory=dict)  # each row's month, dekad of the month or day, from 1
    water_years: bool = False  # whether a title calls them so
    year_starts: int | None = None  # if the file itself says

    def heading(self, column: int) -> str:
        """Headings on the left may be merged down from the row above the periods."""
        rows = range(self.periods.row, max(self.periods.row - 2, self.top - 1, -1), -1)
        return next(filter(None, (self.grid.text(row, column) for row in rows)), "")


def headed_matrices(grid: Grid, findings: Findings) -> list[Matrix]:
    def headings(rows: range) -> Iterator[Periods]:
        return (found for row in rows if _may_head(grid, row) and (found := periods_at(grid, row)))

    first = next(headings(range(min(len(grid.rows), HEADING_ROWS))), None)
    found = list(headings(range(first.row, len(grid.rows)))) if first else []
    matrices: list[Matrix] = []
    for periods, end in zip(found, [*(periods.row for periods in found[1:]), len(grid.rows)], strict=False):
        top = int(matrices[-1].rows[-1]) + 1 if matrices else 0
        if matrix := _Sides(grid, periods, top, end, findings).matrix():
            matrices.append(matrix)
    return matrices


def _may_head(grid: Grid, row: int) -> bool:
    """A quick test, since most rows are values."""
    return len(grid.rows[row]) > 12 and not any(is_number(text) and not text.isdigit() for text in grid.texts(row)[:13])


class _Sides:
    """Works out what the columns to the left of some periods say of each row below them."""

    def __init__(self, grid: Grid, periods: Periods, top: int, end: int, findings: Findings) -> None:
        self.grid = grid
        self.periods = periods
        self.top = top
        self.findings = findings
        self.rows = np.arange(periods.row + 1, end)
        self.texts = [grid.column(column, self.rows) for column in range(periods.left)]
        self.named = time_roles([grid.text(periods.row, column) for column in range(periods.left)])
        self.has_values = np.array(
            [any(is_number(grid.text(row, column)) for column in periods.columns) for row in self.rows.tolist()], bool
        )

    def matrix(self) -> Matrix | None:
        if not self.has_values.any():
            return None
        if self.periods.step == "day":
            return self._months_down() or self._dates_down()
        months_across = self.periods.step == "month" and "month" not in self.named
        if months_across and (finer := self._column_of_dekads() or self._column_of_days()):
            return self._within_years(*finer)
        return None if self.named.keys() - {"year"} else self._years_down()

    def _matrix(self, keep: Bools, years: Ints, **facts: Any) -> Matrix:
        return Matrix(self.grid, self.periods, self.top, self.rows[keep], years, **facts)

    def _candidates(self, role: str) -> list[int]:
        """The column that is headed so; or else all that have no other role, from the right."""
        if role in self.named:
            return [self.named[role]]
        return [column for column in reversed(range(len(self.texts))) if column not in self.named.values()]

    def _most(self, holds: Bools) -> bool:
        return bool(holds[self.has_values].mean() > 0.5)

    def _column_of_dekads(self) -> tuple[str, int, Ints] | None:
        for column in self._candidates("dekad"):
            thirds = numbered(self.texts[column], third_of_month)
            in_turn = np.diff(thirds[thirds > 0]) % 3 == 1
            if self._most(thirds > 0) and len(in_turn) >= 2 and in_turn.mean() > 0.8:
                return "dekad", column, thirds
        return None

    def _column_of_days(self) -> tuple[str, int, Ints] | None:
        """Unless their heading says so, they are days only if the short months lack values where they must."""
        for column in self._candidates("day"):
            days = numbered(self.texts[column], day_number)
            days[days > 31] = 0
            counts_a_month = days.max() == 31 and 1 in days and self._ends_months(days)
            if self._most(days > 0) and ("day" in self.named or counts_a_month):
                return "day", column, days
        return None

    def _ends_months(self, days: Ints) -> bool:
        february = self.periods.columns[self.periods.numbers.tolist().index(1)]
        cells = self.grid.column(february, self.rows[days >= 30])
        return not any(is_number(text) and float(re.sub(r"[^\d-]", "", text) or 0) > 0 for text in cells)

    def _months_down(self) -> Matrix | None:
        for column in self._candidates("month"):
            months = numbered(self.texts[column], words.month_number)
            if self._most(months > 0) and ("month" in self.named or len(set(months[months > 0].tolist())) > 1):
                return self._within_years("month", column, months)
        return None

    def _dates_down(self) -> Matrix | None:
        """Each row is a month, written as a date."""
        for column, texts in enumerate(self.texts):
            if self._most(np.array([looks_like_date(text) or bool(re.fullmatch(r"\d{6}", text)) for text in texts])):
                place = self.grid.place(int(self.rows[0]), column)
                dates = settle_months(written_dates(texts), self.findings, place)
                dated = ~np.isnat(dates)
                if self._most(dated):
                    years, months = np.divmod(dates[dated].astype("datetime64[M]").astype(np.int64), 12)
                    within = {"month": months + 1}
                    return self._matrix(dated, years + 1970, roles={"date": column}, within=within, year_starts=1)
        return None

    def _years_down(self) -> Matrix | None:
        for column in self._candidates("year"):
            years, spans = year_labels(self.texts[column])
            dated = years >= (100 if years.max(initial=0) >= 1000 else 0)  # not a count below the table
            is_sure = "year" in self.named or (years[dated] >= 1000).all()
            if self.periods.stem and "year" not in self.named:  # Q1 to Q12 may as well be twelve gauges
                continue
            are_many = dated.any() and dated.sum() >= sum(map(bool, self.texts[column])) / 4
            if are_many and (is_sure or self.periods.named):
                if not is_sure and not self.findings.options.century:
                    self._ask_whether_years(column, years[dated])
                return self._matrix(dated, years[dated], spans=spans, roles={"year": column})
        return None

    def _ask_whether_years(self, column: int, numbers: Ints) -> None:
        """Small numbers under no heading could be anything. Those from 1 up are more likely days, or a count."""
        if numbers.min() <= 1 and numbers.max() <= 36:
            first = int(numbers.min())
            last = int(numbers.max())
            question = (
                f"Nothing in the file says that {first} to {last} are years. If they are days or dekads, say so with "
                "`days_in` or `dekads_in`, and give the year with `years_in`. Or are they years?"
            )
            choices = [(str(century), f"years {century + first} to {century + last}") for century in (1900, 2000)]
            raise Question("century", question, choices, self.grid.place(int(self.rows[0]), column))

    def _within_years(self, role: str, column: int, numbers: Ints) -> Matrix | None:
        keep = numbers > 0
        for other in self._candidates("year"):
            years, spans = year_labels(self.texts[other])
            if other != column and (other == self.named.get("year") or (years[keep] >= 1000).any()):
                years = _for_whole_blocks(years, numbers, np.array([not text for text in self.texts[other]], bool))
                keep &= years >= 0
                if keep.any():
                    roles = {"year": other, role: column}
                    return self._matrix(keep, years[keep], spans=spans, roles=roles, within={role: numbers[keep]})
        titles = self._years_of_titles(keep)
        years = np.array([title.year for title in titles])
        matrix = self._matrix(keep, years, spans=titles[0].is_span, roles={role: column}, within={role: numbers[keep]})
        return replace(matrix, water_years=any(title.is_water_year for title in titles))

    def _years_of_titles(self, keep: Bools) -> list[TitleYear]:
        """For each row, the year on the nearest line above that names one; or else the year in the sheet's name."""
        given = self.findings.options.years_in
        if given and given.isdecimal():
            return [TitleYear(int(given), False, False)] * int(keep.sum())
        named = years_in_title(self.grid.sheet or "")
        sheets_own = named if len(named) == 1 else []
        kept = set(self.rows[keep].tolist())
        titles: list[TitleYear] = []
        above: list[TitleYear] = []  # since the last row of values
        for row in range(self.top, max(kept) + 1):
            if row in kept:
                named = self._one_year(above, sheets_own, row) if above or not titles else named
                titles.append(named[0])
                above = []
            elif row == self.periods.row:
                above += years_in_title(" ".join(self.grid.texts(row)[: self.periods.left]))
            elif self._is_title(row):
                above += years_in_title(self.grid.line(row))
        return titles

    def _is_title(self, row: int) -> bool:
        texts = list(filter(None, self.grid.texts(row)))
        return sum(map(is_number, texts)) <= 2 and (len(texts) <= _MOST_TITLE_CELLS or self.grid.separator == " ")

    def _one_year(self, above: list[TitleYear], sheets_own: list[TitleYear], row: int) -> list[TitleYear]:
        """A title may also hold a gauge's number or the year of printing, so several years are a question."""
        by_year = {title.year: title for title in above}
        if sheets_own and (not by_year or sheets_own[0].year in by_year):
            return [by_year.get(sheets_own[0].year, sheets_own[0])]
        years = sorted({*by_year, *(title.year for title in sheets_own)})
        if len(years) == 1:
            return [by_year[years[0]]]
        problem = (
            "The lines above this table name several years" if years else "Nothing in the file names this table's year"
        )
        choices = [(str(year), str(year)) for year in years]
        raise Question("years_in", f"{problem}. Which year is it?", choices, self.grid.place(row))


def _for_whole_blocks(years: Ints, numbers: Ints, blank: Bools) -> Ints:
    """A year may be written once for its rows: on the first of them, on a line above, or in their middle."""
    counted = np.flatnonzero(numbers > 0)
    blocks = np.split(counted, np.flatnonzero(np.diff(numbers[counted]) < 0) + 1)
    labels = [set(years[block].tolist()) - {-1} for block in blocks]
    if not blank[counted[0]] or any(len(own) != 1 for own in labels):
        return carried_down(years, blank)
    filled = years.copy()
    for block, own in zip(blocks, labels, strict=True):
        filled[block] = own.pop()
    return filled
