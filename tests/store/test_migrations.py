"""Stored data lasts. tests/fixtures/format-* holds what each release wrote; never regenerate one."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from rulecurve.engine.files.plans import load_curves
from rulecurve.engine.files.projects import load_system
from rulecurve.engine.jobs import finish, open_job
from rulecurve.engine.schema import parse_plan
from rulecurve.engine.simulate import simulate
from rulecurve.store import Store, StoreError, migrations, tables
from tests.support.needs import ROOT, rulecurve

FIXTURES = sorted((ROOT / "tests" / "fixtures").glob("format-*"))
LATER = """
import sqlalchemy as sa
from alembic import op

revision, down_revision = "later", "{head}"

def upgrade():
    op.add_column("projects", sa.Column("owner", sa.Text))
    {then}
"""


def copy_of(fixture, folder):
    shutil.copy(fixture / "store.sqlite", folder)
    return Store(f"sqlite:///{folder}/store.sqlite")


def query(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement).fetchall()


def later_scripts(store, folder, then="pass"):
    store.projects.all()
    scripts = shutil.copytree(migrations.SCRIPTS, folder / "scripts")
    [(head,)] = query(folder / "store.sqlite", "SELECT * FROM alembic_version")
    (scripts / "versions" / "later.py").write_text(LATER.format(head=head, then=then))
    return scripts


def test_the_migrations_make_the_schema_that_the_code_uses(store):
    with store.database.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), tables.metadata) == []


@pytest.mark.parametrize("fixture", FIXTURES, ids=lambda path: path.name)
def test_what_each_format_stored_opens_whole(fixture, tmp_path):
    fitness = pytest.approx(json.loads((fixture / "expected.json").read_text())["fitness"], rel=1e-9)
    for project, plan in (("project.yaml", "plan.json"), ("project.xlsx", "plan.xlsx")):
        system = load_system(fixture / project)
        assert simulate(system, load_curves(system, fixture / plan)).fitness == fitness
    store = copy_of(fixture, tmp_path)
    [entry] = store.projects.all()
    system, [saved] = store.projects.get(entry.id).system, store.plans.of_project(entry.id)
    assert simulate(system, system.layout.from_plan(saved.plan)).fitness == fitness
    [done] = store.runs.find(statuses=["done"])
    assert simulate(system, system.layout.from_plan(parse_plan(store.runs.result(done.id)["plan"]))).fitness == fitness
    paused = store.runs.find(statuses=["paused"])
    assert {run.kind for run in paused} == {"optimize", "stress", "front", "diagnose"}
    for run in paused:
        job = open_job(run.kind, store.runs.system(run.id), store.runs.settings(run.id), store.runs.checkpoint(run.id))
        assert 0 < job.progress == run.progress
        assert finish(job)["version"]


def test_an_upgrade_makes_a_backup_first(tmp_path):
    store = copy_of(FIXTURES[0], tmp_path)
    migrations.upgrade(store.database.engine, later_scripts(store, tmp_path))
    assert query(tmp_path / "store.sqlite", "SELECT owner FROM projects") == [(None,)]
    backups = sorted(tmp_path.glob("store-version-*.backup"))
    assert [query(backup, "SELECT * FROM alembic_version") for backup in backups] == [[("1",)], [("2",)]]
    assert [query(backup, "SELECT count(*) FROM projects") for backup in backups] == [[(1,)], [(1,)]]


def test_an_upgrade_that_fails_changes_nothing(tmp_path):
    store = copy_of(FIXTURES[-1], tmp_path)
    with pytest.raises(ZeroDivisionError):
        migrations.upgrade(store.database.engine, later_scripts(store, tmp_path, "1 / 0"))
    with pytest.raises(sqlite3.OperationalError, match="no such column"):
        query(tmp_path / "store.sqlite", "SELECT owner FROM projects")


def test_a_newer_store_is_refused_untouched(tmp_path):
    store, path = copy_of(FIXTURES[-1], tmp_path), tmp_path / "store.sqlite"
    query(path, "UPDATE alembic_version SET version_num = '999'")
    before = path.read_bytes()
    with pytest.raises(StoreError, match="from a newer RuleCurve"):
        store.projects.all()
    refused = rulecurve("serve", "--port", 0, "--no-browser", "--data-dir", tmp_path)
    assert (refused.returncode, "schema version 999" in refused.stderr, "Traceback" in refused.stderr) == (
        1,
        True,
        False,
    )
    assert path.read_bytes() == before
