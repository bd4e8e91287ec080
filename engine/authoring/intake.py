"""Taking series from a planner's file into a project."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from rulecurve.engine.authoring.editing import columns_in_use
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.jobs import Json
from rulecurve.engine.readers import Pick, Repairs, combine
from rulecurve.engine.system import System, build_system
from rulecurve.engine.system.build import column_key

Target = tuple[str, str, str]  # the list, the object's id, and its field


@dataclass(frozen=True)
class Assignment:
    pick: Pick
    target: Target | None = None


def targets(system: System) -> dict[Target, str]:
    """The flows that a series can feed, with their names."""
    project = system.project
    nodes = [("reservoirs", node) for node in project.reservoirs] + [("reaches", node) for node in project.reaches]
    return {
        **{(kind, node.id, "inflow"): f"Inflow to {node.label}" for kind, node in nodes},
        **{(kind, node.id, "min_release"): f"Minimum flow of {node.label}" for kind, node in nodes},
        **{("users", user.id, "demand"): f"Demand of {user.label}" for user in project.users},
        **{("transfers", each.id, "capacity"): f"Capacity of {each.label}" for each in project.transfers},
    }


def _holder(document: Json, target: Target) -> Json:
    return next(item for item in document[target[0]] if item["id"] == target[1])


def uses(system: System, column: str) -> list[str]:
    document = system.project.to_dict()
    return [name for target, name in targets(system).items() if _holder(document, target)[target[2]] == column]


def take_in(system: System, assignments: Sequence[Assignment], repairs: Repairs) -> tuple[System, list[str]]:
    """The system with the new series over the years that all share, and the history that it gained.

    A column that the new ones displace from every use goes, so that it does not cut the record to its own years.
    """
    if not assignments:
        raise InputError("Choose a use for at least one series.")
    aimed = [assignment.target for assignment in assignments if assignment.target]
    if len(set(aimed)) < len(aimed):
        raise InputError("Two series are given the same use.")
    document, unit = system.project.to_dict(), system.project.series_unit
    used_before = columns_in_use(document)
    for assignment in assignments:
        if assignment.target:
            _holder(document, assignment.target)[assignment.target[2]] = None
    still_used = columns_in_use(document)
    kept = {
        name: values for name, values in system.series.columns.items() if name in still_used or name not in used_before
    }
    picks: list[Pick] = []
    for assignment in assignments:
        name = assignment.pick.name
        while column_key(name) in map(
            column_key, (*kept, *(pick.name for pick in picks))
        ):  # another use's stays its own
            name = f"{name} (new)"
        picks.append(replace(assignment.pick, name=name))
        if assignment.target:
            _holder(document, assignment.target)[assignment.target[2]] = name
    series, history = combine(picks, unit, replace(system.series, columns=kept) if kept else None, repairs)
    lines = [*history, *(f"{name}: replaced, and removed." for name in system.series.columns if name not in kept)]
    document["series"] = {
        "file": "series.csv",
        "unit": unit,
        "history": [*(system.project.series.history or ()), *lines],
    }
    return build_system(document, series), lines


def without_column(system: System, column: str) -> System:
    kept = {name: values for name, values in system.series.columns.items() if name != column}
    if not kept:
        raise InputError("The last column cannot be removed, since it gives the record its dates.")
    return build_system(system.project, replace(system.series, columns=kept))
