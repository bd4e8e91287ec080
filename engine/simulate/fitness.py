"""Reliability, feasibility and fitness (the paper's Eq. 1, with volumes taken per year). Lower is better."""

import math
from typing import NamedTuple

import numpy as np

from rulecurve.engine.basics.arrays import Bools, Floats, Ints
from rulecurve.engine.native.compiling import compiled_on_demand
from rulecurve.engine.simulate.accounts import Totals
from rulecurve.engine.system import System
from rulecurve.engine.system.layout import TOLERANCE

_DRY_WEIGHT = 1000  # in the violation, of a unit of depth or of breach
_NONE = np.empty(0)


class Terms(NamedTuple):
    supply: float
    spill: float
    reliability: float
    deep_failure: float
    shortage: float
    cost: float
    energy: float
    reserve: float


TERMS = Terms._fields
PAPER_TERMS = ("supply", "spill", "reliability", "deep_failure")


class Target(NamedTuple):
    """A reliability that is asked for: a user's own, or that it be free of one of its stages. 0 asks for nothing."""

    user: int
    stage: int | None  # its position among the user's stages
    percent: float


def targets_of(system: System) -> list[Target]:
    """The users' own, so that a user's number is that of its target too; then those of the stages."""
    users = system.project.users
    return [Target(u, None, user.target_reliability) for u, user in enumerate(users)] + [
        Target(stage.user, stage.position, users[stage.user].stages[stage.position].target_reliability)
        for stage in system.network.stages
    ]


class Scores(NamedTuple):
    """The last axis of each array is the candidate."""

    terms: Floats  # [term], in the order of TERMS
    reliability: Floats  # [user], in percent, each on its own basis
    misses: Floats  # [user], in points short of the target; 0 where it is met
    fitness: Floats
    unpenalised: Floats  # without the terms for missed targets, deep failures and breaches
    violation: Floats  # how far from feasible, as a volume a year and whatever the weights; 0 where feasible
    supply: Floats  # mean annual, to all users
    waste: Floats  # mean annual, as the fitness counts it
    sent: Floats  # mean annual, by all transfers
    depth: Floats  # mean annual, of all deep failures

    # Of the model's options.
    breach: Floats = _NONE  # mean annual, of all reserves
    energy: Floats = _NONE  # GWh a year
    cost: Floats = _NONE  # a year, of transfers and backups
    stage_reliability: Floats = _NONE  # [stage]
    stage_misses: Floats = _NONE

    @property
    def feasible(self) -> Bools:
        return self.violation == 0

    @property
    def meets_target(self) -> Bools:
        return self.misses == 0


class Criteria(NamedTuple):
    """What a system's plans are judged by. Targets are in the order of `targets_of`."""

    targets: Floats
    user_of_target: Ints
    counts_years: Bools  # by user
    miss_weights: Floats
    values: Floats
    backup_costs: Floats
    transfer_costs: Floats
    charged_for_waste: Bools  # by reservoir: all but the donors that receive no transfer
    supply_weight: float
    spill_weight: float
    deep_failure_weight: float
    shortage_weight: float
    energy_weight: float
    weibull: bool
    mean_square: bool
    years: int
    demand: float

    @classmethod
    def of(cls, system: System) -> "Criteria":
        project = system.project
        targets = targets_of(system)
        users = project.users
        weights = project.weights
        recipients = {to.reservoir for transfer in project.transfers for to in transfer.to}
        only_give = {transfer.donor for transfer in project.transfers} - recipients
        return cls(
            targets=np.array([target.percent for target in targets]),
            user_of_target=np.array([target.user for target in targets]),
            counts_years=np.array([user.reliability_basis == "year" for user in users]),
            miss_weights=system.reliability_weights,
            values=np.array([user.value for user in users]),
            backup_costs=np.array([user.backup.cost if user.backup else 0.0 for user in users]),
            transfer_costs=np.array([transfer.cost + weights.pumping for transfer in project.transfers], float),
            charged_for_waste=np.array([reservoir.id not in only_give for reservoir in project.reservoirs]),
            supply_weight=weights.supply,
            spill_weight=weights.spill,
            deep_failure_weight=weights.deep_failure,
            shortage_weight=weights.shortage,
            energy_weight=weights.energy,
            weibull=project.reliability_formula == "weibull",
            mean_square=project.deep_failure_formula == "mean_square",
            years=len(system.record.years),
            demand=max(float(system.annual_demand.sum()), 1e-9),
        )

    def score(self, totals: Totals) -> Scores:
        users, count = totals.supply.shape
        achieved, misses = np.empty((2, len(self.targets), count))
        scores = Scores._make(np.empty((len(Scores._fields), count)))._replace(
            terms=np.empty((len(TERMS), count)),
            reliability=achieved[:users],
            misses=misses[:users],
            stage_reliability=achieved[users:],
            stage_misses=misses[users:],
        )
        # Loading Numba takes far longer than scoring one plan does in plain Python.
        add_up = _score if count == 1 else compiled_on_demand(_score, reliability, _judge_targets)
        add_up(self, totals, achieved, misses, scores)
        return scores


