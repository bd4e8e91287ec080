"""Named plans. A plan is kept as it was saved, even when its project changes so that it no longer fits."""

from collections.abc import Callable
from dataclasses import dataclass

from sqlalchemy import Connection, Select, delete, insert, select, update

from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.schema import Plan, parse_plan
from rulecurve.store.database import Database, checked_name, new_id, now, unused_name
from rulecurve.store.errors import NotFound
from rulecurve.store.tables import plans


@dataclass(frozen=True)
class StoredPlan:
    id: str
    project_id: str
    name: str
    plan: Plan
    created: float


def insert_plan(connection: Connection, project_id: str, name: str, plan: Plan) -> str:
    """Add a plan, and return its id. A name that is taken gets a number, so no plan is ever overwritten."""
    name = unused_name(name, set(connection.scalars(select(plans.c.name).where(plans.c.project_id == project_id))))
    plan_id = new_id()
    document = plan.to_dict() | {"name": name}
    row = {"id": plan_id, "project_id": project_id, "name": name, "document": document, "created": now(connection)}
    connection.execute(insert(plans).values(row))
    return plan_id


def edit_plans(connection: Connection, project_id: str, edit: Callable[[Plan], Plan]) -> None:
    for row in connection.execute(select(plans).where(plans.c.project_id == project_id)).all():
        connection.execute(
            update(plans).where(plans.c.id == row.id).values(document=edit(parse_plan(row.document)).to_dict())
        )


class Plans:
    def __init__(self, database: Database) -> None:
        self.database = database

    def add(self, project_id: str, name: str, plan: Plan) -> str:
        with self.database.write() as connection:
            return insert_plan(connection, project_id, name, plan)

    def get(self, plan_id: str) -> StoredPlan:
        if found := self._fetch(select(plans).where(plans.c.id == plan_id)):
            return found[0]
        raise NotFound("This plan is no longer there; it may have been deleted.")

    def of_project(self, project_id: str) -> list[StoredPlan]:
        """Newest first."""
        return self._fetch(select(plans).where(plans.c.project_id == project_id).order_by(plans.c.created.desc()))

    def overwrite(self, plan_id: str, plan: Plan) -> None:
        """It keeps its name."""
        self._change(plan_id, document=plan.to_dict() | {"name": self.get(plan_id).name})

    def rename(self, plan_id: str, name: str) -> None:
        saved = self.get(plan_id)
        name = checked_name(name)
        if any(other.name == name and other.id != plan_id for other in self.of_project(saved.project_id)):
            raise InputError(f"Another plan is already called “{name}”.")
        self._change(plan_id, name=name, document=saved.plan.to_dict() | {"name": name})

    def _change(self, plan_id: str, **values: object) -> None:
        with self.database.write() as connection:
            connection.execute(update(plans).where(plans.c.id == plan_id).values(values))

    def delete(self, plan_id: str) -> None:
        with self.database.write() as connection:
            connection.execute(delete(plans).where(plans.c.id == plan_id))

    def _fetch(self, query: Select) -> list[StoredPlan]:
        with self.database.read() as connection:
            rows = connection.execute(query).all()
        return [StoredPlan(row.id, row.project_id, row.name, parse_plan(row.document), row.created) for row in rows]
