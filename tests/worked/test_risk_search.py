"""The rules of a search at a stated risk (docs/optimisers.md), against plain counts on the search's own records."""

import numpy as np
import pytest
from pytest import approx

import rulecurve as rc
from rulecurve.engine.jobs import open_job
from rulecurve.engine.optimise.at_risk import Grade
from rulecurve.engine.schema import parse_plan
from tests.worked import plain, valley

SEED = 5
SAFER = valley.PLAN | {"hosepipes": [76] * 12}


class Trial:
    """A search's judge on the valley, and plain counts on the same pool of records."""

    def __init__(self, project, demand, records, risk=0.2, evaluations=20_000):
        self.system, self.demand = rc.load(project).core, demand
        self.judge = open_job("optimize", self.system, {"risk": risk, "evaluations": evaluations, "seed": SEED}).risk
        self.inflows = records(self.judge.reviews.pool_size, SEED)

    def curves(self, plan):
        return self.system.layout.from_plan(parse_plan(valley.plan_file(plan)))

    def review(self, plan=valley.PLAN):
        return self.judge.review(self.curves(plan))

    def violation(self, plan=valley.PLAN):
        return self.judge.judge(self.curves(plan)[None], lambda _: np.array([True]))[0].violation[0]

    def count(self, plan=valley.PLAN):
        return plain.count(plain.run(plan, *self.inflows, self.demand))

    @property
    def best(self):
        return Grade(*self.judge.reviews.best)


@pytest.fixture
def trial(records, tmp_path):
    return lambda demand, **settings: Trial(valley.write(tmp_path, demand)[0], demand, records, **settings)


def shortfalls(counted):
    """Of the mean reliabilities from their targets: the users', and then the stages'."""
    names = ["Town", "Farm", "Hosepipes", "Standpipes"]
    return np.array([valley.TARGETS[name] - counted.reliability[name].mean() for name in names])


@pytest.mark.parametrize(
    ("risk", "evaluations", "size", "allowed"),
    [
        (0.2, 20_000, 100, 14),  # 20 - 1.5 * sqrt(100 * 0.2 * 0.8)
        (0.1, 200_000, 1000, 85),  # 100 - 14.2
        ("once in 40 years", 80_000, 400, 76),  # 1 - exp(-10 / 40) = 0.2212, and 88.5 - 12.5
        (0.01, 20_000, 100, 0),
    ],
)
def test_breaches_count_against_the_risk_less_one_and_a_half_standard_errors(trial, risk, evaluations, size, allowed):
    tried = trial(0.6, risk=risk, evaluations=evaluations)
    counted = tried.count()
    assert len(counted.fails) == size and counted.fails.sum() > allowed >= counted.deep_failure.sum()
    tried.review()
    assert tried.best.excess_risk == counted.fails.sum() - allowed


def test_a_review_measures_every_target_on_average_over_the_pool(trial):
    tried = trial(1)
    tried.review()
    short = shortfalls(tried.count())
    assert (short > 0).tolist() == [False, True, False, True]
    assert tried.best.points_short == approx(np.hypot(short[1], short[3]))


def test_candidates_must_get_through_the_worst_records_that_are_not_given_up(trial):
    """At this demand no record is dry, so only the reserve can bind."""
    tried = trial(0.6)
    before = tried.violation()
    tried.review()
    counted, binding = tried.count(), tried.judge.reviews.binding
    breaches = counted.mean.breach
    assert not counted.deep_failure.any() and binding and (breaches[binding] > 0).all()
    given_up = (breaches > breaches[binding].max()).sum()
    assert 7 <= given_up <= 14
    assert set(binding) == set(np.argsort(-breaches)[given_up : given_up + len(binding)])
    assert (shortfalls(counted) < 0).all() and tried.violation() > before


def test_a_plan_within_the_risk_is_bound_by_no_record(trial):
    tried = trial(0.5)
    tried.review()
    assert tried.count().fails.sum() <= 14
    assert (tried.judge.reviews.binding, tried.best.excess_risk, tried.violation()) == ([], 0, 0)


def test_the_typical_records_stand_for_the_pool_and_a_margin_asks_for_more(trial):
    """A point of reliability costs a year's demand, which is 224."""
    tried = trial(1)
    on_the_record = tried.violation()
    tried.review()
    reviews, short = tried.judge.reviews, shortfalls(tried.count())
    reviews.binding, reviews.failures = [], []
    assert tried.violation() - on_the_record == approx(224 * np.linalg.norm(short.clip(0)))
    reviews.margins = [0.9, 0.2, 0.4, 0.6]
    assert tried.violation() - on_the_record == approx(224 * np.linalg.norm((short + reviews.margins).clip(0)))


def test_a_margin_grows_only_for_targets_that_leaders_go_on_missing(trial):
    tried = trial(1)
    margins = []
    for _ in range(3):
        tried.review()
        margins.append(list(tried.judge.reviews.margins))
    assert (np.diff(margins, axis=0) > 0).tolist() == [(shortfalls(tried.count()) > 0).tolist()] * 2


def test_the_best_plan_is_the_one_with_less_risk_though_it_supplies_less(trial):
    tried = trial(0.57, risk=0.01)
    bold, cautious = (plain.count(plain.run(plan, demand=0.57)) for plan in (valley.PLAN, SAFER))
    assert bold.feasible and cautious.feasible and cautious.fitness > bold.fitness
    assert tried.count(SAFER).fails.sum() < tried.count().fails.sum()
    assert [tried.review(plan) for plan in (valley.STANDARD, valley.PLAN, SAFER, valley.PLAN)] == [True] * 3 + [False]


def test_a_search_keeps_within_its_risk_and_reports_it_from_other_records(records, fresh, tmp_path):
    project, _ = valley.write(tmp_path, 0.7)
    found = rc.optimize(project, risk=0.2, evaluations=8000, seed=SEED, threads=1, progress=False)
    curves = valley.curves_in(found.summary["plan"])
    own, other = (plain.count(plain.run(curves, *each, 0.7)) for each in (records(100, SEED), fresh))
    assert found.feasible and plain.count(plain.run(curves, demand=0.7)).feasible
    assert own.fails.sum() <= 14 and (shortfalls(own) <= 0).all()
    assert (found.risk["chance"], found.risk["asked"]) == (other.fails.mean(), 0.2)
    assert found.risk["mean_reliability"]["town"] == approx(other.reliability["Town"].mean())
