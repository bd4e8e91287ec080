"""On real SQLite and real PostgreSQL."""

import io
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import func, select, update

from rulecurve.engine.authoring.editing import PlanEdit
from rulecurve.engine.authoring.templates import from_template
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.files.documents import to_yaml
from rulecurve.engine.files.uploads import read_upload
from rulecurve.store import Conflict, NotFound, tables
from rulecurve.store.checkpoints import POPULATION_DROPPED, drop_spare_checkpoints
from rulecurve.store.files import EXPORT
from rulecurve.store.leases import MOST_TRIES
from rulecurve.store.projects import renamed
from rulecurve.store.runs import RunRequest
from rulecurve.store.workers import SILENT_SECONDS, Worker
from tests.support.systems import document, monthly

SINGLE, PAIR = from_template("single", "水库 <b>x</b>'; --"), from_template("pair")


def queue(store, count=1, **options):
    project = store.projects.find_or_add(SINGLE)
    return store.runs.add(
        project, SINGLE, [RunRequest("optimize", f"run {n}", {"seed": n}) for n in range(count)], **options
    )


def commit(store, lease, result=None):
    return store.leases.commit(lease, 0.5, 1.0, {"fitness": -1.0, "feasible": True}, lease.token.encode(), result)


def test_a_file_that_an_earlier_release_stored_is_found_again(store):
    series = monthly(2, Q=5)
    series.columns["Q"][15] = float("nan")
    written = document(reservoirs=[{"id": "A", "capacity": 100, "inflow": "Q"}])
    written["series"] = {"file": "q.csv", "unit": "hm3", "fill": "linear"}
    system, _ = read_upload({"p.yaml": to_yaml(written).encode(), "q.csv": series.to_csv().encode()})
    project = store.projects.find_or_add(system)
    stored_then = system.project.to_dict()
    del stored_then["series"]["origins"]
    with store.database.write() as connection:
        connection.execute(update(tables.projects).values(document=stored_then))
    assert store.projects.find_or_add(system) == project
    assert store.projects.find_or_add(renamed(system, "Another")) != project


def test_a_project_comes_back_exactly(store):
    plan = SINGLE.layout.to_plan(SINGLE.layout.standard())
    project = store.projects.add(SINGLE, {"mine": plan})
    store.plans.add(project, "mine", plan)
    system = store.projects.get(project).system
    assert (system.project, system.series.to_bytes()) == (SINGLE.project, SINGLE.series.to_bytes())
    assert [(saved.name, saved.plan.supply) for saved in store.plans.of_project(project)] == [
        ("mine (2)", plan.supply),
        ("mine", plan.supply),
    ]
    assert [(entry.name, entry.plans) for entry in store.projects.all()] == [(SINGLE.project.name, 2)]


def test_of_two_saves_from_one_revision_only_one_is_kept(store):
    project = store.projects.add(SINGLE)

    def save(name):
        try:
            store.projects.save(project, 1, renamed(SINGLE, name))
        except Conflict:
            return None
        return name

    with ThreadPoolExecutor(4) as pool:
        [winner] = filter(None, pool.map(save, "abcd"))
    assert store.projects.get(project).system.project.name == winner


def test_a_run_keeps_its_own_inputs_and_goes_with_its_project(store):
    [run] = queue(store)
    project = store.runs.get(run).project_id
    store.projects.save(project, 1, PAIR)
    assert store.runs.system(run).fingerprint == SINGLE.fingerprint
    store.projects.delete(project)
    with pytest.raises(NotFound):
        store.runs.get(run)
    with store.database.read() as connection:
        assert [
            connection.scalar(select(func.count()).select_from(table)) for table in (tables.series, tables.run_data)
        ] == [0, 0]


def test_the_example_is_added_once_and_stays_deleted(store):
    store.projects.add_once("example", SINGLE)
    store.projects.delete(store.projects.all()[0].id)
    store.projects.add_once("example", SINGLE)
    assert store.projects.all() == []


def test_the_same_submission_at_the_same_moment_is_one(store):
    store.projects.add(SINGLE)
    with ThreadPoolExecutor(4) as pool:
        assert len({tuple(ids) for ids in pool.map(lambda _: queue(store, 2, once=True), range(4))}) == 1
    assert len(queue(store, 2)) == 2 and len(store.runs.find()) == 4


