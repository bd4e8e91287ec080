"""Bringing a store's schema up to date, with Alembic."""

import sqlite3
import time
from contextlib import closing
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, Engine, text

from rulecurve.store.errors import StoreError

SCRIPTS = Path(__file__).parent
_LOCK = 0x52_43_56  # any number, as long as every RuleCurve process uses it


def upgrade(engine: Engine, scripts: Path = SCRIPTS) -> None:
    """Apply what is missing in one transaction, after a backup if the store is SQLite. A newer store is left alone."""
    config = Config()
    config.set_main_option("script_location", str(scripts).replace("%", "%%"))
    known = [script.revision for script in ScriptDirectory.from_config(config).walk_revisions()]  # newest first
    with engine.connect() as connection:
        if _version(connection, known) == known[0]:
            return
    with engine.execution_options(writes=True).begin() as connection:
        if engine.name == "postgresql":  # the web server and the workers all start at once
            connection.execute(text("SELECT pg_advisory_xact_lock(:key)"), {"key": _LOCK})
        version = _version(connection, known)
        if engine.name == "sqlite" and version not in (None, known[0]):
            _back_up(Path(str(engine.url.database)), str(version))
        config.attributes["connection"] = connection
        command.upgrade(config, "head")


def _version(connection: Connection, known: list[str]) -> str | None:
    version = MigrationContext.configure(connection).get_current_revision()
    if version is not None and version not in known:
        raise StoreError(
            f"The store has schema version {version}, from a newer RuleCurve; this one knows up to {known[0]}. "
            "Upgrade RuleCurve to open it. Nothing was changed."
        )
    return version


def _back_up(path: Path, version: str) -> None:
    copy = path.with_name(f"{path.stem}-version-{version}-{time.strftime('%Y%m%d-%H%M%S')}.backup")
    with closing(sqlite3.connect(path)) as source, closing(sqlite3.connect(copy)) as target:
        source.backup(target)
