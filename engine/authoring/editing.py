"""Changes to a project's document that carry their references along, and to plans that must follow it."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import numpy as np

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.jobs import Json
from rulecurve.engine.schema import Plan, parse_plan
from rulecurve.engine.schema.places import SINGULAR
from rulecurve.engine.schema.project import PARTS
from rulecurve.engine.system import Layout
from rulecurve.engine.system.layout import plan_curves


def position_of(document: Json, kind: str, item_id: str | None) -> int | None:
    return next((index for index, item in enumerate(document[kind]) if item["id"] == item_id), None)


def _references(document: Json, kind: str, node: str) -> Iterator[tuple[str, Json, Any, Any]]:
    """Each mention of a node: the kind of object, the object, and the holder and key of the mention."""
    if kind not in ("reservoirs", "reaches"):
        return  # no part refers to a transfer or a user
    for owner in PARTS:
        for item in document[owner]:
            places: list[tuple[Any, Any]] = [(item, key) for key in ("downstream", "from", "reach") if key in item]
            places += [(recipient, "reservoir") for recipient in item.get("to", ())]
            places += [(item["sources"], index) for index in range(len(item.get("sources", ())))]
            if item.get("returns"):
                places.append((item["returns"], "to"))
            yield from ((owner, item, holder, key) for holder, key in places if holder[key] == node)


def _mentions(document: Json, kind: str, item_id: str | None) -> list[Json]:
    """The scenarios' changes, and the place in the schematic, that are of one part."""
    changes = [change for scenario in document.get("scenarios", ()) for change in scenario["changes"]]
    entries = [*changes, *document.get("schematic", ())]
    return [entry for entry in entries if (entry.get("part"), entry.get("id")) == (kind, item_id)]


def put(document: Json, kind: str, old_id: str | None, item: Json) -> Json:
    """With an object replaced, or added if `old_id` is None. A new id is carried to whatever named the old."""
    index = position_of(document, kind, old_id)
    document = deepcopy(document)
    if index is None:
        document[kind].append(item)
        return document
    if old_id and item.get("id"):
        for _, _, holder, key in list(_references(document, kind, old_id)):
            holder[key] = item["id"]
        for mention in _mentions(document, kind, old_id):
            mention["id"] = item["id"]
    document[kind][index] = item
    return document


def remove(document: Json, kind: str, item_id: str) -> tuple[Json, list[str]]:
    """Without an object; and, in words, what that does to those that depend on it."""
    document = deepcopy(document)
    below = next(item for item in document[kind] if item["id"] == item_id).get("downstream")
    document[kind] = [item for item in document[kind] if item["id"] != item_id]
    effects = []
    for owner, item, holder, key in list(_references(document, kind, item_id)):
        if not any(item is kept for kept in document[owner]):
            continue  # an earlier mention has removed it
        if key == "to":
            item["returns"] = holder | {"to": below} if below else None
            effect = f"will return its water to {below}" if below else "will return no water"
        elif key == "downstream":
            holder[key] = below
            effect = f"will flow into {below}" if below else "will flow out of the system"
        elif key == "reach" and item.get("sources"):
            holder[key] = None
            effect = "will have no reach to use first"
        elif key == "reservoir" and len(item["to"]) > 1:
            item["to"].remove(holder)
            effect = "will lose this recipient"
        elif isinstance(holder, list) and len(holder) > 1:
            del holder[key]
            effect = "will lose this source"
        else:
            document[owner].remove(item)
            effect = "will be removed too"
        effects.append(f"{SINGULAR[owner].capitalize()} {item.get('name') or item['id']} {effect}.")
    return document, [*effects, *_forget_absent_parts(document)]


def _forget_absent_parts(document: Json) -> list[str]:
    def is_there(entry: Json) -> bool:
        return not entry.get("id") or position_of(document, entry["part"], entry["id"]) is not None

    effects = []
    document["schematic"] = list(filter(is_there, document.get("schematic", ())))
    for scenario in document.get("scenarios", ()):
        lost = dict.fromkeys(change["id"] for change in scenario["changes"] if not is_there(change))
        effects += [f"Scenario {scenario['name']} will lose its changes to {name}." for name in lost]
        scenario["changes"] = list(filter(is_there, scenario["changes"]))
    return effects


@dataclass(frozen=True)
class PlanEdit:
    """A change to a project that its plans must follow: a new id, or a new unit of volume."""

    kind: str = ""
    old: str = ""
    new: str = ""
    factor: float = 1.0

    def __call__(self, plan: Plan) -> Plan:
        document = plan.to_dict()
        if self.kind == "reservoirs":
            for curve in document["supply"]:
                curve["sources"] = [self.new if source == self.old else source for source in curve["sources"]]
        for chart in document["transfer"]:
            if self.kind in ("reservoirs", "transfers") and chart[SINGULAR[self.kind]] == self.old:
                chart[SINGULAR[self.kind]] = self.new
        for entry in (*document["supply"], *document["transfer"]):
            for key in entry.keys() & {"storage", "lower", "upper"}:
                entry[key] = [self.factor * value for value in entry[key]]
        return parse_plan(document)


def adapt(plan: Plan, layout: Layout) -> Floats:
    """The nearest thing to a plan that fits a changed system.

    Curves that still exist are brought to the new periods and held in bounds and order. New ones operate as standard.
    """
    curves = layout.standard()
    rows = {curve.key: curve.row for curve in layout.curves}
    for key, values in plan_curves(plan):
        if key in rows and len(values) in (12, 36):
            dekads = np.repeat(values, 36 // len(values))
            curves[rows[key]] = values if len(values) == layout.periods else dekads.reshape(layout.periods, -1).mean(1)
    curves = np.clip(curves, layout.floor, layout.ceiling)
    for chart in layout.charts:
        curves[chart.rows] = np.maximum.accumulate(curves[chart.rows])
    return curves
