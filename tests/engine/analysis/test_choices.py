"""Small decisions in the analyses, each of which would give a plausible but wrong answer if reversed."""

from types import SimpleNamespace

import numpy as np
import pytest

from rulecurve.engine.analysis.performance import worst_step
from rulecurve.engine.authoring.templates import from_template
from rulecurve.engine.jobs import finish, open_job
from rulecurve.engine.optimise.space import Judgement
from rulecurve.engine.simulate import simulate
from rulecurve.pages.support.subjects import best_of_each
from tests.support.systems import tiny

PAIR = from_template("pair")


def test_all_targets_are_never_met_if_one_never_is_and_records_are_not_a_searchs():
    users = [
        {"id": "town", "sources": ["A"], "priority": 1, "demand": "t", "target_reliability": 0},
        {"id": "farm", "sources": ["A"], "priority": 2, "demand": "f", "target_reliability": 100},
    ]
    flows = {"q": np.random.default_rng(8).lognormal(2, 0.5, 240), "t": 1, "f": 1000}
    system = tiny(flows, 20, reservoirs=[{"id": "A", "capacity": 20, "inflow": "q"}], users=users)
    job = open_job("stress", system, {"plans": [system.layout.to_plan(system.layout.standard())], "records": 4})
    [plan] = finish(job)["plans"]
    assert (plan["users"]["town"]["chance_of_target"], plan["chance_all_targets"]) == (1, 0)
    assert not np.array_equal(job.years.totals, job.generator.draw(4, 20, job.settings.seed).totals)


@pytest.mark.parametrize(("against", "quantity"), [("spill", "waste"), ("transfer", "sent")])
def test_the_front_charges_for_what_is_over_the_limit(against, quantity):
    job = open_job("front", PAIR, {"against": against})
    curves = job.encoding.decode(job.optimiser.ask(0))
    scores = job.evaluator(curves)
    amounts = getattr(scores, quantity)
    job.facts["limit"] = float(amounts.mean())
    charged = job.judge(curves)[0][2] > scores.violation
    assert charged.any() and (charged == (amounts > amounts.mean())).all()


@pytest.mark.parametrize(("feasible", "tightens"), [(1, True), (100, False)])
def test_de_tightens_its_penalty_only_while_few_are_feasible(feasible, tightens):
    de = open_job("optimize", PAIR, {}).optimiser
    violation = np.ones(len(de.ask(0)))
    violation[:feasible] = 0
    de.penalty = 0.1
    de.tell(Judgement(violation, np.zeros_like(violation), violation))
    assert (de.penalty > 0.1) == tightens


def test_the_worst_step_is_the_one_that_lacks_most():
    demand = np.ones(24)
    demand[7] = 500
    users = [{"id": "town", "sources": ["A"], "priority": 1, "demand": "d"}]
    system = tiny({"q": 10, "d": demand}, 2, reservoirs=[{"id": "A", "capacity": 20, "inflow": "q"}], users=users)
    assert worst_step(simulate(system)) == 7


def test_each_algorithms_best_run_is_feasible_first_and_then_lowest():
    rows = [("de", 5, True), ("de", 3, True), ("de", 1, False), ("pso", 2, False), ("pso", 4, False)]
    runs = [
        SimpleNamespace(id=position, settings={"algorithm": algorithm}, fitness=fitness, feasible=feasible)
        for position, (algorithm, fitness, feasible) in enumerate(rows)
    ]
    assert [str(best) for best in best_of_each([(run, run) for run in runs])] == ["run:1", "run:3"]
