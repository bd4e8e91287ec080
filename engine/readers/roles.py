"""What each cell of a file was taken for."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from rulecurve.engine.readers.opening.grid import Grid

_MOST_COLUMNS = 40  # of an excerpt
_ROW_WITHOUT_VALUES = 8  # that an excerpt is taken round, if no values were found


class Role(IntEnum):
    NONE = 0
    VALUE = 1
    DATE = 2  # or a part of one
    FLAG = 3  # or a station's name or number
    TOTAL = 4
    HEADING = 5  # or a title
    LEFT_OVER = 6  # a number that is none of these


class CellRoles:
    """By the rows and columns of one whole sheet or text file."""

    def __init__(self, whole: Grid) -> None:
        self.whole = whole
        self.roles = np.zeros((len(whole.rows), whole.width), np.int8)

    def mark(self, part: Grid, rows: ArrayLike, columns: Iterable[int], role: Role) -> None:
        """Some cells of a grid that was cut from the whole, or turned. One that has a role keeps it."""
        down = np.asarray(rows, np.int64)
        across = np.array(list(columns), np.int64)
        if part.turned:
            down, across = across, down
        down = down + part.top
        across = across + part.left
        cells = np.ix_(down[(down >= 0) & (down < len(self.roles))], across[across < self.roles.shape[1]])
        self.roles[cells] = np.where(self.roles[cells], self.roles[cells], role)

    def count(self, role: Role) -> int:
        return int(np.count_nonzero(self.roles == role))


@dataclass(frozen=True)
class Excerpt:
    """Some rows of a sheet with their cells' roles, for a preview."""

    sheet: str | None
    lines: list[int]  # from 1
    cells: list[list[tuple[str, Role]]]
    counts: dict[Role, int]  # over the whole sheet


def excerpt(cells: CellRoles) -> Excerpt:
    """The top of the sheet, the start and the end of the values, and the first rows with numbers left over."""
    grid = cells.whole
    roles = cells.roles
    with_values = np.flatnonzero((roles == Role.VALUE).any(axis=1))
    first = int(with_values[0]) if len(with_values) else _ROW_WITHOUT_VALUES
    left_over = np.flatnonzero((roles == Role.LEFT_OVER).any(axis=1))[:4]
    wanted = {*range(2), *range(first - 4, first + 6), *left_over.tolist(), *range(len(roles) - 2, len(roles))}
    rows = sorted(row for row in wanted if 0 <= row < len(roles))
    width = min(grid.width, _MOST_COLUMNS)
    shown = [[(grid.text(row, column)[:40], Role(roles[row, column])) for column in range(width)] for row in rows]
    return Excerpt(grid.sheet, [row + 1 for row in rows], shown, {role: cells.count(role) for role in Role})
