"""No run is lost. Whatever happens on the way, it ends with exactly the plan that `rulecurve optimize` gives."""

import signal
import subprocess
import sys

import pytest

from rulecurve.engine.files.projects import EXAMPLE
from rulecurve.store import StoreError, tables
from tests.support.needs import rulecurve
from tests.support.processes import address, until
from tests.support.site import QUICK, SEARCH

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def test_a_worker_frozen_past_its_lease_finds_its_work_unwanted_and_a_killed_one_is_followed(team):
    [first] = team.add_workers()
    [run] = team.submit(SEARCH)

    def frozen_in_a_slice():
        first.send(signal.SIGCONT)
        team.under_way(run)
        first.send(signal.SIGSTOP)
        with team.backend.store.database.read() as connection:
            return connection.execute(tables.runs.select()).one().lease

    until(frozen_in_a_slice, "the worker to be caught with a lease")
    before = team.runs.get(run).progress
    [second] = team.add_workers()
    until(lambda: team.runs.get(run).progress > before, "another worker to take over")
    team.under_way(run)
    second.kill()
    assert team.runs.get(run).status == "running"
    first.send(signal.SIGCONT)
    first.wait_for("its slice is dropped")
    team.ends_undisturbed(run)


def test_the_whole_app_killed_with_its_broker_and_cache_deleted_and_then_each_half_alone(local):
    app = local.start("serve", "--port", 0, "--no-browser")
    address(app)
    [run] = local.submit(SEARCH)
    local.under_way(run)
    app.kill()
    assert local.runs.get(run).status == "running"
    for file in (local.data_dir / "broker.sqlite", *(local.data_dir / "progress").iterdir()):
        file.unlink()

    before = local.runs.get(run).progress
    app = local.start("serve", "--port", 0, "--no-browser")
    until(lambda: local.runs.get(run).progress > before, "the new app to take over")
    local.under_way(run)
    app.family()[1].kill()
    local.ends_undisturbed(run)

    worker = app.family()[1]
    app.popen.kill()
    until(lambda: not worker.is_running() or worker.status() == "zombie", "the orphan to end")


def test_the_broker_and_the_cache_are_made_anew_under_a_running_worker(local):
    [worker] = local.add_workers()
    [run] = local.submit(SEARCH)
    local.under_way(run)

    def overwrite(file):
        file.write_bytes(b"not a database" * 1000)

    def delete(file):
        file.unlink(missing_ok=True)

    for harm in (overwrite, delete):
        for name in ("broker.sqlite", "progress/cache.db", "progress/cache.db-wal"):
            harm(local.data_dir / name)
        local.reaches(local.submit(QUICK)[0], "done")
        local.under_way(run)  # which needs the cache
    local.ends_undisturbed(run)
    assert "Traceback" not in worker.output and "starts afresh" not in worker.output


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
