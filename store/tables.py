"""The present schema. A change here needs a revision in `migrations/versions`. Times are seconds since 1970."""

from typing import Any

from sqlalchemy import JSON, Boolean, Column, Double, ForeignKey, Integer, LargeBinary, MetaData, Table, Text

metadata = MetaData()


def _id() -> Column[str]:
    return Column("id", Text, primary_key=True)


def _needed(name: str, *kind: Any, index: bool = False) -> Column[Any]:
    return Column(name, *kind, nullable=False, index=index)


def _of_project() -> Column[str]:
    return _needed("project_id", Text, ForeignKey("projects.id", ondelete="CASCADE"), index=True)


facts = Table("facts", metadata, _id(), _needed("value", Text))

# Kept once for all projects and runs that share it; the id is the digest of the data.
series = Table("series", metadata, _id(), _needed("data", LargeBinary))

projects = Table(
    "projects",
    metadata,
    _id(),
    _needed("name", Text),
    _needed("revision", Integer),
    _needed("updated", Double),
    _needed("series_id", Text, ForeignKey("series.id")),
    _needed("document", JSON),
)

plans = Table(
    "plans",
    metadata,
    _id(),
    _of_project(),
    _needed("name", Text),
    _needed("created", Double),
    _needed("document", JSON),
)

runs = Table(
    "runs",
    metadata,
    _id(),
    _of_project(),
    _needed("batch", Text, index=True),
    _needed("position", Integer),
    _needed("kind", Text),
    _needed("name", Text),
    _needed("version", Text),
    _needed("fingerprint", Text),
    _needed("created", Double),
    _needed("status", Text, index=True),
    _needed("progress", Double),
    _needed("seconds", Double),
    Column("fitness", Double),
    Column("feasible", Boolean),
    Column("error", Text),
    _needed("slice", Integer),
    _needed("tries", Integer),
    Column("sent", Double),  # when the message for this slice last went out
    Column("lease", Text),
    Column("lease_ends", Double),
)

# The bulky parts of a run, apart so that listing runs and renewing leases stay quick.
run_data = Table(
    "run_data",
    metadata,
    Column("id", Text, ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True),
    _needed("series_id", Text, ForeignKey("series.id"), index=True),
    _needed("settings", JSON),
    _needed("project", JSON),
    Column("snapshot", JSON(none_as_null=True)),
    Column("result", JSON(none_as_null=True)),
    Column("checkpoint", LargeBinary),
)

workers = Table(
    "workers", metadata, _id(), _needed("threads", Integer), _needed("doing", Text), _needed("seen", Double)
)

# Renamings and changes of unit. A run's result never changes, so its plan follows these when it is used.
edits = Table("edits", metadata, _id(), _of_project(), _needed("created", Double), _needed("edit", JSON))

# What an export made, in parts, so that no process holds it whole.
file_parts = Table(
    "file_parts",
    metadata,
    Column("run_id", Text, ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True),
    Column("position", Integer, primary_key=True),
    _needed("data", LargeBinary),
)
