"""What a line that is drawn between two parts of the schematic makes: a river, a supply, a return or a transfer."""

from typing import NamedTuple

from rulecurve.engine.authoring.editing import position_of
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.jobs import Json

Part = tuple[str, str]  # its list, and its id


class Link(NamedTuple):
    """The part that holds the new link."""

    kind: str
    old_id: str | None  # None for a new part
    item: Json
    is_whole: bool  # or else the planner must still give an amount


def link(document: Json, source: Part, target: Part, as_transfer: bool = False) -> Link:
    """From a reservoir or reach to a reservoir, it is a river unless `as_transfer`."""
    start = _item(document, source)
    end = _item(document, target)
    from_water, to_water = (part[0] in ("reservoirs", "reaches") for part in (source, target))
    if from_water and target[0] == "reservoirs" and as_transfer:
        name = f"{source[1]} to {target[1]}"
        while position_of(document, "transfers", name) is not None:
            name += "'"
        return Link("transfers", None, {"id": name, "from": source[1], "to": [{"reservoir": target[1]}]}, False)
    if from_water and to_water:
        return Link(*source, start | {"downstream": target[1]}, True)
    if (source[0], target[0]) == ("reservoirs", "users"):
        return Link(*target, end | {"sources": list(dict.fromkeys([*end["sources"], source[1]]))}, True)
    if (source[0], target[0]) == ("reaches", "users"):
        return Link(*target, end | {"reach": source[1]}, True)
    if source[0] == "users" and to_water:
        return Link(*source, start | {"returns": start.get("returns", {}) | {"to": target[1]}}, "returns" in start)
    if (source[0], target[0]) == ("transfers", "reservoirs"):
        return Link(*source, start | {"to": [*start["to"], {"reservoir": target[1]}]}, True)
    raise InputError("Water cannot go that way. Draw from a reservoir or reach to another, or to a user.")


def _item(document: Json, part: Part) -> Json:
    position = position_of(document, *part)
    if position is None:
        raise InputError(f"“{part[1]}” was renamed or removed in another tab. Reload to see the system as it is.")
    return document[part[0]][position]
