"""A reading stands only if it accounts for the numbers of a table: as values, dates, flags, totals or headings."""

import numpy as np

from rulecurve.engine.basics.wording import counted
from rulecurve.engine.readers.findings import Findings
from rulecurve.engine.readers.opening.grid import Grid
from rulecurve.engine.readers.parsing import words
from rulecurve.engine.readers.parsing.numbers import is_number
from rulecurve.engine.readers.questions import Question
from rulecurve.engine.readers.reading import Column
from rulecurve.engine.readers.roles import CellRoles, Role, excerpt

_FEW_LEFT_OVER = 0.1  # of the values: more numbers than this without a role are a question


def mark_strays(cells: CellRoles, part: Grid) -> None:
    """Give a role to every number that has none yet: a total's, if its row says so; or else left over."""
    area = cells.roles[part.top : part.top + len(part.rows), part.left : part.left + part.width]
    for row in np.flatnonzero((area == Role.NONE).any(axis=1)).tolist():
        texts = part.texts(row)
        numbers = [column for column, text in enumerate(texts) if not area[row, column] and is_number(text)]
        if numbers:
            area[row, numbers] = _role_of_strays(texts, len(numbers), bool(area[row].any()))


def _role_of_strays(texts: list[str], numbers: int, in_a_table: bool) -> Role:
    if in_a_table:
        return Role.LEFT_OVER
    said = [text for text in texts if text and not is_number(text)]
    if words.TOTAL.search(words.plain(" ".join(said))):
        return Role.TOTAL
    is_note = texts[0].startswith("#") or len(said) > numbers or (len(said) == numbers == 1 and not _is_dated(said[0]))
    return Role.HEADING if is_note else Role.LEFT_OVER


def _is_dated(text: str) -> bool:
    return any(map(str.isdigit, text[:1])) or words.plain(text) in words.MONTHS or words.plain(text) in words.DEKADS


def account_for_numbers(cells: CellRoles, columns: list[Column], findings: Findings) -> None:
    """A reading that leaves many numbers unexplained has most likely mistaken the table, and is not given unasked."""
    left_over = cells.count(Role.LEFT_OVER)
    values = cells.count(Role.VALUE)
    if not left_over:
        return
    place = cells.whole.place(*np.argwhere(cells.roles == Role.LEFT_OVER)[0].tolist())
    if left_over <= max(_FEW_LEFT_OVER * values, 3) or findings.options.left_over:
        findings.remarks.append(f"Not read: {counted(left_over, 'number')} outside the record, the first at {place}.")
        return
    first = next(column for column in columns if column.valid)
    reading = f"{counted(len(columns), 'series', 'series')} by {first.step}, {first.first} to {first.last}"
    question = Question(
        "left_over",
        f"Read as {reading}, this table leaves {left_over:,} numbers unexplained beside {values:,} values. If that is "
        "wrong, say where things are with `values_in`, `years_in`, `months_in` and `days_in` or `dekads_in`, or choose "
        "one table with `range`. Is it right?",
        [("ignore", f"read it as {reading}")],
        place,
    )
    question.excerpt = excerpt(cells)
    raise question
