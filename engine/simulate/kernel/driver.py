"""Hands plans to a system's machine code, and its results back."""

from functools import partial
from typing import TYPE_CHECKING, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.native.machine_code import Processor, this_processor
from rulecurve.engine.native.running import Batch, Compiled, Simulator
from rulecurve.engine.native.threads import Fill
from rulecurve.engine.simulate.accounts import Sums, Trace
from rulecurve.engine.simulate.ensemble import Ensemble
from rulecurve.engine.simulate.kernel.recording import Purpose, Variation, look_up, record
from rulecurve.engine.simulate.rules.givens import givens
from rulecurve.engine.system import Network, System

if TYPE_CHECKING:
    from rulecurve.engine.native.crew import Crew


class _Code(NamedTuple):
    compiled: Compiled
    sums: dict[str, slice]
    traced: dict[str, slice]


# Recording takes longer than a simulation, so it is done once for a network: dragging a curve simulates it many times.
_recorded: WeakKeyDictionary[Network, dict[tuple[Purpose, Processor], _Code]] = WeakKeyDictionary()

# So does filling the tables. They are kept for as long as their system is, unless they are large.
_filled: WeakKeyDictionary[System, dict[Compiled, Simulator]] = WeakKeyDictionary()
_VALUES_KEPT = 2_000_000


class Kernel:
    """Keeps its working memory between calls, so one `Kernel` serves one caller at a time."""

    def __init__(self, system: System, threads: int = 1, processor: Processor | None = None) -> None:
        self.system = system
        self.threads = threads
        self._processor = processor or this_processor()
        self._simulators: dict[Purpose, Simulator] = {}
        self._sums: dict[str, slice] = {}
        self._crew: Crew | None = None

    def sums(self, curves: Floats, fill: Fill) -> Sums:
        simulator = self._simulator(Purpose())
        if self.threads == 1 or len(curves) <= simulator.sizes.lanes:
            fill(slice(None))
            return self._named(Batch(simulator, curves, len(curves)).run())
        if self._crew is None or len(curves) > self._crew.room:
            from rulecurve.engine.native.crew import Crew  # it needs Numba, which is slow to import

            self._crew = Crew(simulator, curves.shape, self.threads)
        return self._named(self._crew.run(curves, fill))

    def trace(self, curves: Floats) -> tuple[Sums, Trace]:
        purpose = Purpose("trace")
        simulator = self._simulator(purpose)
        outputs = np.empty((self.system.record.steps, simulator.sizes.outputs))
        results = Batch(simulator, curves[None], 1, outputs=outputs).run()
        places = self._code(purpose).traced
        return self._named(results), Trace.of(self.system, {name: outputs[:, at] for name, at in places.items()})

    def across(self, curves: Floats, ensemble: Ensemble, storage: Floats | None) -> Sums:
        variations, tables = _variations(self.system, ensemble)
        simulator = self._simulator(Purpose("nothing" if storage is None else "storage", variations))
        outputs = None if storage is None else np.require(storage, np.float64, ["C", "A", "W"])
        results = Batch(simulator, curves[None], ensemble.size, tables, outputs).run(self.threads)
        if storage is not None and outputs is not storage:
            storage[:] = outputs
        return self._named(results)

    def _code(self, purpose: Purpose) -> _Code:
        network = self.system.network
        known = _recorded.setdefault(network, {})
        key = (purpose, self._processor)
        if key not in known:
            recording = record(network, givens(self.system), purpose)
            lanes = 1 if purpose.outputs == "trace" else self._processor.lanes
            known[key] = _Code(Compiled(recording.program, self._processor, lanes), recording.sums, recording.traced)
        return known[key]

    def _simulator(self, purpose: Purpose) -> Simulator:
        if purpose not in self._simulators:
            compiled, self._sums, _ = self._code(purpose)
            filled = _filled.setdefault(self.system, {})
            simulator = filled.get(compiled)
            if simulator is None:
                simulator = Simulator(compiled, partial(look_up, givens(self.system)), self.system.record.period_read)
            if simulator.tables.size <= _VALUES_KEPT:
                filled[compiled] = simulator
            self._simulators[purpose] = simulator
        return self._simulators[purpose]

    def _named(self, results: Floats) -> Sums:
        return {name: results[place] for name, place in self._sums.items()}


def _variations(system: System, ensemble: Ensemble) -> tuple[tuple[Variation, ...], list[Floats]]:
    """Which givens differ between the members, and the tables of `[member, step]` that say how."""
    slots = system.record.slots
    shape = (ensemble.size, system.record.steps)
    tables = list(ensemble.columns.values())
    table_of_column = {name: table for table, name in enumerate(ensemble.columns)}
    table_of_factor = {}
    for field, factor in (("inflow", ensemble.inflow_factor), ("demand", ensemble.demand_factor)):
        if np.ndim(factor) or factor != 1:
            table_of_factor[field] = len(tables)
            tables.append(np.broadcast_to(np.asarray(factor, np.float64).reshape(-1, 1), shape))

    variations = []
    for field, slot_of in slots.kinds.items():
        for item, slot in slot_of.items():
            value = slots.values[slot]
            replaced_by = table_of_column.get(value) if isinstance(value, str) else None
            if replaced_by is not None or field in table_of_factor:
                variations.append(Variation(field, item, replaced_by, table_of_factor.get(field)))
    return tuple(variations), tables
