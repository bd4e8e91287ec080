"""From an optimiser's candidates to curves that are in order, in bounds, and fit to operate by."""

import numpy as np

from rulecurve.engine.basics.arrays import Bools, Floats
from rulecurve.engine.basics.calendar import period_labels
from rulecurve.engine.basics.errors import Fault, InputError, refuse
from rulecurve.engine.optimise import loops
from rulecurve.engine.optimise.settings import SearchSettings
from rulecurve.engine.optimise.space import Space, interpolation
from rulecurve.engine.schema.values import unknown_choice
from rulecurve.engine.system import Layout
from rulecurve.engine.system.layout import TOLERANCE


class Encoding:
    """Points are heights between dead storage and capacity; or, given a starting plan, offsets that keep its detail."""

    def __init__(self, layout: Layout, settings: SearchSettings) -> None:
        if not layout.curves:
            raise InputError("This system has no curve to search for: no user draws on a reservoir, and no transfer.")
        if (settings.points or 0) > layout.periods:
            raise InputError(Fault(f"a curve has only {layout.periods} periods", "points", path=("points",)))
        self.layout = layout
        self.stacked = np.array([curve is not chart.curves[0] for chart in layout.charts for curve in chart.curves])
        self.start = None if settings.start is None else layout.from_plan(settings.start)
        live = layout.ceiling - layout.floor
        self._most = None if settings.max_change is None else settings.max_change * live.max(axis=1)
        self._origin, self._span = (layout.floor, live) if self.start is None else (self.start, 2 * live)
        self.lowest, self.highest = self._bounds(_locked(layout, settings))

    def space(self, points: int) -> Space:
        if self.start is None:
            return Space(self.stacked, points)
        return Space(np.zeros_like(self.stacked), points, centred=True)  # offsets have no order of their own

    def decode(self, x: Floats, out: Floats | None = None) -> Floats:
        """`x[candidate, curve, point]`, of any number of points, as `curves[candidate, curve, period]`."""
        curves = np.empty((len(x), *self.layout.shape)) if out is None else out
        left, share = interpolation(x.shape[2], self.layout.periods)
        loops.decode(x if self.start is None else x - 0.5, left, share, self._origin, self._span, self.stacked, curves)
        if self._most is not None:
            loops.limit_change(curves, self._most)
        loops.hold_between(curves, self.lowest, self.highest)
        return curves

    def _bounds(self, locked: Bools) -> tuple[Floats, Floats]:
        """Bounds that are themselves in order and gentle enough, so that clipping to them spoils neither."""
        kept = self.layout.floor if self.start is None else self.start
        lowest = np.where(locked, kept, self.layout.floor)
        highest = np.where(locked, kept, self.layout.ceiling)
        for chart in self.layout.charts:
            lowest[chart.rows] = np.maximum.accumulate(lowest[chart.rows])
            highest[chart.rows] = np.minimum.accumulate(highest[chart.rows][::-1])[::-1]
        if self._most is not None:
            periods = self.layout.periods
            apart = np.abs(np.subtract.outer(np.arange(periods), np.arange(periods)))
            reach = self._most[:, None, None] * np.minimum(apart, periods - apart)
            lowest = (lowest[:, None] - reach).max(axis=2)
            highest = (highest[:, None] + reach).min(axis=2)
        lowest = np.where(locked, kept, lowest)
        highest = np.where(locked, kept, highest)
        impossible = lowest > highest + TOLERANCE * self.layout.ceiling
        refuse(
            Fault(
                f"is too small for curve {curve.name} to get past the locked values around "
                f"{period_labels(self.layout.periods)[impossible[curve.row].argmax()]}",
                "max_change",
                path=("max_change",),
            )
            for curve in self.layout.curves
            if impossible[curve.row].any()
        )
        return lowest, highest


def _locked(layout: Layout, settings: SearchSettings) -> Bools:
    rows = {curve.name: curve.row for curve in layout.curves}
    locked = np.zeros(layout.shape, dtype=bool)
    faults = []
    for lock in settings.locks:
        periods = lock.periods or range(1, layout.periods + 1)
        if lock.curve not in rows:
            faults.append(Fault(unknown_choice(lock.curve, "curve", rows), "locks", path=("locks",)))
        elif max(periods) > layout.periods:
            faults.append(Fault(f"a curve has only {layout.periods} periods", "locks", path=("locks",)))
        else:
            locked[rows[lock.curve], np.array(periods) - 1] = True
    refuse(faults)
    return locked
