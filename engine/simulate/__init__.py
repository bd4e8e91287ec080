"""Running plans over a record: `simulate` for one plan in full, `Evaluator` for many at once."""

from rulecurve.engine.simulate.accounts import Totals, Trace
from rulecurve.engine.simulate.ensemble import Ensemble
from rulecurve.engine.simulate.evaluator import Engine, Evaluator
from rulecurve.engine.simulate.fitness import Scores, score
from rulecurve.engine.simulate.measures import Measures, measure
from rulecurve.engine.simulate.result import Result, simulate

__all__ = [
    "Engine",
    "Ensemble",
    "Evaluator",
    "Measures",
    "Result",
    "Scores",
    "Totals",
    "Trace",
    "measure",
    "score",
    "simulate",
]
