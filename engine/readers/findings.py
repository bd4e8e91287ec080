"""What the reader keeps in hand while it reads one file."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from rulecurve.engine.readers.opening.grid import Grid
from rulecurve.engine.readers.roles import CellRoles, Role
from rulecurve.engine.schema.series import ReadOptions


@dataclass
class Findings:
    options: ReadOptions
    remarks: list[str] = field(default_factory=list)  # what was skipped
    assumptions: list[str] = field(default_factory=list)  # what was taken in its usual sense, which an option changes
    cells: CellRoles | None = None  # of the sheet in hand

    def trial(self) -> "Findings":
        """A blank copy, for a reading that may be dropped."""
        return Findings(self.options)

    def adopt(self, trial: "Findings") -> None:
        self.remarks += trial.remarks
        self.assumptions += trial.assumptions

    def mark(self, grid: Grid, rows: ArrayLike, columns: Iterable[int], role: Role) -> None:
        if self.cells:
            self.cells.mark(grid, rows, columns, role)
