"""Celery's broker where there is no Redis: a queue in one SQLite file.

The file is disposable, because lost messages are sent again. Each call opens it anew, and makes a new one if it is
missing or damaged. (Kombu's own SQLite transport holds on to a deleted file, and ends the worker at a damaged one.)
"""

import json
import sqlite3
from contextlib import closing, suppress
from pathlib import Path
from queue import Empty
from typing import Any

from kombu.transport import virtual

_TABLE = "CREATE TABLE IF NOT EXISTS messages (id INTEGER PRIMARY KEY, queue TEXT, body TEXT)"
_TAKE_OLDEST = "DELETE FROM messages WHERE id = (SELECT min(id) FROM messages WHERE queue = ?) RETURNING body"
_BUSY_SECONDS = 2


class Channel(virtual.Channel):
    def _put(self, queue: str, message: object, **_: object) -> None:
        self._execute("INSERT INTO messages (queue, body) VALUES (?, ?)", queue, json.dumps(message))

    def _get(self, queue: str, timeout: float | None = None) -> object:
        with suppress(sqlite3.Error, OSError, ValueError):  # the next poll tries again
            for (body,) in self._execute(_TAKE_OLDEST, queue):
                return json.loads(body)
        raise Empty

    def _purge(self, queue: str) -> int:
        return len(self._execute("DELETE FROM messages WHERE queue = ? RETURNING id", queue))

    def _execute(self, statement: str, *values: str) -> list[Any]:
        file: Path = self.connection.client.transport_options["file"]
        try:
            return _execute_in(file, statement, values)
        except sqlite3.DatabaseError as error:
            if getattr(error, "sqlite_errorname", None) == "SQLITE_BUSY":
                raise
            file.unlink(missing_ok=True)
            file.parent.mkdir(parents=True, exist_ok=True)
            return _execute_in(file, statement, values)


class Transport(virtual.Transport):
    Channel = Channel
    polling_interval = 0.1
    driver_type = "sql"
    driver_name = "sqlite3"


def _execute_in(file: Path, statement: str, values: tuple[str, ...]) -> list[Any]:
    with closing(sqlite3.connect(file, timeout=_BUSY_SECONDS, isolation_level=None)) as connection:
        connection.execute("PRAGMA synchronous=OFF")
        connection.execute(_TABLE)
        return connection.execute(statement, values).fetchall()
