"""Rounding a plan for publication, so that it stays feasible.

A best plan often sits exactly on a threshold, so the nearest round numbers may miss a target. Then other round numbers
nearby are tried, and those nearest to the plan are kept that are feasible.
"""

from typing import Literal, NamedTuple

import numpy as np

from rulecurve.engine.basics.arrays import Floats, Ints
from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.engine.basics.units import UNITS
from rulecurve.engine.schema import Units
from rulecurve.engine.schema.quantities import quantity_in, tidy
from rulecurve.engine.schema.values import as_number
from rulecurve.engine.simulate import Evaluator
from rulecurve.engine.system import Chart, System
from rulecurve.engine.system.geometry import rising_levels

Measure = Literal["volume", "level"]

_TRIED_AT_ONCE = 256
_MOST_ROUNDS = 300
_MOST_WORK = 2e10  # steps times flows times plans
_MOST_MARKS = 1_000_000


class Rounded(NamedTuple):
    curves: Floats
    feasible: bool
    notes: list[str]


def typed_step(text: str, units: Units) -> tuple[float, Measure]:
    """From `5`, `5 hm3` or `0.5 m`, in the project's own units."""
    number, unit = quantity_in(text) or (0.0, "")
    kinds: tuple[Measure, ...] = ("volume", "level")
    for kind in kinds:
        if unit in UNITS[kind]:
            return tidy(number * UNITS[kind][unit] / UNITS[kind][units.of(kind)]), kind
    try:
        return as_number(text), "volume"
    except ValueError:
        raise InputError(f"Give a volume such as 5 {units.volume}, or a level such as 0.5 {units.level}.") from None


def rounded(system: System, curves: Floats, step: float, by: Measure = "volume") -> Rounded:
    """Each point becomes a multiple of `step`; or else dead storage or capacity, which mean "never" and "always"."""
    if not 0 < step < np.inf:
        raise InputError(Fault(f"must be above 0, but is {step:g}", "step", path=("step",)))
    grid = _Grid(system, step, by)
    evaluator = Evaluator(system)
    nearest = grid.nearest(curves)
    was_feasible = bool(evaluator(curves[None]).feasible[0])
    chosen = _feasible_near(nearest, grid, evaluator) if was_feasible else nearest
    if chosen is None:
        raise InputError(f"No feasible plan was found in steps of {step:g}. Try a finer step.")
    notes = grid.notes
    if moved := int(np.count_nonzero(grid.curves(chosen[None]) != grid.curves(nearest[None]))):
        notes.append(
            f"To keep the plan feasible, {moved} of its {curves.size} points are not the nearest round number."
        )
    result = grid.curves(chosen[None])
    return Rounded(result[0], bool(evaluator(result).feasible[0]), notes)


class _Grid:
    """The round storages of each chart. A plan is held as positions among them, `[curve, period]`."""

    def __init__(self, system: System, step: float, by: Measure) -> None:
        self.layout = system.layout
        self.notes: list[str] = []
        charts = self.layout.charts
        levels = [_levels(system, chart) if by == "level" else None for chart in charts]
        if by == "level" and not any(levels):
            raise InputError("No chart can be read by water level: that needs one reservoir, with levels.")
        self.marks = []
        for chart, known in zip(charts, levels, strict=True):
            top = float(chart.ceiling.max())
            if known:
                marks = np.interp(_multiples(step, known[1][0], known[1][-1]), known[1], known[0])
            elif by == "level":
                own_step = float(f"{(top - chart.floor) / 100:.0e}")
                self.notes.append(f"{chart.title} has no water levels, so it is in steps of {own_step:g} by volume.")
                marks = _multiples(own_step, chart.floor, top)
            else:
                marks = _multiples(step, chart.floor, top)
            self.marks.append(np.union1d(marks, [chart.floor, top]))

    def nearest(self, curves: Floats) -> Ints:
        positions = np.empty(curves.shape, np.int64)
        for chart, marks in zip(self.layout.charts, self.marks, strict=True):
            own = curves[chart.rows]
            above = np.searchsorted(marks, own).clip(1, len(marks) - 1)
            is_nearer_above = np.minimum(marks[above], chart.ceiling) - own <= own - marks[above - 1]
            positions[chart.rows] = np.where(is_nearer_above, above, above - 1)
        return positions

    def curves(self, positions: Ints) -> Floats:
        """For several plans at once."""
        curves = np.empty(positions.shape)
        for chart, marks in zip(self.layout.charts, self.marks, strict=True):
            own = np.minimum(marks.take(positions[:, chart.rows], mode="clip"), chart.ceiling)
            curves[:, chart.rows] = np.sort(own, axis=1)
        return curves


def _levels(system: System, chart: Chart) -> tuple[Floats, Floats] | None:
    if len(chart.reservoirs) > 1:
        return None
    geometry = system.project.reservoirs[chart.reservoirs[0]].geometry
    return rising_levels(geometry, chart.floor, float(chart.ceiling.max()))


def _multiples(step: float, low: float, high: float) -> Floats:
    if (high - low) / step > _MOST_MARKS:
        raise InputError(Fault(f"{step:g} is too fine to be of use", "step", path=("step",)))
    multiples = np.array([float(f"{count * step:.12g}") for count in range(int(low // step), int(high // step) + 2)])
    return multiples[(multiples >= low) & (multiples <= high)]


def _feasible_near(start: Ints, grid: _Grid, evaluator: Evaluator) -> Ints | None:
    """A walk by single steps, of one point or of a stretch of a curve, that never gets further from feasible."""
    rng = np.random.default_rng(0)
    here = start
    rounds = min(_MOST_ROUNDS, max(int(_MOST_WORK / evaluator.system.record.flows.size / _TRIED_AT_ONCE), 5))
    for _ in range(rounds):
        tried = np.repeat(here[None], _TRIED_AT_ONCE, axis=0)
        for plan in tried[1:]:
            for _ in range(rng.integers(1, 4)):
                periods = rng.integers(plan.shape[1]) + np.arange(rng.choice([1, 1, 3, plan.shape[1] // 3]))
                plan[rng.integers(len(plan)), periods % plan.shape[1]] += rng.choice([-1, 1])
        violation = evaluator(grid.curves(tried)).violation
        distance = np.abs(tried - start).sum(axis=(1, 2))
        best = np.lexsort((distance, violation))[0]
        if not violation[best]:
            return tried[best]
        level = np.flatnonzero(violation == violation[0])  # a target's misses come in whole steps, so cross the flats
        here = tried[best if violation[best] < violation[0] else rng.choice(level)]
    return None
