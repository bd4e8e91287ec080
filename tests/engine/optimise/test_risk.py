"""Plans that an operator would sign: a stated risk, calm curves, goals, rounding, and the truth about them."""

import numpy as np
import pytest

from benchmarks.risk import planning_system
from rulecurve.engine.analysis.safety import soundness
from rulecurve.engine.analysis.subject import Subject
from rulecurve.engine.authoring.templates import from_template
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.basics.risk import how_often, read_risk, risk_share
from rulecurve.engine.files.projects import load_system
from rulecurve.engine.jobs import finish, open_job
from rulecurve.engine.optimise.calm import travel
from rulecurve.engine.optimise.leeway import leeway
from rulecurve.engine.optimise.origin import as_a_start
from rulecurve.engine.optimise.rounding import rounded, typed_step
from rulecurve.engine.records.pool import RecordPool
from rulecurve.engine.schema import parse_plan
from rulecurve.engine.schema.goals import GOALS
from rulecurve.engine.simulate import Evaluator, score, simulate
from tests.support.needs import case_folder
from tests.support.systems import tiny

PAIR = from_template("pair")


def search(system, **settings):
    return finish(open_job("optimize", system, settings))


def curves_of(system, found):
    return system.layout.from_plan(parse_plan(found["plan"]))


@pytest.fixture(scope="module")
def on_the_record():
    return search(PAIR, evaluations=15_000)


@pytest.fixture(scope="module")
def at_a_risk():
    return search(PAIR, evaluations=150_000, risk=0.1)


def test_a_risk_is_a_share_or_once_in_so_many_years():
    assert read_risk("10%") == 0.1 == pytest.approx(risk_share(read_risk("about once in 475 years"), 50), abs=1e-3)
    assert how_often(0.1, 52) == "about once in 490 years"
    for wrong in ("10", 0, "seldom"):
        with pytest.raises(ValueError, match="between 0 and 1"):
            read_risk(wrong)


def test_a_search_at_a_risk_holds_on_records_that_it_never_saw(at_a_risk, on_the_record):
    curves = curves_of(PAIR, at_a_risk)
    fresh = score(PAIR, RecordPool(PAIR, 1000, 777).totals(Evaluator(PAIR), curves))
    assert (fresh.depth > 0).mean() < 0.13 and on_the_record["risk"]["chance"] > 0.25
    assert (fresh.reliability.mean(axis=1) > np.array([95, 95, 75]) - 0.3).all()
    assert at_a_risk["risk"]["chance"] == pytest.approx((fresh.depth > 0).mean(), abs=0.04)
    assert at_a_risk["feasible"] and at_a_risk["fitness"] == simulate(PAIR, curves).fitness
    assert at_a_risk["evaluations"] <= 150_000 and at_a_risk["travel"] <= 1


def test_green_is_only_for_a_plan_that_is_sound_on_both(at_a_risk, on_the_record):
    verdicts = [
        soundness(Subject.of_plan("", PAIR, parse_plan(each["plan"])).with_risk) for each in (at_a_risk, on_the_record)
    ]
    assert verdicts == ["sound", "risky"]
    assert [soundness(Subject.standard(each).with_risk) for each in (PAIR, tiny())] == ["infeasible", "untested"]


def test_it_resumes_exactly_with_a_lock_a_start_and_held_out_years(on_the_record):
    settings = {
        "risk": "once in 200 years",
        "evaluations": 12_000,
        "train": "1991-2012",
        "start": on_the_record["plan"],
    }
    settings["locks"] = [{"curve": "Lake/2"}]
    whole, job = search(PAIR, **settings), open_job("optimize", PAIR, settings, threads=2)
    while not job.done:
        for _ in range(3):
            job.done or job.advance()
        job = open_job("optimize", PAIR, settings, job.checkpoint())
    assert job.result()["plan"] == whole["plan"]
    assert whole["plan"]["supply"][2] == on_the_record["plan"]["supply"][2]
    assert (whole["risk"]["years"], whole["risk"]["asked"]) == (22, pytest.approx(0.104, abs=1e-3))


