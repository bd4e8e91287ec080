"""Systems in and out of the store: a project's document, and the series that it shares with its runs."""

import hashlib
from contextlib import suppress
from typing import Any

from sqlalchemy import Connection, delete, select

from rulecurve.engine.basics.series import Series
from rulecurve.engine.system import System, build_system
from rulecurve.store import tables
from rulecurve.store.database import Database, insert_new
from rulecurve.store.errors import StoreError
from rulecurve.store.memo import Memo

_systems = Memo(8)


def keep_series(connection: Connection, series: Series) -> str:
    data = series.to_bytes()
    series_id = hashlib.sha256(data).hexdigest()
    present = select(tables.series.c.id).where(tables.series.c.id == series_id).with_for_update(read=True)
    if connection.execute(present).first() is None:
        insert_new(connection, tables.series, id=series_id, data=data)
    return series_id


def stored_system(connection: Connection, document: dict[str, Any], series_id: str) -> System:
    def build() -> System:
        data = connection.execute(select(tables.series.c.data).where(tables.series.c.id == series_id)).scalar_one()
        return build_system(document, Series.from_bytes(data))

    return _systems.get([document, series_id], build)


def drop_unused_series(database: Database) -> None:
    used = select(tables.projects.c.series_id).union(select(tables.run_data.c.series_id))
    with suppress(StoreError), database.write() as connection:  # one that comes into use meanwhile stays
        connection.execute(delete(tables.series).where(tables.series.c.id.not_in(used)))