def test_only_one_of_several_workers_claims_a_slice(store):
    [run] = queue(store)
    with ThreadPoolExecutor(6) as pool:
        [lease] = filter(None, pool.map(lambda _: store.leases.claim(run, 0, 60), range(6)))
    assert commit(store, lease)
    assert store.leases.claim(run, 0, 60) is None and store.leases.claim(run, 1, 60)


def test_work_counts_only_under_the_present_lease(store):
    [run] = queue(store)
    lapsed, present = store.leases.claim(run, 0, -1), store.leases.claim(run, 0, 60)
    assert (store.leases.is_wanted(lapsed), commit(store, lapsed), commit(store, present)) == (False, False, True)
    assert store.runs.checkpoint(run) == present.token.encode()


def test_a_run_that_keeps_killing_its_worker_fails_with_a_reason(store):
    [run] = queue(store)
    assert [bool(store.leases.claim(run, 0, -1)) for _ in range(MOST_TRIES + 1)] == [True] * MOST_TRIES + [False]
    assert (store.runs.get(run).status, "worker stopped" in store.runs.get(run).error) == ("failed", True)


def test_only_the_head_of_a_long_batch_is_in_play_beside_a_single_run(store):
    batch, [single] = queue(store, 30), queue(store)
    assert store.leases.due(2, 60) == [(batch[0], 0), (batch[1], 0), (single, 0)]
    assert store.leases.due(2, 60) == []
    commit(store, store.leases.claim(batch[0], 0, 60), {"fitness": -2.0})
    assert store.leases.due(2, 60) == [(batch[2], 0)]
    assert len(store.leases.due(2, -1)) == 3  # messages that seem lost go out again


def test_pause_and_cancel_outlast_the_slice_in_hand(store):
    paused, cancelled = queue(store, 2)
    leases = [store.leases.claim(run, 0, 60) for run in (paused, cancelled)]
    store.runs.pause(paused)
    store.runs.cancel(cancelled)
    assert commit(store, leases[0]) and commit(store, leases[1], {"fitness": -2.0})
    assert [run.status for run in store.runs.find()] == ["paused", "cancelled"] and store.leases.due(2, -1) == []
    store.runs.resume(paused)
    assert store.leases.due(2, 60) == [(paused, 1)]
    with pytest.raises(InputError, match="cannot be resumed: its status is cancelled"):
        store.runs.resume(cancelled)


def test_any_number_of_single_runs_take_turns_through_a_short_queue(store):
    singles = [queue(store)[0] for _ in range(7)]
    queued, served = store.leases.due(2, 60), []
    for _ in range(14):
        assert len(queued) == 3
        served.append(queued[0][0])
        commit(store, store.leases.claim(*queued.pop(0), 60))
        queued += store.leases.due(2, 60)
    assert served == 2 * singles


def test_only_tries_in_a_row_count_against_a_run(store):
    [run] = queue(store)
    for number in range(3):
        leases = [store.leases.claim(run, number, -1) for _ in range(MOST_TRIES)]
        assert all(leases) and commit(store, leases[-1])
    assert store.runs.get(run).status == "running"


def test_only_the_searches_that_finished_last_keep_their_populations_and_the_others_say_so(store):
    last, second, first, unfinished = queue(store, 4)
    for run in (first, second, last):
        commit(store, store.leases.claim(run, 0, 60), {"fitness": -2.0, "notes": ["its own"]})
    commit(store, store.leases.claim(unfinished, 0, 60))
    size = len(store.runs.checkpoint(last))

    def kept_within(most_bytes):
        drop_spare_checkpoints(store.database, most_bytes)
        return {run.id for run in store.runs.find() if store.runs.checkpoint(run.id)}

    assert kept_within(3 * size) == {first, second, last, unfinished}
    assert kept_within(3 * size - 1) == {second, last, unfinished}
    assert kept_within(0) == {last, unfinished}
    assert store.runs.result(first) == {"fitness": -2.0, "notes": ["its own", POPULATION_DROPPED]}
    assert store.runs.result(last)["notes"] == ["its own"]


def test_a_cancelled_search_keeps_its_best_plan_and_no_population(store):
    [run] = queue(store)
    commit(store, store.leases.claim(run, 0, 60))
    store.runs.cancel(run)
    drop_spare_checkpoints(store.database, 10**9)
    assert (store.runs.checkpoint(run), store.runs.get(run).fitness) == (None, -1)


def test_a_renewed_lease_keeps_others_off(store):
    [run] = queue(store)
    store.leases.due(2, 60)
    lease = store.leases.claim(run, 0, -1)
    assert store.leases.waiting() == {(run, 0)}
    store.leases.renew(lease, 60)
    assert store.leases.claim(run, 0, 60) is None and not store.leases.waiting()


