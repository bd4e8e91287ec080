"""Writing workbooks in which numbers keep every digit and text is never run as a formula."""

import datetime
import io
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

_FIRST_EXCEL_DATE = datetime.date(1900, 3, 1)  # Excel has no earlier years, and miscounts the two months before
_NARROWEST = 11
_WIDEST = 60


class _Exact(float):
    """XlsxWriter formats numbers to 16 digits, one too few to give the same double back."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self).removesuffix(".0").upper()


class Book:
    """A workbook whose rows wait in temporary files, so each sheet is written from the top down.

    `workbook` is XlsxWriter's own, for whatever `table` does not do.
    """

    def __init__(self, count_cells: Callable[[int], None] = lambda written: None) -> None:
        """`count_cells` is told, row by row, how many cells are written so far."""
        import xlsxwriter

        self._count_cells = count_cells
        self._cells = 0
        self._buffer = io.BytesIO()
        options = {"constant_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
        self.workbook = xlsxwriter.Workbook(self._buffer, options)
        self._style = cache(lambda **properties: self.workbook.add_format(properties))

    def table(
        self,
        sheet: str,
        headings: Sequence[str],
        rows: Iterable[Sequence[Any]],
        formats: Mapping[int, str] | None = None,
        title: str | None = None,
        frozen: int = 1,
    ) -> Any:
        """A new sheet of one table, which is returned. None and NaN are left blank.

        `formats` gives Excel's number format by column. The headings and the first `frozen` columns stay in view.
        """
        page = self.workbook.add_worksheet(sheet)
        top = 2 if title else 0
        if title:
            page.write_string(0, 0, title, self._style(italic=True))
        heading = self._style(bold=True, bottom=1, bg_color="#E8EEF4", text_wrap=True, valign="top")
        for column, text in enumerate(headings):
            page.write_string(top, column, text, heading)
        styles = {column: self._style(num_format=code) for column, code in (formats or {}).items()}
        widths = {column: min(len(text), 20) for column, text in enumerate(headings)}
        text_style = self._style(num_format="@")
        date_style = self._style(num_format="yyyy-mm-dd")
        for row, cells in enumerate(rows, top + 1):
            self._cells += len(cells)
            self._count_cells(self._cells)
            for column, cell in enumerate(cells):
                value = cell.item() if isinstance(cell, np.generic) else cell
                if isinstance(value, int | float):
                    if math.isfinite(value):
                        page.write_number(row, column, _Exact(value), styles.get(column))
                elif isinstance(value, datetime.date) and value >= _FIRST_EXCEL_DATE:
                    page.write_datetime(row, column, value, date_style)
                elif value is not None:
                    page.write_string(row, column, str(value), text_style)  # stays text when it is edited, too
                    widths[column] = max(widths.get(column, 0), len(str(value)))
        for column, width in widths.items():
            page.set_column(column, column, min(max(width + 2, _NARROWEST), _WIDEST))
        page.freeze_panes(top + 1, frozen)
        return page

    def to_bytes(self) -> bytes:
        """Closes the workbook."""
        self.workbook.close()
        return self._buffer.getvalue()
