"""The sheets of an .xlsx or .xls workbook as grids."""

import datetime
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rulecurve.engine.basics import limits
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.readers.opening.archives import is_xlsx, is_zip, pack, unpack
from rulecurve.engine.readers.opening.cells import Cell
from rulecurve.engine.readers.opening.grid import Grid, column_index

_XLS = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_FILLED_CELL = re.compile(rb"<(?:\w+:)?c(\s[^<>]*)?(?<!/)>")
_ADDRESS = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{1,7})(\d{1,10})["']""")
_ROW = re.compile(rb"""<(?:\w+:)?row(?=[\s/>])(?:[^<>]*?\sr\s*=\s*["'](\d{1,10}))?""")
_ANY_CELL = re.compile(rb"<(?:\w+:)?c[\s/>]")


def is_workbook(data: bytes) -> bool:
    return data.startswith(_XLS) or is_xlsx(data)


class Workbook:
    def __init__(self, data: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum

        if is_zip(data):
            parts = unpack(data)
            limits.CELLS.check(sum(_cells_spanned(part) for part in parts.values() if b"sheetData" in part))
            data = pack(parts, compress=False)  # so that what is parsed is exactly what was measured
        with _parsing():
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.sheets = tuple(sheet.name for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet)
        self._cells_read = 0

    def find(self, name: str) -> str | None:
        """A sheet's own name, whatever the case and spaces of `name`."""
        return next((sheet for sheet in self.sheets if sheet.strip().casefold() == name.strip().casefold()), None)

    def grid(self, name: str) -> Grid:
        with _parsing():
            sheet = self._book.get_sheet_by_name(name)
            if sheet.end is None:
                return Grid([], name)
            self._cells_read += (sheet.end[0] + 1) * (sheet.end[1] + 1)
            limits.CELLS.check(self._cells_read, f"sheet '{name}'")
            rows = sheet.to_python(skip_empty_area=False)
        return Grid([[value if type(value) is float else _cell(value) for value in row] for row in rows], name)


def _cell(value: Any) -> Cell:
    if isinstance(value, datetime.date):
        return value.isoformat()
    return float(value) if type(value) is int else str(value).replace("\0", "")


def _cells_spanned(sheet: bytes) -> int:
    """The parser allocates a sheet's whole rectangle, so one far-off cell could take all the memory."""
    cells = _FILLED_CELL.findall(sheet)
    addresses = _ADDRESS.findall(b"".join(cells))
    height = max(map(int, {row for _, row in addresses}), default=0)
    width = max((column_index(name.decode().upper()) + 1 for name in {name for name, _ in addresses}), default=0)
    if len(addresses) < len(cells):  # a cell without an address follows the one before it
        numbers = _ROW.findall(sheet)
        height += max(map(int, filter(None, numbers)), default=0) + numbers.count(b"")
        width = max((column_index(name.decode().upper()) + 1 for name, _ in _ADDRESS.findall(sheet)), default=0)
        width += max(len(_ANY_CELL.findall(row)) for row in re.split(rb"row\s*>", sheet))
    return height * width


@contextmanager
def _parsing() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # the parser is in Rust, whose panics are not of the class Exception
        cause = "has a password" if "password" in str(error).lower() else "is damaged, or is not an Excel workbook"
        raise InputError(f"{cause}; save it again as .xlsx or CSV") from None
