"""Cells in bulk.

A long record has a million cells, and an object for each would take most of the time and memory that reading needs.
So a text file is kept as its lines, and a table's column as one text with a cell on each line.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from rulecurve.engine.basics.arrays import Floats

Cell = str | float  # a workbook's numbers are floats, and its dates ISO text

_ROWS_AT_ONCE = 256  # few enough to stay in the processor's cache


def cell_text(cell: Cell) -> str:
    return cell.strip() if isinstance(cell, str) else repr(cell).removesuffix(".0")


@dataclass(frozen=True, eq=False)
class Packed:
    """A column's cells."""

    text: str  # a line break before and after each cell; a workbook's numbers leave their lines blank
    numbers: Floats | None = None  # those numbers, and NaN for other cells

    @classmethod
    def of(cls, cells: Sequence[Cell]) -> "Packed":
        text = "\n".join(cell.replace("\n", " ") if isinstance(cell, str) else "" for cell in cells)
        return cls(f"\n{text}\n", np.array([math.nan if isinstance(cell, str) else cell for cell in cells]))

    @property
    def is_blank(self) -> bool:
        return self.text.isspace() and (self.numbers is None or bool(np.isnan(self.numbers).all()))

    def texts(self) -> list[str]:
        lines = [line.strip() for line in self.text[1:-1].split("\n")]
        if self.numbers is None:
            return lines
        return [line if math.isnan(x) else cell_text(x) for line, x in zip(lines, self.numbers.tolist(), strict=True)]


class Lines(Sequence[list[Cell]]):
    """Rows that are split into cells only when asked for. No cell holds the separator."""

    def __init__(self, lines: list[str], separator: str) -> None:
        self._lines = lines
        self._separator = separator
        self.lengths = np.array([line.count(separator) for line in lines], np.int64) + 1
        self._row = lru_cache(maxsize=1024)(lambda row: lines[row].split(separator))

    def __len__(self) -> int:
        return len(self._lines)

    def __getitem__(self, row: Any) -> Any:
        return Lines(self._lines[row], self._separator) if isinstance(row, slice) else self._row(row)

    def column(self, column: int) -> list[str]:
        starts = (line.split(self._separator, column + 1) for line in self._lines)
        return [cells[column].strip() if column < len(cells) else "" for cells in starts]

    def packed(self, rows: Iterable[int]) -> list[Packed]:
        chosen = np.fromiter(rows, np.int64)
        separator = self._separator
        width = int(self.lengths[chosen].max())
        lacking = (width - self.lengths[chosen]).tolist()
        lines = [self._lines[row] + separator * more for row, more in zip(chosen.tolist(), lacking, strict=True)]
        pieces: list[list[str]] = [[""] for _ in range(width)]
        for start in range(0, len(lines), _ROWS_AT_ONCE):
            cells = separator.join(lines[start : start + _ROWS_AT_ONCE]).replace("\n", " ").split(separator)
            for column, piece in enumerate(pieces):
                piece.append("\n".join(cells[column::width]))
        return [Packed("\n".join([*piece, ""])) for piece in pieces]
