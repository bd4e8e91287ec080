"""Smooth lines in place of whatever a search left where the record never tests a curve.

Each value gets the range within which no decision on the record would change; the curves are pulled taut within those
ranges; and a last simulation must give exactly the same result.
"""

import numpy as np

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.optimise import loops
from rulecurve.engine.optimise.encoding import Encoding
from rulecurve.engine.optimise.objective import Objective
from rulecurve.engine.schema.values import spread
from rulecurve.engine.simulate import Trace
from rulecurve.engine.simulate.accounts import chart_reading
from rulecurve.engine.system import Chart, Layout, System
from rulecurve.engine.system.layout import TOLERANCE

_SWEEPS = 4000
_MARGIN = 1000 * TOLERANCE  # of a chart's capacity: keeps a moved curve clear of the storages that it must not meet
_PROBES_AT_ONCE = 256


def smoothing_cost(layout: Layout) -> int:
    """The most evaluations that `smooth` can use."""
    return 4 + 2 * layout.periods * sum(len(chart.curves) for chart in layout.charts if chart.kind != "supply")


def smooth(curves: Floats, encoding: Encoding, objective: Objective, budget: int) -> tuple[Floats, int]:
    """The smoothed plan, and the evaluations used, which are at most `budget`."""
    if budget < 4:
        return curves, 0
    layout = encoding.layout
    lowest, highest = encoding.lowest.copy(), encoding.highest.copy()
    for evaluator in objective.evaluators:
        trace = evaluator.trace(curves)[1]
        for chart in layout.charts:
            _narrow(evaluator.system, trace, chart, curves, lowest, highest)
    reference, used = _fingerprints(objective, curves[None]), 2
    attempts = [(lowest, highest)]
    if budget >= smoothing_cost(layout):
        wider, probes = _probe(curves, lowest, highest, encoding, objective, reference)
        attempts.insert(0, wider)  # changes that are harmless one by one may not be so together
        used += probes
    for low, high in attempts:
        taut = curves.copy()
        loops.relax(taut, np.minimum(low, curves), np.maximum(high, curves), encoding.stacked, _SWEEPS)
        used += 1
        if (_fingerprints(objective, taut[None]) == reference).all():
            return taut, used
    return curves, used


def _fingerprints(objective: Objective, curves: Floats) -> Floats:
    return np.array(objective(curves))


def _narrow(system: System, trace: Trace, chart: Chart, curves: Floats, lowest: Floats, highest: Floats) -> None:
    """Keep each value of a chart between the storages nearest below and above it, in the steps where it is read."""
    record, nodes, users = system.record, system.network.nodes, system.project.users
    level = chart_reading(system, trace, chart)
    slack = sum(nodes[n].tolerance for n in chart.reservoirs)
    margin = _MARGIN * chart.ceiling.max()
    here = curves[chart.rows][:, record.period_read]
    for curve, value in zip(chart.curves, here, strict=True):
        if chart.transfer is None:
            hedged = [u for u in curve.users if users[u].stages or min(spread(users[u].ration)) < 1]
            read = record.demand[:, hedged].sum(axis=1) > 0
            under, pinned = level < value - slack, np.zeros_like(read)
        else:
            read = record.transfer_capacity[:, chart.transfer] > 0
            low, high = level <= here[0] + slack, level >= here[1] - slack
            under, pinned = low, read & (low == high)  # in zone V both curves set the flow
        np.maximum.at(lowest[curve.row], record.period_read[read & under], (level + margin)[read & under])
        np.minimum.at(highest[curve.row], record.period_read[read & ~under], (level - margin)[read & ~under])
        lowest[curve.row, record.period_read[pinned]], highest[curve.row, record.period_read[pinned]] = np.inf, -np.inf


def _probe(
    curves: Floats, lowest: Floats, highest: Floats, encoding: Encoding, objective: Objective, reference: Floats
) -> tuple[tuple[Floats, Floats], int]:
    """A transfer may be held back by something other than this chart. Try each pinned value at its two extremes."""
    bounds = (lowest.copy(), highest.copy())
    moves = []
    for row, period in np.argwhere(np.isinf(lowest)):
        is_upper = encoding.stacked[row]
        down = max(encoding.lowest[row, period], curves[row - 1, period] if is_upper else -np.inf)
        up = min(encoding.highest[row, period], np.inf if is_upper else curves[row + 1, period])
        moves += [(0, row, period, down), (1, row, period, up)]
    for first in range(0, len(moves), _PROBES_AT_ONCE):
        batch = moves[first : first + _PROBES_AT_ONCE]
        trials = np.repeat(curves[None], len(batch), axis=0)
        for trial, (_, row, period, value) in zip(trials, batch, strict=True):
            trial[row, period] = value
        unchanged = (_fingerprints(objective, trials) == reference).all(axis=0)
        for harmless, (side, row, period, value) in zip(unchanged, batch, strict=True):
            if harmless:
                bounds[side][row, period] = value
    return bounds, len(moves)
