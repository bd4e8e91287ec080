"""Stored projects."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace

from sqlalchemy import Connection, delete, func, insert, select, update

from rulecurve.engine.authoring.editing import PlanEdit
from rulecurve.engine.jobs import Json
from rulecurve.engine.schema import Plan
from rulecurve.engine.system import System
from rulecurve.engine.system.outline import Outline
from rulecurve.store import tables
from rulecurve.store.database import Database, checked_name, insert_new, new_id, now
from rulecurve.store.errors import Conflict, NotFound
from rulecurve.store.plans import edit_plans, insert_plan
from rulecurve.store.systems import drop_unused_series, keep_series, stored_outline
from rulecurve.store.tables import projects

GONE = "This project is no longer there; it may have been deleted."

Described = System | Outline  # only the project and its series are stored


@dataclass(frozen=True)
class ProjectEntry:
    id: str
    name: str
    updated: float
    plans: int
    runs: int


@dataclass(frozen=True)
class StoredProject:
    id: str
    revision: int
    outline: Outline

    @property
    def system(self) -> System:
        """Raises `Incomplete` while the project lacks something that it needs to run."""
        return self.outline.system


class Projects:
    def __init__(self, database: Database) -> None:
        self.database = database

    def all(self) -> list[ProjectEntry]:
        """Last edited first."""
        counts = [
            select(func.count()).where(table.c.project_id == projects.c.id).scalar_subquery().label(table.name)
            for table in (tables.plans, tables.runs)
        ]
        query = select(projects.c.id, projects.c.name, projects.c.updated, *counts).order_by(projects.c.updated.desc())
        with self.database.read() as connection:
            return [ProjectEntry(**row._mapping) for row in connection.execute(query)]

    def get(self, project_id: str) -> StoredProject:
        with self.database.read() as connection:
            row = connection.execute(select(projects).where(projects.c.id == project_id)).first()
            if row is None:
                raise NotFound(GONE)
            return StoredProject(row.id, row.revision, stored_outline(connection, row.document, row.series_id))

    def add(self, system: Described, plans: Mapping[str, Plan] | None = None) -> str:
        with self.database.write() as connection:
            project_id = _insert(connection, system)
            for name, plan in (plans or {}).items():
                insert_plan(connection, project_id, name, plan)
            return project_id

    def find_or_add(self, system: System) -> str:
        """The same file, opened again from the command line, is the same project."""
        with self.database.write() as connection:
            alike = select(projects.c.id, projects.c.document)
            alike = alike.where(projects.c.series_id == keep_series(connection, system.series))
            document = _without_origins(system.project.to_dict())
            same = [row.id for row in connection.execute(alike) if _without_origins(row.document) == document]
            return same[0] if same else _insert(connection, system)

    def add_once(self, mark: str, system: System) -> None:
        """Add a project the first time only: one that the user deleted does not come back."""
        with self.database.write() as connection:
            if insert_new(connection, tables.facts, id=mark, value="added"):
                _insert(connection, system)

    def save(
        self, project_id: str, revision: int, system: Described, edit_plan: Callable[[Plan], Plan] | None = None
    ) -> int:
        """Replace the project if it is still at `revision`, and with it edit its plans. Returns the new revision."""
        with self.database.write() as connection:
            this = projects.c.id == project_id
            change = update(projects).where(this, projects.c.revision == revision)
            if not connection.execute(change.values(revision=revision + 1, **_content(connection, system))).rowcount:
                if connection.execute(select(projects.c.id).where(this)).first() is None:
                    raise NotFound(GONE)
                raise Conflict("The project was changed in another tab or by someone else, so this was not saved.")
            if edit_plan:
                edit_plans(connection, project_id, edit_plan)
            if isinstance(edit_plan, PlanEdit):
                row = {"id": new_id(), "project_id": project_id, "created": now(connection), "edit": asdict(edit_plan)}
                connection.execute(insert(tables.edits).values(row))
        drop_unused_series(self.database)
        return revision + 1

    def edits_since(self, project_id: str, moment: float) -> list[PlanEdit]:
        """What a plan from that time must follow, in order, to fit the project as it is now."""
        edits = tables.edits.c
        query = select(edits.edit).where(edits.project_id == project_id, edits.created > moment).order_by(edits.created)
        with self.database.read() as connection:
            return [PlanEdit(**edit) for edit in connection.scalars(query)]

    def rename(self, project_id: str, name: str) -> None:
        stored = self.get(project_id)
        self.save(project_id, stored.revision, renamed(stored.outline, name))

    def delete(self, project_id: str) -> None:
        """With its plans and runs."""
        with self.database.write() as connection:
            connection.execute(delete(projects).where(projects.c.id == project_id))
        drop_unused_series(self.database)


def renamed(system: Described, name: str) -> Described:
    return replace(system, project=system.project.model_copy(update={"name": checked_name(name)}))


def _without_origins(document: Json) -> Json:
    """Earlier releases noted none as they read a file, and it is still the same file."""
    return document | {"series": document["series"] | {"origins": None}}


def _content(connection: Connection, system: Described) -> dict[str, object]:
    return {
        "name": checked_name(system.project.name or "Untitled"),
        "document": system.project.to_dict(),
        "series_id": keep_series(connection, system.series),
        "updated": now(connection),
    }


def _insert(connection: Connection, system: Described) -> str:
    project_id = new_id()
    connection.execute(insert(projects).values(id=project_id, revision=1, **_content(connection, system)))
    return project_id
