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
    meets_target: Bools  # [user]
    supply: Floats  # mean annual, to all users
    waste: Floats  # mean annual, as the fitness counts it
    sent: Floats  # mean annual, by all transfers


def reliability(asked: Floats, failed: Floats, formula: str) -> Floats:
    """In percent: m/n, or m/(n+1) by Weibull's formula; 100 for a user who never asked."""
    over = np.where(asked > 0, asked + (formula == "weibull"), 0)
    return ratio(100 * (asked - failed), over, otherwise=100.0)


def score(system: System, totals: Totals, years: int | None = None) -> Scores:
    """`years` is how many the totals cover, if not the system's own record."""
    project, years = system.project, years or len(system.record.years)
    yearly = np.array([[user.reliability_basis == "year"] for user in project.users])
    achieved = reliability(
        np.where(yearly, totals.asked_years, totals.asked_steps),
        np.where(yearly, totals.failed_years, totals.failed_steps),
        project.reliability_formula,
    )
    miss = np.minimum(achieved - np.array([[user.target_reliability] for user in project.users]), 0)
    counted = [n for n, node in enumerate(system.network.nodes) if node.waste_counts]
    supply, waste = _sum(totals.supply) / years, _sum(totals.waste[counted]) / years
    by_volume = project.deep_failure_formula == "volume"
    depth = totals.depth / years if by_volume else ratio(totals.squared_depth, totals.deep_failures)
    terms = np.array(
        [
            -project.weights.supply * supply,
            project.weights.spill * waste,
            _sum(system.reliability_weights[:, None] * miss**2),
            project.weights.deep_failure * _sum(depth),
        ]
    )
    meets = miss >= -TOLERANCE
    feasible = meets.all(axis=0) & ~totals.deep_failures.any(axis=0)
    return Scores(_sum(terms), feasible, terms, achieved, meets, supply, waste, _sum(totals.sent) / years)


def _sum(rows: Floats) -> Floats:
    """Row by row. NumPy's own order depends on the shape, and a plan must score the same alone as in a swarm."""
    return rows.cumsum(axis=0)[-1] if len(rows) else np.zeros(rows.shape[1])
