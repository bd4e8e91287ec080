"""A plan's curves as one sheet, with a row for each curve."""

from typing import Any

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.basics.calendar import period_labels
from rulecurve.engine.basics.errors import Fault, KeyPath, refuse, rewording, suggestion
from rulecurve.engine.basics.units import VOLUME_UNITS, unit_label
from rulecurve.engine.files.book import Book
from rulecurve.engine.files.sheet_rows import Row, key_of, naming_cells, sheet_rows
from rulecurve.engine.readers.opening.workbooks import Workbook
from rulecurve.engine.readers.parsing.stated import whole_unit
from rulecurve.engine.schema import Plan, parse_plan
from rulecurve.engine.schema.values import as_number
from rulecurve.engine.system import System
from rulecurve.engine.system.layout import CurveFault, plan_curves

CURVES = "Curves"

_KINDS = ("supply", "lower", "upper")
_TITLE = (
    "Total storage at the start of each period, between dead storage and capacity. Curves of a chart may not cross."
)


def plan_workbook(system: System, curves: Floats) -> bytes:
    book = Book()
    write_plan(book, system, curves)
    return book.to_bytes()


def write_plan(book: Book, system: System, curves: Floats) -> None:
    """Adds the sheet Curves."""
    layout = system.layout
    project = system.project
    most = max(len(chart.reservoirs) for chart in layout.charts)
    headings = ["notes", "curve", "priority", "transfer", *(f"reservoir {n + 1}" for n in range(most)), "unit"]
    rows = []
    for chart in layout.charts:
        ids = [project.reservoirs[index].id for index in chart.reservoirs]
        transfer = None if chart.transfer is None else project.transfers[chart.transfer].id
        for curve in chart.curves:
            names = [chart.title, curve.key.kind, curve.priority, transfer, *ids, *[None] * (most - len(ids))]
            rows.append([*names, unit_label(project.units.volume), *curves[curve.row]])
    formats = dict.fromkeys(range(len(headings), len(headings) + layout.periods), "#,##0.00")
    book.table(CURVES, [*headings, *period_labels(layout.periods)], rows, formats, _TITLE, frozen=3)


def read_plan_workbook(data: bytes, system: System | None = None) -> Plan:
    """Without a system the values are as written; with one they are in its unit, and checked against it."""
    head, rows = sheet_rows(Workbook(data), CURVES, "curve")
    labels = period_labels(12 if "jan" in head.columns else 36)
    refuse(head.fault(f"has no column '{label}'") for label in labels if key_of(label) not in head.columns)
    faults: list[Fault] = []
    document: dict[str, list[dict[str, Any]]] = {"supply": [], "transfer": []}
    sources: dict[KeyPath, Row] = {}
    charts: dict[tuple[str, ...], int] = {}
    for row in rows:
        kind = row.text("curve").lower()
        values = _values(row, labels, system, faults)
        ids = [row.text(key) for key in row.numbered("reservoir") if row.text(key)]
        if kind == "supply":
            sources["supply", len(document["supply"])] = row
            document["supply"].append({"sources": ids, "priority": row.get("priority"), "storage": values})
        elif kind not in _KINDS:
            faults.append(row.fault(f"there is no curve '{kind}'{suggestion(kind, _KINDS)}", "curve"))
        elif len(ids) != 1:
            faults.append(row.fault("a transfer's curve has one reservoir", "reservoir_1"))
        else:
            index = charts.setdefault((row.text("transfer"), *ids), len(charts))
            if index == len(document["transfer"]):
                sources["transfer", index] = row
                document["transfer"].append({"transfer": row.get("transfer"), "reservoir": ids[0]})
            if kind in document["transfer"][index]:
                faults.append(row.fault("this curve is given twice"))
            sources["transfer", index, kind] = row
            document["transfer"][index][kind] = values
    refuse(faults)
    with naming_cells({path: row.place() for path, row in sources.items()}):
        plan = parse_plan(document)
    if system:
        _check_fit(system, plan, sources, labels)
    return plan


def _values(row: Row, labels: list[str], system: System | None, faults: list[Fault]) -> list[float]:
    scale = 1.0
    unit = whole_unit(row.text("unit")) or row.text("unit")
    if unit and unit not in VOLUME_UNITS:
        faults.append(row.fault(f"'{unit}' is not one of the units {', '.join(VOLUME_UNITS)}", "unit"))
    elif unit and system:
        scale = VOLUME_UNITS[unit] / VOLUME_UNITS[system.project.units.volume]
    values = []
    for key in map(key_of, labels):
        try:
            values.append(as_number(row.get(key)) * scale)
        except ValueError as error:
            faults.append(row.fault(str(error), key))
    return values


def _check_fit(system: System, plan: Plan, sources: dict[KeyPath, Row], labels: list[str]) -> None:
    """The layout names a fault's curve and period, which lead to its cell."""
    paths: list[KeyPath] = [("supply", index) for index in range(len(plan.supply))]
    paths += [("transfer", index, side) for index in range(len(plan.transfer)) for side in _KINDS[1:]]
    rows = {key: sources[path] for (key, _), path in zip(plan_curves(plan), paths, strict=True)}

    def placed(fault: Fault) -> Fault:
        cell = f"sheet '{CURVES}'"
        if isinstance(fault, CurveFault) and fault.key in rows:
            cell = rows[fault.key].place(None if fault.period is None else key_of(labels[fault.period]))
        return Fault(fault.cause, f"{cell} ({fault.place})")

    with rewording(placed):
        system.layout.from_plan(plan)
