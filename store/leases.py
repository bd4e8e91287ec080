"""Runs, as workers see them: slices that are claimed under a lease, and count only if committed under it."""

from collections import Counter
from dataclasses import dataclass

from sqlalchemy import ColumnElement, Connection, and_, case, or_, select, update

from rulecurve.engine.jobs import Figures
from rulecurve.engine.jobs.run import ACTIVE
from rulecurve.store.database import Database, new_id, now
from rulecurve.store.tables import run_data, runs

MOST_TRIES = 4


@dataclass(frozen=True)
class Lease:
    run_id: str
    slice: int
    token: str
    kind: str
    seconds: float  # that the run has taken so far

    @property
    def held(self) -> ColumnElement[bool]:
        return and_(runs.c.id == self.run_id, runs.c.lease == self.token)


def _free(moment: float) -> ColumnElement[bool]:
    return and_(runs.c.status.in_(ACTIVE), or_(runs.c.lease.is_(None), runs.c.lease_ends < moment))


def _next_slice(connection: Connection) -> dict[str, object]:
    return {"slice": runs.c.slice + 1, "sent": None, "lease": None, "lease_ends": now(connection)}


class Leases:
    def __init__(self, database: Database) -> None:
        self.database = database

    def due(self, width: int, resend_after: float) -> list[tuple[str, int]]:
        """The (run, slice) pairs that need a message now, marked as sent.

        Only the first `width` active runs of a batch are in play, so a long batch never crowds out another's run.
        Of those, the longest waiting go first, and only enough to keep `width` workers busy: the queue stays short
        however many runs there are.
        """
        with self.database.write() as connection:
            moment = now(connection)
            unsent = and_(_free(moment), or_(runs.c.sent.is_(None), runs.c.sent < moment - resend_after))
            active = select(
                runs.c.id, runs.c.batch, runs.c.lease_ends, _free(moment).label("free"), unsent.label("due")
            )
            active = active.where(runs.c.status.in_(ACTIVE)).order_by(runs.c.created, runs.c.position)
            places: Counter[str] = Counter()
            waiting = []
            room = width + 1
            for run in connection.execute(active):
                places[run.batch] += 1
                if run.free and not run.due:  # its message is in the queue
                    room -= 1
                if run.due and places[run.batch] <= width:
                    waiting.append(run)
            wanted = [run.id for run in sorted(waiting, key=lambda run: run.lease_ends or 0)][: max(room, 0)]
            if not wanted:
                return []
            unlocked = select(runs.c.id).where(runs.c.id.in_(wanted), unsent).with_for_update(skip_locked=True)
            mark = update(runs).where(runs.c.id.in_(unlocked)).values(sent=moment).returning(runs.c.id, runs.c.slice)
            slices = {row.id: row.slice for row in connection.execute(mark)}
            return [(run_id, slices[run_id]) for run_id in wanted if run_id in slices]

    def waiting(self) -> frozenset[tuple[str, int]]:
        """The (run, slice) pairs that have been sent for, and that no worker has."""
        with self.database.read() as connection:
            query = select(runs.c.id, runs.c.slice).where(_free(now(connection)), runs.c.sent.is_not(None))
            return frozenset((run.id, run.slice) for run in connection.execute(query))

    def claim(self, run_id: str, number: int, seconds: float) -> Lease | None:
        """None if the message is stale or a duplicate."""
        with self.database.write() as connection:
            moment = now(connection)
            token = new_id()
            this = update(runs).where(runs.c.id == run_id, runs.c.slice == number, _free(moment))
            reason = f"Its worker stopped {MOST_TRIES} times at the same point; it may have run out of memory."
            connection.execute(this.where(runs.c.tries >= MOST_TRIES).values(status="failed", error=reason))
            taken = this.values(status="running", lease=token, lease_ends=moment + seconds, tries=runs.c.tries + 1)
            row = connection.execute(taken.returning(runs.c.kind, runs.c.seconds)).first()
            return None if row is None else Lease(run_id, number, token, row.kind, row.seconds)

    def renew(self, lease: Lease, seconds: float) -> None:
        with self.database.write() as connection:
            connection.execute(update(runs).where(lease.held).values(lease_ends=now(connection) + seconds))

    def is_wanted(self, lease: Lease) -> bool:
        """False once the run is paused, cancelled or deleted, or has passed to another worker."""
        return self._any_active(lease.held)

    def others_wait(self) -> bool:
        """Whether any run is waiting for a worker."""
        return self._any_active(runs.c.lease.is_(None), runs.c.sent.is_not(None))

    def _any_active(self, *conditions: ColumnElement[bool]) -> bool:
        query = select(runs.c.id).where(runs.c.status.in_(ACTIVE), *conditions)
        with self.database.read() as connection:
            return bool(connection.scalar(select(query.exists())))

    def commit(
        self,
        lease: Lease,
        progress: float,
        seconds: float,
        snapshot: Figures,
        checkpoint: bytes,
        result: Figures | None,
    ) -> bool:
        """Keep a slice's work, unless the lease has passed to another worker. Returns whether it was kept."""
        figures = result or snapshot
        values: dict[str, object] = {key: figures.get(key) for key in ("fitness", "feasible")}
        if result is not None:
            values["status"] = case((runs.c.status == "cancelled", runs.c.status), else_="done")
        values |= {"progress": progress, "seconds": seconds, "tries": 0, "error": None}
        with self.database.write() as connection:
            if not connection.execute(update(runs).where(lease.held).values(values | _next_slice(connection))).rowcount:
                return False
            data = {"snapshot": snapshot if result is None else None, "result": result, "checkpoint": checkpoint}
            connection.execute(update(run_data).where(run_data.c.id == lease.run_id).values(data))
            return True

    def fail(self, lease: Lease, reason: str) -> None:
        """Give the slice up. After a few tries in a row, the run has failed."""
        spent = and_(runs.c.tries >= MOST_TRIES, runs.c.status.in_(ACTIVE))
        values = {"status": case((spent, "failed"), else_=runs.c.status), "error": reason.replace("\0", "")}
        with self.database.write() as connection:
            connection.execute(update(runs).where(lease.held).values(values | _next_slice(connection)))
