"""A system workbook, read back as a project's document and its series."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from rulecurve.engine.basics.calendar import period_labels
from rulecurve.engine.basics.errors import Fault, InputError, KeyPath, collecting, in_file, refuse, suggestion
from rulecurve.engine.basics.units import find_any_unit
from rulecurve.engine.files.binding import bind_series
from rulecurve.engine.files.list_sheets import read_lists
from rulecurve.engine.files.sheet_rows import Row, key_of, naming_cells, sheet_rows
from rulecurve.engine.files.system_sheets import (
    GEOMETRY,
    GEOMETRY_COLUMNS,
    OBJECTS,
    OPTION_KEYS,
    OPTIONS,
    PROJECT,
    SEASON_KEYS,
    SEASONS,
    SERIES,
)
from rulecurve.engine.readers import Combined, Needs, naming_options
from rulecurve.engine.readers.findings import Findings
from rulecurve.engine.readers.joining.series import select_series
from rulecurve.engine.readers.opening.workbooks import Workbook
from rulecurve.engine.readers.parsing.stated import whole_unit
from rulecurve.engine.readers.tables import read_grid
from rulecurve.engine.schema import SeriesSource, Units
from rulecurve.engine.schema.validate import check_format
from rulecurve.engine.schema.values import as_number, as_text
from rulecurve.engine.system import System

_LISTED_SETTINGS = ("series.history", "series.missing")
_REQUIRED = ("Reservoirs", "Users")


class _Name(NamedTuple):
    sheet: str
    id: str
    recipient: str = ""  # on the sheet Recipients, where `id` is the transfer's


class _Object(NamedTuple):
    path: KeyPath
    item: dict[str, Any]
    row: Row


def read_system_workbook(data: bytes) -> System:
    book = Workbook(data)
    reader = _Reader(book)

    def read(source: SeriesSource, unit: str | None, wanted: list[str], needs: Needs) -> Combined:
        if (sheet := book.find(SERIES)) is None:
            raise InputError(f"has no sheet '{SERIES}'")
        with naming_options(lambda option: f"series.{option} (sheet '{PROJECT}')"):
            reading = read_grid(book.grid(sheet), Findings(source))
            with in_file(source.file):
                return select_series(reading, source, unit, wanted, needs)

    faults = reader.faults
    with collecting(faults), naming_cells(reader.cells):
        system = bind_series(reader.document, read)
        faults += reader.unit_faults(system.project.units)
    refuse(_on_series_sheet(fault) for fault in faults)
    return system


def _on_series_sheet(fault: Fault) -> Fault:
    """The series' own faults name the file that it first came from."""
    if fault.file:
        return replace(fault, file="", place=", ".join(filter(None, (f"sheet '{SERIES}'", fault.place))))
    return fault


