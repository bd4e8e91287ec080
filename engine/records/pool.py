"""A fixed set of synthetic records, on which plans are run again and again."""

import numpy as np

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.simulate import Ensemble, Evaluator, Measures, Totals, measure
from rulecurve.engine.system import System

_MOST_RECORDS = 1000
_FEWEST_RECORDS = 200
_MOST_VALUES = 32_000_000  # steps times columns times records, unless that leaves fewer than the fewest
_VALUES_AT_ONCE = 2_000_000
_WIDEST_VECTOR = 16  # records that a processor can simulate side by side

# Added to a seed, each gives records that no other use can meet: a search's own seed is at most 2**53.
FOR_STRESS_TESTS = 2**54
FOR_REPORTED_RISK = 2**55


def usual_size(system: System) -> int:
    """1,000 records; fewer, down to 200, of a large system."""
    return min(max(_MOST_VALUES // _values_in_a_record(system), _FEWEST_RECORDS), _MOST_RECORDS)


def records_at_once(values_in_each: int, most_values: int) -> int:
    return max(most_values // values_in_each // _WIDEST_VECTOR, 1) * _WIDEST_VECTOR


def _values_in_a_record(system: System) -> int:
    return system.record.steps * max(len(system.record.slots.columns()), 1)


class RecordPool:
    """Each record is as long as the system's own. Those beyond `values_kept` are made anew whenever they are needed."""

    def __init__(self, system: System, size: int, seed: int, values_kept: int = _MOST_VALUES) -> None:
        from rulecurve.engine.records.synthetic import record_generator  # SciPy is slow to import

        self.system = system
        self.size = size
        self._generator = record_generator(system)
        self._years = self._generator.draw(size, len(system.record.years), seed)
        self._at_once = records_at_once(_values_in_a_record(system), _VALUES_AT_ONCE)
        self._records_kept = values_kept // _values_in_a_record(system)
        self._kept: dict[int, Ensemble] = {}

    def measure(self, evaluator: Evaluator, curves: Floats) -> Measures:
        return measure(self.system, self.totals(evaluator, curves))

    def totals(self, evaluator: Evaluator, curves: Floats) -> Totals:
        """One plan on every record."""
        parts = [evaluator.across(curves, self._part(first)) for first in range(0, self.size, self._at_once)]
        return Totals._make(np.hstack(fields) for fields in zip(*parts, strict=True))

    def member(self, number: int) -> System:
        """One record, as a system of its own."""
        return self._made(slice(number, number + 1)).member(self.system, 0)

    def _part(self, first: int) -> Ensemble:
        part = self._kept.get(first) or self._made(slice(first, first + self._at_once))
        if first + part.size <= self._records_kept:
            self._kept[first] = part
        return part

    def _made(self, members: slice) -> Ensemble:
        years = self._years.members(members)
        return Ensemble(len(years.like), self._generator.volumes(years, self._generator.steps))
