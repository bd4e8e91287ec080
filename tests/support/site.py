"""A store and a broker with real workers, whose runs can be made to last without using the processor."""

import json
import os
import tempfile
from functools import cache
from pathlib import Path

from rulecurve.engine.files.projects import EXAMPLE, load_system
from rulecurve.store.runs import RunRequest
from rulecurve.worker.backend import Backend
from rulecurve.worker.setup import Setup
from tests.support.needs import ROOT, rulecurve
from tests.support.processes import environment, start, until

SEARCH = RunRequest("optimize", "search", {"evaluations": 6000, "particles": 12, "seed": 5})
QUICK = RunRequest("optimize", "quick", {"evaluations": 24, "particles": 12})
ENDLESS = RunRequest("optimize", "endless", {"evaluations": 10**9, "particles": 12})


@cache
def undisturbed():
    """What `rulecurve optimize` gives for SEARCH."""
    flags = [part for name, value in SEARCH.settings.items() for part in (f"--{name}", value)]
    return json.loads(rulecurve("optimize", EXAMPLE, *flags, "--threads", 1, "--json").stdout)


class Site:
    """Unless told otherwise, leases and time limits are short, so that tests need not wait long."""

    def __init__(self, stack, data_dir, redis_url=None, database_url=None, lease_seconds=2, timeout_seconds=2):
        self.stack, self.data_dir = stack, data_dir
        self.backend = Backend(Setup(data_dir, redis_url, database_url, lease_seconds, timeout_seconds))
        self.runs = self.backend.store.runs
        self.system = load_system(EXAMPLE)
        self.workers = []
        self._faults = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        self.env = environment(
            RULECURVE_REDIS_URL=redis_url or "",
            RULECURVE_DATABASE_URL=database_url or "",
            RULECURVE_LEASE_SECONDS=str(lease_seconds),
            RULECURVE_TIMEOUT_SECONDS=str(timeout_seconds),
            PYTHONPATH=os.pathsep.join([str(ROOT / "tests/support/faults"), str(ROOT)]),
            WORKER_FAULTS=str(self._faults),
        )
        stack.callback(self.backend.store.database.engine.dispose)
        self.cause("slow")

    def cause(self, fault):
        """With "slow" each iteration waits 0.1 s, with "deadlock" the next never ends, "deafness" stops messages."""
        (self._faults / fault).touch()

    def caused(self, fault):
        until(lambda: not (self._faults / fault).exists(), f"a worker to suffer {fault}")

    def start(self, *arguments):
        return self.stack.enter_context(start(*arguments, "--data-dir", self.data_dir, env=self.env))

    def add_workers(self, count=1):
        added = [self.start("worker", "--threads", 1) for _ in range(count)]
        for worker in added:
            worker.wait_for("is ready")
        self.workers += added
        return added

    def submit(self, *requests, system=None):
        system = system or self.system
        return self.backend.submit(self.backend.store.projects.find_or_add(system), system, requests)

    def clear(self):
        """Ready for the next test, with the same workers."""
        for project in self.backend.store.projects.all():
            self.backend.store.projects.delete(project.id)
        self.cause("slow")

    def reaches(self, run_id, status):
        until(lambda: self.runs.get(run_id).status in (status, "failed", "done"), f"the run to be {status}")
        assert self.runs.get(run_id).status == status, self.runs.get(run_id)

    def under_way(self, run_id):
        """Until the run has a checkpoint, and is in the middle of a later slice."""

        def ahead_of_its_checkpoint():
            stored = self.runs.get(run_id)
            assert stored.active
            return self.backend.live(stored)[0].progress > stored.progress > 0

        until(ahead_of_its_checkpoint, "a checkpoint")

    def hurry(self):
        (self._faults / "slow").unlink(missing_ok=True)

    def ends_undisturbed(self, run_id):
        """Lets a SEARCH go on at full speed."""
        self.hurry()
        self.reaches(run_id, "done")
        result, expected = self.runs.result(run_id), undisturbed()
        assert (result["plan"], result["evaluations"]) == (expected["plan"], expected["evaluations"])
