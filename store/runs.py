"""Runs, as users see and steer them. Each keeps its own copy of its inputs, so later edits never change a result."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from sqlalchemy import Connection, delete, func, insert, select, update

from rulecurve.engine import __version__
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.jobs import Json
from rulecurve.engine.jobs.run import ACTIVE, Run, Status
from rulecurve.engine.system import System
from rulecurve.store.database import Database, checked_name, new_id, now, unused_name
from rulecurve.store.errors import NotFound
from rulecurve.store.memo import digest
from rulecurve.store.projects import GONE
from rulecurve.store.systems import drop_unused_series, keep_series, stored_outline
from rulecurve.store.tables import projects, run_data, runs

_DOUBLE_CLICK_SECONDS = 3.0


@dataclass(frozen=True)
class RunRequest:
    """One run to be made."""

    kind: str
    name: str
    settings: Mapping[str, Any]
    checkpoint: bytes | None = None


_LISTED = select(*(runs.c[field.name] for field in fields(Run))).order_by(runs.c.created.desc(), runs.c.position)


def _missing(run_id: str) -> NotFound:
    return NotFound(f"There is no run '{run_id}'; it may have been deleted.")


class Runs:
    def __init__(self, database: Database) -> None:
        self.database = database

    def add(self, project_id: str, system: System, requests: Sequence[RunRequest], once: bool = False) -> list[str]:
        """Queue a batch. With `once`, the same batch sent again within moments is the first one."""
        project = system.project.to_dict()
        with self.database.write() as connection:
            owner = select(projects.c.id).where(projects.c.id == project_id).with_for_update()  # one submit at a time
            if connection.execute(owner).first() is None:
                raise NotFound(GONE)
            series_id = keep_series(connection, system.series)
            created = now(connection)
            fingerprint = digest(project, series_id, [(each.kind, each.name, each.settings) for each in requests])
            twin = _LISTED.where(
                runs.c.project_id == project_id,
                runs.c.fingerprint == fingerprint,
                runs.c.created > created - _DOUBLE_CLICK_SECONDS,
            )
            if once and (earlier := list(connection.scalars(twin))):
                return earlier
            names = set(connection.scalars(select(runs.c.name).where(runs.c.project_id == project_id)))
            ids = [new_id() for _ in requests]
            shared = {"project_id": project_id, "batch": ids[0], "fingerprint": fingerprint, "created": created}
            fresh = {"version": __version__, "status": "queued", "progress": 0, "seconds": 0, "slice": 0, "tries": 0}
            for position, (run_id, request) in enumerate(zip(ids, requests, strict=True)):
                name = unused_name(request.name[:500], names)
                own = {"id": run_id, "position": position, "kind": request.kind, "name": name}
                connection.execute(insert(runs), shared | fresh | own)
                inputs = {"series_id": series_id, "project": project, "settings": request.settings}
                connection.execute(insert(run_data), inputs | {"id": run_id, "checkpoint": request.checkpoint})
            return ids

    def find(
        self,
        project_id: str | None = None,
        kind: str | None = None,
        batch: str | None = None,
        ids: Collection[str] | None = None,
        statuses: Collection[str] | None = None,
        limit: int | None = None,
        offset: int = 0,
    ) -> list[Run]:
        """Newest batch first."""
        equal = {"project_id": project_id, "kind": kind, "batch": batch}
        among = {"id": ids, "status": statuses}
        query = _LISTED.where(
            *(runs.c[name] == value for name, value in equal.items() if value is not None),
            *(runs.c[name].in_(values) for name, values in among.items() if values is not None),
        )
        with self.database.read() as connection:
            return [Run(**row._mapping) for row in connection.execute(query.limit(limit).offset(offset))]

    def get(self, run_id: str) -> Run:
        if found := self.find(ids=[run_id]):
            return found[0]
        raise _missing(run_id)

    def counts(self) -> dict[str, int]:
        """How many runs have each status."""
        with self.database.read() as connection:
            return dict(connection.execute(select(runs.c.status, func.count()).group_by(runs.c.status)).all())

    def batches(self, project_id: str, limit: int = 20) -> list[tuple[str, int, float]]:
        """The latest submissions of several runs: each one's id, size and time."""
        query = select(runs.c.batch, func.count(), runs.c.created).where(runs.c.project_id == project_id)
        query = query.group_by(runs.c.batch, runs.c.created).having(func.count() > 1).order_by(runs.c.created.desc())
        with self.database.read() as connection:
            return [(batch, count, created) for batch, count, created in connection.execute(query.limit(limit))]

    def system(self, run_id: str) -> System:
        """The project and series as they were when the run was submitted."""
        with self.database.read() as connection:
            return stored_outline(connection, *_data(connection, run_id, "project", "series_id")).system

    def settings(self, run_id: str) -> Json:
        return self._part(run_id, "settings")

    def result(self, run_id: str) -> Json | None:
        return self._part(run_id, "result")

    def snapshot(self, run_id: str) -> Json | None:
        """How the run stood at its last checkpoint."""
        return self._part(run_id, "snapshot")

    def checkpoint(self, run_id: str) -> bytes | None:
        """None before the first slice, and once a finished run's has been dropped to save space."""
        return self._part(run_id, "checkpoint")

    def _part(self, run_id: str, name: str) -> Any:
        with self.database.read() as connection:
            return _data(connection, run_id, name)[0]

    def cancel(self, run_id: str) -> None:
        self._move(run_id, (*ACTIVE, "paused"), "cancelled", "cancelled")

    def pause(self, run_id: str) -> None:
        self._move(run_id, ACTIVE, "paused", "paused")

    def resume(self, run_id: str) -> None:
        """A failed run gets fresh tries from its last checkpoint."""
        if not self.get(run_id).active:
            self._move(run_id, ("paused", "failed"), "queued", "resumed", tries=0, sent=None, error=None)

    def _move(self, run_id: str, before: Sequence[str], after: Status, verb: str, **more: Any) -> None:
        with self.database.write() as connection:
            move = update(runs).where(runs.c.id == run_id, runs.c.status.in_(before))
            moved = connection.execute(move.values(status=after, **more)).rowcount
        if not moved and (status := self.get(run_id).status) != after:
            raise InputError(f"Run '{run_id}' cannot be {verb}: its status is {status}.")

    def rename(self, run_id: str, name: str) -> None:
        with self.database.write() as connection:
            if not connection.execute(update(runs).where(runs.c.id == run_id).values(name=checked_name(name))).rowcount:
                raise _missing(run_id)

    def delete(self, run_id: str) -> None:
        """A worker that has the run finds its lease gone, and stops."""
        with self.database.write() as connection:
            connection.execute(delete(runs).where(runs.c.id == run_id))
        drop_unused_series(self.database)


def _data(connection: Connection, run_id: str, *names: str) -> Any:
    row = connection.execute(select(*(run_data.c[name] for name in names)).where(run_data.c.id == run_id)).first()
    if row is None:
        raise _missing(run_id)
    return row
