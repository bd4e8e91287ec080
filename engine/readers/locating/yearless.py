"""Tables whose rows are dated within a year. The years run across, or the one year is in a title or the sheet's name.

These are read as if the user had said where things are.
"""

import numpy as np

from rulecurve.engine.readers.locating.parts import HEADING_ROWS, numbered, time_roles
from rulecurve.engine.readers.locating.titles import years_in_title
from rulecurve.engine.readers.opening.grid import Grid, column_letters
from rulecurve.engine.readers.parsing import words
from rulecurve.engine.readers.parsing.years import year_labels

_LABEL_COLUMNS = 3  # how far to the right the months are looked for


def yearless_layout(grid: Grid) -> dict[str, str] | None:
    """The reading options that say where things are."""
    found = _headed_parts(grid) or _column_of_dates(grid)
    if not found:
        return None
    heading_row, parts = found
    places = {f"{role}s_in": column_letters(column) for role, column in parts.items()}
    left = max(parts.values()) + 1
    is_year = year_labels(grid.texts(heading_row)[left:])[0] >= 1000
    if is_year.sum() >= 2:
        across = left + np.flatnonzero(is_year)
        if np.ptp(across) + 1 != len(across):
            return None
        block = f"{column_letters(across[0])}{heading_row + 2}:{column_letters(across[-1])}"
        return places | {"values_in": block, "years_in": f"row {heading_row + 1}"}
    titles = [grid.sheet or "", *map(grid.line, range(heading_row))]
    years = {each for title in titles for each in years_in_title(title)}
    if len({each.year for each in years}) != 1 or left >= grid.width:
        return None
    year = max(years)
    if year.is_span:
        places["year_named"] = "start"
    block = f"{column_letters(left)}{heading_row + 2}:{column_letters(grid.width - 1)}"
    return places | {"values_in": block, "years_in": str(year.year)}


def _headed_parts(grid: Grid) -> tuple[int, dict[str, int]] | None:
    """Columns headed as the month, and as the day or the dekad."""
    for row in range(min(len(grid.rows), HEADING_ROWS)):
        roles = time_roles(grid.texts(row)[:_LABEL_COLUMNS])
        if roles.keys() in ({"month", "day"}, {"month", "dekad"}):
            return row, roles
    return None


def _column_of_dates(grid: Grid) -> tuple[int, dict[str, int]] | None:
    """One column of days such as `1-Jan`, or of the twelve months."""
    for column in range(min(grid.width, _LABEL_COLUMNS)):
        texts = grid.column(column)
        days = np.flatnonzero(numbered(texts, lambda text: words.month_and_day(text)[1]))
        if len(days) >= 28 and days[0]:
            return int(days[0]) - 1, {"month": column, "day": column}
        months = np.flatnonzero(numbered(texts, words.month_number))
        if len(months) == 12 and months[0]:
            is_headed_so = words.MONTH.fullmatch(words.plain(texts[months[0] - 1]))
            if is_headed_so or not texts[months[0]].isdecimal():
                return int(months[0]) - 1, {"month": column}
    return None
