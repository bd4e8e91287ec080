"""The kernel's entry point: blocks of candidates, each taken through the whole record."""

from typing import NamedTuple

from rulecurve.engine.basics.arrays import Floats, Ints
from rulecurve.engine.native.compiling import compiled, inlined
from rulecurve.engine.simulate.kernel import queue, rules
from rulecurve.engine.simulate.kernel.lanes import WIDTH, splitter
from rulecurve.engine.simulate.kernel.tables import State, Tables

_split = splitter(State)
_FACTOR, _CURVE = State._fields.index("factor"), State._fields.index("curve")


class Batch(NamedTuple):
    """What differs between candidates, and where their results go. An input with one entry serves them all."""

    curves: Floats  # [candidate, curve, period]
    factors: Floats  # [candidate, slot]; empty if flows are as recorded
    columns: Floats  # [column, candidate, step], in place of the record's
    column_slots: Ints  # pairs of (slot, column)
    total_rows: Ints  # the rows of the work array to hand back at the end
    totals: Floats  # [row, candidate]
    traced_rows: Ints  # and those to hand back after every step
    trace: Floats  # [step, row, candidate]


@inlined
def _load_block(batch: Batch, work: Floats, offsets: Ints, first: int, last: int) -> None:
    for row in range(offsets[_CURVE]):
        for lane in range(WIDTH):
            work[row, lane] = 0.0
    count, periods = batch.curves.shape[1:]
    for curve in range(count):
        for lane in range(WIDTH):
            candidate = min(first + lane, last - 1, len(batch.curves) - 1)  # spare lanes repeat the last candidate
            for period in range(periods):
                work[offsets[_CURVE] + period * count + curve, lane] = batch.curves[candidate, curve, period]
    for slot in range(batch.factors.shape[1]):
        for lane in range(WIDTH):
            work[offsets[_FACTOR] + slot, lane] = batch.factors[min(first + lane, last - 1), slot]


@inlined
def _load_flows(net: Tables, s: State, batch: Batch, work: Floats, t: int, first: int, last: int) -> None:
    for slot in range(net.flows.shape[1]):
        s.flow[slot] = net.flows[t, slot]
    for k in range(len(batch.column_slots)):
        slot, column = batch.column_slots[k, 0], batch.column_slots[k, 1]
        for lane in range(WIDTH):
            work[slot, lane] = batch.columns[column, min(first + lane, last - 1), t]  # `flow` is the first field
    for slot in range(batch.factors.shape[1]):
        s.flow[slot] = s.flow[slot] * s.factor[slot]


@inlined
def _step(net: Tables, s: State, t: int, curve_count: int, tracing: bool) -> None:
    step = net.steps[t]
    if step.restarts:
        for n in range(net.reservoirs):
            s.storage[n] = net.nodes[n].initial
    if tracing:
        for n in range(len(net.nodes)):
            s.ignored[n] = s.support[n] = s.delivered[n] = 0.0
        for u in range(len(net.users)):
            s.supply[u] = s.rationed[u] = 0.0
    curves = step.period * curve_count
    rules.take_inflow(net, s, t, tracing)
    rules.run_transfers(net, s, step.period, curves, tracing)
    rules.run_river(net, s, step.period, tracing)
    for g in range(len(net.groups)):
        rules.serve(net, s, net.groups[g], curves, tracing)
    rules.close_accounts(net, s, tracing)
    if step.ends_year:
        rules.close_year(net, s)


@inlined
def _run_block(net: Tables, batch: Batch, work: Floats, offsets: Ints, first: int, last: int) -> None:
    s = _split(work, offsets)
    _load_block(batch, work, offsets, first, last)
    for t in range(len(net.steps)):
        _load_flows(net, s, batch, work, t, first, last)
        _step(net, s, t, batch.curves.shape[1], len(batch.traced_rows) > 0)
        for k in range(len(batch.traced_rows)):
            for candidate in range(first, last):
                batch.trace[t, k, candidate] = work[batch.traced_rows[k], candidate - first]
    for k in range(len(batch.total_rows)):
        for candidate in range(first, last):
            batch.totals[k, candidate] = work[batch.total_rows[k], candidate - first]


@compiled
def run(net: Tables, batch: Batch, work: Floats, offsets: Ints, blocks: Ints, candidates: int, patience: int) -> None:
    """Queue some `candidates`, if any; then simulate blocks from the queue until none comes.

    Nothing is checked here: `Evaluator` sees to the shapes.
    """
    if candidates:
        queue.fill(blocks, candidates, (candidates + WIDTH - 1) // WIDTH)
    first = WIDTH * queue.claim(blocks, patience)
    while first >= 0:
        _run_block(net, batch, work, offsets, first, min(first + WIDTH, blocks[queue.CANDIDATES]))
        queue.hand_in(blocks)
        first = WIDTH * queue.claim(blocks, patience)
