"""Smooth lines in place of whatever a search left where the record never tests a curve.

Each value gets the range within which no decision on the record would change; the curves are pulled taut within those
ranges; and a last simulation must give exactly the same result.
"""

import numpy as np

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.optimise import loops
from rulecurve.engine.optimise.encoding import Encoding
from rulecurve.engine.optimise.leeway import narrow
from rulecurve.engine.optimise.objective import Objective
from rulecurve.engine.system import Layout

_SWEEPS = 4000
_PROBES_AT_ONCE = 256


def smoothing_cost(layout: Layout) -> int:
    """The most evaluations that `smooth` can use."""
    return 4 + 2 * layout.periods * sum(len(chart.curves) for chart in layout.charts if chart.kind != "supply")


def smooth(curves: Floats, encoding: Encoding, objective: Objective, budget: int) -> tuple[Floats, int]:
    """The smoothed plan, and the evaluations used, which are at most `budget`."""
    if budget < 4:
        return curves, 0
    layout = encoding.layout
    lowest = encoding.lowest.copy()
    highest = encoding.highest.copy()
    for evaluator in objective.evaluators:
        trace = evaluator.trace(curves)[1]
        for chart in layout.charts:
            narrow(evaluator.system, trace, chart, curves, lowest, highest)
    reference = _fingerprints(objective, curves[None])
    used = 2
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
    return np.array(objective.on_records(curves))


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
