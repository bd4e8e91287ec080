"""Hands work to the kernel, and its results back."""

import time
from collections.abc import Sequence
from concurrent.futures import Future
from functools import partial
from itertools import accumulate, pairwise

import numpy as np

from rulecurve.engine.basics.arrays import Floats, Ints
from rulecurve.engine.native.threads import pool
from rulecurve.engine.simulate.accounts import Totals, Trace
from rulecurve.engine.simulate.ensemble import Ensemble
from rulecurve.engine.simulate.kernel import queue
from rulecurve.engine.simulate.kernel.lanes import WIDTH
from rulecurve.engine.simulate.kernel.run import Batch, run
from rulecurve.engine.simulate.kernel.tables import State, Tables, build_tables
from rulecurve.engine.system import System

_CACHE_LINE = 64
_NO_TABLE, _NO_CUBE, _NO_ROWS = np.empty((0, 0)), np.empty((0, 0, 0)), np.empty(0, np.int64)


class Crew:
    """The calling thread and its helpers, at work on one batch, which may be filled and run again and again."""

    def __init__(self, tables: Tables, offsets: Ints, batch: Batch, threads: int) -> None:
        self.batch, self._queue = batch, queue.new_queue()
        threads = max(min(threads, -(-batch.totals.shape[1] // WIDTH)), 1)
        self._runs = [partial(run, tables, batch, _aligned(offsets[-1]), offsets, self._queue) for _ in range(threads)]
        self._helpers: dict[int, Future[None]] = {}

    def run(self, candidates: int) -> Floats:
        """A helper that is late or gone does no harm: the caller takes the blocks that it leaves."""
        for k in range(1, len(self._runs)):
            if k not in self._helpers or self._helpers[k].done():
                self._helpers[k] = pool().submit(self._runs[k], 0, queue.PATIENCE)
        self._runs[0](candidates, 0)
        while not queue.finished(self._queue, queue.PATIENCE):
            time.sleep(1e-4)  # the helper may need this core
        return self.batch.totals[:, :candidates].copy()


class Kernel:
    """Keeps its working memory between calls, so one `Kernel` serves one caller at a time."""

    def __init__(self, system: System, threads: int = 1) -> None:
        self.system, self.threads = system, threads
        self._tables = build_tables(system)
        self._offsets = np.cumsum([0, *State.sizes(system)], dtype=np.int64)
        self._total_spans = _spans(Totals.sizes(system))
        self._total_rows = self._rows([f"sum_{name}" for name in Totals._fields], Totals.sizes(system))
        self._swarm: Crew | None = None

    def totals(self, curves: Floats) -> Totals:
        if self._swarm is None or len(curves) > len(self._swarm.batch.curves):
            self._swarm = self._crew(self._batch(np.empty(curves.shape), len(curves)))
        self._swarm.batch.curves[: len(curves)] = curves
        return self._totals(self._swarm.run(len(curves)))

    def trace(self, curves: Floats) -> tuple[Totals, Trace]:
        sizes = Trace.sizes(self.system)
        trace = np.empty((self.system.record.steps, sum(sizes), 1))
        rows = self._rows(Trace._fields, sizes)
        totals = self._run(self._batch(curves[None], 1)._replace(traced_rows=rows, trace=trace))
        return totals, Trace(*(trace[:, span, 0] for span in _spans(sizes)))

    def across(self, curves: Floats, ensemble: Ensemble, storage: Floats | None) -> Totals:
        names = list(ensemble.columns)
        slots = enumerate(self.system.record.slots.values)
        pairs = [(slot, names.index(value)) for slot, value in slots if value in ensemble.columns]
        batch = self._batch(curves[None], ensemble.size)._replace(
            factors=ensemble.factors(self.system),
            columns=np.array(list(ensemble.columns.values()), float) if names else _NO_CUBE,
            column_slots=np.array(pairs, np.int64).reshape(-1, 2),
        )
        if storage is not None:
            batch = batch._replace(traced_rows=self._rows(["storage"], [storage.shape[1]]), trace=storage)
        return self._run(batch)

    def _rows(self, fields: Sequence[str], sizes: Sequence[int]) -> Ints:
        starts = self._offsets[[State._fields.index(name) for name in fields]]
        return np.concatenate([np.arange(start, start + size) for start, size in zip(starts, sizes, strict=True)])

    def _batch(self, curves: Floats, count: int) -> Batch:
        curves = np.require(curves, np.float64, ["C", "W"])
        totals = np.empty((len(self._total_rows), count))
        return Batch(curves, _NO_TABLE, _NO_CUBE, _NO_ROWS.reshape(0, 2), self._total_rows, totals, _NO_ROWS, _NO_CUBE)

    def _crew(self, batch: Batch) -> Crew:
        return Crew(self._tables, self._offsets, batch, self.threads)

    def _run(self, batch: Batch) -> Totals:
        return self._totals(self._crew(batch).run(batch.totals.shape[1]))

    def _totals(self, rows: Floats) -> Totals:
        return Totals(*(rows[span] for span in self._total_spans))


def _spans(sizes: Sequence[int]) -> list[slice]:
    return [slice(*ends) for ends in pairwise(accumulate(sizes, initial=0))]


def _aligned(rows: int) -> Floats:
    """A vector that straddles two cache lines costs twice as much to move."""
    spare = np.empty(rows * WIDTH + _CACHE_LINE // 8)
    skip = -spare.ctypes.data % _CACHE_LINE // 8
    return spare[skip : skip + rows * WIDTH].reshape(rows, WIDTH)
