"""A project's document and the file that it names, joined into a system."""

from collections.abc import Callable
from typing import Any

from rulecurve.engine.basics.errors import Fault, InputError, collecting, refuse
from rulecurve.engine.basics.units import UNITS, find_any_unit
from rulecurve.engine.readers import Combined, Needs
from rulecurve.engine.schema import SeriesSource, validated
from rulecurve.engine.schema.places import measured_fields
from rulecurve.engine.schema.quantities import quantity_in
from rulecurve.engine.schema.upgrading import with_origins_from_history
from rulecurve.engine.schema.validate import check_format
from rulecurve.engine.schema.values import WrittenNumber, as_text
from rulecurve.engine.system import System, build_system, document_faults

# Given the source, the project's series unit and the names that its fields use.
SeriesReader = Callable[[SeriesSource, str | None, list[str], Needs], Combined]


def bind_series(document: Any, read: SeriesReader, whole: bool = False) -> System:
    """Faults of the series are listed with the project's own. What was done to the series joins its history.

    With `whole`, series of several tables each keep all their dates.
    """
    check_format(document, "project")
    faults: list[Fault] = []
    found = None
    if source := _source(document):
        kinds = {
            as_text(holder[key]): field.about.unit
            for (_, holder, key), field in measured_fields(document)
            if field.shape == "dated" and isinstance(holder[key], str | WrittenNumber) and not quantity_in(holder[key])
        }
        depth = _unit(document, "evaporation") or "mm/day"
        needs = Needs({name: depth for name, kind in kinds.items() if kind == "evaporation"}, whole)
        with collecting(faults):
            found = read(source, source.unit or _unit(document, "flow"), list(filter(None, kinds)), needs)
    if source is None or found is None:
        refuse([*document_faults(document), *faults])
    assert source and found
    if found.history:
        history = list(dict.fromkeys((*(source.history or ()), *found.history)))
        origins = with_origins_from_history(source, found.series.columns).noting(found.history)
        noted = {"history": history, "origins": [origin.to_dict() for origin in origins]}
        document = document | {"series": document["series"] | noted}
    return build_system(document, found.series)


def _source(document: dict[str, Any]) -> SeriesSource | None:
    try:
        return validated(SeriesSource, document.get("series"))
    except InputError:
        return None  # reported with the project's other faults


def _unit(document: dict[str, Any], kind: str) -> str | None:
    units = document.get("units")
    unit = find_any_unit(str(units.get(kind))) if isinstance(units, dict) else None
    return unit if unit in UNITS[kind] else None
