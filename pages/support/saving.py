"""Saving one part of a project, without overwriting what someone else did to that part."""

from functools import partial

from rulecurve.engine.authoring import editing
from rulecurve.engine.basics.errors import KeyPath
from rulecurve.engine.jobs import Json
from rulecurve.engine.system import build_system
from rulecurve.pages.support.context import backend
from rulecurve.store import Conflict
from rulecurve.store.projects import StoredProject

SETTINGS = "settings"
_LISTS = ("reservoirs", "reaches", "transfers", "users")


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
    document, follow = project.system.project.to_dict(), None
    if kind == SETTINGS:
        for key, value in item.items():  # settings that the form does not show stay as they are
            document[key] = document[key] | value if isinstance(value, dict) else value
    else:
        document = editing.put(document, kind, item_id, item)
        if item_id and item.get("id") != item_id:
            follow = partial(editing.renamed_in_plan, kind=kind, old=item_id, new=item["id"])
    backend().store.projects.save(project.id, project.revision, build_system(document, project.system.series), follow)
