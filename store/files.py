"""The files that long exports make. They are in the store because a worker may be on another machine."""

from collections.abc import Iterator
from itertools import count
from typing import IO

from sqlalchemy import delete, insert, select

from rulecurve.engine.jobs.run import ACTIVE
from rulecurve.store.database import Database, now
from rulecurve.store.tables import file_parts, runs

EXPORT = "export"  # the kind of run that makes one

_PART_BYTES = 4_000_000
_KEPT_SECONDS = 24 * 3600
_MOST_KEPT = 5


class Files:
    def __init__(self, database: Database) -> None:
        self.database = database

    def put(self, run_id: str, file: IO[bytes]) -> None:
        """A transaction for each part, so that others can write meanwhile."""
        with self.database.write() as connection:
            connection.execute(delete(file_parts).where(file_parts.c.run_id == run_id))
        for position, data in enumerate(iter(lambda: file.read(_PART_BYTES), b"")):
            with self.database.write() as connection:
                connection.execute(insert(file_parts).values(run_id=run_id, position=position, data=data))

    def parts(self, run_id: str) -> Iterator[bytes]:
        for position in count():
            query = select(file_parts.c.data).where(file_parts.c.run_id == run_id, file_parts.c.position == position)
            with self.database.read() as connection:
                data = connection.scalar(query)
            if data is None:
                return
            yield data

    def drop_old(self) -> None:
        """An export can be made again, so only the last few are kept, and for a day."""
        ended = select(runs.c.id, runs.c.created).where(runs.c.kind == EXPORT, runs.c.status.not_in(ACTIVE))
        with self.database.write() as connection:
            oldest = now(connection) - _KEPT_SECONDS
            rows = connection.execute(ended.order_by(runs.c.created.desc())).all()
            old = [row.id for position, row in enumerate(rows) if position >= _MOST_KEPT or row.created < oldest]
            connection.execute(delete(runs).where(runs.c.id.in_(old)))
