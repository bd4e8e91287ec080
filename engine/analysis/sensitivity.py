"""One plan on the record with inflow and demand scaled: safe yield, and the map of where it fails."""

import numpy as np

from rulecurve.engine.analysis.results import FailureMap
from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.simulate import Ensemble, Evaluator, Scores, score

INFLOW_CHANGES = list(range(-30, 11, 5))  # percent
DEMAND_CHANGES = list(range(-30, 31, 5))
LARGEST_MULTIPLE = 1000.0

_TRIED_AT_ONCE = 128


def _scores(evaluator: Evaluator, curves: Floats, inflow: Floats | float, demand: Floats) -> Scores:
    return score(evaluator.system, evaluator.across(curves, Ensemble(len(demand), {}, inflow, demand)))


def safe_yield(evaluator: Evaluator, curves: Floats) -> float | None:
    """The largest multiple of every demand at which the plan is feasible, to about one part in a million.

    None if it is feasible at none. Feasibility need not fall steadily with demand, so the whole range is scanned.
    """
    tried = np.union1d(np.geomspace(1e-3, LARGEST_MULTIPLE, _TRIED_AT_ONCE), np.linspace(0.5, 1.5, 101))
    for _ in range(3):
        feasible = np.flatnonzero(_scores(evaluator, curves, 1.0, tried).feasible)
        if not len(feasible):
            return None
        low, high = tried[feasible[-1]], tried[min(feasible[-1] + 1, len(tried) - 1)]
        tried = np.linspace(low, high, _TRIED_AT_ONCE)
    return float(low)


def failure_map(evaluator: Evaluator, curves: Floats) -> FailureMap:
    """Grids of `[demand change][inflow change]`. `worst_miss` is in percentage points of reliability."""
    inflow, demand = np.meshgrid(1 + np.array(INFLOW_CHANGES) / 100, 1 + np.array(DEMAND_CHANGES) / 100)
    scores = _scores(evaluator, curves, inflow.ravel(), demand.ravel())
    return {
        "inflow_change": INFLOW_CHANGES,
        "demand_change": DEMAND_CHANGES,
        "feasible": scores.feasible.reshape(inflow.shape).tolist(),
        "users_missing": (~scores.meets_target).sum(axis=0).reshape(inflow.shape).tolist(),
        "worst_miss": scores.misses.max(axis=0).reshape(inflow.shape).tolist(),
        "runs_dry": (scores.depth > 0).reshape(inflow.shape).tolist(),
    }
