"""Runs on two real workers, which these tests share: alone with SQLite, and in a team with Redis and PostgreSQL."""

import json
import sys
from contextlib import ExitStack

import pytest

from rulecurve.engine.authoring.templates import from_template
from rulecurve.engine.jobs import finish, open_job
from rulecurve.store import tables
from rulecurve.store.runs import RunRequest
from tests.support.needs import rulecurve
from tests.support.processes import Redis, until
from tests.support.site import ENDLESS, QUICK, SEARCH, Site
from tests.support.systems import random_system, tiny

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


@pytest.fixture(scope="module", params=["local", "team"])
def staffed(request, tmp_path_factory):
    with ExitStack() as stack:
        servers = ()
        if request.param == "team":
            servers = (stack.enter_context(Redis()).url, request.getfixturevalue("postgres").new_database())
        site = Site(stack, tmp_path_factory.mktemp("data"), *servers)
        site.add_workers(2)
        yield site


@pytest.fixture
def site(staffed):
    staffed.clear()
    return staffed


def doing(site):
    return {worker.doing for worker in site.backend.health().workers}


def test_the_numpy_engine_runs_in_a_worker(site):
    town = {"id": "town", "sources": ["A"], "priority": 1, "demand": 5, "ration": 0.5}
    system = tiny(
        {"river": [60, 5, 0, 0, 0, 20]}, reservoirs=[{"id": "A", "capacity": 100, "inflow": "river"}], users=[town]
    )
    settings = {"engine": "numpy", "evaluations": 48, "particles": 12}
    [run] = site.submit(RunRequest("optimize", "plain", settings), system=system)
    site.reaches(run, "done")
    result, here = site.runs.result(run), finish(open_job("optimize", system, settings))
    assert result["plan"]["origin"]["settings"]["engine"] == "numpy"
    assert (result["plan"], result["fitness"]) == (here["plan"], here["fitness"])


def test_a_search_at_a_risk_gives_through_its_slices_what_it_gives_at_one_go(site):
    system, settings = from_template("single"), {"risk": 0.1, "evaluations": 6000, "particles": 12}
    [run] = site.submit(RunRequest("optimize", "at a risk", settings), system=system)
    site.under_way(run)
    site.hurry()
    site.reaches(run, "done")
    result, here = site.runs.result(run), finish(open_job("optimize", system, settings))
    assert (result["plan"], result["risk"]) == (here["plan"], here["risk"])


def test_a_cancelled_export_frees_its_worker_and_leaves_no_file(site):
    system = random_system(1, reservoirs=10, users=20, years=40, step="day")
    project = site.backend.store.projects.add(system)
    asked = {"export": "report.xlsx", "query": {"project": project}}
    run = site.backend.submit_export(project, system, "Export", asked)
    until(lambda: site.backend.live(site.runs.get(run))[0].progress > 0, "the export to be under way")
    site.runs.cancel(run)
    until(lambda: doing(site) == {"idle"}, "the worker to let go")
    assert (site.runs.get(run).status, list(site.backend.store.files.parts(run))) == ("cancelled", [])


def test_a_finished_stress_test_keeps_its_result_and_no_checkpoint(site):
    plan = site.system.layout.to_plan(site.system.layout.standard()).to_dict()
    [run] = site.submit(RunRequest("stress", "dry", {"records": 2, "plans": [plan]}))
    site.reaches(run, "done")
    until(lambda: site.runs.checkpoint(run) is None, "the checkpoint to be dropped", 20)
    assert site.runs.result(run)["version"]


def test_every_message_delivered_several_times(site):
    [run] = site.submit(SEARCH)

    def repeat_and_look():
        with site.backend.store.database.read() as connection:
            number = connection.execute(tables.runs.select()).one().slice
        assert site.backend.broker.send(run, number) and site.backend.broker.send(run, max(number - 1, 0))
        return number >= 3

    until(repeat_and_look, "three slices")
    site.ends_undisturbed(run)


def test_a_run_that_always_raises_fails_with_its_reason_and_holds_up_no_other(site):
    broken, sound = site.submit(RunRequest("optimize", "broken", QUICK.settings, b"torn"), QUICK)
    site.reaches(broken, "failed")
    site.reaches(sound, "done")
    assert "saved state of the run is damaged" in site.runs.get(broken).error
    assert sum(worker.output.count(f"{broken} raised an error") for worker in site.workers) == 4


def test_pause_resume_cancel_and_delete_reach_the_worker(site):
    [run] = site.submit(SEARCH)
    site.under_way(run)
    site.runs.pause(run)
    for stop in (site.runs.cancel, site.runs.delete):
        [endless] = site.submit(ENDLESS)
        site.under_way(endless)
        stop(endless)
        until(lambda: doing(site) == {"idle"}, "the workers to let go")
    cancelled, paused = site.runs.find()
    assert (cancelled.status, paused.status) == ("cancelled", "paused")
    so_far = json.loads(rulecurve("result", cancelled.id, "--data-dir", site.data_dir, "--json", env=site.env).stdout)
    assert (so_far["fitness"], so_far["stopped_by"]) == (cancelled.fitness, None)
    site.backend.resume(run)
    site.ends_undisturbed(run)


def test_a_batch_spreads_over_the_workers_and_a_single_run_gets_through(site):
    batch = site.submit(*[ENDLESS] * 20)
    until(lambda: doing(site) == set(batch[:2]), "both to be at work")
    site.reaches(site.submit(QUICK)[0], "done")
    assert site.runs.counts() == {"done": 1, "running": 2, "queued": 18}
