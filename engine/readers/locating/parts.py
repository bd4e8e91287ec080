"""Dates whose year, month and day or dekad each have a column."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from rulecurve.engine.basics.arrays import Bools, Ints
from rulecurve.engine.readers.findings import Findings
from rulecurve.engine.readers.locating.timelines import Timeline
from rulecurve.engine.readers.opening.grid import Grid
from rulecurve.engine.readers.parsing import words
from rulecurve.engine.readers.parsing.dates import NO_DATE, Form, WrittenDates, calendar_dates
from rulecurve.engine.readers.parsing.numbers import whole_numbers
from rulecurve.engine.readers.parsing.orders import settle_dates
from rulecurve.engine.readers.parsing.years import ask_year_starts, calendar_years, full_years, year_labels

HEADING_ROWS = 300  # how far down headings are looked for

_ROLES = {
    "year": words.YEAR,
    "month": words.MONTH,
    "day": words.DAY,
    "dekad": words.DEKAD,
    "day of year": words.DAY_OF_YEAR,
}


def parts_timeline(grid: Grid, findings: Findings) -> Timeline | None:
    for row in range(min(len(grid.rows), HEADING_ROWS)):
        roles = time_roles(grid.texts(row)[:50])
        if "year" in roles and len(roles) > 1:
            water_year = bool(words.WATER_YEAR.fullmatch(words.plain(grid.text(row, roles["year"]))))
            return _from_roles(grid, roles, row + 1, water_year, findings)
    return _from_values(grid, findings)


def time_roles(headings: Sequence[str]) -> dict[str, int]:
    """Which column is the year, the month and so on. A calendar year is preferred to a water year."""
    named = sorted(enumerate(map(words.plain, headings)), key=lambda pair: bool(words.WATER_YEAR.fullmatch(pair[1])))
    found = {role: [column for column, text in named if kind.fullmatch(text)] for role, kind in _ROLES.items()}
    return {role: columns[0] for role, columns in found.items() if columns}


def numbered(texts: Sequence[str], number: Callable[[str], int]) -> Ints:
    known = {text: number(text) for text in set(texts)}
    return np.array([known[text] for text in texts], np.int64)


def day_number(text: str) -> int:
    match = re.fullmatch(r"(\d{1,3})(?:\.0+)?日?", text)
    return int(match[1]) if match else 0


def carried_down(values: Ints, blank: Bools) -> Ints:
    """Merged cells, and people, write a year once for all its rows."""
    return values[np.maximum.accumulate(np.where(blank, 0, np.arange(len(values))))]


def _from_values(grid: Grid, findings: Findings) -> Timeline | None:
    """Without headings that say so: a column of years, with months and perhaps days next to it."""
    samples = [grid.column(column, grid.sample) for column in range(min(grid.width, 50))]
    for column, cells in enumerate(samples):
        years = whole_numbers(cells)
        dated = (years >= 1000) & (years <= 9999)
        if dated.sum() < max(len(cells) / 4, 2) or (np.diff(years[dated]) == 0).mean() < 0.5:
            continue

        def holds(other: int, number: Callable[[str], int], most: int, dated: Bools = dated) -> bool:
            values = numbered(samples[other], number)[dated] if 0 <= other < len(samples) else np.zeros(1)
            return bool(((values >= 1) & (values <= most)).all())

        for near, far in ((column + 1, column + 2), (column - 1, column - 2)):
            if near < column and holds(near, day_number, 31) and holds(far, day_number, 31):
                return _in_any_order(grid, (far, near, column), findings)
            if holds(near, words.month_number, 12):
                roles = {"year": column, "month": near}
                repeats = (np.diff(numbered(samples[near], words.month_number)[dated]) == 0).mean() > 0.3
                if repeats and holds(far, _dekad_number, 3):
                    roles["dekad"] = far
                elif repeats and holds(far, day_number, 31):
                    roles["day"] = far
                return _from_roles(grid, roles, 0, False, findings)
    return None


def _in_any_order(grid: Grid, columns: tuple[int, int, int], findings: Findings) -> Timeline:
    parts = np.column_stack([whole_numbers(grid.column(column)) for column in columns])
    given = (parts > 0).all(axis=1)
    dates = settle_dates(WrittenDates(np.where(given, Form.ANY_ORDER, Form.NONE), parts), findings, grid.place)
    return Timeline(dates, given & np.isnat(dates), columns)


def _dekad_number(text: str) -> int:
    return words.DEKADS.get(words.plain(text)) or day_number(text)


def _from_roles(grid: Grid, roles: dict[str, int], start: int, water_year: bool, findings: Findings) -> Timeline | None:
    texts = {role: grid.column(column) for role, column in roles.items()}
    blank = {role: np.array([not text for text in cells]) for role, cells in texts.items()}
    finer = next((role for role in ("day", "dekad", "day of year") if role in roles), None)
    if "month" in roles and finer == "day of year":
        finer = None
    labels, spans = year_labels(texts["year"])
    labels = carried_down(labels, blank["year"])
    count = numbered(texts[finer], _dekad_number) if finer else np.ones(len(labels), np.int64)
    if finer == "day" and "month" not in roles and _starts_again(count, labels):
        return None  # days of months that are not named here
    if finer == "dekad" and "month" not in roles and count.max() <= 12:  # `period` counts months, too
        return _from_roles(grid, {"year": roles["year"], "month": roles["dekad"]}, start, water_year, findings)
    if "month" in roles:
        month = numbered(texts["month"], words.month_number)
        month = carried_down(month, blank["month"]) if finer else month
    else:
        month = np.where(count > 0, (count + 2) // 3 if finer == "dekad" else 1, 0)
    given = (labels >= 0) & (month > 0) & (count > 0) & (np.arange(len(labels)) >= start)
    if given.sum() < 2:
        return None
    labels = labels[given]
    month = month[given]
    count = count[given]
    if labels.max() < 100:
        labels = full_years(labels, findings)
    place = grid.place(int(given.argmax()), roles["year"])
    starts = findings.options.year_starts or label_turns_in(labels, month)
    if (starts is None or "month" not in roles) and (water_year or spans) and not findings.options.year_starts:
        raise ask_year_starts("In which month do these water years start?", place)
    dates = np.full(len(given), NO_DATE)
    if "month" in roles:
        if finer == "dekad" and ((count <= 3) | ((count + 2) // 3 == month)).all():  # else it is given by a day
            count = 10 * ((count - 1) % 3) + 1
        dates[given] = calendar_dates(calendar_years(labels, month, starts or 1, spans, findings, place), month, count)
    else:  # counted from the start of the file's year
        first = np.full(len(labels), starts or 1)
        years = calendar_years(labels, first, starts or 1, spans, findings, place)
        months = first + month - 2
        days = 10 * ((count - 1) % 3) if finer == "dekad" else count - 1
        starts_of_months = calendar_dates(years + months // 12, months % 12 + 1, np.ones_like(count))
        within_year = count <= (36 if finer == "dekad" else 366)
        dates[given] = np.where(within_year, starts_of_months + days.astype("timedelta64[D]"), NO_DATE)
    return Timeline(dates, given & np.isnat(dates), tuple(roles.values()), names_days=finer == "day" and bool(start))


def _starts_again(days: Ints, years: Ints) -> bool:
    """Whether a count never passes 31 although it covers several years, or starts again within one."""
    given = (days > 0) & (years >= 0)
    return bool(given.any() and days[given].max() <= 31 and (np.diff(days[given]) < 0).any())


def label_turns_in(labels: Ints, months: Ints) -> int | None:
    """The month at which the label changes, if it changes between neighbouring months and never at New Year."""
    year_steps = np.diff(labels)
    month_steps = np.diff(months)
    turns = (np.abs(year_steps) == 1) & (month_steps == year_steps)
    if not turns.any() or ((np.abs(year_steps) == 1) & (month_steps == -11 * year_steps)).any():
        return None
    return int(np.bincount(np.maximum(months[:-1], months[1:])[turns]).argmax())
