"""The cells of a text file or a sheet, which know their places in it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest

import numpy as np

from rulecurve.engine.basics.arrays import Ints
from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.engine.readers.opening.cells import Cell, Lines, Packed, cell_text

_SAMPLED_ROWS = 200
_RANGE = re.compile(r"([A-Z]{0,3})(\d{0,7}):([A-Z]{0,3})(\d{0,7})")


def column_letters(index: int) -> str:
    """0 is A, and 26 is AA."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def column_index(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1


@dataclass(frozen=True, eq=False)
class Grid:
    rows: Sequence[list[Cell]]  # of any lengths
    sheet: str | None = None
    separator: str | None = None
    top: int = 0
    left: int = 0
    turned: bool = False  # its rows are the file's columns

    @cached_property
    def lengths(self) -> Ints:
        return self.rows.lengths if isinstance(self.rows, Lines) else np.array(list(map(len, self.rows)), np.int64)

    @cached_property
    def width(self) -> int:
        return int(self.lengths.max(initial=0))

    @cached_property
    def sample(self) -> list[int]:
        """Rows from all over the grid, in runs of four so that their order shows."""
        stride = max(4, 4 * len(self.rows) // _SAMPLED_ROWS)
        return np.flatnonzero(np.arange(len(self.rows)) % stride < 4).tolist()

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def text(self, row: int, column: int) -> str:
        return cell_text(self.cell(row, column))

    def texts(self, row: int) -> list[str]:
        return [cell_text(cell) for cell in self.rows[row]]

    def line(self, row: int) -> str:
        return " ".join(filter(None, self.texts(row)))

    def column(self, column: int, rows: Iterable[int] | None = None) -> list[str]:
        if rows is None and isinstance(self.rows, Lines):
            return self.rows.column(column)
        chosen = self.rows if rows is None else [self.rows[row] for row in rows]
        return [cell_text(cells[column]) if column < len(cells) else "" for cells in chosen]

    def packed(self, rows: Iterable[int]) -> list[Packed]:
        """Every column of these rows."""
        if isinstance(self.rows, Lines):
            return self.rows.packed(rows)
        return [Packed.of(cells) for cells in zip_longest(*(self.rows[row] for row in rows), fillvalue="")]

    def label(self, column: int) -> str:
        """What a column without a heading is called."""
        return f"row {self.top + column + 1}" if self.turned else f"column {column_letters(self.left + column)}"

    def place(self, row: int, column: int | None = None) -> str:
        line, letters = self._address(row, column or 0)
        if self.sheet is None:
            return f"line {line}" + (f", column {letters}" if column is not None or self.turned else "")
        within = f"cell {letters}{line}" if column is not None or self.turned else f"row {line}"
        return f"sheet '{self.sheet}', {within}"

    def span(self, first_row: int, last_row: int) -> str:
        """These rows as a cell range."""
        corners = self._address(first_row, 0), self._address(last_row, self.width - 1)
        return ":".join(f"{letters}{line}" for line, letters in corners)

    def fault(self, cause: str, row: int, column: int | None = None) -> InputError:
        return InputError(Fault(cause, self.place(row, column)))

    def band(self, left: int, right: int | None) -> "Grid":
        return replace(self, rows=[row[left:right] for row in self.rows], left=self.left + left)

    def crop(self, cells: str) -> "Grid":
        """A range such as B4:N74, B:N or 4:74."""
        match = _RANGE.fullmatch(re.sub(r"[$\s]", "", cells).upper())
        if not match:
            raise InputError(f"`range` must look like B4:N74, B:N or 4:74, not '{cells}'")
        top = max(int(match[2] or 1) - 1, 0)
        bottom = int(match[4]) if match[4] else None
        right = column_index(match[3]) + 1 if match[3] else None
        return replace(self, rows=self.rows[top:bottom], top=top).band(column_index(match[1] or "A"), right)

    def turn(self) -> "Grid":
        return replace(self, rows=[list(cells) for cells in zip_longest(*self.rows, fillvalue="")], turned=True)

    def _address(self, row: int, column: int) -> tuple[int, str]:
        if self.turned:
            row, column = column, row
        return self.top + row + 1, column_letters(self.left + column)
