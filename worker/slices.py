"""One slice of a run: claim it, work for a few seconds, and commit a checkpoint if the lease still holds."""

import logging
import threading
import time
from contextlib import suppress

from cachetools import LRUCache

from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.jobs import Job, open_job
from rulecurve.store import StoreError
from rulecurve.store.checkpoints import drop_spare_checkpoints
from rulecurve.store.files import EXPORT
from rulecurve.store.leases import Lease
from rulecurve.store.workers import IDLE
from rulecurve.worker.backend import Backend
from rulecurve.worker.exporting import Exporter, export
from rulecurve.worker.progress import Entry

SHARED_SLICE = 0.6  # seconds, when other runs are waiting
_LOOK_UP_EVERY = 0.3
_JOBS_KEPT = 4

log = logging.getLogger(__name__)


class Slicer:
    def __init__(self, backend: Backend, threads: int, exporter: Exporter | None = None) -> None:
        self.backend = backend
        self.exporter = exporter
        self.threads = threads
        self.messages = 0  # handed to it so far
        self.busy = False
        self.lease: Lease | None = None
        self._last = ("", 0.0)  # the run of the last slice, and when that ended
        self.stopping = threading.Event()
        self._jobs: LRUCache[tuple[str, int], Job] = LRUCache(_JOBS_KEPT)  # as committed, by their next slice

    def advance(self, run_id: str, number: int) -> None:
        self.messages += 1
        self.busy = True
        try:
            self.lease = self.backend.store.leases.claim(run_id, number, self.backend.setup.lease_seconds)
            if self.lease:
                self._attempt(self.lease)
                self.backend.dispatch()
        except StoreError as error:
            log.warning("%s Run %s will go on from its last checkpoint.", error, run_id)
        finally:
            if self.lease:
                self._last = (run_id, time.monotonic())
            self.lease = None
            self.busy = False

    @property
    def doing(self) -> str:
        """A run's id, also in the moment between two slices; else IDLE."""
        if lease := self.lease:
            return lease.run_id
        last_run, ended = self._last
        return last_run if time.monotonic() - ended < _LOOK_UP_EVERY else IDLE

    def _attempt(self, lease: Lease) -> None:
        try:
            if lease.kind == EXPORT and self.exporter:
                export(self.backend, lease, self.exporter)
            else:
                self._work(lease)
        except StoreError:
            raise
        except Exception as error:  # whatever a job does, the worker goes on to the next
            log.exception("Run %s raised an error", lease.run_id)
            reason = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
            self.backend.store.leases.fail(lease, reason)

    def _work(self, lease: Lease) -> None:
        store = self.backend.store
        started = looked = time.monotonic()
        job = self._jobs.pop((lease.run_id, lease.slice), None) or self._open(lease)
        while not job.done:
            job.advance()
            if time.monotonic() - looked >= _LOOK_UP_EVERY and not job.done:
                looked = time.monotonic()
                if self._should_yield(lease, looked - started):
                    break
                self._publish(lease, job, lease.seconds + looked - started)
        seconds = lease.seconds + time.monotonic() - started
        result = job.result() if job.done else None
        if not store.leases.commit(lease, job.progress, seconds, job.snapshot(), job.checkpoint(), result):
            log.warning("Run %s is no longer this worker's; its slice is dropped.", lease.run_id)
        elif job.done:
            with suppress(StoreError):  # the next run to finish will do it
                drop_spare_checkpoints(store.database, int(1e6 * self.backend.setup.kept_searches_mb))
        else:
            self._jobs[lease.run_id, lease.slice + 1] = job

    def _open(self, lease: Lease) -> Job:
        runs = self.backend.store.runs
        run_id = lease.run_id
        return open_job(lease.kind, runs.system(run_id), runs.settings(run_id), runs.checkpoint(run_id), self.threads)

    def _should_yield(self, lease: Lease, elapsed: float) -> bool:
        if elapsed >= self.backend.setup.beat_seconds or self.stopping.is_set():
            return True
        leases = self.backend.store.leases
        with suppress(StoreError):  # the database may be back by the end of the slice
            return not leases.is_wanted(lease) or (elapsed >= SHARED_SLICE and leases.others_wait())
        return False

    def _publish(self, lease: Lease, job: Job, seconds: float) -> None:
        entry = Entry(progress=job.progress, seconds=seconds, snapshot=job.snapshot())
        self.backend.progress.publish(lease.run_id, entry)
