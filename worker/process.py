"""A worker process: Celery's solo pool for the slices, and beside it a thread that keeps leases alive and sweeps."""

import logging
import os
import socket
import threading
import warnings
from contextlib import suppress

from celery import signals

from rulecurve.store import StoreError
from rulecurve.store.workers import Worker
from rulecurve.worker.backend import Backend
from rulecurve.worker.broker import TASK
from rulecurve.worker.slices import Slicer
from rulecurve.worker.warm_up import warm_up

log = logging.getLogger(__name__)


class WorkerProcess:
    def __init__(self, backend: Backend, threads: int) -> None:
        self.backend, self.slicer = backend, Slicer(backend, threads)
        self.id = f"{socket.gethostname()}:{os.getpid()}"
        self._compiled, self._ended = False, threading.Event()

    def run(self) -> None:
        """Until SIGTERM or Ctrl-C, which end the slice in hand at a checkpoint."""
        celery = self.backend.broker.celery
        warnings.filterwarnings("ignore", "(?s).*superuser")  # its advice names a flag that this command lacks

        @celery.task(name=TASK, shared=False)
        def advance(run_id: str, number: int) -> None:
            self.slicer.advance(run_id, number)

        signals.worker_shutting_down.connect(lambda **_: self.slicer.stopping.set(), weak=False)
        keeper = threading.Thread(target=self._keep, name="keeper", daemon=True)
        keeper.start()
        try:
            warm_up()
            self._compiled = True
            self._beat()
            log.info("Worker %s is ready.", self.id)
            quiet = {"quiet": True, "without_mingle": True, "without_gossip": True, "without_heartbeat": True}
            celery.Worker(pool="solo", concurrency=1, hostname=self.id, loglevel="WARNING", **quiet).start()
        finally:
            self._ended.set()
            keeper.join(5)
            with suppress(StoreError):
                self.backend.store.workers.leave(self.id)

    def _keep(self) -> None:
        self._beat()
        while not self._ended.wait(self.backend.setup.beat_seconds):
            self._beat()

    def _beat(self) -> None:
        store, lease = self.backend.store, self.slicer.lease
        try:
            if lease:
                store.leases.renew(lease, self.backend.setup.lease_seconds)
            doing = self.slicer.doing if self._compiled else "compiling"
            store.workers.report(Worker(self.id, self.slicer.threads, doing))
            if self._compiled:
                self.backend.dispatch()
                self.backend.broker.tidy()
        except StoreError as error:
            log.warning("%s", error)
