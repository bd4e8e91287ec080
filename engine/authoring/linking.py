"""What a line that is drawn between two parts of the schematic makes: a river, a supply, a return or a transfer."""

from typing import NamedTuple

from rulecurve.engine.authoring.editing import position_of
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.jobs import Json
from rulecurve.engine.schema.links import Part


class PartEdit(NamedTuple):
    """A part as it is to be saved, so that it holds the new link."""

    kind: str
    old_id: str | None  # None for a new part
    item: Json
    is_whole: bool = True  # or else the planner must still give an amount


def link(document: Json, source: Part, target: Part, as_transfer: bool = False) -> PartEdit:
    """From a reservoir or reach to a reservoir, it is a river unless `as_transfer`."""
    source_kind, source_id = source
    target_kind, target_id = target
    start = _item(document, source_kind, source_id)
    end = _item(document, target_kind, target_id)
    match source_kind, target_kind:
        case "reservoirs" | "reaches", "reservoirs" if as_transfer:
            name = f"{source_id} to {target_id}"
            while position_of(document, "transfers", name) is not None:
                name += "'"
            transfer = {"id": name, "from": source_id, "to": [{"reservoir": target_id}]}
            return PartEdit("transfers", None, transfer, is_whole=False)
        case "reservoirs" | "reaches", "reservoirs" | "reaches":
            return PartEdit(source_kind, source_id, start | {"downstream": target_id})
        case "reservoirs", "users":
            return PartEdit("users", target_id, end | {"sources": list(dict.fromkeys([*end["sources"], source_id]))})
        case "reaches", "users":
            return PartEdit("users", target_id, end | {"reach": source_id})
        case "users", "reservoirs" | "reaches":
            returns = start.get("returns", {}) | {"to": target_id}
            return PartEdit("users", source_id, start | {"returns": returns}, is_whole="returns" in start)
        case "transfers", "reservoirs":
            return PartEdit("transfers", source_id, start | {"to": [*start["to"], {"reservoir": target_id}]})
    raise InputError("Water cannot go that way. Draw from a reservoir or reach to another, or to a user.")


def _item(document: Json, kind: str, part_id: str) -> Json:
    position = position_of(document, kind, part_id)
    if position is None:
        raise InputError(f"“{part_id}” was renamed or removed in another tab. Reload to see the system as it is.")
    return document[kind][position]
