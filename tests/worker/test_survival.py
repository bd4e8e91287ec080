"""No run is lost. Whatever happens on the way, it ends with exactly the plan that `rulecurve optimize` gives."""

import json
import signal
import subprocess
import sys
from functools import cache

import pytest
from redis import Redis
from sqlalchemy import update

from rulecurve.engine.files.projects import EXAMPLE
from rulecurve.store import StoreError, tables
from rulecurve.store.runs import Order
from tests.support.needs import rulecurve
from tests.support.processes import address, until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

BUDGET = 70_000
SEARCH = Order("optimize", "search", {"evaluations": BUDGET, "seed": 5})
QUICK = Order("optimize", "quick", {"evaluations": 500})
ENDLESS = Order("optimize", "endless", {"evaluations": 10**9})


@cache
def undisturbed():
    return json.loads(rulecurve("optimize", EXAMPLE, "--evaluations", BUDGET, "--seed", 5, "--json").stdout)


def ends_undisturbed(site, run):
    site.reaches(run, "done")
    result = site.runs.result(run)
    assert (result["plan"], result["evaluations"]) == (undisturbed()["plan"], undisturbed()["evaluations"])


@pytest.fixture(params=["local", "team"])
def site(request):
    return request.getfixturevalue(request.param)


def test_a_killed_worker_is_followed_by_another(site):
    worker = site.worker()
    [run] = site.submit(SEARCH)
    site.under_way(run)
    worker.kill()
    assert site.runs.get(run).status == "running"
    site.worker()
    ends_undisturbed(site, run)


def test_the_whole_app_killed_and_its_broker_and_cache_deleted(local):
    app = local.start("serve", "--port", 0, "--no-browser")
    address(app)
    [run] = local.submit(SEARCH)
    local.under_way(run)
    app.kill()
    assert local.runs.get(run).status == "running"
    (local.data_dir / "broker.sqlite").unlink()
    for file in (local.data_dir / "progress").iterdir():
        file.unlink()
    local.start("serve", "--port", 0, "--no-browser")
    ends_undisturbed(local, run)


def test_the_app_replaces_its_own_killed_worker_and_takes_it_along_when_killed_itself(local):
    app = local.start("serve", "--port", 0, "--no-browser")
    address(app)
    [run] = local.submit(SEARCH)
    local.under_way(run)
    app.family()[1].kill()
    ends_undisturbed(local, run)
    worker = app.family()[1]
    app.popen.kill()
    until(lambda: not worker.is_running() or worker.status() == "zombie", "the orphan to end")


def test_a_worker_frozen_past_its_lease_wakes_to_find_its_work_unwanted(team):
    frozen = team.worker()
    [run] = team.submit(SEARCH)
    team.under_way(run)
    frozen.popen.send_signal(signal.SIGSTOP)
    before = team.runs.get(run).progress
    team.worker()
    until(lambda: team.runs.get(run).progress > before, "another worker to take over")
    frozen.popen.send_signal(signal.SIGCONT)
    frozen.wait_for("its slice is dropped")
    ends_undisturbed(team, run)


def test_every_message_delivered_several_times_to_two_workers(site):
    site.worker(), site.worker()
    [run] = site.submit(SEARCH)

    def repeat_and_look():
        with site.backend.store.database.read() as connection:
            number = connection.execute(tables.runs.select()).one().slice
        assert site.backend.broker.send(run, number) and site.backend.broker.send(run, max(number - 1, 0))
        return not site.runs.get(run).active

    until(repeat_and_look, "the end")
    ends_undisturbed(site, run)


def test_redis_flushed_and_then_restarted(team, redis):
    [run] = team.submit(SEARCH)
    Redis.from_url(redis.url).flushall()  # with the only message in it
    team.worker()
    team.under_way(run)
    Redis.from_url(redis.url).flushall()
    redis.stop()
    [meanwhile] = team.submit(QUICK)
    assert not team.backend.health().redis_answers
    redis.start()
    ends_undisturbed(team, run)
    team.reaches(meanwhile, "done")
    assert not team.data_dir.exists()  # workers need no disk


def test_postgresql_restarted(team, postgres):
    worker = team.worker()
    [run] = team.submit(SEARCH)
    team.under_way(run)
    postgres.stop()
    try:
        assert "cannot be read" in team.backend.health().database_error
        worker.wait_for("will go on from its last checkpoint")
    finally:
        postgres.start()
    ends_undisturbed(team, run)


def test_a_run_that_always_raises_fails_with_its_reason_and_holds_up_no_other(site):
    broken, sound = site.submit(QUICK, QUICK)
    with site.backend.store.database.write() as connection:
        connection.execute(update(tables.run_data).where(tables.run_data.c.id == broken).values(checkpoint=b"torn"))
    worker = site.worker()
    site.reaches(broken, "failed")
    site.reaches(sound, "done")
    assert "saved state of the run is damaged" in site.runs.get(broken).error
    assert worker.output.count("raised an error") == 4


def test_pause_resume_cancel_and_delete_reach_the_worker(local):
    local.worker()
    [run] = local.submit(SEARCH)
    local.under_way(run)
    local.runs.pause(run)
    for stop in (local.runs.cancel, local.runs.delete):
        [endless] = local.submit(ENDLESS)
        local.under_way(endless)
        stop(endless)
        until(lambda: [worker.doing for worker in local.backend.health().workers] == ["idle"], "the worker to let go")
    assert [each.status for each in local.runs.find()] == ["cancelled", "paused"]
    cancelled = local.runs.find()[0]
    so_far = json.loads(rulecurve("result", cancelled.id, "--data-dir", local.data_dir, "--json", env=local.env).stdout)
    assert (so_far["fitness"], so_far["stopped_by"]) == (cancelled.fitness, None)
    local.backend.resume(run)
    ends_undisturbed(local, run)


def test_a_batch_spreads_over_the_workers_and_a_single_run_gets_through(team):
    team.worker(), team.worker()
    batch = team.submit(*[ENDLESS] * 20)
    until(lambda: {worker.doing for worker in team.backend.health().workers} == set(batch[:2]), "both to be at work")
    team.reaches(team.submit(QUICK)[0], "done")
    assert team.runs.counts() == {"done": 1, "running": 2, "queued": 18}


def test_a_read_only_postgresql_refuses_clearly_and_keeps_what_it_has(team, postgres):
    [run] = team.submit(QUICK)
    postgres.execute(
        f"ALTER DATABASE {team.backend.store.database.engine.url.database} SET default_transaction_read_only = on"
    )
    team.backend.store.database.engine.dispose()
    with pytest.raises(StoreError, match=r"cannot be written to: .* read-only transaction"):
        team.submit(QUICK)
    assert [each.id for each in team.runs.find()] == [run]


def test_a_full_disk_refuses_clearly_and_keeps_what_it_has(local, tmp_path):
    import resource

    [run] = local.submit(QUICK)
    local.backend.store.database.engine.dispose()
    other = tmp_path / "other.yaml"
    other.write_text(EXAMPLE.read_text())
    (tmp_path / "inflows.csv").write_text((EXAMPLE.parent / "inflows.csv").read_text().replace("11.59", "11.6"))

    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000))

    refused = rulecurve("submit", other, "--data-dir", local.data_dir, preexec_fn=little_room, stdin=subprocess.DEVNULL)
    assert (refused.returncode, "cannot be written to" in refused.stderr, "Traceback" in refused.stderr) == (
        1,
        True,
        False,
    )
    assert [each.id for each in local.runs.find()] == [run] and len(local.backend.store.projects.all()) == 1
    assert local.runs.system(run).record.steps == 1872
