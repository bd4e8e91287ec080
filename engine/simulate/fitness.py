"""Reliability, feasibility and fitness (the paper's Eq. 1, with volumes taken per year). Lower is better."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, ratio
from engine.simulate.accounts import Totals
from engine.system import System
from engine.system.layout import TOLERANCE

TERMS = ("supply", "spill", "reliability", "deep_failure")


class Scores(NamedTuple):
    """The last axis of each array is the candidate."""

    fitness: Floats
    feasible: Bools
    terms: Floats  # [term], in the order of TERMS
    reliability: Floats  # [user], in percent, each on its own basis
    misses: Floats  # [user], in points short of the target; 0 where it is met
    supply: Floats  # mean annual, to all users
    waste: Floats  # mean annual, as the fitness counts it
    sent: Floats  # mean annual, by all transfers
    depth: Floats  # mean annual, of all deep failures

    @property
    def meets_target(self) -> Bools:
        return self.misses == 0


def reliability(asked: Floats, failed: Floats, formula: str) -> Floats:
    """In percent: m/n, or m/(n+1) by Weibull's formula; 100 for a user who never asked."""
    return np.where(asked > 0, 100 * (asked - failed) / np.maximum(asked + (formula == "weibull"), 1), 100.0)


def score(system: System, totals: Totals) -> Scores:
    project, years = system.project, len(system.record.years)
    yearly = system.counts_years[:, None]
    achieved = reliability(
        np.where(yearly, totals.asked_years, totals.asked_steps),
        np.where(yearly, totals.failed_years, totals.failed_steps),
        project.reliability_formula,
    )
    short = np.maximum(system.targets[:, None] - achieved, 0)
    supply, waste, sent, depth = (
        _sum(rows) / years
        for rows in (totals.supply, totals.waste[system.charged_for_waste], totals.sent, totals.depth)
    )
    by_volume = project.deep_failure_formula == "volume"
    terms = np.array(
        [
            -project.weights.supply * supply,
            project.weights.spill * waste,
            _sum(system.reliability_weights[:, None] * short**2),
            project.weights.deep_failure
            * (depth if by_volume else _sum(ratio(totals.squared_depth, totals.deep_failures))),
        ]
    )
    misses = short * (short > TOLERANCE)
    return Scores(_sum(terms), ~misses.any(axis=0) & (depth == 0), terms, achieved, misses, supply, waste, sent, depth)


def violation(system: System, scores: Scores) -> Floats:
    """How far from feasible, as a volume a year, whatever the weights: zero exactly where a plan is feasible."""
    return max(system.annual_demand.sum(), 1e-9) * np.sqrt(_sum(scores.misses**2)) + 1000 * scores.depth


def _sum(rows: Floats) -> Floats:
    """Row by row. NumPy's own order depends on the shape, and a plan must score the same alone as in a swarm."""
    return rows.cumsum(axis=0)[-1] if len(rows) else np.zeros(rows.shape[1])
