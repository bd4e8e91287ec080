"""Many simulations at once, on either engine."""

from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.native.threads import Fill
from rulecurve.engine.simulate.accounts import Sums, Totals, Trace
from rulecurve.engine.simulate.ensemble import Ensemble
from rulecurve.engine.simulate.fitness import Criteria, Scores
from rulecurve.engine.simulate.flows import check_balance
from rulecurve.engine.simulate.measures import Measures, measure
from rulecurve.engine.simulate.reference import Reference
from rulecurve.engine.system import Record, System

if TYPE_CHECKING:
    from rulecurve.engine.simulate.kernel.driver import Kernel

Engine = Literal["compiled", "numpy"]


class Evaluator:
    """Runs plans on one system.

    A plan's result is the same to the last bit on either engine, on any number of threads and on any processor,
    whatever plans run beside it.
    """

    def __init__(self, system: System, engine: Engine = "compiled", threads: int = 1) -> None:
        self.system = system
        self._criteria = Criteria.of(system)
        self._simulator = _kernel(system, threads) if engine == "compiled" else Reference(system)

    def __call__(self, curves: Floats, fill: Fill | None = None) -> Scores:
        """Score `curves[candidate, curve, period]`.

        With `fill`, they have yet to be written: `fill(rows)` does that, while other threads simulate the first rows.
        """
        return self._criteria.score(self.totals(curves, fill))

    def measure(self, curves: Floats) -> Measures:
        totals = self.totals(curves)
        return measure(self.system, totals, self._criteria.score(totals))

    def totals(self, curves: Floats, fill: Fill | None = None) -> Totals:
        _expect("a plan", curves.shape[1:], self.system.layout.shape)
        return _totals(self._simulator.sums(curves, fill or (lambda rows: None)), self._asked)

    def trace(self, curves: Floats) -> tuple[Totals, Trace]:
        """One plan, `curves[curve, period]`, step by step. Raises `Imbalance` if its water does not add up."""
        _expect("the plan", curves.shape, self.system.layout.shape)
        sums, trace = self._simulator.trace(curves)
        check_balance(self.system, trace)
        return _totals(sums, self._asked), trace

    def across(self, curves: Floats, ensemble: Ensemble, storage: Floats | None = None) -> Totals:
        """One plan on each member of an ensemble. `storage[step, reservoir, member]`, if given, is filled in."""
        record = self.system.record
        _expect("the plan", curves.shape, self.system.layout.shape)
        for name, column in ensemble.columns.items():
            _expect(f"column '{name}'", column.shape, (ensemble.size, record.steps))
        if storage is not None:
            _expect("storage", storage.shape, (record.steps, len(self.system.project.reservoirs), ensemble.size))
        asked = np.repeat(self._asked, ensemble.size, axis=2)
        for user, demand in enumerate(record.slots.values[record.slots.demand]):
            if isinstance(demand, str) and demand in ensemble.columns:
                asked[:, user] = _steps_and_years_with(ensemble.columns[demand].T, record)
        asked = np.where(np.asarray(ensemble.demand_factor) > 0, asked, 0.0)
        return _totals(self._simulator.across(curves, ensemble, storage), asked)

    @cached_property
    def _asked(self) -> Floats:
        """The steps and the years in which each user has a demand, as `[2, user, 1]`. No plan changes them."""
        return _steps_and_years_with(self.system.record.demand, self.system.record)[:, :, None]


def _steps_and_years_with(demand: Floats, record: Record) -> Floats:
    return np.array([(demand > 0).sum(axis=0), (record.by_year(demand) > 0).sum(axis=0)], float)


def _totals(sums: Sums, asked: Floats) -> Totals:
    by_candidate = np.empty((2, *sums["supply"].shape))
    by_candidate[:] = asked
    return Totals(asked_steps=by_candidate[0], asked_years=by_candidate[1], **sums)


def _kernel(system: System, threads: int) -> "Kernel":
    from rulecurve.engine.simulate.kernel.driver import Kernel  # LLVM is slow to import, and NumPy's engine needs none

    return Kernel(system, threads)


def _expect(what: str, shape: tuple[int, ...], wanted: tuple[int, ...]) -> None:
    if shape != wanted:
        raise ValueError(f"{what} has shape {shape}, but this system needs {wanted}")
