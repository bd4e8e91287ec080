"""Stress tests, trade-offs and diagnoses, each against an answer known by other means."""

import numpy as np
import pytest

from rulecurve.engine.analysis.sensitivity import failure_map, safe_yield
from rulecurve.engine.authoring.templates import from_template
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.jobs import finish, open_job, pack, unpack
from rulecurve.engine.records.synthetic import ensemble_of
from rulecurve.engine.schema import parse_plan
from rulecurve.engine.simulate import Evaluator, simulate
from tests.support.systems import random_curves, tiny

PAIR = from_template("pair")
INFLOW = np.random.default_rng(8).lognormal(2, 0.9, 240)


def user(name, demand, priority=1, source="A", **more):
    return {"id": name, "sources": [source], "priority": priority, "demand": demand, **more}


def lake(demand, **town):
    reservoir = {"id": "A", "capacity": 70, "dead_storage": 10, "inflow": "q"}
    return tiny(
        {"q": INFLOW, "d": demand},
        20,
        reservoirs=[reservoir],
        users=[user("town", "d", target_reliability=100, **town)],
    )


def sequent_peak_yield(inflow, live_storage):
    """Rippl's: the least, over all stretches, of storage plus inflow divided by length."""
    sums = np.append(0, inflow.cumsum())
    return min(((live_storage + sums[length:] - sums[:-length]) / length).min() for length in range(1, len(sums)))


def test_safe_yield_is_the_sequent_peak_yield():
    system = lake(5)
    assert 5 * safe_yield(Evaluator(system), system.layout.standard()) == pytest.approx(
        sequent_peak_yield(INFLOW, 60), 1e-5
    )


def test_there_is_no_safe_yield_where_the_minimum_flow_alone_empties_the_lake():
    system = tiny(reservoirs=[{"id": "A", "capacity": 1, "min_release": 5}])
    assert safe_yield(Evaluator(system), system.layout.standard()) is None


def test_the_map_turns_where_demand_passes_the_sequent_peak_yield():
    system = lake(8)
    grid = failure_map(Evaluator(system), system.layout.standard())
    yields = [sequent_peak_yield(INFLOW * (1 + change / 100), 60) for change in grid["inflow_change"]]
    expected = [[8 * (1 + growth / 100) <= each for each in yields] for growth in grid["demand_change"]]
    assert grid["feasible"] == expected and 0 < np.mean(expected) < 1


def test_a_stress_test_gives_what_its_records_give_one_by_one():
    curves = 0.2 * random_curves(PAIR, 2, 1)[0] + 0.8 * PAIR.layout.standard()
    job = open_job("stress", PAIR, {"plans": [PAIR.layout.to_plan(curves)], "records": 40})
    [outcome] = finish(job)["plans"]
    ensemble = ensemble_of(job.generator, job.years)
    results = [simulate(ensemble.member(PAIR, member), curves) for member in range(40)]
    summaries = [result.summary() for result in results]
    assert 0 < outcome["chance_deep_failure"] == np.mean([result.totals.deep_failures.any() for result in results]) < 1
    assert outcome["chance_feasible"] == np.mean([summary["feasible"] for summary in summaries])
    farms = [summary["users"]["Farms"] for summary in summaries]
    assert outcome["users"]["Farms"]["chance_of_target"] == np.mean([each["meets_target"] for each in farms])
    assert outcome["users"]["Farms"]["reliability"][2] == np.median([each["reliability"] for each in farms])
    march = np.concatenate([result.trace.storage[2::12, 1] for result in results])
    assert np.array(outcome["reservoirs"]["Lake"]["storage"])[:, 2] == pytest.approx(
        np.percentile(march, [5, 25, 50, 75, 95]), abs=2
    )


