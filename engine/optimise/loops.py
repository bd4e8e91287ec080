"""The optimisers' array work, compiled: in NumPy it would take as long as the simulations do.

Arrays are `[candidate, curve, point]`. `stacked[curve]` says that a curve may not fall below the one before it.
"""

import numpy as np

from rulecurve.engine.basics.arrays import Bools, Floats, Ints
from rulecurve.engine.native.compiling import compiled, inlined


@inlined
def _order(x: Floats, m: int, stacked: Bools) -> None:
    for top in range(1, x.shape[1]):
        c = top
        while stacked[c]:
            for p in range(x.shape[2]):
                low = x[m, c - 1, p]
                high = x[m, c, p]
                x[m, c - 1, p] = min(low, high)
                x[m, c, p] = max(low, high)
            c -= 1


@compiled
def put_in_order(x: Floats, stacked: Bools) -> None:
    """Sort each point's values within each chart, in place."""
    for m in range(len(x)):
        _order(x, m, stacked)


@compiled
def decode(x: Floats, left: Ints, share: Floats, origin: Floats, span: Floats, stacked: Bools, curves: Floats) -> None:
    """`origin + span * x`, in order, each period lying `share` of the way from its `left` point to the next."""
    points = x.shape[2]
    before = left.astype(np.uint64)  # unsigned, so that indexing needs no test for negative positions
    after = ((left + 1) % points).astype(np.uint64)
    for m in range(len(x)):
        for c in range(x.shape[1]):
            heights = x[m, c]
            curve = curves[m, c]
            if points == len(curve):
                for p in range(points):
                    curve[p] = heights[p]
            else:
                for p in range(len(curve)):
                    curve[p] = heights[before[p]] + share[p] * (heights[after[p]] - heights[before[p]])
            for p in range(len(curve)):
                curve[p] = origin[c, p] + span[c, p] * curve[p]
        _order(curves, m, stacked)


@compiled
def limit_change(curves: Floats, most: Floats) -> None:
    """Put each curve midway between the nearest above and below it that change by at most `most[curve]` a period."""
    periods = curves.shape[2]
    under = np.empty(periods)
    over = np.empty(periods)
    for m in range(len(curves)):
        for c in range(curves.shape[1]):
            for p in range(periods):
                under[p] = over[p] = curves[m, c, p]
            for direction in (1, periods - 1):
                p = 0
                for _ in range(2 * periods):  # twice round, for the turn of the year
                    q = p + direction - (periods if p + direction >= periods else 0)
                    under[q] = min(under[q], under[p] + most[c])
                    over[q] = max(over[q], over[p] - most[c])
                    p = q
            for p in range(periods):
                curves[m, c, p] = 0.5 * (under[p] + over[p])


@compiled
def hold_between(curves: Floats, lowest: Floats, highest: Floats) -> None:
    for m in range(len(curves)):
        for c in range(curves.shape[1]):
            for p in range(curves.shape[2]):
                curves[m, c, p] = min(max(curves[m, c, p], lowest[c, p]), highest[c, p])


@compiled
def relax(curves: Floats, lowest: Floats, highest: Floats, stacked: Bools, sweeps: int) -> None:
    """Pull one plan's curves taut within their bounds, keeping their order. No curve's largest change grows."""
    count, periods = curves.shape
    for _ in range(sweeps):
        for c in range(count):
            for p in range(periods):
                low = lowest[c, p]
                high = highest[c, p]
                if stacked[c]:
                    low = max(low, curves[c - 1, p])
                if c + 1 < count and stacked[c + 1]:
                    high = min(high, curves[c + 1, p])
                if low < high:
                    curves[c, p] = min(max(0.5 * (curves[c, p - 1] + curves[c, (p + 1) % periods]), low), high)