def test_a_failed_run_gets_fresh_tries_and_a_cancelled_one_never_fails(store):
    [run] = queue(store)
    for number in range(MOST_TRIES):
        store.leases.fail(store.leases.claim(run, number, 60), "broken")
    assert store.runs.get(run).status == "failed"
    store.runs.resume(run)
    leases = [store.leases.claim(run, MOST_TRIES, -1) for _ in range(MOST_TRIES)]
    assert all(leases)
    store.runs.cancel(run)
    store.leases.fail(leases[-1], "broken")
    assert store.runs.get(run).status == "cancelled"


def test_a_silent_worker_counts_as_gone(store):
    store.workers.report(Worker("silent", 1, "idle"))
    with store.database.write() as connection:
        connection.execute(update(tables.workers).values(seen=tables.workers.c.seen - SILENT_SECONDS - 1))
    store.workers.report(Worker("heard", 1, "idle"))
    assert [worker.id for worker in store.workers.alive()] == ["heard"]


def test_a_save_edits_the_plans_of_that_project_alone(store):
    plan = SINGLE.layout.to_plan(SINGLE.layout.standard())
    edited, other = (store.projects.add(SINGLE, {"mine": plan}) for _ in range(2))
    store.projects.save(edited, 1, SINGLE, lambda each: each.model_copy(update={"name": "edited"}))
    assert [store.plans.of_project(project)[0].plan.name for project in (edited, other)] == ["edited", "mine"]


def test_other_settings_under_the_same_name_are_no_double_click(store):
    project = store.projects.add(SINGLE)
    first, second = (
        store.runs.add(project, SINGLE, [RunRequest("optimize", "run", {"seed": seed})], once=True) for seed in (1, 2)
    )
    assert first != second


def test_a_plan_is_overwritten_under_its_name_and_renamed_to_a_free_one(store):
    low, high = (SINGLE.layout.to_plan(SINGLE.layout.standard() + rise) for rise in (0, 5))
    project = store.projects.add(SINGLE, {"other": low})
    mine = store.plans.add(project, "mine", low)
    store.plans.overwrite(mine, high)
    assert (store.plans.get(mine).plan.name, store.plans.get(mine).plan.supply) == ("mine", high.supply)
    with pytest.raises(InputError, match="already called “other”"):
        store.plans.rename(mine, "other")
    for name in ("mine", "adopted"):
        store.plans.rename(mine, name)
    saved = {each.name: (each.plan.name, each.plan.supply) for each in store.plans.of_project(project)}
    assert saved == {"other": ("other", low.supply), "adopted": ("adopted", high.supply)}


def test_a_runs_plan_follows_only_its_projects_later_edits_in_their_order(store):
    project, other = store.projects.add(SINGLE), store.projects.add(PAIR)
    edits = [PlanEdit("reservoirs", "A", "B"), PlanEdit(factor=1000), PlanEdit("reservoirs", "B", "C")]
    store.projects.save(project, 1, SINGLE, edits[0])
    [run] = store.runs.add(project, SINGLE, [RunRequest("optimize", "between", {})])
    for revision, edit in enumerate(edits[1:], 2):
        store.projects.save(project, revision, SINGLE, edit)
    store.projects.save(other, 1, PAIR, edits[0])
    assert store.projects.edits_since(project, store.runs.get(run).created) == edits[1:]


def test_an_exported_file_comes_back_whole_and_only_the_last_few_are_kept(store):
    project = store.projects.add(SINGLE)
    search, waiting, *ended = (
        store.runs.add(project, SINGLE, [RunRequest(kind, f"run {n}", {"n": n})])[0]
        for n, kind in enumerate(["optimize"] + [EXPORT] * 8)
    )
    content = bytes(range(256)) * 20_000
    for written in (b"an earlier try", content):
        store.files.put(ended[-1], io.BytesIO(written))
    for run in (search, *ended):
        store.runs.cancel(run)
    store.files.drop_old()
    assert {run.id for run in store.runs.find()} == {search, waiting, *ended[-5:]}
    assert b"".join(store.files.parts(ended[-1])) == content
    with store.database.write() as connection:
        connection.execute(update(tables.runs).values(created=tables.runs.c.created - 25 * 3600))
    store.files.drop_old()
    assert {run.id for run in store.runs.find()} == {search, waiting}
    assert list(store.files.parts(ended[-1])) == []
