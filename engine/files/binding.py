"""A project's document and the file that it names, joined into a system."""

from collections.abc import Callable
from typing import Any

from rulecurve.engine.basics.errors import Fault, InputError, collecting, refuse
from rulecurve.engine.basics.units import FLOW_UNITS, find_unit
from rulecurve.engine.readers import Combined
from rulecurve.engine.schema import SeriesSource, validated
from rulecurve.engine.schema.places import column_fields
from rulecurve.engine.schema.validate import check_format
from rulecurve.engine.schema.values import WrittenNumber, as_text
from rulecurve.engine.system import System, build_system, document_faults

# Given the source, the project's series unit and the names that its fields use.
SeriesReader = Callable[[SeriesSource, str | None, list[str]], Combined]


def bind_series(document: Any, read: SeriesReader) -> System:
    """Faults of the series are listed with the project's own. What was done to the series joins its history."""
    check_format(document, "project")
    faults: list[Fault] = []
    found = None
    if source := _source(document):
        flows = [holder[key] for _, holder, key in column_fields(document)]
        names = [as_text(flow) for flow in flows if isinstance(flow, str | WrittenNumber)]
        with collecting(faults):
            found = read(source, source.unit or _flow_unit(document), list(dict.fromkeys(filter(None, names))))
    if source is None or found is None:
        refuse([*document_faults(document), *faults])
    assert source and found
    if found.history:
        history = list(dict.fromkeys((*(source.history or ()), *found.history)))
        document = document | {"series": document["series"] | {"history": history}}
    return build_system(document, found.series)


def _source(document: dict[str, Any]) -> SeriesSource | None:
    try:
        return validated(SeriesSource, document.get("series"))
    except InputError:
        return None  # reported with the project's other faults


def _flow_unit(document: dict[str, Any]) -> str | None:
    units = document.get("units")
    unit = find_unit(str(units.get("flow"))) if isinstance(units, dict) else None
    return unit if unit in FLOW_UNITS else None
