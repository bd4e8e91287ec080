"""The store, the broker and the cache together: what pages, commands and workers use to start and watch runs."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from rulecurve.engine.basics import limits
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.jobs import Json, checked_settings
from rulecurve.engine.jobs.run import Run
from rulecurve.engine.system import System
from rulecurve.store import Store, StoreError
from rulecurve.store.files import EXPORT
from rulecurve.store.runs import RunRequest
from rulecurve.store.workers import STALLED, Worker
from rulecurve.worker.broker import Broker
from rulecurve.worker.progress import Progress
from rulecurve.worker.setup import Setup


@dataclass(frozen=True)
class Health:
    workers: Sequence[Worker] = ()
    waiting: int = 0
    running: int = 0
    database_error: str | None = None
    redis_answers: bool = True
    stalled: Sequence[Worker] = ()  # these cannot take work, and are not among `workers`

    @property
    def well(self) -> bool:
        all_stalled = bool(self.stalled) and not self.workers
        return self.database_error is None and self.redis_answers and not all_stalled


class Backend:
    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.store = Store(setup.store_url, setup.timeout_seconds)
        self.broker = Broker(setup)
        self.progress = Progress(setup)

    def submit(self, project_id: str, system: System, requests: Sequence[RunRequest], once: bool = False) -> list[str]:
        """Check a batch, store it and call for a worker. Once stored, it runs even if the broker is away for now."""
        limits.BATCH_RUNS.check(len(requests))
        if not requests:
            raise InputError("Choose at least one thing to run.")
        checked = [replace(each, settings=checked_settings(each.kind, system, each.settings)) for each in requests]
        ids = self.store.runs.add(project_id, system, checked, once)
        with suppress(StoreError):  # the runs are stored, and the workers' sweep will find them
            self.dispatch()
        return ids

    def submit_export(self, project_id: str, system: System, name: str, asked: Json) -> str:
        """`asked` is for the worker's exporter, and means nothing here."""
        [run_id] = self.store.runs.add(project_id, system, [RunRequest(EXPORT, name, asked)], once=True)
        with suppress(StoreError):
            self.dispatch()
        return run_id

    def dispatch(self) -> None:
        """Send the messages that are due, including any that seem to have been lost."""
        width = max(len(self.store.workers.alive()), 2)  # two, so that MPSO and PSO advance together on one worker
        for run_id, number in self.store.leases.due(width, resend_after=self.setup.lease_seconds / 2):
            if not self.broker.send(run_id, number):
                return

    def resume(self, run_id: str) -> None:
        self.store.runs.resume(run_id)
        self.dispatch()

    def live(self, run: Run) -> tuple[Run, Json]:
        """A run's latest figures, and its result or else its latest snapshot."""
        entry = self.progress.read(run.id) if run.status == "running" else None
        if entry and entry["progress"] >= run.progress:
            latest = dict(entry["snapshot"])
            run = replace(run, progress=entry["progress"], seconds=entry["seconds"])
            return replace(run, fitness=latest.get("fitness"), feasible=latest.get("feasible")), latest
        snapshot = None if run.status == "done" else self.store.runs.snapshot(run.id)
        return run, snapshot or self.store.runs.result(run.id) or {}

    def health(self) -> Health:
        redis_answers = self.progress.redis_error() is None
        try:
            counts = self.store.runs.counts()
            workers = self.store.workers.alive()
        except StoreError as error:
            return Health(database_error=str(error), redis_answers=redis_answers)
        return Health(
            workers=[worker for worker in workers if worker.doing != STALLED],
            waiting=counts.get("queued", 0),
            running=counts.get("running", 0),
            redis_answers=redis_answers,
            stalled=[worker for worker in workers if worker.doing == STALLED],
        )
