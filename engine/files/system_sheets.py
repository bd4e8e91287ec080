"""A whole system as the sheets of one workbook. `system_reader` reads them back."""

from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel

from rulecurve.engine.basics.calendar import period_labels
from rulecurve.engine.basics.progress import Progress, unwatched
from rulecurve.engine.basics.units import unit_label
from rulecurve.engine.files.book import Book
from rulecurve.engine.files.list_sheets import write_lists
from rulecurve.engine.files.portable import portable_document
from rulecurve.engine.schema import Geometry, Reach, Recipient, Reservoir, Transfer, Units, User
from rulecurve.engine.schema.about import About, declared
from rulecurve.engine.schema.project import settings_fields, settings_in
from rulecurve.engine.system import System

PROJECT = "Project"
SERIES = "Series"
GEOMETRY = "Geometry"
OPTIONS = "Options"
OPTION_KEYS = ("sheet", "id", "field")
SEASONS = {12: "By month", 36: "By dekad"}


def _columns(model: type[BaseModel]) -> dict[str, str | None]:
    """The fields that get a column, with their units. Options and whatever is nested have sheets of their own."""
    return {field.key: field.about.unit for field in declared(model) if not (field.about.is_option or field.model)}


OBJECTS = {
    "Reservoirs": _columns(Reservoir),
    "Reaches": _columns(Reach),
    "Transfers": _columns(Transfer),
    "Recipients": {"transfer": None} | _columns(Recipient),
    "Users": _columns(User),
}
GEOMETRY_COLUMNS = {"reservoir": None} | _columns(Geometry)
SEASON_KEYS = ("sheet", "id", "recipient", "field", "unit")


def _note(about: About) -> str:
    choices = f"One of {', '.join(about.choices)}." if about.choices else ""
    return " ".join(filter(None, [about.help, choices, about.blank and f"Blank: {about.blank}."]))


def _settings_notes() -> dict[str, str]:
    """The series follows the everyday settings, and options come last, so that a new option moves no row."""
    fields = settings_fields()
    notes = {"format": "The version of this layout."}
    notes |= {key: _note(field.about) for key, field in fields.items() if not field.about.is_option}
    notes["series.file"] = f"Where the series came from. Its values are on the sheet {SERIES}."
    notes["series.unit"] = notes.pop("series.unit")
    return notes | {key: _note(field.about) for key, field in fields.items() if field.about.is_option}


_SETTINGS = _settings_notes()
_HOW_TO_FILL = (
    f"A flow is a number, the name of a column on the sheet {SERIES}, or 'see {SEASONS[12]}' or 'see {SEASONS[36]}'."
)


def system_workbook(system: System, progress: Progress = unwatched) -> bytes:
    cells = len(system.series) * (len(system.series.columns) + 1)
    book = Book(lambda written: progress(written / cells))
    write_system(book, system)
    return book.to_bytes()


def write_system(book: Book, system: System) -> None:
    """Adds the sheets named at the top of this module."""
    document = portable_document(system, system.project.series.file)
    units = system.project.units
    book.table(PROJECT, ["setting", "value", "notes"], _settings(document))
    seasonal: dict[int, list[list[Any]]] = {length: [] for length in SEASONS}
    for sheet, columns in OBJECTS.items():
        items = list(_items(document, sheet))
        for item in items:
            for field, unit in columns.items():
                if unit and isinstance(values := item.get(field), list):
                    ids = (item["transfer"], item["reservoir"]) if sheet == "Recipients" else (item["id"], None)
                    seasonal[len(values)].append([sheet, *ids, field, units.label(unit), *values])
                    item[field] = f"see {SEASONS[len(values)]}"
        _write_objects(book, sheet, columns, items, units)
    for length, sheet in SEASONS.items():
        book.table(sheet, [*SEASON_KEYS, *period_labels(length)], seasonal[length], frozen=4)
    _write_objects(book, GEOMETRY, GEOMETRY_COLUMNS, list(_points(document)), units)
    _write_options(book, document)
    write_lists(book, document)
    _write_series(book, system)


def _settings(document: dict[str, Any]) -> Iterator[list[Any]]:
    values = settings_in(document)
    for key in _SETTINGS | values:
        value = values.get(key)
        yield from ([key, item, _SETTINGS.get(key) or None] for item in (value if isinstance(value, list) else [value]))


def _items(document: dict[str, Any], sheet: str) -> Iterator[dict[str, Any]]:
    if sheet == "Recipients":
        return (to | {"transfer": transfer["id"]} for transfer in document["transfers"] for to in transfer["to"])
    return map(dict, document[sheet.lower()])


def _points(document: dict[str, Any]) -> Iterator[dict[str, Any]]:
    for reservoir in document["reservoirs"]:
        geometry = reservoir.get("geometry", {})
        for values in zip(*geometry.values(), strict=True):
            yield {"reservoir": reservoir["id"], **dict(zip(geometry, values, strict=True))}


def _write_objects(
    book: Book, sheet: str, columns: dict[str, str | None], items: list[dict[str, Any]], units: Units
) -> None:
    """Sources get a column each, and one to spare, since an id may hold any sign that could separate them."""
    sources = max((len(item.get("sources", ())) for item in items), default=0) + 1
    headings: list[str] = []
    rows: list[list[Any]] = [[] for _ in items]
    for field, unit in columns.items():
        if field == "sources":
            headings += [f"source {number + 1}" for number in range(sources)]
        else:
            headings.append(field.replace("_", " ") + (f" ({units.label(unit)})" if unit else ""))
        for row, item in zip(rows, items, strict=True):
            row += (item[field] + [None] * sources)[:sources] if field == "sources" else [item.get(field)]
    book.table(sheet, headings, rows, title=_HOW_TO_FILL if "flow" in columns.values() else None)


def _write_options(book: Book, document: dict[str, Any]) -> None:
    """Every field that has no column elsewhere gets a row here, so that none can be lost."""
    rows = [
        [sheet, item["id"], path, *values]
        for sheet, columns in OBJECTS.items()
        for item in document.get(sheet.lower(), ())
        for field, value in item.items()
        if field not in (*columns, "geometry", "to")
        for path, values in _leaves(field, value)
    ]
    if rows:
        width = max(map(len, rows))
        headings = [*OPTION_KEYS, *(f"value {number + 1}" for number in range(width - len(OPTION_KEYS)))]
        title = "In the project's units. Give one value, or 12 or 36 from January on."
        book.table(OPTIONS, headings, [row + [None] * (width - len(row)) for row in rows], title=title)


def _leaves(path: str, value: Any) -> Iterator[tuple[str, list[Any]]]:
    """The values within a field, under paths such as `backup.cost` and `stages.1.ration`."""
    if isinstance(value, list) and value and isinstance(value[0], dict):
        value = dict(enumerate(value, 1))
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _leaves(f"{path}.{key}", inner)
    elif isinstance(value, bool):
        yield path, [str(value).lower()]
    else:
        yield path, value if isinstance(value, list) else [value]


def _write_series(book: Book, system: System) -> None:
    series = system.series
    columns = [series.dates.tolist(), *(values.tolist() for values in series.columns.values())]
    title = f"One row a {series.step}, in {unit_label(system.project.series_unit)}"
    book.table(SERIES, ["date", *series.columns], zip(*columns, strict=True), title=title)
