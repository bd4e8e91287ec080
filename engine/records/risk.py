"""A plan's chance of running dry, from synthetic records that no search has seen."""

import math
import threading

from cachetools import LRUCache, cached

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.basics.risk import USUAL_RISK, once_in_years
from rulecurve.engine.records.pool import FOR_REPORTED_RISK, RecordPool, usual_size
from rulecurve.engine.simulate import Evaluator, score
from rulecurve.engine.simulate.summary import RiskSummary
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


def assess(system: System, curves: Floats, threads: int = 1) -> RiskSummary | None:
    """Every plan of a system meets the same records, so its figure is the same on every page.

    None if there are none.
    """
    return None if why_unknown(system) else _assessed(system, curves, threads).copy()


@cached(LRUCache(256), key=lambda system, curves, _: (system.fingerprint, curves.tobytes()), lock=threading.Lock())
def _assessed(system: System, curves: Floats, threads: int) -> RiskSummary:
    pool = _records(system)
    scores = score(system, pool.totals(Evaluator(system, threads=threads), curves))
    chance = float((scores.depth + scores.breach > 0).mean())
    years = len(system.record.years)
    users = [user.id for user in system.project.users]
    return {
        "chance": chance,
        "once_in_years": once_in_years(chance, years),
        "records": pool.size,
        "years": years,
        "mean_reliability": dict(zip(users, scores.reliability.mean(axis=1).tolist(), strict=True)),
        "chance_of_target": dict(zip(users, scores.meets_target.mean(axis=1).tolist(), strict=True)),
    }


@cached(LRUCache(1), key=lambda system: system.fingerprint, condition=threading.Condition())
def _records(system: System) -> RecordPool:
    return RecordPool(system, usual_size(system), FOR_REPORTED_RISK, _VALUES_KEPT)
