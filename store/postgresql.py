"""Connections to PostgreSQL on which no call waits for ever. Only a team's set-up imports this, and with it the driver.

A frozen server still has its packets acknowledged, and enforces no `statement_timeout`, so the limit must be ours.
"""

import math
import os
import time
from typing import Any

import psycopg
from psycopg.abc import RV, PQGen
from sqlalchemy import URL, Engine, create_engine, event

_STATEMENT_FACTOR = 5  # real work may take this many times longer than a sign of life
_OWN_OPTIONS = "-c idle_in_transaction_session_timeout=10000"  # a frozen client must not hold row locks for ever


class ImpatientConnection(psycopg.Connection[Any]):
    """Closes itself when the server is silent for too long. A large transfer that keeps moving may take any time."""

    silence_seconds = math.inf

    def wait(self, gen: PQGen[RV], *arguments: Any, **options: Any) -> RV:
        try:
            return super().wait(self._until_silence(gen), *arguments, **options)
        except psycopg.errors.ConnectionTimeout:
            self.pgconn.finish()
            raise

    def _until_silence(self, exchange: PQGen[RV]) -> PQGen[RV]:
        """psycopg resumes an exchange when its socket is ready, and with nothing ready several times a second."""
        heard = time.monotonic()
        try:
            awaited = next(exchange)
            while True:
                ready = yield awaited
                if ready:
                    heard = time.monotonic()
                elif time.monotonic() - heard > self.silence_seconds:
                    raise psycopg.errors.ConnectionTimeout(f"no answer for {self.silence_seconds:g} s")
                awaited = exchange.send(ready)
        except StopIteration as end:
            return end.value


def open_engine(url: URL, timeout_seconds: float) -> Engine:
    engine = create_engine(url.set(drivername="postgresql+psycopg"), pool_pre_ping=True)

    @event.listens_for(engine, "do_connect")
    def connect(_dialect: object, _record: object, arguments: list[Any], given: dict[str, Any]) -> ImpatientConnection:
        users_options = given.get("options", os.environ.get("PGOPTIONS", ""))
        settings = {"connect_timeout": math.ceil(timeout_seconds), **given}
        settings["options"] = f"{_OWN_OPTIONS} {users_options}"  # the later of two wins
        connection = ImpatientConnection.connect(*arguments, **settings)
        connection.silence_seconds = timeout_seconds
        return connection

    # The pool pings a connection before it checks it out, so a frozen server is found out by the shorter limit.
    @event.listens_for(engine, "checkout")
    def allow_for_work(connection: ImpatientConnection, *_: object) -> None:
        connection.silence_seconds = _STATEMENT_FACTOR * timeout_seconds

    @event.listens_for(engine, "checkin")
    def allow_for_a_ping(connection: ImpatientConnection | None, _: object) -> None:
        if connection is not None:
            connection.silence_seconds = timeout_seconds

    return engine


def is_timeout(error: BaseException) -> bool:
    return isinstance(error, psycopg.errors.ConnectionTimeout)
