"""What a search minimises: fitness on the training years, or its mean over them and synthetic records like them."""

from typing import NamedTuple

import numpy as np

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.native.threads import Fill
from rulecurve.engine.optimise.calm import cost_of_travel, worth_of_water
from rulecurve.engine.optimise.settings import SearchSettings
from rulecurve.engine.records.held_out import split
from rulecurve.engine.simulate import Evaluator
from rulecurve.engine.system import System


class Outcomes(NamedTuple):
    """One entry a candidate."""

    fitness: Floats
    unpenalised: Floats
    violation: Floats  # zero where feasible on every record
    feasible_share: Floats  # of the records
    supply: Floats  # these three, with the rest, are enough to tell that a change had no effect
    waste: Floats
    sent: Floats


def training_system(system: System, settings: SearchSettings) -> System:
    return system if settings.train is None else split(system, settings.train)[0]


class Objective:
    def __init__(self, system: System, settings: SearchSettings, threads: int = 1) -> None:
        records = [training_system(system, settings)]
        if settings.ensemble:
            from rulecurve.engine.records.synthetic import ensemble_of, record_generator  # SciPy is slow to import

            generator = record_generator(records[0])
            years = generator.draw(settings.ensemble, len(records[0].record.years), settings.seed)
            ensemble = ensemble_of(generator, years)
            records += [ensemble.member(records[0], member) for member in range(ensemble.size)]
        self.evaluators = [Evaluator(record, settings.engine, threads) for record in records]
        self._worth = worth_of_water(system)
        self._is_calm = settings.is_calm

    def __call__(self, curves: Floats, fill: Fill | None = None) -> Outcomes:
        """With the cost of travel, if the search is to be calm. `fill` is as for an `Evaluator`."""
        outcomes = self.on_records(curves, fill)
        if not self._is_calm:
            return outcomes
        cost = cost_of_travel(self.evaluators[0].system, curves)
        return outcomes._replace(fitness=outcomes.fitness + cost, unpenalised=outcomes.unpenalised + cost)

    def on_records(self, curves: Floats, fill: Fill | None = None) -> Outcomes:
        first, *others = self.evaluators
        each = [
            Outcomes(
                fitness=scores.fitness,
                unpenalised=scores.unpenalised,
                violation=self._worth * scores.violation,
                feasible_share=scores.feasible.astype(float),
                supply=scores.supply,
                waste=scores.waste,
                sent=scores.sent,
            )
            for scores in (first(curves, fill), *(evaluator(curves) for evaluator in others))
        ]
        return Outcomes._make(np.cumsum(each, axis=0)[-1] / len(each)) if others else each[0]
