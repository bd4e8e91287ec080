"""Judging candidates for a search at a stated risk.

The plan must (a) be feasible on the real record, (b) meet each target on average over a pool of synthetic records, and
(c) run dry or breach a reserve in at most a stated share of them. Running every candidate on the whole pool would take
days. So a candidate meets only the real record, a few *typical* records that stand for (b), and a few *binding* records
that it must get through for (c). Now and then a *review* runs the leader on the whole pool, to choose those records
anew and to correct the estimate of (b). The search's result is the best plan that any review saw.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from rulecurve.engine.basics.arrays import Bools, Floats
from rulecurve.engine.basics.risk import risk_share
from rulecurve.engine.optimise.calm import worth_of_water
from rulecurve.engine.optimise.objective import Objective
from rulecurve.engine.optimise.settings import SearchSettings
from rulecurve.engine.optimise.space import Judgement
from rulecurve.engine.records.pool import RecordPool, usual_size
from rulecurve.engine.simulate import Evaluator
from rulecurve.engine.simulate.fitness import targets_of
from rulecurve.engine.system.layout import TOLERANCE

# These were chosen on the random systems of benchmarks/risk.py.

# What a candidate meets. More records would judge it better, but leave the budget fewer candidates.
_TYPICAL = 8
_MOST_BINDING = 12
_BOUND_AT_ONCE = 4  # new ones at a review, so that the leader is seldom left far from feasible
_REVIEW_EVERY = 16  # times the pool's size, in simulations: reviews then take a seventeenth of the budget
_SIMULATIONS_FOR_A_RECORD = 200  # of the budget, for each record of the pool: that leaves about a dozen reviews
_SMALLEST_POOL = 100  # fewer could not tell one risk from another

# How a violation is weighed: (a) comes before (b), and (b) before (c).
_REAL_WEIGHT = 10.0
_DRY_WEIGHT = 0.1  # in points of reliability, of running dry by a year's demand

# How reviews steer the risk.
_STANDARD_ERRORS = 1.5  # kept in hand, since a search fits itself a little to its pool as well
_GAIN = 0.3  # the share of a review's error that the next aim makes up; all of it would overshoot
_PATIENCE = 3  # reviews for which the leader may fail a binding record, before that is given up
_SETTLE = 0.5  # the share of the failing records that is given up, where the water does not allow the risk
_LARGEST_EXCESS = 0.3  # of the failures allowed: no more counts in one review, since early leaders fail wildly
_LEAST_GIVEN_UP = 0.3  # of the failures allowed: the very worst records may be beyond any plan
_TOO_CAUTIOUS = 0.9  # of the failures allowed: a leader with fewer is freed of its oldest binding record

# How reviews steer the margins on the targets, in points of reliability.
_AIM_ABOVE = 0.05  # so that most leaders meet a target on the pool, and not half of them
_LARGEST_ERROR = 0.3  # that counts in one review, so that one poor leader moves a margin little
_LARGEST_MARGIN = 1.0  # beyond this the target is out of reach, and more would only cost supply


class Grade(NamedTuple):
    """How a reviewed plan did. The lower, in the order of the fields, the better."""

    real_violation: float
    points_short: float  # of the targets, on average over the pool
    excess_risk: float
    cost: float


@dataclass
class Reviews:
    """What the reviews have settled so far. It is saved with the search."""

    pool_size: int
    given_up: float  # how many of the pool's worst records the binding ones leave out
    count: int = 0
    spent_since: int = 0
    binding: list[int] = field(default_factory=list)  # oldest first
    failures: list[int] = field(default_factory=list)  # of each of them, in reviews in a row
    corrections: list[float] = field(default_factory=list)  # by target: the pool's reliability less the typical ones'
    margins: list[float] = field(default_factory=list)  # by target: what leaders have tended to lose between reviews
    best: list[float] | None = None  # a `Grade`


class RiskJudge:
    def __init__(self, objective: Objective, settings: SearchSettings, threads: int, reviews: Reviews | None) -> None:
        assert settings.risk is not None
        self.objective = objective
        self.system = objective.evaluators[0].system
        self._settings = settings
        self._threads = threads
        size = reviews.pool_size if reviews else _pool_size(usual_size(self.system), settings.evaluations)
        self.pool = RecordPool(self.system, size, settings.seed)
        self._across = Evaluator(self.system, threads=threads)  # always compiled: NumPy would take hours
        risk = risk_share(settings.risk, len(self.system.record.years))
        self._allowed = max(math.floor(size * risk - _STANDARD_ERRORS * math.sqrt(size * risk * (1 - risk))), 0)
        self._targets = np.array([target.percent for target in targets_of(self.system)])
        self._demand = max(float(self.system.annual_demand.sum()), TOLERANCE)
        self._point = self._demand * worth_of_water(self.system)  # the cost of missing a target by one point
        self._evaluators: dict[int, Evaluator] = {}
        zeros = [0.0] * len(self._targets)
        self.reviews = reviews or Reviews(size, self._allowed, corrections=zeros, margins=list(zeros))

    @property
    def most_cost(self) -> int:
        """The most simulations that judging one candidate can take."""
        return 1 + len(self.reviews.binding) + len(self._typical)

    @property
    def review_cost(self) -> int:
        return 1 + self.pool.size

    @property
    def is_due(self) -> bool:
        """The first comes early, before the candidates have closed in on a plan that suits the real record alone."""
        return self.reviews.spent_since >= (_REVIEW_EVERY if self.reviews.count else 1) * self.pool.size

    @property
    def _typical(self) -> list[int]:
        """One of them is replaced at each review, so that no plan can learn them."""
        if not self.reviews.count or not self._targets.any():
            return []
        return [(self.reviews.count + k) % self.pool.size for k in range(_TYPICAL)]

    def judge(self, curves: Floats, has_a_chance: Callable[[Judgement], Bools]) -> tuple[Judgement, int]:
        """The candidates' judgement, and the simulations used.

        Each record can only add to a candidate's violation. So one that has lost already meets no more of them, and is
        judged to be infinitely bad. That saves about two simulations in three.
        """
        real = self.objective(curves)
        violation = _REAL_WEIGHT * real.violation
        used = len(curves)

        def so_far() -> Judgement:
            return Judgement(real.unpenalised + violation, real.unpenalised, violation)

        def still_in() -> Bools:
            alive = has_a_chance(so_far())
            violation[~alive] = np.inf
            return alive

        for record in reversed(self.reviews.binding):
            if (alive := still_in()).any():
                lacking = self._evaluator(record).measure(curves[alive]).lacking * len(self.system.record.years)
                # The root makes even a small failure cost more than the water that it would gain.
                violation[alive] += _DRY_WEIGHT * self._point * np.sqrt(lacking / self._demand)
                used += int(alive.sum())
        if self._typical and (alive := still_in()).any():
            typical = np.mean(
                [self._evaluator(each).measure(curves[alive]).reliability for each in self._typical], axis=0
            )
            expected = typical.T + self.reviews.corrections - self.reviews.margins
            short = np.where(self._targets > 0, np.maximum(self._targets - expected, 0), 0)
            violation[alive] += self._point * np.linalg.norm(short, axis=1)
            used += int(alive.sum()) * len(self._typical)
        self.reviews.spent_since += used
        return so_far(), used

    def review(self, leader: Floats) -> bool:
        """Run a plan on the whole pool, and choose the records for what follows. Returns whether it is the best yet."""
        reviews = self.reviews
        real = self.objective(leader[None])
        measures = self.pool.measure(self._across, leader)
        failed = int(measures.dry_or_breached.sum())
        reliabilities = measures.reliability
        short = self._targets - reliabilities.mean(axis=1)
        grade = Grade(
            real_violation=float(real.violation[0]),
            points_short=float(np.linalg.norm(np.where(short > TOLERANCE, short, 0))),
            excess_risk=max(failed - self._allowed, 0),
            cost=float(real.unpenalised[0]),
        )
        is_best = reviews.best is None or grade < Grade(*reviews.best)
        if is_best:
            reviews.best = list(grade)
        if reviews.count:
            error = np.clip(short + _AIM_ABOVE, -_LARGEST_ERROR, _LARGEST_ERROR)
            reviews.margins = np.clip(reviews.margins + _GAIN * error, 0, _LARGEST_MARGIN).tolist()
        reviews.count += 1
        reviews.spent_since = 0
        if self._typical:
            reviews.corrections = (reliabilities.mean(axis=1) - reliabilities[:, self._typical].mean(axis=1)).tolist()
        self._bind(measures.lacking)
        self._evaluators = {n: each for n, each in self._evaluators.items() if n in (*reviews.binding, *self._typical)}
        return is_best

    def _bind(self, lacking: Floats) -> None:
        """Give up the worst records that the risk allows, and make the next worst binding."""
        reviews = self.reviews
        failed = int(np.count_nonzero(lacking))
        failures = [
            count + 1 if lacking[record] else 0 for record, count in zip(reviews.binding, reviews.failures, strict=True)
        ]
        kept = [(record, count) for record, count in zip(reviews.binding, failures, strict=True) if count < _PATIENCE]
        if len(kept) < len(failures):  # the water may not allow so much: settle for a part of what now fails
            reviews.given_up += _GAIN * max(_SETTLE * failed - reviews.given_up, 0)
        elif not any(failures):
            excess = min(failed - self._allowed, _LARGEST_EXCESS * self._allowed + 1)
            reviews.given_up = max(reviews.given_up - _GAIN * excess, _LEAST_GIVEN_UP * self._allowed)
        reviews.given_up = min(reviews.given_up, max(_SETTLE * failed, self._allowed))
        if failed < _TOO_CAUTIOUS * self._allowed:
            kept = kept[1:]
        elif failed > self._allowed:
            worst_first = np.argsort(-lacking, kind="stable")[min(int(reviews.given_up), failed - 1) : failed].tolist()
            fresh = [record for record in worst_first if record not in reviews.binding][:_BOUND_AT_ONCE]
            kept += [(record, 0) for record in fresh]
        reviews.binding = [record for record, _ in kept[-_MOST_BINDING:]]
        reviews.failures = [count for _, count in kept[-_MOST_BINDING:]]

    def _evaluator(self, record: int) -> Evaluator:
        if record not in self._evaluators:
            self._evaluators[record] = Evaluator(self.pool.member(record), self._settings.engine, self._threads)
        return self._evaluators[record]


def _pool_size(usual: int, evaluations: int | None) -> int:
    """A small budget gets a small pool, to leave it some reviews."""
    return min(usual, max(evaluations // _SIMULATIONS_FOR_A_RECORD, _SMALLEST_POOL)) if evaluations else usual