class _Reader:
    def __init__(self, book: Workbook) -> None:
        self.book = book
        self.document: dict[str, Any] = {}
        self.cells: dict[KeyPath, str] = {}
        self.faults: list[Fault] = []
        self._units: list[tuple[Row, str, str | None, str]] = []  # where a unit is stated, and of what kind
        self._objects: dict[_Name, _Object] = {}
        self._read_settings()
        with naming_cells(self.cells):
            check_format(self.document, "project")
        for sheet in OBJECTS:
            self._read_objects(sheet)
        for length in SEASONS:
            self._read_seasons(length)
        self._read_geometry()
        self._read_options()
        self._refuse_dangling_seasons()
        read_lists(book, self.document, self.cells, self.faults)

    def unit_faults(self, units: Units) -> Iterator[Fault]:
        for row, key, stated, kind in self._units:
            expected = units.of(kind)
            if stated is not None and find_any_unit(stated) != expected and stated != whole_unit(expected):
                yield row.fault(f"says {stated}, but these values are read in {expected}; make the two agree", key)

    def _rows(self, sheet: str, columns: dict[str, str | None]) -> list[Row]:
        if sheet not in _REQUIRED and not self.book.find(sheet):
            return []
        head, rows = sheet_rows(self.book, sheet, next(iter(columns)))
        for key in head.columns:
            if unit := columns.get(key):
                in_brackets = head.text(key).partition("(")[2]
                self._units.append((head, key, whole_unit(in_brackets), unit))
            elif key not in columns and not ("sources" in columns and key in head.numbered("source")):
                self.faults.append(head.fault(f"unknown column{suggestion(key, columns)}", key))
        return rows

    def _read_settings(self) -> None:
        for row in sheet_rows(self.book, PROJECT, "setting")[1]:
            name = key_of(row.text("setting"))
            *group, key = path = tuple(name.split(".", 1))
            holder = self.document.setdefault(group[0], {}) if group else self.document
            if not isinstance(holder, dict) or (key in holder and name not in _LISTED_SETTINGS):
                self.faults.append(row.fault(f"'{name}' is given twice", "setting"))
            elif path[0] in map(str.lower, OBJECTS):
                self.faults.append(row.fault(f"the {path[0]} have a sheet of their own", "setting"))
            elif name not in _LISTED_SETTINGS:
                holder[key] = row.get("value")
            elif row.get("value") is not None:
                holder.setdefault(key, []).append(row.get("value"))
            self.cells[path] = row.place("value")
        if isinstance(series := self.document.setdefault("series", {}), dict):
            series["file"] = series.get("file") or "series.csv"

    def _read_objects(self, sheet: str) -> None:
        for row in self._rows(sheet, OBJECTS[sheet]):
            item: dict[str, Any] = {key: row.get(key) for key in OBJECTS[sheet] if key != "transfer"}
            if sheet == "Users":
                item["sources"] = [row.get(key) for key in row.numbered("source") if row.text(key)]
            parent: KeyPath
            if sheet != "Recipients":
                name = _Name(sheet, row.text("id"))
                parent = ()
                holder = self.document
                key = sheet.lower()
            elif transfer := self._find(_Name("Transfers", row.text("transfer")), row, "transfer"):
                name = _Name(sheet, row.text("transfer"), row.text("reservoir"))
                parent = transfer.path
                holder = transfer.item
                key = "to"
            else:
                continue
            path: KeyPath = (*parent, key, len(holder.setdefault(key, [])))
            holder[key].append(item)
            self._objects.setdefault(name, _Object(path, item, row))
            self.cells[path] = row.place()
            self.cells |= {(*path, field): row.place(field) for field in item}
            if "sources" in item:
                self.cells[*path, "sources"] = row.place(next(iter(row.numbered("source")), None))

    def _find(self, name: _Name, row: Row, key: str) -> _Object | None:
        if name not in self._objects:
            wanted = " to ".join(filter(None, (name.id, name.recipient)))
            self.faults.append(row.fault(f"there is no '{wanted}' on the sheet '{name.sheet}'", key))
        return self._objects.get(name)

    def _read_seasons(self, length: int) -> None:
        periods = list(map(key_of, period_labels(length)))
        for row in self._rows(SEASONS[length], dict.fromkeys((*SEASON_KEYS, *periods))):
            sheet = row.text("sheet").capitalize()
            field = key_of(row.text("field"))
            if not (found := self._find(_Name(sheet, row.text("id"), row.text("recipient")), row, "id")):
                continue
            path, item, own_row = found
            if not (unit := OBJECTS[sheet].get(field)):
                self.faults.append(row.fault(f"'{field}' cannot vary through the year", "field"))
            elif isinstance(item[field], list):
                self.faults.append(row.fault(f"its {field} is given twice"))
            elif item[field] is not None and _points_to(item[field]) is None:
                cause = f"is '{as_text(item[field])}', but {row.place()} gives seasonal values; delete one of them"
                self.faults.append(own_row.fault(cause, field))
            else:
                item[field] = [self._number(row, period) for period in periods]
                self.cells[*path, field] = row.place()
                self._units.append((row, "unit", whole_unit(row.text("unit")), unit))

    def _read_geometry(self) -> None:
        rows_of: dict[str, list[Row]] = {}
        for row in self._rows(GEOMETRY, GEOMETRY_COLUMNS):
            rows_of.setdefault(row.text("reservoir"), []).append(row)
        for reservoir, rows in rows_of.items():
            if found := self._find(_Name("Reservoirs", reservoir), rows[0], "reservoir"):
                keys = ["storage", *(key for key in ("area", "level") if any(row.text(key) for row in rows))]
                found.item["geometry"] = {key: [self._number(row, key) for row in rows] for key in keys}
                self.cells |= {(*found.path, "geometry", key): rows[0].place(key) for key in keys}

    def _read_options(self) -> None:
        columns = dict.fromkeys((*OPTION_KEYS, *(key_of(f"value {number + 1}") for number in range(36))))
        for row in self._rows(OPTIONS, columns):
            found = self._find(_Name(row.text("sheet").capitalize(), row.text("id")), row, "id")
            values = [row.get(key) for key in row.numbered("value") if row.text(key)]
            if not found or not values:
                continue
            path, item, _ = found
            keys = [int(key) - 1 if key.isdecimal() else key for key in key_of(row.text("field")).split(".")]
            if _put(item, keys, values if len(values) > 1 else values[0]):
                self.cells |= {(*path, *keys[: depth + 1]): row.place() for depth in range(len(keys))}
            else:
                cause = "is given twice, or is out of order: stages are numbered from 1, down the sheet"
                self.faults.append(row.fault(f"'{row.text('field')}' {cause}", "field"))

    def _refuse_dangling_seasons(self) -> None:
        for (sheet, _, _), (_, item, row) in self._objects.items():
            for field, value in item.items():
                if OBJECTS[sheet].get(field) and (target := _points_to(value)):
                    self.faults.append(row.fault(f"the sheet '{target}' has no row for it", field))
                    item[field] = None

    def _number(self, row: Row, key: str) -> float:
        try:
            return as_number(row.get(key))
        except ValueError as error:
            self.faults.append(row.fault(str(error) if key in row.columns else f"has no column '{key}'", key))
            raise InputError(*self.faults) from None  # a stand-in would cause faults that are not there


def _put(holder: Any, keys: list[int | str], value: Any) -> bool:
    """Set a value within an object, making the parts that lead to it. False if that place is taken or cannot be."""
    key, *rest = keys
    if isinstance(key, int):
        if not (isinstance(holder, list) and rest and 0 <= key <= len(holder)):
            return False
        if key == len(holder):
            holder.append({})
        return _put(holder[key], rest, value)
    if not isinstance(holder, dict):
        return False
    if rest:
        return _put(holder.setdefault(key, [] if isinstance(rest[0], int) else {}), rest, value)
    if holder.get(key) is not None:
        return False
    holder[key] = value
    return True


def _points_to(value: Any) -> str | None:
    return next((sheet for sheet in SEASONS.values() if str(value).casefold() == f"see {sheet}".casefold()), None)
