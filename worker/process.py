"""A worker process: Celery's solo pool for the slices, and beside it a thread that keeps leases alive and sweeps."""

import logging
import os
import socket
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress

from celery import signals

from rulecurve.store import StoreError
from rulecurve.store.workers import COMPILING, STALLED, Worker
from rulecurve.worker.backend import Backend
from rulecurve.worker.broker import TASK
from rulecurve.worker.exporting import Exporter
from rulecurve.worker.slices import Slicer
from rulecurve.worker.warm_up import warm_up
from rulecurve.worker.watchdog import Signs, Watchdog

log = logging.getLogger(__name__)


def replace_this_process() -> None:
    """Run the same command afresh. Nothing less is sure to free a thread that is stuck."""
    command = [sys.executable, *sys.orig_argv[1:]]
    if sys.platform == "win32":  # whose exec does not quote arguments
        subprocess.Popen(command)
        os._exit(1)
    os.execv(sys.executable, command)


class WorkerProcess:
    def __init__(
        self,
        backend: Backend,
        threads: int,
        restart: Callable[[], None] = replace_this_process,
        exporter: Exporter | None = None,
    ) -> None:
        self.backend = backend
        self.slicer = Slicer(backend, threads, exporter)
        self.id = f"{socket.gethostname()}:{os.getpid()}"
        self._restart = restart
        self._watchdog = Watchdog(backend.setup.lease_seconds, backend.setup.beat_seconds)
        self._compiled = threading.Event()
        self._ended = threading.Event()
        self._redis_error: str | None = None

    def run(self) -> None:
        """Until SIGTERM or Ctrl-C, which end the slice in hand at a checkpoint."""
        celery = self.backend.broker.celery
        warnings.filterwarnings("ignore", "(?s).*superuser")  # its advice names a flag that this command lacks
        warnings.filterwarnings("ignore", "(?s).*worker_cancel_long_running_tasks")  # of no concern to a solo pool

        @celery.task(name=TASK, shared=False)
        def advance(run_id: str, number: int) -> None:
            self.slicer.advance(run_id, number)

        signals.worker_shutting_down.connect(lambda **_: self.slicer.stopping.set(), weak=False)
        keeper = threading.Thread(target=self._keep, name="keeper", daemon=True)
        keeper.start()
        try:
            warm_up()
            self._compiled.set()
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
            self._watch()

    def _beat(self) -> None:
        store = self.backend.store
        try:
            if lease := self.slicer.lease:
                store.leases.renew(lease, self.backend.setup.lease_seconds)
            self._check_redis()
            store.workers.report(Worker(self.id, self.slicer.threads, self._doing()))
            if self._compiled.is_set() and not self._redis_error:
                self.backend.dispatch()
        except StoreError as error:
            log.warning("%s", error)
            self._watchdog.excuse()
        except Exception:  # without its beats the worker would be neither seen nor watched
            log.exception("A beat of the worker failed")

    def _check_redis(self) -> None:
        error = self.backend.progress.redis_error()
        if error and not self._redis_error:
            log.warning("Redis cannot be used, so this worker waits: %s", error)
        if error:
            self._watchdog.excuse()
        self._redis_error = error

    def _doing(self) -> str:
        if self._watchdog.stalled or self._redis_error:
            return STALLED
        return self.slicer.doing if self._compiled.is_set() else COMPILING

    def _watch(self) -> None:
        busy = self.slicer.busy or not self._compiled.is_set()
        try:
            waiting = frozenset() if busy else self.backend.store.leases.waiting()
        except StoreError:
            return
        self._watchdog.observe(Signs(self.slicer.messages, busy, time.process_time() - time.thread_time(), waiting))
        if not self._watchdog.needs_restart:
            return
        if self.slicer.stopping.is_set():
            log.warning("Worker %s is stuck, and ends without a last checkpoint.", self.id)
            os._exit(1)
        log.warning("Worker %s has stopped taking work, and starts afresh.", self.id)
        self._restart()