def test_the_front_of_a_town_fed_only_by_a_lossy_tunnel_is_the_line_of_its_loss():
    """Supply is at most 0.8 of the water sent, plus the 2 in store at the start; rations halve a demand of 12."""
    system = tiny(
        {"q": 10, "d": 1, "pipe": 2},
        years=5,
        reservoirs=[{"id": "A", "capacity": 50, "inflow": "q"}, {"id": "B", "capacity": 2}],
        transfers=[{"id": "T", "from": "A", "capacity": "pipe", "loss": 0.2, "to": [{"reservoir": "B"}]}],
        users=[user("town", "d", source="B", ration=0.5)],
    )
    points = finish(open_job("front", system, {"against": "transfer", "levels": 2, "evaluations": 8000}))["points"]
    supply, sent = np.array([[point["supply"], point["transfer"]] for point in points]).T
    assert len(points) > 10 and (np.diff(supply) > 0).all() and (np.diff(sent) > 0).all()
    assert (supply[0], supply[-1]) == pytest.approx((6, 12), abs=0.2)
    assert (supply <= 0.8 * sent + 0.4 + 1e-9).all() and (supply > 0.8 * sent + 0.2).all()
    for point in points:
        summary = simulate(system, system.layout.from_plan(parse_plan(point["plan"]))).summary()
        assert summary["feasible"] and summary["totals"]["supply"] == point["supply"]


def test_a_diagnosis_finds_the_fall_in_demand_that_the_sequent_peak_gives():
    demand = 1.25 * sequent_peak_yield(INFLOW, 60)
    result = finish(open_job("diagnose", lake(demand, ration=0.3), {"evaluations": 3000}))
    assert result["demand_multiple"] == pytest.approx(0.8, abs=0.005)
    assert [conflict["user"] for conflict in result["conflicts"]] == ["town"]
    assert "would have to fall by about 20" in result["findings"][0]


def test_a_diagnosis_blames_the_junior_target_that_the_senior_ones_leave_no_water_for():
    """10 comes each month. The town's 6 leaves 4, so the farm's 8 can be met in half the months, or two more."""
    users = [user("farm", "f", 2, ration=0, target_reliability=90), user("town", "t", target_reliability=100)]
    system = tiny({"q": 10, "t": 6, "f": 8}, 10, reservoirs=[{"id": "A", "capacity": 20, "inflow": "q"}], users=users)
    result = finish(open_job("diagnose", system, {"evaluations": 4000}))
    [conflict] = result["conflicts"]
    assert (conflict["user"], conflict["while_meeting"]) == ("farm", ["town"])
    assert 49 <= conflict["reached"] <= 100 * 62 / 120
    assert 10 / 14 <= result["demand_multiple"] <= 1220 / (120 * 6 + 108 * 8)


def test_a_diagnosis_says_when_there_is_a_feasible_plan_or_no_water_even_for_the_rations():
    found = finish(open_job("diagnose", PAIR, {"evaluations": 20_000}))
    assert found["feasible"] and simulate(PAIR, PAIR.layout.from_plan(parse_plan(found["plan"]))).feasible
    assert finish(open_job("diagnose", lake(50), {"evaluations": 1000}))["runs_dry"] == ["A"]


def test_a_diagnosis_does_not_blame_the_water_for_a_target_that_the_formula_rules_out():
    system = tiny(reliability_formula="weibull", users=[user("town", 0.1, target_reliability=99)])
    with pytest.raises(InputError, match=r"out of reach.*No amount of water helps"):
        open_job("diagnose", system, {})


@pytest.mark.parametrize(
    ("kind", "settings"),
    [
        ("stress", {"plans": [PAIR.layout.to_plan(PAIR.layout.standard())], "records": 3000}),
        ("front", {"evaluations": 2000, "levels": 1}),
        ("diagnose", {"evaluations": 1000}),
    ],
)
def test_every_job_ends_the_same_when_saved_after_each_step(kind, settings):
    system = PAIR.scaled(demand=1.4 if kind == "diagnose" else 0.9)
    job, progress = open_job(kind, system, settings), []
    while not job.done:
        job.advance()
        progress.append(job.progress)
        job = open_job(kind, system, settings, job.checkpoint(), threads=2)
    assert job.result() == finish(open_job(kind, system, settings))
    assert len(progress) > 2 and progress == sorted(progress) and progress[-1] == pytest.approx(1)


@pytest.mark.parametrize("kind", ["stress", "front", "diagnose"])
def test_a_checkpoint_is_refused_on_another_system_and_accepted_if_it_names_none(kind):
    settings = {"plans": [PAIR.layout.to_plan(PAIR.layout.standard())], "records": 2} if kind == "stress" else {}
    job = open_job(kind, PAIR, settings)
    job.advance()
    with pytest.raises(InputError, match="its project was different"):
        open_job(kind, PAIR.scaled(demand=0.9), settings, job.checkpoint())
    facts, arrays = unpack(job.checkpoint())
    del facts["system"]
    assert open_job(kind, PAIR, settings, pack(facts, arrays)).progress == job.progress > 0
