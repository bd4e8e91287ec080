"""One plan on the record with inflow and demand scaled: its yields, and the map of where it fails."""

from collections.abc import Callable, Sequence

import numpy as np

from rulecurve.engine.analysis.results import FailureMap, PlanSensitivity, StageYield, YieldCurve
from rulecurve.engine.basics.arrays import Bools, Floats
from rulecurve.engine.simulate import Ensemble, Evaluator, Measures, measure
from rulecurve.engine.system.layout import stage_name

INFLOW_CHANGES = list(range(-30, 11, 5))  # percent
DEMAND_CHANGES = list(range(-30, 31, 5))
LARGEST_MULTIPLE = 1000.0

_TRIED_AT_ONCE = 128


def _scaled(evaluator: Evaluator, curves: Floats, inflow: Floats | float, demand: Floats) -> Measures:
    return measure(evaluator.system, evaluator.across(curves, Ensemble(len(demand), {}, inflow, demand)))


def safe_yield(evaluator: Evaluator, curves: Floats) -> float | None:
    """The largest multiple of every demand at which the plan is feasible. None if it is feasible at none."""
    return _largest_multiple(evaluator, curves, lambda measures: measures.feasible)


def yield_at_targets(evaluator: Evaluator, curves: Floats) -> float | None:
    """The largest multiple of every demand at which the reliability targets are met, whether or not it runs dry."""
    return _largest_multiple(evaluator, curves, lambda measures: measures.all_met)


def _largest_multiple(evaluator: Evaluator, curves: Floats, holds: Callable[[Measures], Bools]) -> float | None:
    """To about one part in a million. What holds need not fall steadily with demand, so the whole range is scanned."""
    tried = np.union1d(np.geomspace(1e-3, LARGEST_MULTIPLE, _TRIED_AT_ONCE), np.linspace(0.5, 1.5, 101))
    for _ in range(3):
        good = np.flatnonzero(holds(_scaled(evaluator, curves, 1.0, tried)))
        if not len(good):
            return None
        low = tried[good[-1]]
        high = tried[min(good[-1] + 1, len(tried) - 1)]
        tried = np.linspace(low, high, _TRIED_AT_ONCE)
    return float(low)


def yield_curve(evaluator: Evaluator, curves: Floats, marks: Sequence[float | None]) -> YieldCurve:
    """Each user's reliability against demand, from well below today's and the marks to well above them."""
    shown = [1.0, *(mark for mark in marks if mark and mark < LARGEST_MULTIPLE)]
    multiples = np.linspace(0.6 * min(shown), 1.4 * max(shown), 41)
    measures = _scaled(evaluator, curves, 1.0, multiples)
    reliability = measures.reliability.tolist()
    users = list(enumerate(evaluator.system.project.users))
    stages = {
        user.id: [
            StageYield(name=stage_name(user, position), reliability=reliability[k])
            for position, k in enumerate(measures.stages_of(u))
        ]
        for u, user in users
    }
    by_user = {user.id: reliability[u] for u, user in users}
    return {"multiple": multiples.tolist(), "reliability": by_user, "stages": stages}


def sensitivity(evaluator: Evaluator, curves: Floats) -> PlanSensitivity:
    safe = safe_yield(evaluator, curves)
    at_targets = yield_at_targets(evaluator, curves)
    return {
        "safe_yield": safe,
        "yield_at_targets": at_targets,
        "yield_curve": yield_curve(evaluator, curves, [safe, at_targets]),
        "map": failure_map(evaluator, curves),
    }


def failure_map(evaluator: Evaluator, curves: Floats) -> FailureMap:
    """Grids of `[demand change][inflow change]`. `worst_miss` is in percentage points of reliability."""
    inflow, demand = np.meshgrid(1 + np.array(INFLOW_CHANGES) / 100, 1 + np.array(DEMAND_CHANGES) / 100)
    measures = _scaled(evaluator, curves, inflow.ravel(), demand.ravel())
    own = slice(len(evaluator.system.project.users))
    return {
        "inflow_change": INFLOW_CHANGES,
        "demand_change": DEMAND_CHANGES,
        "feasible": measures.feasible.reshape(inflow.shape).tolist(),
        "users_missing": (~measures.met[own]).sum(axis=0).reshape(inflow.shape).tolist(),
        "worst_miss": measures.misses[own].max(axis=0).reshape(inflow.shape).tolist(),
        "runs_dry": measures.dry.any(axis=0).reshape(inflow.shape).tolist(),
        "worst_miss_with_stages": measures.misses.max(axis=0).reshape(inflow.shape).tolist(),
        "dry_or_breached": measures.dry_or_breached.reshape(inflow.shape).tolist(),
    }