def test_where_the_water_does_not_allow_the_risk_it_says_so():
    found = search(planning_system(1), risk=0.001, evaluations=40_000)
    assert found["risk"]["chance"] > 0.001 and "No plan was found that" in " ".join(found["warnings"])


def test_a_record_too_short_for_a_risk_is_refused():
    with pytest.raises(InputError, match="risk: synthetic records need at least 8 years"):
        search(PAIR.select_years(range(1991, 1996)), risk=0.1)


def test_travel_is_rises_and_falls_over_live_storage_and_calm_lowers_it(on_the_record):
    assert travel(tiny().layout, np.array([[10.0] * 6 + [40.0] * 6])) == pytest.approx(0.6)
    calm = search(PAIR, evaluations=15_000, calm=True)
    assert calm["feasible"] and calm["travel"] < 0.6 * on_the_record["travel"]


@pytest.mark.parametrize("goal", GOALS)
def test_only_the_papers_goal_pumps_water_round_to_lose_it(goal):
    system = load_system(case_folder("small") / "two-way-burn.yaml")
    found = search(system.with_weights(GOALS[goal].applied_to(system.project.weights)), evaluations=4000)
    assert found["feasible"] and (found["totals"]["sent"] > 1e-6) == (goal == "water")


@pytest.mark.parametrize("goal", ["shortages", "pumping"])
def test_the_other_goals_ration_nobody_while_there_is_water(goal):
    system = PAIR.scaled(demand=0.5)
    found = search(system.with_weights(GOALS[goal].applied_to(system.project.weights)), evaluations=8000)
    assert found["totals"]["supply"] == pytest.approx(found["totals"]["demand"], rel=1e-3)


def test_years_that_a_plan_has_seen_are_no_test_of_it(on_the_record):
    plan = parse_plan(on_the_record["plan"])
    assert "no test of this plan" in Subject.of_plan("", PAIR, plan, "1991-2010").summary["held_out"]["verdict"]
    grown = search(PAIR, evaluations=200, train="1991-2010", start=as_a_start(plan, PAIR))
    assert grown["held_out"]["seen_years"] == "2011–2020"
    assert search(PAIR, evaluations=200, train="1991-2010")["held_out"]["seen_years"] == ""


def test_a_point_moved_within_its_leeway_changes_nothing_and_beyond_it_something(on_the_record):
    result = simulate(PAIR, curves_of(PAIR, on_the_record))
    chart = PAIR.layout.charts[1]
    low, high = leeway(result, chart)

    def supply(period, value):
        moved = result.curves.copy()
        moved[chart.rows.stop - 1, period] = value
        return simulate(PAIR, moved).trace.supply.tolist()

    assert all(supply(p, edge[-1, p]) == result.trace.supply.tolist() for p in range(12) for edge in (low, high))
    decided = [p for p in range(2, 9) if high[-1, p] < 299]
    assert decided and all(supply(p, high[-1, p] + 0.01) != result.trace.supply.tolist() for p in decided)


def test_rounding_keeps_a_plan_feasible_where_the_nearest_numbers_would_not(on_the_record):
    curves = curves_of(PAIR, on_the_record)
    found = rounded(PAIR, curves, 10)
    assert not simulate(PAIR, np.round(curves, -1)).feasible
    assert simulate(PAIR, found.curves).feasible and (found.curves % 10 == 0).all()
    assert np.abs(found.curves - curves).mean() < 10 and "are not the nearest" in found.notes[0]


def test_rounding_by_level():
    system = from_template("hydro")
    found = rounded(
        system, system.layout.from_unit(np.full(system.layout.shape, 0.37)), *typed_step("2 m", system.project.units)
    )
    geometry = system.project.reservoirs[0].geometry
    levels = np.interp(found.curves, geometry.storage, geometry.level)
    assert levels == pytest.approx(2 * np.round(levels / 2)) and 144 < levels.min() < levels.max() < 156
    with pytest.raises(InputError, match="No chart can be read by water level"):
        rounded(PAIR, PAIR.layout.standard(), 1, "level")
