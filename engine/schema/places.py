"""Finding things in a document that may be faulty, and naming their places for people."""

from collections.abc import Iterator
from typing import Any

from rulecurve.engine.basics.errors import Fault, KeyPath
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
_FLOW_KEYS = {
    "reservoirs": ("inflow", "min_release"),
    "reaches": ("inflow", "min_release"),
    "transfers": ("capacity",),
    "users": ("demand", "capacity"),
}
_NESTED_FLOW_KEYS = {"flood_pool": "release", "plant": "flow", "backup": "capacity"}


def listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [] if value is None else [value]


def entries(parent: Any, key: str) -> list[tuple[int, dict[str, Any]]]:
    """The well-formed objects of a list, with their positions."""
    items = listed(parent.get(key)) if isinstance(parent, dict) else []
    return [(index, item) for index, item in enumerate(items) if isinstance(item, dict)]


def flow_fields(document: Any) -> Iterator[tuple[KeyPath, dict[str, Any], str]]:
    """Each flow of a project: its path, the object that holds it, and its key."""
    for kind, keys in _FLOW_KEYS.items():
        for index, item in entries(document, kind):
            yield from (((kind, index, key), item, key) for key in keys if key in item)
            for part, key in _NESTED_FLOW_KEYS.items():
                if isinstance(nested := item.get(part), dict) and key in nested:
                    yield (kind, index, part, key), nested, key
            for branch, recipient in entries(item, "to"):
                if "capacity" in recipient:
                    yield (kind, index, "to", branch, "capacity"), recipient, "capacity"


def column_fields(document: Any) -> Iterator[tuple[KeyPath, dict[str, Any], str]]:
    """Each field that may name a column: the flows, and evaporation, which is in mm/day."""
    yield from flow_fields(document)
    for index, reservoir in entries(document, "reservoirs"):
        if "evaporation" in reservoir:
            yield ("reservoirs", index, "evaporation"), reservoir, "evaporation"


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
