"""Systems in and out of the store: a project's document, and the series that it shares with its runs."""

import hashlib
import json
import threading
from collections import OrderedDict
from contextlib import suppress
from typing import Any

from sqlalchemy import Connection, delete, select

from engine.series import Series
from engine.system import System, build_system
from store import tables
from store.database import Database, insert_new
from store.errors import StoreError

_KEPT = 8
_built: OrderedDict[str, System] = OrderedDict()  # by content, so an entry is never stale
_building = threading.Lock()


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def keep_series(connection: Connection, series: Series) -> str:
    data = series.to_bytes()
    series_id = hashlib.sha256(data).hexdigest()
    present = select(tables.series.c.id).where(tables.series.c.id == series_id).with_for_update(read=True)
    if connection.execute(present).first() is None:
        insert_new(connection, tables.series, id=series_id, data=data)
    return series_id


def stored_system(connection: Connection, document: dict[str, Any], series_id: str) -> System:
    key = digest(document, series_id)
    with _building:
        if key not in _built:
            data = connection.execute(select(tables.series.c.data).where(tables.series.c.id == series_id)).scalar_one()
            _built[key] = build_system(document, Series.from_bytes(data))
            if len(_built) > _KEPT:
                _built.popitem(last=False)
        _built.move_to_end(key)
        return _built[key]


def drop_unused_series(database: Database) -> None:
    used = select(tables.projects.c.series_id).union(select(tables.run_data.c.series_id))
    with suppress(StoreError), database.write() as connection:  # one that comes into use meanwhile stays
        connection.execute(delete(tables.series).where(tables.series.c.id.not_in(used)))
