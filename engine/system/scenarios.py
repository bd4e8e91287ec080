"""A system as one of its scenarios would have it. Changes are made to the project as it is now, so they follow it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from rulecurve.engine.basics.errors import Fault, InputError, rewording
from rulecurve.engine.basics.series import Series
from rulecurve.engine.schema import Change, Project, Scenario
from rulecurve.engine.schema.places import SINGULAR
from rulecurve.engine.schema.project import PARTS, changeable_fields
from rulecurve.engine.schema.values import spread, unknown_choice
from rulecurve.engine.system.build import build_system
from rulecurve.engine.system.scaling import unused_column
from rulecurve.engine.system.system import System


def in_scenario(system: System, name: str | None) -> System:
    """The system itself, for None. What is returned otherwise has no scenarios of its own."""
    if name is None:
        return system
    scenario = find_scenario(system.project, name)
    document = system.project.to_dict()
    del document["scenarios"]
    document["name"] = f"{system.project.name} ({scenario.name})"[:500]
    columns = dict(system.series.columns)
    within = f"scenario '{scenario.name}'"
    with rewording(lambda fault: Fault(fault.cause, f"{within}, {fault.place}" if fault.place else within)):
        for number, change in enumerate(scenario.changes, 1):
            places = list(_places(document, change))
            if not places:
                raise InputError(Fault(f"no such part has a {change.field} to change", f"change {number}"))
            for holder, key in places:
                holder[key] = _changed(holder.get(key), change, system.series, columns)
        return build_system(document, replace(system.series, columns=columns))


def find_scenario(project: Project, name: str) -> Scenario:
    by_name = {scenario.name: scenario for scenario in project.scenarios}
    if name not in by_name:
        cause = unknown_choice(name, "scenario", by_name) if by_name else "this project has no scenarios"
        raise InputError(Fault(cause, "scenario"))
    return by_name[name]


def _places(document: dict[str, Any], change: Change) -> Iterator[tuple[dict[str, Any], str]]:
    """Each object that the change alters, with the key. What is not there cannot be multiplied."""
    group, _, key = change.field.rpartition(".")
    for kind in PARTS:
        if change.part not in (None, kind) or change.field not in changeable_fields(kind):
            continue
        for item in document[kind]:
            holder = item.get(group) if group else item
            if change.id not in (None, item["id"]) or holder is None:
                continue
            if change.times is None or key in holder:
                yield holder, key
            if change.times is not None and (kind, key) == ("transfers", "capacity"):  # its branches grow with it
                yield from ((branch, key) for branch in item["to"] if key in branch)


def _changed(value: Any, change: Change, series: Series, columns: dict[str, Any]) -> Any:
    if change.times is None:
        return list(change.value) if isinstance(change.value, tuple) else change.value
    if isinstance(value, list):
        return [change.times * each for each in value]
    if not isinstance(value, str):
        return change.times * value
    name = unused_column(f"{value} × {change.times!r}", series.columns)  # other fields may use the column as it is
    columns[name] = change.times * columns[value]
    return name


def change_in_words(project: Project, change: Change) -> str:
    """Such as "Demand of Town × 1.2"."""
    about = changeable_fields(change.part)[change.field].about
    who = f"every {SINGULAR[change.part]}" if change.part else "every part"
    if change.part and change.id:
        who = next(part.label for part in getattr(project, change.part) if part.id == change.id)
    if change.value is None:
        return f"{about.label} of {who} × {change.times:g}"
    if isinstance(change.value, str):
        return f"{about.label} of {who}: the series {change.value}"
    values = spread(change.value)
    amount = " to ".join(dict.fromkeys(f"{end:,.6g}" for end in (min(values), max(values))))
    return f"{about.label} of {who}: {amount} {project.units.label(about.unit or '')}"
