"""Saving one part of a project, without overwriting what someone else did to that part."""

from typing import TypedDict

from rulecurve.components.blocks import Content, notice
from rulecurve.engine.authoring import editing
from rulecurve.engine.authoring.converting import in_units, volume_factor
from rulecurve.engine.basics.errors import KeyPath
from rulecurve.engine.jobs import Json
from rulecurve.engine.schema import Units, validated
from rulecurve.engine.schema.project import PARTS
from rulecurve.engine.system.outline import build_outline
from rulecurve.pages.support.context import OpenProject, backend
from rulecurve.store import Conflict
from rulecurve.store.projects import StoredProject

SETTINGS = "settings"
_LISTS = (*PARTS, "scenarios", "schematic")


class Revision(TypedDict):
    """The project as a page showed it. Saving is refused if it has changed since."""

    project: str
    revision: int


def editing_the_base(project: OpenProject) -> Content:
    text = f"This page edits the project itself. The scenario “{project.scenario}” follows what you change here."
    return notice(text) if project.scenario else None


def part_of(document: Json, kind: str, item_id: str | None) -> Json | None:
    if kind == SETTINGS:
        return {key: value for key, value in document.items() if key not in _LISTS}
    position = editing.position_of(document, kind, item_id)
    return None if position is None else document[kind][position]


def path_of(document: Json, kind: str, item_id: str | None) -> KeyPath:
    """Where the part is, or will be if it is new."""
    if kind == SETTINGS:
        return ()
    position = editing.position_of(document, kind, item_id)
    return kind, len(document[kind]) if position is None else position


def check_unchanged(now: Json | None, before: Json | None) -> None:
    if now == before:
        return
    if now is None or before is None:
        what = "was renamed or removed"
    else:
        changes = [f"{key} is now {now.get(key)}"[:90] for key in now | before if now.get(key) != before.get(key)]
        what = f"was changed ({'; '.join(changes)})"
    raise Conflict(
        f"Not saved: meanwhile this {what} in another tab or by someone else. "
        "Reload to see that, or save again to put your version in its place."
    )


def save_part(project: StoredProject, kind: str, item_id: str | None, item: Json) -> None:
    document = editing.put(project.outline.project.to_dict(), kind, item_id, item)
    renaming = None
    if item_id and item.get("id") != item_id:
        renaming = editing.PlanEdit(kind, item_id, item["id"])
    save_document(project, document, renaming)


def save_settings(project: StoredProject, settings: Json, converts: bool) -> None:
    """With `converts`, numbers and plans follow any new units.

    Settings that the form does not show stay as they are.
    """
    old = project.outline.project
    document = old.to_dict()
    for key, value in settings.items():
        document[key] = document[key] | value if isinstance(value, dict) else value
    new_units = validated(Units, document["units"])
    if converts and new_units != old.units:
        outline = in_units(build_outline(document | {"units": old.units.to_dict()}, project.outline.series), new_units)
        conversion = editing.PlanEdit(factor=volume_factor(old.units, new_units))
        backend().store.projects.save(project.id, project.revision, outline, conversion)
    else:
        save_document(project, document)


def save_document(project: StoredProject, document: Json, edit: editing.PlanEdit | None = None) -> None:
    backend().store.projects.save(project.id, project.revision, build_outline(document, project.outline.series), edit)
