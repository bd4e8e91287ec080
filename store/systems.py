"""Systems in and out of the store: a project's document, and the series that it shares with its runs."""

import hashlib
from contextlib import suppress
from typing import Any

from sqlalchemy import Connection, delete, select

from rulecurve.engine.basics.series import Series
from rulecurve.engine.system.outline import Outline, build_outline
from rulecurve.store import tables
from rulecurve.store.database import Database, insert_new
from rulecurve.store.errors import StoreError
from rulecurve.store.memo import Memo

_outlines = Memo(8)


def keep_series(connection: Connection, series: Series) -> str:
    data = series.to_bytes()
    series_id = hashlib.sha256(data).hexdigest()
    present = select(tables.series.c.id).where(tables.series.c.id == series_id).with_for_update(read=True)
    if connection.execute(present).first() is None:
        insert_new(connection, tables.series, id=series_id, data=data)
    return series_id


def stored_outline(connection: Connection, document: dict[str, Any], series_id: str) -> Outline:
    def build() -> Outline:
        data = connection.execute(select(tables.series.c.data).where(tables.series.c.id == series_id)).scalar_one()
        return build_outline(document, Series.from_bytes(data))

    return _outlines.get([document, series_id], build)


def drop_unused_series(database: Database) -> None:
    used = select(tables.projects.c.series_id).union(select(tables.run_data.c.series_id))
    with suppress(StoreError), database.write() as connection:  # one that comes into use meanwhile stays
        connection.execute(delete(tables.series).where(tables.series.c.id.not_in(used)))