def score(system: System, totals: Totals) -> Scores:
    return Criteria.of(system).score(totals)


def reliability(asked: float, failed: float, weibull: bool) -> float:
    """In percent: m/n, or m/(n+1) by Weibull's formula; 100 for a user who never asked."""
    if not asked:
        return 100.0
    return 100 * (asked - failed) / (asked + 1 if weibull else asked)


def _judge_targets(by: Criteria, totals: Totals, m: int, achieved: Floats, misses: Floats) -> tuple[float, float]:
    """Fill in candidate `m`'s reliabilities and misses. Returns their penalty, and the sum of the squared misses."""
    users = len(by.counts_years)
    penalty = squared_misses = 0.0
    for target in range(len(by.targets)):
        u = by.user_of_target[target]
        stage = target - users
        if by.counts_years[u]:
            asked = totals.asked_years[u, m]
            failed = totals.failed_years[u, m] if stage < 0 else totals.stage_years[stage, m]
        else:
            asked = totals.asked_steps[u, m]
            failed = totals.failed_steps[u, m] if stage < 0 else totals.stage_steps[stage, m]
        achieved[target, m] = reliability(asked, failed, by.weibull)
        short = max(by.targets[target] - achieved[target, m], 0.0)
        misses[target, m] = short if short > TOLERANCE else 0.0
        penalty += by.miss_weights[u] * (short * short)
        squared_misses += misses[target, m] * misses[target, m]
    return penalty, squared_misses


def _score(by: Criteria, totals: Totals, achieved: Floats, misses: Floats, scores: Scores) -> None:
    """Fills in the last three arguments."""
    for m in range(len(scores.fitness)):
        penalty, squared_misses = _judge_targets(by, totals, m, achieved, misses)
        supply = worth = shortage = cost = waste = depth = mean_squares = breach = energy = sent = 0.0
        for u in range(len(by.values)):
            supply += totals.supply[u, m]
            worth += by.values[u] * totals.supply[u, m]
            shortage += by.values[u] * totals.shortage[u, m]
            cost += by.backup_costs[u] * totals.backup[u, m]
        for n in range(len(by.charged_for_waste)):
            if by.charged_for_waste[n]:
                waste += totals.waste[n, m]
            depth += totals.depth[n, m]
            mean_squares += totals.squared_depth[n, m] / max(totals.deep_failures[n, m], 1.0)
            breach += totals.breach[n, m]
            energy += totals.energy[n, m]
        for x in range(len(by.transfer_costs)):
            sent += totals.sent[x, m]
            cost += by.transfer_costs[x] * totals.sent[x, m]

        years = by.years
        terms = Terms(
            supply=-by.supply_weight * (worth / years),
            spill=by.spill_weight * (waste / years),
            reliability=penalty,
            deep_failure=by.deep_failure_weight * (mean_squares if by.mean_square else depth / years),
            shortage=by.shortage_weight * (shortage / years),
            cost=cost / years,
            energy=0.0 - by.energy_weight * (energy / years),
            reserve=by.deep_failure_weight * (breach / years),
        )
        for row, term in enumerate(terms):
            scores.terms[row, m] = term
        scores.unpenalised[m] = terms.supply + terms.spill + terms.shortage + terms.cost + terms.energy
        scores.fitness[m] = scores.unpenalised[m] + terms.reliability + terms.deep_failure + terms.reserve
        scores.violation[m] = by.demand * math.sqrt(squared_misses) + _DRY_WEIGHT * ((depth + breach) / years)
        scores.supply[m] = supply / years
        scores.waste[m] = waste / years
        scores.sent[m] = sent / years
        scores.depth[m] = depth / years
        scores.breach[m] = breach / years
        scores.energy[m] = energy / years
        scores.cost[m] = terms.cost
