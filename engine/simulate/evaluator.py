"""Many simulations at once, on either engine."""

from typing import Literal

import numpy as np

from engine.arrays import Floats
from engine.simulate.accounts import Totals, Trace
from engine.simulate.ensemble import Ensemble
from engine.simulate.fitness import Scores, score
from engine.simulate.reference import Reference
from engine.system import System

Engine = Literal["compiled", "numpy"]


class Evaluator:
    """Runs plans on one system. A plan's result depends neither on `threads` nor on the plans run beside it."""

    def __init__(self, system: System, engine: Engine = "compiled", threads: int = 1) -> None:
        self.system = system
        self._simulator = Reference(system)

    def __call__(self, curves: Floats) -> Scores:
        """Score `curves[candidate, curve, period]`."""
        return score(self.system, self.totals(curves))

    def totals(self, curves: Floats) -> Totals:
        return self._simulator.totals(curves)

    def trace(self, curves: Floats) -> tuple[Totals, Trace]:
        """One plan, `curves[curve, period]`, step by step."""
        return self._simulator.trace(curves)

    def across(self, curves: Floats, ensemble: Ensemble, storage: Floats | None = None) -> Totals:
        """One plan on each member of an ensemble. `storage[step, reservoir, member]`, if given, is filled in."""
        runs = [Reference(ensemble.member(self.system, m)).trace(curves) for m in range(ensemble.size)]
        if storage is not None:
            storage[:] = np.stack([trace.storage[:, : storage.shape[1]] for _, trace in runs], axis=-1)
        return Totals(*map(np.hstack, zip(*(totals for totals, _ in runs), strict=True)))
