"""The NumPy engine: the rules run on arrays over the candidates, one step after another."""

from collections.abc import Callable

import numpy as np

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.native.operations import ArrayMachine, Ledger, total
from rulecurve.engine.native.threads import Fill
from rulecurve.engine.simulate.accounts import Sums, Trace
from rulecurve.engine.simulate.ensemble import Ensemble
from rulecurve.engine.simulate.rules.givens import givens
from rulecurve.engine.simulate.rules.step import Carried, Step
from rulecurve.engine.simulate.rules.sums import RunningTotals
from rulecurve.engine.system import System


class Reference:
    def __init__(self, system: System) -> None:
        self.system = system

    def sums(self, curves: Floats, fill: Fill) -> Sums:
        fill(slice(None))
        return self._run(curves, lambda t, step: None)

    def trace(self, curves: Floats) -> tuple[Sums, Trace]:
        steps = self.system.record.steps
        tables: dict[str, Floats] = {}

        def keep(t: int, step: Step) -> None:
            for name, ledger in step.traced().items():
                if name not in tables:
                    tables[name] = np.zeros((steps, len(ledger)))
                tables[name][t] = _table(ledger, 1)[:, 0]

        sums = self._run(curves[None], keep)
        return sums, Trace.of(self.system, tables)

    def across(self, curves: Floats, ensemble: Ensemble, storage: Floats | None) -> Sums:
        """Each member is run as a system of its own."""
        members = []
        for member in range(ensemble.size):
            sums, trace = Reference(ensemble.member(self.system, member)).trace(curves)
            members.append(sums)
            if storage is not None:
                storage[:, :, member] = trace.storage[:, : storage.shape[1]]
        return {name: np.hstack([sums[name] for sums in members]) for name in members[0]}

    def _run(self, curves: Floats, after_each: Callable[[int, Step], None]) -> Sums:
        network = self.system.network
        record = self.system.record
        machine = ArrayMachine()
        given = givens(self.system)
        by_period = curves[0].T if len(curves) == 1 else np.ascontiguousarray(curves.transpose(2, 1, 0))
        carried = Carried(machine, network)
        totals = RunningTotals(machine, network)
        for t in range(record.steps):
            step = Step(machine, network, given.at(t), by_period[record.period_read[t]], carried)
            step.run()
            totals.add(step)
            after_each(t, step)
        return {name: _table(ledger, len(curves)) for name, ledger in totals.sums().items()}


def replay(system: System, curves: Floats, trace: Trace, t: int) -> Step:
    """Step `t` of a plan's trace, run again for its workings. Each value in them is a plain number."""
    machine = ArrayMachine()
    network = system.network
    record = system.record
    carried = Carried(machine, network)
    for n in network.reservoirs:
        carried.storage[n] = trace.start[t, n]
        carried.reading[n] = max(trace.start[record.last_review[t], n], network.nodes[n].dead_storage)
    this_year = slice(np.searchsorted(record.year, record.year[t]), t)
    for taken, ledger in ((trace.supply, carried.supplied_this_year), (trace.sent, carried.sent_this_year)):
        for item in range(len(ledger)):
            ledger[item] = total(taken[this_year, item].tolist())
    step = Step(machine, network, givens(system).at(t), curves[:, record.period_read[t]], carried)
    step.run()
    return step


def _table(ledger: Ledger, candidates: int) -> Floats:
    table = np.empty((len(ledger), candidates))
    for item in range(len(ledger)):
        table[item] = ledger[item]
    return table
