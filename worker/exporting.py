"""A run that makes a file. It cannot be cut into slices, so it keeps its worker until it is done or cancelled."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import IO

from rulecurve.engine.basics.progress import Progress
from rulecurve.store import StoreError
from rulecurve.store.leases import Lease
from rulecurve.worker.backend import Backend
from rulecurve.worker.progress import Entry

# Given a run's id, returns its file's name and content. Reports are laid out by the dashboard's code, which a worker
# does not import, so whoever starts the worker hands this to it.
Exporter = Callable[[Backend, str, Progress], tuple[str, IO[bytes]]]

_LOOK_UP_EVERY = 0.5  # seconds


class _Unwanted(Exception):
    """The run was cancelled, paused or deleted."""


def export(backend: Backend, lease: Lease, exporter: Exporter) -> None:
    store = backend.store
    started = looked = time.monotonic()

    def report(share: float) -> None:
        nonlocal looked
        if time.monotonic() - looked < _LOOK_UP_EVERY:
            return
        looked = time.monotonic()
        backend.progress.publish(lease.run_id, Entry(progress=min(share, 0.99), seconds=looked - started, snapshot={}))
        with suppress(StoreError):  # the database may be back by the end
            if not store.leases.is_wanted(lease):
                raise _Unwanted

    try:
        name, file = exporter(backend, lease.run_id, report)
    except _Unwanted:
        store.leases.commit(lease, 0.0, 0.0, {}, b"", None)
        return
    with file:
        store.files.put(lease.run_id, file)
        result = {"file": name, "bytes": file.tell()}
    store.leases.commit(lease, 1.0, time.monotonic() - started, {}, b"", result)
    store.files.drop_old()
