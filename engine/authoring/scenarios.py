"""Making and changing a project's scenarios, from what a planner types."""

import re
from typing import NamedTuple

from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.engine.jobs import Json
from rulecurve.engine.schema import Project
from rulecurve.engine.schema.places import SINGULAR
from rulecurve.engine.schema.project import PARTS, changeable_fields
from rulecurve.engine.system import System, build_system
from rulecurve.engine.system.scenarios import find_scenario, in_scenario

_PERCENT = re.compile(r"([-+−]) ?(\d+\.?\d*) ?%")
_TIMES = re.compile(r"[x×*] ?(\d*\.?\d+)")


class Amount(NamedTuple):
    """Something that a scenario can change."""

    part: str | None
    id: str | None
    field: str


def amounts(project: Project) -> dict[Amount, str]:
    """With their names: first those of the whole system, and then each part's own."""
    found = {Amount(None, None, "inflow"): "Every inflow", Amount("users", None, "demand"): "Every demand"}
    found[Amount("reservoirs", None, "evaporation")] = "Every evaporation"
    document = project.to_dict()
    for kind in PARTS:
        for item in document[kind]:
            for key, field in changeable_fields(kind).items():
                group = key.rpartition(".")[0]
                if not group or group in item:
                    part = f"{SINGULAR[kind]} {item.get('name') or item['id']}"
                    unit = project.units.label(field.about.unit or "")
                    found[Amount(kind, item["id"], key)] = f"{field.about.label} of {part} ({unit})"
    return found


def typed_change(amount: Amount, text: str | None) -> Json:
    """`+20%`, `-10%` and `×1.2` multiply. Anything else is the new value, as its field would take it."""
    text = (text or "").strip()
    change: Json = amount._asdict()
    if match := _PERCENT.fullmatch(text):
        return change | {"times": round(1 + float(match[2]) / (100 if match[1] == "+" else -100), 12)}
    if match := _TIMES.fullmatch(text):
        return change | {"times": float(match[1])}
    if not text or (text.endswith("%") and not amount.field.endswith("target_reliability")):
        raise InputError(Fault("give a change with its sign, as in +20% or -10%; or the new value", path=("change",)))
    return change | {"value": text.removesuffix("%")}


def with_change(system: System, name: str, change: Json) -> System:
    """The scenario is made if there is none of that name."""
    document = system.project.to_dict()
    scenarios = document.setdefault("scenarios", [])
    if name not in (scenario["name"] for scenario in scenarios):
        scenarios.append({"name": name, "changes": []})
    next(scenario for scenario in scenarios if scenario["name"] == name)["changes"].append(change)
    changed = build_system(document, system.series)
    in_scenario(changed, name)
    return changed


def without_change(system: System, name: str, position: int) -> System:
    changes = find_scenario(system.project, name).to_dict()["changes"]
    return _replaced(system, name, {"name": name, "changes": changes[:position] + changes[position + 1 :]})


def with_scenario_renamed(system: System, name: str, new_name: str) -> System:
    return _replaced(system, name, find_scenario(system.project, name).to_dict() | {"name": new_name})


def without_scenario(system: System, name: str) -> System:
    return _replaced(system, name, None)


def _replaced(system: System, name: str, scenario: Json | None) -> System:
    document = system.project.to_dict()
    each = (scenario if old["name"] == name else old for old in document.get("scenarios", ()))
    return build_system(document | {"scenarios": list(filter(None, each))}, system.series)
