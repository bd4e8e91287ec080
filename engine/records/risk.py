"""A plan's chance of running dry, from synthetic records that no search has seen."""

import math
import threading

from cachetools import LRUCache, cached

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.basics.risk import USUAL_RISK, once_in_years
from rulecurve.engine.records.pool import FOR_REPORTED_RISK, RecordPool, usual_size
from rulecurve.engine.simulate import Evaluator
from rulecurve.engine.simulate.summary import RiskSummary, TargetRisk
from rulecurve.engine.system import System

_VALUES_KEPT = 12_000_000  # about 100 MB, so that a dragged curve's risk follows quickly


def why_unknown(system: System) -> str | None:
    """Why no synthetic records can be made of this system, if none can."""
    from rulecurve.engine.records.synthetic import check_learnable  # SciPy is slow to import

    slots = system.record.slots
    try:
        check_learnable(len(system.record.years), slots.columns(slots.inflow))
    except InputError as error:
        return str(error)
    return None


def is_low_enough(risk: RiskSummary) -> bool:
    """No more than was asked of its search, or else the usual tenth; give or take two standard errors of the sample."""
    allowed = risk.get("asked", USUAL_RISK)
    return risk["chance"] <= allowed + 2 * math.sqrt(allowed * (1 - allowed) / risk["records"])


def of_target(risk: RiskSummary, user: str, stage: int) -> TargetRisk:
    """A user's own target is its number 0, and those of its stages follow."""
    if stage:
        return risk["stages"][user][stage - 1]
    return {"mean_reliability": risk["mean_reliability"][user], "chance_of_target": risk["chance_of_target"][user]}


def assess(system: System, curves: Floats, threads: int = 1) -> RiskSummary | None:
    """Every plan of a system meets the same records, so its figure is the same on every page.

    None if there are none.
    """
    return None if why_unknown(system) else _assessed(system, curves, threads).copy()


@cached(LRUCache(256), key=lambda system, curves, _: (system.fingerprint, curves.tobytes()), lock=threading.Lock())
def _assessed(system: System, curves: Floats, threads: int) -> RiskSummary:
    pool = _records(system)
    measures = pool.measure(Evaluator(system, threads=threads), curves)
    means = measures.reliability.mean(axis=1).tolist()
    years = len(system.record.years)
    users = list(enumerate(system.project.users))
    return {
        "chance": measures.chance_dry,
        "once_in_years": once_in_years(measures.chance_dry, years),
        "records": pool.size,
        "years": years,
        "mean_reliability": {user.id: means[u] for u, user in users},
        "chance_of_target": {user.id: measures.chance_of_target(u) for u, user in users},
        "stages": {
            user.id: [
                {"mean_reliability": means[k], "chance_of_target": measures.chance_of_target(k)}
                for k in measures.stages_of(u)
            ]
            for u, user in users
            if user.stages
        },
    }


@cached(LRUCache(1), key=lambda system: system.fingerprint, condition=threading.Condition())
def _records(system: System) -> RecordPool:
    return RecordPool(system, usual_size(system), FOR_REPORTED_RISK, _VALUES_KEPT)
