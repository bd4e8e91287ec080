"""Connections and transactions, the same on SQLite and PostgreSQL."""

import secrets
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Engine, Table, create_engine, event, make_url, select, text
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.exc import ArgumentError, SQLAlchemyError

from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.engine.basics.wording import encodable
from rulecurve.store import migrations, tables
from rulecurve.store.addresses import with_quoted_password
from rulecurve.store.errors import StoreError
from rulecurve.store.outage import Outage

TIMEOUT_SECONDS = 3.0

_LONGEST_NAME = 500


class Database:
    def __init__(self, url: str, timeout_seconds: float = TIMEOUT_SECONDS) -> None:
        self.engine = _engine(url, timeout_seconds)
        self._writer = self.engine.execution_options(writes=True)
        # On a server a read needs no transaction, which would cost two more round trips.
        self._reader = (
            self.engine.execution_options(isolation_level="AUTOCOMMIT") if self.engine.name != "sqlite" else self.engine
        )
        self._opening = threading.Lock()
        self._open = False
        self._outage = Outage(timeout_seconds)

    def read(self) -> AbstractContextManager[Connection]:
        return self._transaction(self._reader, "read")

    def write(self) -> AbstractContextManager[Connection]:
        """A transaction that is kept whole or not at all."""
        return self._transaction(self._writer, "written to")

    @contextmanager
    def _transaction(self, engine: Engine, verb: str) -> Iterator[Connection]:
        committing = False
        try:
            self._prepare()
            with engine.begin() as connection:
                yield connection
                committing = engine is self._writer
        except (SQLAlchemyError, sqlite3.Error, OSError) as error:
            raise self._refusal(getattr(error, "orig", None) or error, verb, committing) from error

    def _refusal(self, error: Exception, verb: str, committing: bool) -> StoreError:
        place = self.engine.url.database
        outcome = "What it holds is unchanged."
        if self.engine.name != "sqlite":
            from rulecurve.store.postgresql import is_timeout

            place = "PostgreSQL"
            if is_timeout(error):
                self._outage.begin()
            if committing:  # the server may have done it, and only its answer been lost
                outcome = "Check whether the last change was kept."
        cause = str(error).strip().partition("\n")[0]
        return StoreError(f"The database ({place}) cannot be {verb}: {cause}. {outcome}")

    def _prepare(self) -> None:
        with self._opening:
            if self._outage.lasts:
                raise TimeoutError("it does not answer")
            if self._open:
                return
            if self.engine.name == "sqlite":
                Path(str(self.engine.url.database)).parent.mkdir(parents=True, exist_ok=True)
            migrations.upgrade(self.engine)
            if self.engine.name == "sqlite":  # only now: this changes the file, which a newer store must not suffer
                with self.engine.raw_connection() as raw, suppress(sqlite3.OperationalError):  # another may be doing so
                    raw.cursor().execute("PRAGMA journal_mode=WAL")
            self._open = True

    def secret(self) -> str:
        """A random text that stays with this store, for signing cookies."""
        with self.write() as connection:
            insert_new(connection, tables.facts, id="secret", value=secrets.token_hex(32))
            return connection.execute(select(tables.facts.c.value).where(tables.facts.c.id == "secret")).scalar_one()


def _engine(url: str, timeout_seconds: float) -> Engine:
    try:
        parsed = make_url(with_quoted_password(url))
    except (ArgumentError, ValueError):
        parsed = None
    if parsed and parsed.get_backend_name() in ("postgresql", "postgres"):
        try:
            from rulecurve.store.postgresql import open_engine
        except ImportError:
            raise StoreError('PostgreSQL needs its driver. Install it with: pip install "psycopg[binary]"') from None
        return open_engine(parsed, timeout_seconds)
    if not (parsed and parsed.get_backend_name() == "sqlite" and parsed.database):
        raise InputError(Fault("must look like postgresql://user:password@host/name", "RULECURVE_DATABASE_URL"))
    engine = create_engine(parsed, connect_args={"timeout": 20, "isolation_level": None})

    @event.listens_for(engine, "connect")
    def enforce_links(connection: sqlite3.Connection, _: Any) -> None:
        connection.execute("PRAGMA foreign_keys=ON")

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        # A writer takes the lock at once: SQLite will not wait for it halfway through a transaction.
        connection.exec_driver_sql("BEGIN IMMEDIATE" if connection.get_execution_options().get("writes") else "BEGIN")

    return engine


def now(connection: Connection) -> float:
    """The database's clock, since workers' own clocks may disagree."""
    if connection.dialect.name == "sqlite":
        return time.time()
    return float(connection.execute(text("SELECT extract(epoch FROM clock_timestamp())")).scalar_one())


def new_id() -> str:
    return secrets.token_hex(6)


def insert_new(connection: Connection, table: Table, **values: Any) -> bool:
    """Insert a row unless its id is there. Returns whether it was new."""
    insert = sqlite.insert if connection.dialect.name == "sqlite" else postgresql.insert
    added = connection.execute(insert(table).values(values).on_conflict_do_nothing().returning(table.c.id))
    return added.first() is not None


def unused_name(name: str | None, taken: set[str]) -> str:
    """A name that is taken gets a number. The result is added to `taken`."""
    wanted = unused = checked_name(name)
    copies = 1
    while unused in taken:
        copies += 1
        unused = f"{wanted[: _LONGEST_NAME - 10]} ({copies})"
    taken.add(unused)
    return unused


def checked_name(name: str | None) -> str:
    name = encodable(name or "").strip()
    if not 0 < len(name) <= _LONGEST_NAME:
        raise InputError(Fault(f"needs 1 to {_LONGEST_NAME} characters", "name", path=("name",)))
    return name
