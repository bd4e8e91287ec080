"""The sheets of a system workbook that hold plain lists: scenarios, the schematic, and where the series came from.

Each is there only if its list has entries.
"""

from typing import Any

from pydantic import BaseModel

from rulecurve.engine.basics.errors import Fault, KeyPath, suggestion
from rulecurve.engine.files.book import Book
from rulecurve.engine.files.sheet_rows import Row, sheet_rows
from rulecurve.engine.readers.opening.workbooks import Workbook
from rulecurve.engine.schema import Change, ColumnOrigin, Position

SCENARIOS = "Scenarios"
SCHEMATIC = "Schematic"
ORIGINS = "Origins"
_MODELS: dict[str, type[BaseModel]] = {SCENARIOS: Change, SCHEMATIC: Position, ORIGINS: ColumnOrigin}
_SPREAD = ("value", "notes")  # a list in one of these takes numbered columns
_TITLES = {SCENARIOS: "A row for each change. Give times, or one value, or 12 or 36 from January on."}


def _keys(sheet: str) -> list[str]:
    own = list(_MODELS[sheet].model_fields)
    return ["scenario", *own] if sheet == SCENARIOS else own


def write_lists(book: Book, document: dict[str, Any]) -> None:
    scenarios = document.get("scenarios", ())
    lists = {
        SCENARIOS: [change | {"scenario": each["name"]} for each in scenarios for change in each["changes"] or [{}]],
        SCHEMATIC: document.get("schematic", []),
        ORIGINS: document["series"].get("origins", []),
    }
    for sheet, entries in lists.items():
        plain = [key for key in _keys(sheet) if key not in _SPREAD]
        spread = next((key for key in _keys(sheet) if key in _SPREAD), "")
        tails = [value if isinstance(value := entry.get(spread, []), list) else [value] for entry in entries]
        numbered = [f"{spread} {number + 1}" for number in range(max([1, *map(len, tails)]) if spread else 0)]
        rows = [[*map(entry.get, plain), *tail] for entry, tail in zip(entries, tails, strict=True)]
        if rows:
            book.table(sheet, [*plain, *numbered], rows, title=_TITLES.get(sheet))


def read_lists(book: Workbook, document: dict[str, Any], cells: dict[KeyPath, str], faults: list[Fault]) -> None:
    """Adds the lists to the document, and the place of each entry to `cells`."""
    for position, (row, entry) in enumerate(_entries(book, SCHEMATIC, faults)):
        document.setdefault("schematic", []).append(entry)
        cells["schematic", position] = row.place()
    for position, (row, entry) in enumerate(_entries(book, ORIGINS, faults)):
        document["series"].setdefault("origins", []).append(entry)
        cells["series", "origins", position] = row.place()
    changes_of: dict[str, list[dict[str, Any]]] = {}
    for row, entry in _entries(book, SCENARIOS, faults):
        entry.pop("scenario", None)
        changes = changes_of.setdefault(row.text("scenario"), [])
        path = ("scenarios", list(changes_of).index(row.text("scenario")))
        cells.setdefault(path, row.place())
        if entry:
            cells[*path, "changes", len(changes)] = row.place()
            changes.append(entry)
    if changes_of:
        document["scenarios"] = [{"name": name, "changes": changes} for name, changes in changes_of.items()]


def _entries(book: Workbook, sheet: str, faults: list[Fault]) -> list[tuple[Row, dict[str, Any]]]:
    if not book.find(sheet):
        return []
    keys = _keys(sheet)
    head, rows = sheet_rows(book, sheet, keys[0])
    known = [*keys, *(numbered for key in _SPREAD for numbered in head.numbered(key))]
    faults += [head.fault(f"unknown column{suggestion(key, keys)}", key) for key in head.columns if key not in known]
    entries = []
    for row in rows:
        entry: dict[str, Any] = {key: row.get(key) for key in keys if key not in _SPREAD}
        for key in set(keys) & set(_SPREAD):
            values = [row.get(numbered) for numbered in row.numbered(key) if row.text(numbered)]
            entry[key] = values if len(values) > 1 else next(iter(values), None)
        entries.append((row, {key: value for key, value in entry.items() if value is not None}))
    return entries
