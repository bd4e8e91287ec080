"""Finding things in a document that may be faulty, and naming their places for people."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from pydantic import BaseModel

from rulecurve.engine.basics.errors import Fault, KeyPath
from rulecurve.engine.basics.units import UNITS
from rulecurve.engine.schema.about import Declared, declared
from rulecurve.engine.schema.project import Project, changeable_fields
from rulecurve.engine.schema.values import as_text

SINGULAR = {
    "reservoirs": "reservoir",
    "reaches": "reach",
    "transfers": "transfer",
    "users": "user",
    "stages": "stage",
    "to": "recipient",
    "supply": "supply curve",
    "transfer": "transfer chart",
    "scenarios": "scenario",
    "changes": "change",
}


def listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [] if value is None else [value]


def entries(parent: Any, key: str) -> list[tuple[int, dict[str, Any]]]:
    """The well-formed objects of a list, with their positions."""
    items = listed(parent.get(key)) if isinstance(parent, dict) else []
    return [(index, item) for index, item in enumerate(items) if isinstance(item, dict)]


class Place(NamedTuple):
    """Where a field is in a document: its value is `holder[key]`."""

    path: KeyPath
    holder: dict[str, Any]
    key: str


def flow_fields(document: Any) -> Iterator[Place]:
    """Each flow of a project's parts."""
    return (place for place, field in _fields(Project, document, ()) if field.about.unit == "flow")


def column_fields(document: Any) -> Iterator[Place]:
    """Each field that may name a column: the flows and evaporation, and a scenario's values for them."""
    return (place for place, field in measured_fields(document) if field.shape == "dated")


def measured_fields(document: Any) -> Iterator[tuple[Place, Declared]]:
    """Each value that is in one of the project's own units. A scenario's comes with the field that it replaces."""
    for place, field in _fields(Project, document, ()):
        holder = place.holder
        if place.path[0] == "scenarios" and field.key == "value":
            kind = str(holder.get("part")).strip().lower()
            field = changeable_fields(kind).get(str(holder.get("field")).strip(), field)
        if field.about.unit in UNITS:
            yield place, field


def _fields(model: type[BaseModel], holder: Any, path: KeyPath) -> Iterator[tuple[Place, Declared]]:
    if not isinstance(holder, dict):
        return
    for field in declared(model):
        here = (*path, field.key)
        if field.model is None and field.key in holder:
            yield Place(here, holder, field.key), field
        elif field.model and field.shape == "object":
            yield from _fields(field.model, holder.get(field.key), here)
        elif field.model:
            for index, item in entries(holder, field.key):
                yield from _fields(field.model, item, (*here, index))


def fault_at(document: Any, path: KeyPath, cause: str) -> Fault:
    """A fault placed as a planner would say it: `user 'Towns', demand`."""
    words: list[str] = []
    here = document
    for key in path:
        if isinstance(key, int) and words:
            items = listed(here)
            here = items[key] if key < len(items) else None
            keys = {"scenarios": ["name"], "changes": []}.get(words[-1], ["id", "reservoir"])
            name = as_text(next(filter(None, map(here.get, keys)), None)) if isinstance(here, dict) else None
            kind = SINGULAR.get(words[-1], words[-1])
            words[-1] = f"{kind} '{name}'" if isinstance(name, str) else f"{kind} {key + 1}"
        else:
            here = here.get(key) if isinstance(here, dict) else None
            words.append(str(key))
    return Fault(cause, ", ".join(words), path=path)
