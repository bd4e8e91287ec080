"""Finding things in a document that may be faulty, and naming their places for people."""

from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel

from rulecurve.engine.basics.errors import Fault, KeyPath
from rulecurve.engine.schema.about import Declared, declared
from rulecurve.engine.schema.project import Project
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
}


def listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [] if value is None else [value]


def entries(parent: Any, key: str) -> list[tuple[int, dict[str, Any]]]:
    """The well-formed objects of a list, with their positions."""
    items = listed(parent.get(key)) if isinstance(parent, dict) else []
    return [(index, item) for index, item in enumerate(items) if isinstance(item, dict)]


Place = tuple[KeyPath, dict[str, Any], str]  # a field's path, the object that holds it, and its key


def flow_fields(document: Any) -> Iterator[Place]:
    """Each flow of a project."""
    return (place for place, field in _dated_fields(Project, document, ()) if field.about.unit == "flow")


def column_fields(document: Any) -> Iterator[Place]:
    """Each field that may name a column: the flows, and evaporation, which is in mm/day."""
    return (place for place, _ in _dated_fields(Project, document, ()))


def _dated_fields(model: type[BaseModel], holder: Any, path: KeyPath) -> Iterator[tuple[Place, Declared]]:
    for field in declared(model) if isinstance(holder, dict) else ():
        here = (*path, field.key)
        if field.shape == "dated" and field.key in holder:
            yield (here, holder, field.key), field
        elif field.model and field.shape == "object":
            yield from _dated_fields(field.model, holder.get(field.key), here)
        elif field.model:
            for index, item in entries(holder, field.key):
                yield from _dated_fields(field.model, item, (*here, index))


def fault_at(document: Any, path: KeyPath, cause: str) -> Fault:
    """A fault placed as a planner would say it: `user 'Towns', demand`."""
    words: list[str] = []
    here = document
    for key in path:
        if isinstance(key, int) and words:
            items = listed(here)
            here = items[key] if key < len(items) else None
            name = as_text(here.get("id") or here.get("reservoir")) if isinstance(here, dict) else None
            kind = SINGULAR.get(words[-1], words[-1])
            words[-1] = f"{kind} '{name}'" if isinstance(name, str) else f"{kind} {key + 1}"
        else:
            here = here.get(key) if isinstance(here, dict) else None
            words.append(str(key))
    return Fault(cause, ", ".join(words), path=path)
