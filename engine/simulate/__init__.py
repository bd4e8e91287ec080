"""Running plans over a record: `simulate` for one plan in full, `Evaluator` for many at once."""

from engine.simulate.accounts import Totals, Trace
from engine.simulate.ensemble import Ensemble
from engine.simulate.evaluator import Engine, Evaluator
from engine.simulate.fitness import Scores, score
from engine.simulate.result import Result, simulate

__all__ = ["Engine", "Ensemble", "Evaluator", "Result", "Scores", "Totals", "Trace", "score", "simulate"]
