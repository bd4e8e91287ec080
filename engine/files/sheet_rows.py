"""Reading back the tables that `Book` wrote and a planner edited, so that each fault names its cell."""

import re
from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace

from rulecurve.engine.basics import limits
from rulecurve.engine.basics.errors import Fault, InputError, KeyPath, rewording
from rulecurve.engine.readers.opening.cells import cell_text
from rulecurve.engine.readers.opening.grid import Grid
from rulecurve.engine.readers.opening.workbooks import Workbook
from rulecurve.engine.schema.values import WrittenNumber

Value = str | WrittenNumber | None


@dataclass(frozen=True)
class Row:
    grid: Grid
    number: int
    columns: Mapping[str, int]  # by heading, as `key_of` gives it

    def get(self, key: str) -> Value:
        """A number remembers its spelling, as in a project file, since it may be an id."""
        cells = self.grid.rows[self.number]
        cell = cells[self.columns[key]] if key in self.columns else ""
        return WrittenNumber(cell_text(cell)) if isinstance(cell, float) else cell.strip() or None

    def text(self, key: str) -> str:
        return self.grid.text(self.number, self.columns[key]) if key in self.columns else ""

    def place(self, key: str | None = None) -> str:
        return self.grid.place(self.number, self.columns.get(key or ""))

    def fault(self, cause: str, key: str | None = None) -> Fault:
        return Fault(cause, self.place(key))

    def numbered(self, stem: str) -> list[str]:
        """The keys `source_1`, `source_2` and so on."""
        return [key for key in self.columns if re.fullmatch(rf"{stem}s?(_?\d+)?", key)]


def key_of(heading: str) -> str:
    """`Dead storage (hm³)` is `dead_storage`, and `Jan 1–10` is `jan_1_10`."""
    return re.sub(r"[\s_–-]+", "_", heading.partition("(")[0].strip().lower())


def sheet_rows(book: Workbook, sheet: str, known: str) -> tuple[Row, list[Row]]:
    """The row of headings, which is the first with the heading `known`, and the filled rows below it."""
    name = book.find(sheet)
    if name is None:
        raise InputError(f"has no sheet '{sheet}'; start from a workbook that RuleCurve wrote")
    grid = book.grid(name)
    filled = [row for row in range(len(grid.rows)) if grid.line(row)]
    limits.DOCUMENT_VALUES.check(len(filled) * grid.width, f"sheet '{name}'")
    top = next((row for row in filled if known in map(key_of, grid.texts(row))), None)
    if top is None:
        raise InputError(Fault(f"has no column '{known}'", f"sheet '{name}'"))
    columns: dict[str, int] = {}
    for column, key in enumerate(map(key_of, grid.texts(top))):
        if key in columns:
            raise grid.fault(f"the heading '{key}' is given twice", top, column)
        if not key and (stray := next((row for row in filled if row > top and grid.text(row, column)), None)):
            raise grid.fault("is in a column with no heading; head it 'notes' if it is only a note", stray, column)
        if key and key != "notes":
            columns[key] = column
    rows = [Row(grid, row, columns) for row in filled if row > top]
    return Row(grid, top, columns), [row for row in rows if any(map(row.text, columns))]


def naming_cells(cells: Mapping[KeyPath, str]) -> AbstractContextManager[None]:
    """Put before each fault's place the cell that its path, or the longest start of it, came from."""

    def placed(fault: Fault) -> Fault:
        starts = (fault.path[:length] for length in range(len(fault.path), 0, -1))
        cell = next((cells[start] for start in starts if start in cells), None)
        return replace(fault, place=f"{cell} ({fault.place})") if cell else fault

    return rewording(placed)
