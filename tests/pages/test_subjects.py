"""Which plan and which system a page shows, on a real store."""

import pytest
from flask import Flask

from rulecurve.engine.analysis.comparison import changed_inputs
from rulecurve.engine.authoring import scenarios
from rulecurve.engine.authoring.templates import from_template
from rulecurve.engine.jobs import finish, open_job
from rulecurve.pages.support import saving, subjects
from rulecurve.pages.support.context import BACKEND_KEY, backend, open_project
from rulecurve.pages.support.kinds import FRONT, SEARCH
from rulecurve.pages.support.references import STANDARD, PlanReference
from rulecurve.store import NotFound
from rulecurve.store.runs import RunRequest
from rulecurve.worker.backend import Backend
from rulecurve.worker.setup import Setup

DRIER = scenarios.typed_change(scenarios.Amount(None, None, "inflow"), "-10%")
SYSTEM = scenarios.with_change(from_template("single"), "drier", DRIER)


@pytest.fixture
def project(tmp_path):
    holder = Flask(__name__)
    holder.config[BACKEND_KEY] = Backend(Setup(tmp_path))
    with holder.app_context():
        yield backend().store.projects.add(SYSTEM, {"saved": SYSTEM.layout.to_plan(SYSTEM.layout.standard())})
        backend().store.database.engine.dispose()


def finished_run(project, name):
    store = backend().store
    job = open_job("optimize", SYSTEM, {"evaluations": 100})
    [run] = store.runs.add(project, SYSTEM, [RunRequest("optimize", name, {"algorithm": "de", "evaluations": 100})])
    store.leases.commit(store.leases.claim(run, 0, 60), 1.0, 1.0, {}, b"", finish(job))
    return PlanReference("run", run)


@pytest.mark.parametrize(
    ("text", "reference"),
    [
        ("standard", STANDARD),
        ("plan:a1", PlanReference("plan", "a1")),
        ("run:a1", PlanReference("run", "a1")),
        ("run:a1:12", PlanReference("run", "a1", 12)),
    ],
)
def test_a_reference_is_read_and_written_as_addresses_hold_it(text, reference):
    assert (PlanReference.parse(text), str(reference)) == (reference, text)


@pytest.mark.parametrize("text", ["", "run", "a1", "standard:a1", "plan:a1:2", "run:a1:last"])
def test_other_text_names_no_plan(text):
    with pytest.raises(NotFound, match="names no plan"):
        PlanReference.parse(text)


def test_a_download_has_every_plan_under_a_name_of_its_own(project):
    for name in ("saved", "second"):
        finished_run(project, name)
    assert subjects.every_plan(project).keys() == {"saved", "saved (2)", "second"}


def test_plans_differ_in_colour_and_keep_it_when_more_are_made(project):
    first = finished_run(project, "first")
    colour = subjects.colour_of(project, first)
    second = finished_run(project, "second")
    assert subjects.colour_of(project, first) == colour != subjects.colour_of(project, second)


def test_compared_plans_are_built_once_until_one_changes(project):
    run = finished_run(project, "run")

    def compared():
        return subjects.remembered_subjects(open_project(project), [run, STANDARD])

    first = compared()
    assert compared()[0].result is first[0].result
    backend().store.runs.rename(run.id, "renamed")
    assert [each.name for each in compared()] == ["renamed", "Standard operation"]


def test_a_result_is_given_only_to_its_own_kind(project):
    run = backend().store.runs.get(finished_run(project, "run").id)
    assert (SEARCH.result(run)["evaluations"] > 0, FRONT.result(run)) == (True, None)


def test_a_run_is_shown_on_its_own_inputs_unless_a_scenario_is_chosen(project):
    run = finished_run(project, "run")
    stored = open_project(project).stored
    saving.save_part(stored, "users", "Town", stored.system.project.to_dict()["users"][0] | {"demand": 5})
    assert changed_inputs(SYSTEM, open_project(project).system) == ["user 'Town', demand: was 4, is now 5"]
    own, drier = (subjects.subject(open_project(each), run).system for each in (project, f"{project}~drier"))
    assert (own.project.users[0].demand, drier.project.users[0].demand) == (4, 5)
    assert drier.record.inflow == pytest.approx(0.9 * own.record.inflow)


@pytest.mark.parametrize(("converts", "capacity", "curve"), [(True, 300_000, 30_000), (False, 300, 30)])
def test_a_new_unit_converts_numbers_and_plans_only_if_asked(project, converts, capacity, curve):
    saving.save_settings(open_project(project).stored, {"units": {"volume": "ML"}}, converts)
    assert open_project(project).system.project.reservoirs[0].capacity == capacity
    assert subjects.every_plan(project)["saved"].supply[0].storage[0] == curve
