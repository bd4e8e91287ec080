"""Which workers are there, by their own regular report."""

from dataclasses import dataclass

from sqlalchemy import delete, insert, or_, select

from rulecurve.store.database import Database, now
from rulecurve.store.tables import workers

SILENT_SECONDS = 12.0  # after which a worker counts as gone
_FORGOTTEN_SECONDS = 3600.0

IDLE = "idle"
COMPILING = "compiling"
STALLED = "stalled"  # there, but unable to take work


@dataclass(frozen=True)
class Worker:
    id: str
    threads: int
    doing: str  # a run's id, IDLE, COMPILING or STALLED


class Workers:
    def __init__(self, database: Database) -> None:
        self.database = database

    def report(self, worker: Worker) -> None:
        with self.database.write() as connection:
            moment = now(connection)
            stale = or_(workers.c.id == worker.id, workers.c.seen < moment - _FORGOTTEN_SECONDS)
            connection.execute(delete(workers).where(stale))
            connection.execute(insert(workers), vars(worker) | {"seen": moment})

    def leave(self, worker_id: str) -> None:
        with self.database.write() as connection:
            connection.execute(delete(workers).where(workers.c.id == worker_id))

    def alive(self) -> list[Worker]:
        with self.database.read() as connection:
            recent = workers.c.seen > now(connection) - SILENT_SECONDS
            query = select(workers.c.id, workers.c.threads, workers.c.doing).where(recent).order_by(workers.c.id)
            return [Worker(**row._mapping) for row in connection.execute(query)]
