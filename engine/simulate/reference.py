"""The NumPy simulator: `Step` after `Step` through the record."""

from collections.abc import Iterator

import numpy as np

from rulecurve.engine.basics.arrays import Bools, Floats
from rulecurve.engine.simulate.accounts import Totals, Trace
from rulecurve.engine.simulate.ensemble import Ensemble
from rulecurve.engine.simulate.step import Step
from rulecurve.engine.system import System
from rulecurve.engine.system.layout import TOLERANCE


def falls_short(supply: Floats, demand: Floats) -> Bools:
    return supply < demand * (1 - TOLERANCE)


class Reference:
    def __init__(self, system: System) -> None:
        self.system = system

    def totals(self, curves: Floats) -> Totals:
        return self._add_up(self._steps(curves), len(curves))

    def trace(self, curves: Floats) -> tuple[Totals, Trace]:
        trace = Trace(*(np.zeros((self.system.record.steps, size)) for size in Trace.sizes(self.system)))

        def recorded() -> Iterator[Step]:
            for step in self._steps(curves[None]):
                for name, table in trace._asdict().items():
                    table[step.t] = getattr(step, name)[:, 0]
                yield step

        return self._add_up(recorded(), 1), trace

    def across(self, curves: Floats, ensemble: Ensemble, storage: Floats | None) -> Totals:
        members = []
        for member in range(ensemble.size):
            totals, trace = Reference(ensemble.member(self.system, member)).trace(curves)
            members.append(totals)
            if storage is not None:
                storage[:, :, member] = trace.storage[:, : storage.shape[1]]
        return Totals(*map(np.hstack, zip(*members, strict=True)))

    def _steps(self, curves: Floats) -> Iterator[Step]:
        record = self.system.record
        by_period = np.ascontiguousarray(curves.transpose(2, 1, 0))
        storage = initial = np.array([[node.initial_storage] * len(curves) for node in self.system.network.nodes])
        for t in range(record.steps):
            step = Step(self.system, t, initial if record.restarts[t] else storage, by_period[record.period[t]])
            storage = step.storage
            yield step

    def _add_up(self, steps: Iterator[Step], candidates: int) -> Totals:
        record, dams = self.system.record, len(self.system.project.reservoirs)
        totals = Totals(*(np.zeros((size, candidates)) for size in Totals.sizes(self.system)))
        tolerance = np.array([[node.tolerance] for node in self.system.network.nodes[:dams]])
        failed_this_year = np.zeros(totals.supply.shape, dtype=bool)
        for step in steps:
            failed = falls_short(step.supply, record.demand[step.t, :, None])
            failed_this_year |= failed
            depth = np.where(step.depth[:dams] > tolerance, step.depth[:dams], 0)
            totals.supply[:] += step.supply
            totals.failed_steps[:] += failed
            totals.spill[:] += step.spill[:dams]
            totals.waste[:] += step.waste[:dams]
            totals.deep_failures[:] += depth > 0
            totals.depth[:] += depth
            totals.squared_depth[:] += depth**2
            totals.sent[:] += step.sent
            if record.ends_year[step.t]:
                totals.failed_years[:] += failed_this_year
                failed_this_year[:] = False
        totals.asked_steps[:] = (record.demand > 0).sum(axis=0)[:, None]
        totals.asked_years[:] = (record.by_year(record.demand) > 0).sum(axis=0)[:, None]
        return totals
