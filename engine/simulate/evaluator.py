"""Many simulations at once, on either engine."""

from typing import TYPE_CHECKING, Literal

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.simulate.accounts import Totals, Trace
from rulecurve.engine.simulate.ensemble import Ensemble
from rulecurve.engine.simulate.fitness import Criteria, Scores
from rulecurve.engine.simulate.reference import Reference
from rulecurve.engine.system import System

if TYPE_CHECKING:
    from rulecurve.engine.simulate.kernel.driver import Kernel

Engine = Literal["compiled", "numpy"]


class Evaluator:
    """Runs plans on one system. A plan's result depends neither on `threads` nor on the plans run beside it."""

    def __init__(self, system: System, engine: Engine = "compiled", threads: int = 1) -> None:
        self.system, self._criteria = system, Criteria.of(system)
        self._simulator = _kernel(system, threads) if engine == "compiled" else Reference(system)

    def __call__(self, curves: Floats) -> Scores:
        """Score `curves[candidate, curve, period]`."""
        return self._criteria.score(self.totals(curves))

    def totals(self, curves: Floats) -> Totals:
        _expect("a plan", curves.shape[1:], self.system.layout.shape)
        return self._simulator.totals(curves)

    def trace(self, curves: Floats) -> tuple[Totals, Trace]:
        """One plan, `curves[curve, period]`, step by step."""
        _expect("the plan", curves.shape, self.system.layout.shape)
        return self._simulator.trace(curves)

    def across(self, curves: Floats, ensemble: Ensemble, storage: Floats | None = None) -> Totals:
        """One plan on each member of an ensemble. `storage[step, reservoir, member]`, if given, is filled in."""
        steps = self.system.record.steps
        _expect("the plan", curves.shape, self.system.layout.shape)
        for name, column in ensemble.columns.items():
            _expect(f"column '{name}'", column.shape, (ensemble.size, steps))
        if storage is not None:
            _expect("storage", storage.shape, (steps, len(self.system.project.reservoirs), ensemble.size))
        return self._simulator.across(curves, ensemble, storage)


def _kernel(system: System, threads: int) -> "Kernel":
    from rulecurve.engine.simulate.kernel.driver import (
        Kernel,  # its vector type is slow to set up, and the NumPy engine needs none
    )

    return Kernel(system, threads)


def _expect(what: str, shape: tuple[int, ...], wanted: tuple[int, ...]) -> None:
    if shape != wanted:
        raise ValueError(f"{what} has shape {shape}, but this system needs {wanted}")
