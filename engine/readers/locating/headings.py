"""Names and units of a table's columns, from the rows above it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from rulecurve.engine.basics.series import inert
from rulecurve.engine.readers.opening.grid import Grid
from rulecurve.engine.readers.parsing import words
from rulecurve.engine.readers.parsing.dates import looks_like_date
from rulecurve.engine.readers.parsing.numbers import is_number
from rulecurve.engine.readers.parsing.stated import heading_unit, is_water, note_units, whole_unit

_MOST_ROWS = 20
_MOST_NOTES = 300
_MARKER = re.compile(r"[\W_]*[^\W\d]+([ _-][^\W\d]+){0,2}[\W_]*")  # a line such as EOH or [DATA] below the names
_FIELD_FORMAT = re.compile(r"\d+[sdn]")  # the row below the names in a USGS file


@dataclass(frozen=True)
class Heading:
    name: str  # blank if there is none
    aliases: tuple[str, ...]
    unit: str | None


class Headings:
    """The rows from `top` down to a table's first row of values."""

    def __init__(self, grid: Grid, top: int, first: int, time_columns: Sequence[int], columns: Sequence[int]) -> None:
        self.grid = grid
        self.time_columns = time_columns
        self.columns = columns
        self.fields = len(grid.rows[first])
        self.rows = self._heading_rows(top, first)
        named = [row for row in self.rows if self._holds_names(row)]
        self.name_row = max(reversed(named), key=self._merit, default=None)
        self.others = [row for row in self.rows if row != self.name_row]
        self.above = [row for row in range(max(top, first - _MOST_NOTES), first) if row != self.name_row]
        self._names = [self.name(column) for column in columns]

    def name(self, column: int) -> str:
        return "" if self.name_row is None else self._cell(self.name_row, column)

    def of(self, column: int) -> Heading:
        name = own = self.name(column)
        cells = [cell for row in self.others if (cell := self._cell(row, column))]
        if name and self._names.count(name) > 1:
            name = f"{self._group(column)} {name}".strip()
        bare, unit = heading_unit(name)
        units = [unit, *map(whole_unit, cells), *(heading_unit(cell)[1] for cell in cells)]
        aliases = (bare, own, *(cell for cell in cells if not whole_unit(cell)))
        return Heading(name, tuple(dict.fromkeys(filter(None, aliases))), next(filter(None, units), None))

    def notes(self, columns: Sequence[int]) -> list[str]:
        """The text above the table and beside its headings, apart from what heads these columns."""
        lines = []
        for row in (*self.above, *([] if self.name_row is None else [self.name_row])):
            own = set(columns) if row in self.rows and self._spans_table(row, columns) else set()
            lines.append(" ".join(text for at, text in enumerate(self.grid.texts(row)) if text and at not in own))
        return [line for line in lines if line]

    def _spans_table(self, row: int, columns: Sequence[int]) -> bool:
        return (
            row == self.name_row or sum(bool(self._cell(row, column)) for column in columns) > 1 or self._is_units(row)
        )

    def _cell(self, row: int, column: int) -> str:
        shift = self.grid.separator == " " and self.grid.text(row, 0) == "#"
        text = self.grid.text(row, column + shift)
        if self.grid.sheet is None and text.startswith("'") and inert(text[1:]) == text:
            return text[1:]
        return text

    def _cells(self, row: int) -> list[str]:
        return [cell for column in self.columns if (cell := self._cell(row, column))]

    def _label(self, row: int) -> str:
        return self._cell(row, self.time_columns[0])

    def _heading_rows(self, top: int, first: int) -> list[int]:
        rows: list[int] = []
        for row in range(first - 1, max(top, first - _MOST_ROWS) - 1, -1):
            cells = self._cells(row)
            if not self.grid.line(row).strip("-=_ |:+") or (cells and all(map(_FIELD_FORMAT.fullmatch, cells))):
                if any(map(self._holds_names, rows)):
                    break
                continue
            if not cells and not rows and _MARKER.fullmatch(self.grid.line(row)):
                continue
            if not cells and self.grid.text(row, 0).endswith(":"):  # a property that none of the columns has
                continue
            comment = self.grid.text(row, 0).startswith("#")
            if not cells or (comment and not words.names_time(self._label(row))) or not self._lines_up(row):
                break
            rows.insert(0, row)
        return rows

    def _lines_up(self, row: int) -> bool:
        """Words split at spaces are headings only if there is one for each column."""
        cells = self.grid.texts(row)
        return self.grid.separator != " " or len(cells) - (cells[0] == "#") == self.fields

    def _is_units(self, row: int) -> bool:
        cells = self._cells(row)
        return bool(words.UNIT.fullmatch(words.plain(self._label(row)))) or all(map(whole_unit, cells))

    def _holds_names(self, row: int) -> bool:
        label = words.plain(self._label(row))
        cells = self._cells(row)
        if all(map(looks_like_date, cells)) or words.UNIT.fullmatch(label):
            return False
        if words.names_time(label):
            return True
        if all(map(is_number, cells)):  # gauge numbers, or else a figure in the title block
            return not label or bool(words.PLACE.search(label) or words.CODE.search(label))
        return not self._is_units(row)

    def _merit(self, row: int) -> tuple[float, ...]:
        """The best row of names tells the most columns apart, and starts with a word such as `date`."""
        label = words.plain(self._label(row))
        names = set(self._cells(row))
        told_apart = len(names) / len(self.columns)
        in_words = sum(map(is_number, names)) <= len(names) / 2
        return told_apart > 0.5, words.names_time(label), not self._is_units(row), "name" in label, in_words, told_apart

    def _group(self, column: int) -> str:
        """A heading in another row, which may be merged over several columns."""
        for row in reversed([row for row in self.others if not self._is_units(row)]):
            cells = [self._cell(row, other) for other in self.columns if other <= column]
            if group := next(filter(None, reversed(cells)), ""):
                return group
        return ""


def units_from_notes(notes: Sequence[str], names: Sequence[str]) -> list[str | None]:
    """For each series, the one unit that the notes give with its name; if they name none, the one unit for all."""
    parts = [part for note in notes for part in re.split(r" and |;", note)]
    stated = [(_words(part), units) for part in parts if (units := note_units(part))]
    own = [{unit for said, units in stated if _words(name) <= said for unit in units} for name in names]
    if not any(own):
        own = [{unit for _, units in stated for unit in units if is_water(unit)}] * len(names)
    return [next(iter(units)) if len(units) == 1 else None for units in own]


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", text.lower())) or {""}
