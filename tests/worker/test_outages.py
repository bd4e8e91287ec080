"""Redis and PostgreSQL go away or freeze, and a worker gets stuck. One real worker lives through it all."""

import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
import redis as redis_client
from sqlalchemy import text

from rulecurve.store import Store, StoreError
from tests.support.needs import rulecurve
from tests.support.processes import Redis, until
from tests.support.site import QUICK, SEARCH, Site

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


@pytest.fixture(scope="module")
def redis():
    with Redis() as server:
        yield server


@pytest.fixture(scope="module")
def staffed(tmp_path_factory, redis, postgres):
    with ExitStack() as stack:
        site = Site(stack, tmp_path_factory.mktemp("data") / "never made", redis.url, postgres.new_database())
        site.add_workers()
        yield site
        assert not site.data_dir.exists()  # workers need no disk


@pytest.fixture
def site(staffed):
    staffed.clear()
    return staffed


@pytest.fixture
def run(site):
    [run] = site.submit(SEARCH)
    site.under_way(run)
    return run


def without_hanging(call):
    pool = ThreadPoolExecutor(1)
    try:
        return pool.submit(call).result(timeout=30)
    finally:
        pool.shutdown(wait=False)


def test_redis_flushed_and_then_away(site, run, redis):
    site.runs.pause(run)
    with site.workers[0].frozen():
        site.backend.resume(run)
        redis_client.Redis.from_url(redis.url).flushall()
    site.under_way(run)
    redis.stop()
    [meanwhile] = site.submit(QUICK)
    assert not site.backend.health().redis_answers
    until(lambda: site.backend.health().stalled, "the worker to say that it is cut off")
    assert "cannot take work" in rulecurve("worker", "--check", env=site.env).stderr
    redis.start()
    site.ends_undisturbed(run)
    site.reaches(meanwhile, "done")
    until(lambda: site.backend.health().well, "all to be well")


def test_redis_frozen(site, run, redis):
    with redis.process.frozen():
        [meanwhile] = without_hanging(lambda: site.submit(QUICK))
        assert not without_hanging(site.backend.health).redis_answers
        until(lambda: site.backend.health().stalled, "the worker's heartbeat to go on", 30)
    site.ends_undisturbed(run)
    site.reaches(meanwhile, "done")
    until(lambda: site.backend.health().well, "all to be well")


def test_postgresql_restarted_and_then_frozen(site, run, postgres):
    postgres.stop()
    try:
        assert "cannot be read" in site.backend.health().database_error
        site.workers[0].wait_for("will go on from its last checkpoint")
    finally:
        postgres.start()
    site.under_way(run)
    with postgres.process.frozen():
        with pytest.raises(StoreError, match="cannot be written to"):
            without_hanging(lambda: site.submit(QUICK))
        assert "it does not answer" in site.backend.health().database_error  # at once, after that wait
    until(lambda: site.backend.health().well, "all to be well")
    site.ends_undisturbed(run)


def test_a_statement_may_outlast_a_ping_but_not_for_ever(postgres):
    database = Store(postgres.new_database(), timeout_seconds=0.4).database
    with database.read() as connection:
        connection.execute(text("SELECT pg_sleep(0.8)"))
    with pytest.raises(StoreError, match="no answer for 2 s"), database.read() as connection:
        connection.execute(text("SELECT pg_sleep(20)"))
    database.engine.dispose()


@pytest.mark.parametrize("fault", ["deafness", "deadlock"])
def test_a_worker_that_stops_taking_work_shows_as_unwell_and_recovers(site, run, fault):
    [worker] = site.workers
    restarts = worker.output.count("starts afresh")
    site.cause(fault)
    site.caused(fault)
    until(lambda: not site.backend.health().well, "the fault to show", 30)
    site.ends_undisturbed(run)
    assert worker.output.count("starts afresh") == restarts + 1
    until(lambda: site.backend.health().well, "all to be well")
