from contextlib import ExitStack

import pytest

from rulecurve.engine.files.projects import EXAMPLE, load_system
from rulecurve.worker.backend import Backend
from rulecurve.worker.setup import Setup
from tests.support.processes import environment, start, until


class Site:
    """A store and a broker, to which real workers are added. Leases are short, so that tests need not wait long."""

    def __init__(self, stack, data_dir, redis_url=None, database_url=None):
        self.stack, self.data_dir = stack, data_dir
        self.backend = Backend(Setup(data_dir, redis_url, database_url, lease_seconds=2))
        self.runs = self.backend.store.runs
        servers = {"RULECURVE_REDIS_URL": redis_url or "", "RULECURVE_DATABASE_URL": database_url or ""}
        self.env = environment(RULECURVE_LEASE_SECONDS="2", **servers)
        stack.callback(self.backend.store.database.engine.dispose)

    def start(self, *arguments):
        return self.stack.enter_context(start(*arguments, "--data-dir", self.data_dir, env=self.env))

    def worker(self):
        worker = self.start("worker", "--threads", 1)
        worker.wait_for("is ready")
        return worker

    def submit(self, *orders):
        system = load_system(EXAMPLE)
        return self.backend.submit(self.backend.store.projects.find_or_add(system), system, orders)

    def reaches(self, run_id, status):
        until(lambda: self.runs.get(run_id).status in (status, "failed", "done"), f"the run to be {status}")
        assert self.runs.get(run_id).status == status, self.runs.get(run_id)

    def under_way(self, run_id):
        """Until the run has a checkpoint, and is in the middle of a later slice."""
        until(
            lambda: self.backend.live(run := self.runs.get(run_id))[0].progress > run.progress > 0 or not run.active,
            "a checkpoint",
        )
        assert self.runs.get(run_id).active


@pytest.fixture
def local(tmp_path):
    with ExitStack() as stack:
        yield Site(stack, tmp_path)


@pytest.fixture
def team(tmp_path, redis, postgres):
    with ExitStack() as stack:
        yield Site(stack, tmp_path / "never made", redis.url, postgres.new_database())
