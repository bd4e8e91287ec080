"""Taking series from a planner's files into a project. Each keeps all its own dates."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from rulecurve.engine.basics.errors import Fault, InputError, rewording
from rulecurve.engine.basics.series import Series
from rulecurve.engine.jobs import Json
from rulecurve.engine.readers import Column, Pick, Repairs, combine
from rulecurve.engine.schema import ColumnOrigin, Project
from rulecurve.engine.schema.places import column_fields, fault_at
from rulecurve.engine.schema.series import ColumnNote
from rulecurve.engine.system.build import column_key
from rulecurve.engine.system.origins import column_origins
from rulecurve.engine.system.outline import Outline, build_outline
from rulecurve.engine.system.record import Gap, depth_columns


class FedField(NamedTuple):
    """A field that a series can feed."""

    kind: str  # the part's list, such as `reservoirs`
    id: str
    field: str


@dataclass(frozen=True)
class Assignment:
    pick: Pick
    target: FedField | None = None


def targets(project: Project) -> dict[FedField, str]:
    """What a series can feed, with their names."""
    nodes = [("reservoirs", node) for node in project.reservoirs] + [("reaches", node) for node in project.reaches]
    lakes = [dam for dam in project.reservoirs if dam.geometry]
    return {
        **{FedField(kind, node.id, "inflow"): f"Inflow to {node.label}" for kind, node in nodes},
        **{FedField(kind, node.id, "min_release"): f"Minimum flow of {node.label}" for kind, node in nodes},
        **{FedField("reservoirs", dam.id, "evaporation"): f"Evaporation from {dam.label}" for dam in lakes},
        **{FedField("users", user.id, "demand"): f"Demand of {user.label}" for user in project.users},
        **{FedField("transfers", each.id, "capacity"): f"Capacity of {each.label}" for each in project.transfers},
    }


def part_of(document: Json, target: FedField) -> Json:
    return next(item for item in document[target.kind] if item["id"] == target.id)


def uses(project: Project) -> dict[str, list[str]]:
    """For each column in use, the names of all that it feeds."""
    document = project.to_dict()
    names = targets(project)
    found: dict[str, list[str]] = {}
    for path, holder, key in column_fields(document):
        if isinstance(holder[key], str):
            name = names.get(FedField(str(path[0]), holder.get("id", ""), key)) or fault_at(document, path, "").place
            found.setdefault(holder[key], []).append(name)
    return found


def column_of(outline: Outline, name: str) -> Pick:
    """One of the project's own columns, over its own dates."""
    project = outline.project
    series = outline.series
    column = Column(name, series.step, series.first, series.columns[name]).trimmed()
    if name in depth_columns(project):
        return Pick(column, name, project.units.evaporation, kept_in=project.units.evaporation)
    return Pick(column, name, project.series_unit)


def take_in(outline: Outline, assignments: Sequence[Assignment], repairs: Repairs) -> Outline:
    """A new series replaces a column only if it has that one's name and takes over all its uses. Others stay."""
    if not assignments:
        raise InputError("Choose a use for at least one series.")
    aimed = [assignment.target for assignment in assignments if assignment.target]
    if len(set(aimed)) < len(aimed):
        raise InputError("Two series are given the same use.")
    project = outline.project
    document = project.to_dict()
    for target in aimed:
        part_of(document, target)[target.field] = None
    still_used = {holder[key] for _, holder, key in column_fields(document) if isinstance(holder[key], str)}
    displaced = set(uses(project)) - still_used
    new_keys = {column_key(assignment.pick.name) for assignment in assignments}
    kept = [name for name in outline.series.columns if name not in displaced or column_key(name) not in new_keys]
    picks = [column_of(outline, name) for name in kept]
    origins = column_origins(project, outline.series)
    for assignment in assignments:
        name = _unused(assignment.pick.name, [pick.name for pick in picks])
        is_a_depth = assignment.target is not None and assignment.target.field == "evaporation"
        pick = replace(assignment.pick, name=name, kept_in=project.units.evaporation if is_a_depth else None)
        pick, origins[name] = _repaired(pick, project.series_unit, repairs)
        picks.append(pick)
        if assignment.target:
            part_of(document, assignment.target)[assignment.target.field] = name
    series = combine(picks, project.series_unit, whole=True).series
    with rewording(_of_an_upload):
        return _rebuilt(document, series, origins)


def _of_an_upload(fault: Fault) -> Fault:
    """The planner has never seen the project's own series file, and mends a gap with the `Repairs`."""
    advice = "shorten the record with `first` and `last`, or choose a method under `fill`."
    return Fault(f"{fault.lack}; {advice}" if isinstance(fault, Gap) else fault.cause, fault.place, path=fault.path)


def _unused(name: str, taken: Collection[str]) -> str:
    return _unused(f"{name} (new)", taken) if column_key(name) in map(column_key, taken) else name


def _repaired(pick: Pick, unit: str, repairs: Repairs) -> tuple[Pick, ColumnOrigin]:
    """In the project's unit, shortened and filled as asked; and the facts of that."""
    series, notes = combine([replace(pick, column=pick.column.trimmed(), file="")], unit, repairs=repairs)
    origin = ColumnOrigin(
        column=pick.name,
        file=pick.file,
        heading=pick.column.name[:500],
        step=pick.column.step,
        unit=pick.unit,
        fill=repairs.fill if pick.column.trimmed().missing else None,
        notes=tuple(note.text if isinstance(note, ColumnNote) else note for note in notes),
    )
    column = Column(pick.name, series.step, series.first, series.columns[pick.name])
    return Pick(column, pick.name, pick.kept_in or unit, kept_in=pick.kept_in), origin


def _rebuilt(document: Json, series: Series, origins: dict[str, ColumnOrigin]) -> Outline:
    facts = [origins[name].to_dict() | {"column": name} for name in series.columns]
    document["series"] = {"file": "series.csv", "unit": document["series"].get("unit"), "origins": facts}
    return build_outline(document, series)


def with_column_renamed(outline: Outline, old: str, new: str) -> Outline:
    new = new.strip()
    if not new or column_key(new) in (column_key(name) for name in outline.series.columns if name != old):
        raise InputError(f"Another series is already called “{new}”." if new else "A series needs a name.")
    document = outline.project.to_dict()
    for _, holder, key in column_fields(document):
        if holder[key] == old:
            holder[key] = new
    origins = column_origins(outline.project, outline.series)
    columns = {new if name == old else name: values for name, values in outline.series.columns.items()}
    return _rebuilt(document, replace(outline.series, columns=columns), origins | {new: origins[old]})


def without_column(outline: Outline, column: str) -> Outline:
    picks = [column_of(outline, name) for name in outline.series.columns if name != column]
    series = combine(picks, outline.project.series_unit, whole=True).series if picks else Series.empty()
    return _rebuilt(outline.project.to_dict(), series, column_origins(outline.project, outline.series))


def with_years(outline: Outline, years: str | None) -> Outline:
    """To simulate these water years; or, for None, all that the series in use share."""
    document = outline.project.to_dict()
    document["calendar"]["years"] = years
    return build_outline(document, outline.series)
