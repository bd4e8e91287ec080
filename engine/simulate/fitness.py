"""Reliability, feasibility and fitness (the paper's Eq. 1, with volumes taken per year). Lower is better."""

from typing import NamedTuple

import numpy as np

from rulecurve.engine.basics.arrays import Bools, Floats
from rulecurve.engine.native.compiling import compiled_on_demand
from rulecurve.engine.simulate.accounts import Totals
from rulecurve.engine.system import System
from rulecurve.engine.system.layout import TOLERANCE

TERMS = ("supply", "spill", "reliability", "deep_failure")


class Scores(NamedTuple):
    """The last axis of each array is the candidate."""

    terms: Floats  # [term], in the order of TERMS
    reliability: Floats  # [user], in percent, each on its own basis
    misses: Floats  # [user], in points short of the target; 0 where it is met
    fitness: Floats
    unpenalised: Floats  # the supply and spill terms alone
    violation: Floats  # how far from feasible, as a volume a year and whatever the weights; 0 where feasible
    supply: Floats  # mean annual, to all users
    waste: Floats  # mean annual, as the fitness counts it
    sent: Floats  # mean annual, by all transfers
    depth: Floats  # mean annual, of all deep failures

    @property
    def feasible(self) -> Bools:
        return self.violation == 0

    @property
    def meets_target(self) -> Bools:
        return self.misses == 0


class Criteria(NamedTuple):
    """What a system's plans are judged by."""

    targets: Floats  # by user
    counts_years: Bools
    miss_weights: Floats
    charged_for_waste: Bools  # by reservoir: all but the donors that receive no transfer
    weights: tuple[float, float, float]  # supply, spill, deep failure
    weibull: bool
    mean_square: bool
    years: int
    demand: float

    @classmethod
    def of(cls, system: System) -> "Criteria":
        project = system.project
        donors = {each.donor for each in project.transfers} - {
            to.reservoir for each in project.transfers for to in each.to
        }
        return cls(
            np.array([user.target_reliability for user in project.users]),
            np.array([user.reliability_basis == "year" for user in project.users]),
            system.reliability_weights,
            np.array([reservoir.id not in donors for reservoir in project.reservoirs]),
            (project.weights.supply, project.weights.spill, project.weights.deep_failure),
            project.reliability_formula == "weibull",
            project.deep_failure_formula == "mean_square",
            len(system.record.years),
            max(float(system.annual_demand.sum()), 1e-9),
        )

    def score(self, totals: Totals) -> Scores:
        users, count = totals.supply.shape
        by_user, figures = np.empty((2, users, count)), np.empty((len(TERMS) + 7, count))
        add_up = (
            _score if count == 1 else compiled_on_demand(_score, reliability)
        )  # one plan is not worth loading Numba
        add_up(self, totals, by_user, figures)
        return Scores(figures[: len(TERMS)], *by_user, *figures[len(TERMS) :])


def score(system: System, totals: Totals) -> Scores:
    return Criteria.of(system).score(totals)


def reliability(asked: float, failed: float, weibull: bool) -> float:
    """In percent: m/n, or m/(n+1) by Weibull's formula; 100 for a user who never asked."""
    if not asked:
        return 100.0
    return 100 * (asked - failed) / (asked + 1 if weibull else asked)


def _score(by: Criteria, totals: Totals, by_user: Floats, figures: Floats) -> None:
    for m in range(figures.shape[1]):
        supply = waste = sent = depth = mean_squares = penalty = squared_misses = 0.0
        for u in range(len(by.targets)):
            if by.counts_years[u]:
                achieved = reliability(totals.asked_years[u, m], totals.failed_years[u, m], by.weibull)
            else:
                achieved = reliability(totals.asked_steps[u, m], totals.failed_steps[u, m], by.weibull)
            short = max(by.targets[u] - achieved, 0.0)
            miss = short if short > TOLERANCE else 0.0
            by_user[0, u, m], by_user[1, u, m] = achieved, miss
            supply += totals.supply[u, m]
            penalty += by.miss_weights[u] * (short * short)
            squared_misses += miss * miss
        for n in range(len(by.charged_for_waste)):
            if by.charged_for_waste[n]:
                waste += totals.waste[n, m]
            depth += totals.depth[n, m]
            mean_squares += totals.squared_depth[n, m] / max(totals.deep_failures[n, m], 1.0)
        for x in range(len(totals.sent)):
            sent += totals.sent[x, m]
        supply, waste, sent, depth = supply / by.years, waste / by.years, sent / by.years, depth / by.years
        deep = mean_squares if by.mean_square else depth
        terms = (-by.weights[0] * supply, by.weights[1] * waste, penalty, by.weights[2] * deep)
        unpenalised = terms[0] + terms[1]
        violation = by.demand * np.sqrt(squared_misses) + 1000 * depth
        values = (*terms, unpenalised + terms[2] + terms[3], unpenalised, violation, supply, waste, sent, depth)
        for row in range(len(values)):
            figures[row, m] = values[row]
