"""Bounding the store's growth. A checkpoint is some thirty times the size of a result.

An unfinished run needs its checkpoint. Of finished runs only a search has a use for one: "Search further" goes on from
its population. A cancelled search has its best plan in its snapshot.
"""

from sqlalchemy import Connection, func, select, update

from rulecurve.store.database import Database
from rulecurve.store.tables import run_data, runs

POPULATION_DROPPED = (
    "To save space, this search's population is no longer kept. “Search further” will search again from the start, "
    "with its budget and as much again."
)


def drop_spare_checkpoints(database: Database, most_bytes: int) -> None:
    """Keep those of the searches that finished last, up to `most_bytes` in all, and always the very last."""
    size = func.length(run_data.c.checkpoint)
    finished = select(runs.c.id, runs.c.kind, runs.c.status, size.label("size")).join(run_data)
    finished = finished.where(runs.c.status.in_(("done", "cancelled")), size > 0).order_by(
        runs.c.lease_ends.desc(), runs.c.id
    )
    with database.write() as connection:
        newer_bytes = 0
        for run in connection.execute(finished).all():
            if run.kind != "optimize" or run.status == "cancelled":
                connection.execute(update(run_data).where(run_data.c.id == run.id).values(checkpoint=None))
                continue
            if newer_bytes and newer_bytes + run.size > most_bytes:
                _drop_population(connection, run.id)
            newer_bytes += run.size


def _drop_population(connection: Connection, run_id: str) -> None:
    """The result's notes say so too, for whoever reads it on the command line."""
    still_kept = (run_data.c.id == run_id, run_data.c.checkpoint.is_not(None))  # another worker may be doing the same
    result = connection.scalar(select(run_data.c.result).where(*still_kept))
    if result is not None:
        result["notes"] = [*result.get("notes", []), POPULATION_DROPPED]
        connection.execute(update(run_data).where(*still_kept).values(checkpoint=None, result=result))
