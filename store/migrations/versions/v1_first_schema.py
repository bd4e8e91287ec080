"""The first schema."""

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None


def _table(name: str, columns: dict[str, type], optional: dict[str, type], *links: sa.ForeignKeyConstraint) -> None:
    op.create_table(
        name,
        sa.Column("id", sa.Text, primary_key=True),
        *(sa.Column(column, kind, nullable=False) for column, kind in columns.items()),
        *(sa.Column(column, kind) for column, kind in optional.items()),
        *links,
    )


def _link(column: str, table: str, ondelete: str | None = None) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint([column], [f"{table}.id"], ondelete=ondelete)


def upgrade() -> None:
    _table("facts", {"value": sa.Text}, {})
    _table("series", {"data": sa.LargeBinary}, {})
    _table(
        "projects",
        {"name": sa.Text, "revision": sa.Integer, "updated": sa.Double, "series_id": sa.Text, "document": sa.JSON},
        {},
        _link("series_id", "series"),
    )
    _table(
        "plans",
        {"project_id": sa.Text, "name": sa.Text, "created": sa.Double, "document": sa.JSON},
        {},
        _link("project_id", "projects", "CASCADE"),
    )
    _table(
        "runs",
        dict.fromkeys(["project_id", "batch", "kind", "name", "version", "fingerprint", "status"], sa.Text)
        | dict.fromkeys(["position", "slice", "tries"], sa.Integer)
        | dict.fromkeys(["created", "progress", "seconds"], sa.Double),
        dict.fromkeys(["fitness", "sent", "lease_ends"], sa.Double)
        | {"feasible": sa.Boolean, "error": sa.Text, "lease": sa.Text},
        _link("project_id", "projects", "CASCADE"),
    )
    _table(
        "run_data",
        {"series_id": sa.Text, "settings": sa.JSON, "project": sa.JSON},
        {"snapshot": sa.JSON, "result": sa.JSON, "checkpoint": sa.LargeBinary},
        _link("id", "runs", "CASCADE"),
        _link("series_id", "series"),
    )
    _table("workers", {"threads": sa.Integer, "doing": sa.Text, "seen": sa.Double}, {})
    for table, column in (
        ("plans", "project_id"),
        ("runs", "project_id"),
        ("runs", "batch"),
        ("runs", "status"),
        ("run_data", "series_id"),
    ):
        op.create_index(f"ix_{table}_{column}", table, [column])
