import numpy as np
import pytest

from rulecurve.engine.authoring.templates import from_template
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.basics.series import Series
from rulecurve.engine.files.projects import load_system
from rulecurve.engine.jobs import checked_settings, finish, open_job
from rulecurve.engine.optimise.encoding import Encoding
from rulecurve.engine.optimise.search import further
from rulecurve.engine.optimise.settings import ALGORITHMS, SearchSettings
from rulecurve.engine.schema import parse_plan
from rulecurve.engine.simulate import simulate
from rulecurve.engine.system import build_system
from tests.support.needs import shared
from tests.support.systems import random_curves, random_system

PAIR = from_template("pair")


def search(system=PAIR, threads=1, **settings):
    return finish(open_job("optimize", system, settings, threads=threads))


def curves_of(result, system=PAIR):
    return system.layout.from_plan(parse_plan(result["plan"]))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_seed_fixes_the_result_whatever_the_threads_and_however_often_it_is_saved(algorithm):
    settings = {"algorithm": algorithm, "evaluations": 3001, "seed": 7}
    straight = search(**settings)
    job = open_job("optimize", PAIR, settings, threads=3)
    while not job.done:
        job.advance()
        job = open_job("optimize", PAIR, settings, job.checkpoint(), threads=3)
    assert job.result()["plan"] == straight["plan"]
    assert job.result()["history"]["mean"] == straight["history"]["mean"]
    assert (curves_of(search(**settings | {"seed": 8})) != curves_of(straight)).any()
    assert 2990 <= straight["evaluations"] <= 3001


@pytest.mark.parametrize(("algorithm", "budget"), [("de", 1), ("de", 130), ("mpso", 50), ("mpso", 250)])
def test_a_tiny_budget_is_not_overspent(algorithm, budget):
    assert 0 < search(algorithm=algorithm, evaluations=budget)["evaluations"] <= budget


def test_both_engines_lead_to_the_same_result():
    results = [search(algorithm="mpso", iterations=2, engine=name) for name in ("compiled", "numpy")]
    assert results[0]["fitness"] == pytest.approx(results[1]["fitness"], rel=1e-9)


@pytest.mark.parametrize("case", ["four-basins", "trinity-shasta", "nyc-delaware"])
def test_mpso_with_its_defaults_finds_a_feasible_plan(case, example):
    system = example if case == "four-basins" else load_system(shared("cases", case, "project.yaml"))
    job = open_job("optimize", system, {"algorithm": "mpso"}, threads=2)
    while not (job.done or job.tally.feasible):  # once seen, a feasible plan is never given up
        job.advance()
    assert job.result()["feasible"]


def test_the_result_is_the_best_feasible_plan_even_if_an_infeasible_one_scored_lower():
    lax = build_system(PAIR.project.to_dict() | {"weights": {"reliability": 0, "deep_failure": 0}}, PAIR.series)
    result = search(lax, algorithm="mpso", iterations=30)
    assert result["feasible"] and result["history"]["best"][-1] < result["fitness"]


def test_without_a_feasible_plan_the_best_one_is_marked_with_its_misses():
    result = search(PAIR.scaled(demand=3), evaluations=2000)
    assert not result["feasible"] and result["misses"]
    assert result["fitness"] == result["history"]["best"][-1]


def test_a_starting_plan_is_in_the_first_swarm_with_all_its_detail():
    start = search(evaluations=20_000)
    for algorithm in ("de", "mpso"):
        again = search(algorithm=algorithm, evaluations=1, start=start["plan"])
        assert (curves_of(again) == curves_of(start)).all()


@pytest.mark.parametrize("seed", range(12))
def test_any_candidate_decodes_to_a_valid_plan_that_keeps_its_locks_and_limit(seed):
    system, rng = random_system(seed), np.random.default_rng(seed)
    layout = system.layout
    free = Encoding(layout, SearchSettings(max_change=0.05))
    start = free.decode(free.space(4).scatter(rng, 1, 4, flat=False))[0]
    whole, part = (layout.curves[k] for k in rng.integers(len(layout.curves), size=2))
    locks = [{"curve": whole.name}, {"curve": part.name, "periods": [1, 2, 7]}]
    encoding = Encoding(layout, SearchSettings(start=layout.to_plan(start), locks=locks, max_change=0.05))
    for curves in encoding.decode(rng.random((20, *layout.shape))):
        assert list(layout.faults(curves)) == []
        assert (curves[whole.row] == start[whole.row]).all() and (
            curves[part.row, [0, 1, 6]] == start[part.row, [0, 1, 6]]
        ).all()
        limit = 0.05 * (layout.ceiling - layout.floor).max(axis=1, keepdims=True)
        assert (np.abs(curves - np.roll(curves, 1, axis=1)) <= limit + 1e-9).all()


def test_locks_and_the_limit_hold_in_the_smoothed_result():
    start = PAIR.layout.from_unit(np.full(PAIR.layout.shape, 0.3))
    result = search(evaluations=5000, start=PAIR.layout.to_plan(start), locks=[{"curve": "Lake/2"}], max_change=0.02)
    curves = curves_of(result)
    assert (curves[2] == start[2]).all() and (curves != start).any()
    assert (
        np.abs(curves - np.roll(curves, 1, axis=1)) <= 0.02 * (PAIR.layout.ceiling - PAIR.layout.floor) + 1e-9
    ).all()


def test_smoothing_changes_no_step_and_draws_a_straight_line_where_a_curve_is_never_read():
    start = PAIR.layout.to_plan(random_curves(PAIR, 4, 1)[0])
    rough, smooth = (
        curves_of(search(iterations=1, particles=4, start=start, smooth=choice)) for choice in (False, True)
    )
    assert (simulate(PAIR, smooth).trace.storage == simulate(PAIR, rough).trace.storage).all()
    assert (np.diff(smooth) ** 2).sum() < 0.9 * (np.diff(rough) ** 2).sum()

    single = from_template("single")
    jagged = np.array(
        [np.full(12, 30.0), [290, 40, *np.full(7, 150.0), 280, 35, 260]]
    )  # farms ask from March to September
    start, locks = (
        single.layout.to_plan(jagged),
        [{"curve": "Lake/1"}, {"curve": "Lake/2", "periods": list(range(3, 10))}],
    )
    assert curves_of(search(single, iterations=1, start=start, locks=locks), single)[1] == pytest.approx(150)


def test_a_time_limit_that_is_far_off_changes_nothing():
    limited, free = (search(algorithm="mpso", iterations=20, time_limit=limit) for limit in (3600, None))
    assert limited["history"]["mean"] == free["history"]["mean"]


def test_a_search_stops_on_time_or_on_no_progress():
    assert search(evaluations=10**9, time_limit=0.2)["stopped_by"] == "time_limit"
    job = open_job("optimize", PAIR, {"evaluations": 10**9, "patience": 5})
    assert finish(job)["stopped_by"] == "no_progress"
    assert job.optimiser.pool.shape[2] == 12  # a stall on coarse curves only moves on to finer ones


@pytest.mark.parametrize("settings", [{"evaluations": 1500}, {"algorithm": "mpso", "iterations": 5}])
def test_a_finished_search_can_be_taken_further(settings):
    settings = checked_settings("optimize", PAIR, settings)
    job = open_job("optimize", PAIR, settings)
    first = finish(job)
    second = finish(open_job("optimize", PAIR, further(settings, first), job.checkpoint()))
    assert second["fitness"] < first["fitness"] and second["iterations"] > first["iterations"]
    assert second["history"]["best"][: first["iterations"]] == first["history"]["best"][: first["iterations"]]
    with pytest.raises(InputError, match="its seed was different"):
        open_job("optimize", PAIR, settings | {"seed": 2}, job.checkpoint())
    with pytest.raises(InputError, match="its project was different"):
        open_job("optimize", from_template("single"), settings, job.checkpoint())


@pytest.mark.parametrize("ensemble", [0, 2])
def test_held_out_years_never_influence_the_search(ensemble):
    document, results = PAIR.project.to_dict(), []
    document["users"][1]["demand"] = "dated"  # the default weight depends on demand
    for factor in (1, 0.2):
        scale = np.where(np.arange(360) < 240, 1, factor)
        columns = {name: values * scale for name, values in PAIR.series.columns.items()} | {"dated": 9 / scale}
        system = build_system(document, Series("month", PAIR.series.first, columns))
        results.append(search(system, evaluations=2500, train="1991-2010", ensemble=ensemble))
    assert results[0]["plan"] == results[1]["plan"] and results[0]["history"]["mean"] == results[1]["history"]["mean"]
    assert results[1]["held_out"]["verdict"].startswith("The plan misses its targets in the test years, 2011–2020.")
    assert (results[1]["years"], results[1]["held_out"]["test"]["years"]) == (20, 10)


def test_a_robust_search_minimises_the_mean_over_its_records():
    job = open_job("optimize", PAIR, {"evaluations": 1000, "ensemble": 3})
    result = finish(job)
    each = [simulate(evaluator.system, curves_of(result)).fitness for evaluator in job.objective.evaluators]
    assert len(set(each)) == 4 and each[0] == result["fitness"]
    assert result["ensemble"]["fitness"] == pytest.approx(np.mean(each))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"particles": 10_001}, "10,001 particles is over the limit of 10,000"),
        ({"iterations": 5, "evaluations": 5}, "not both"),
        ({"points": 13}, "points: a curve has only 12 periods"),
        ({"vmaxx": 1}, "did you mean 'vmax'"),
        ({"locks": [{"curve": "Lake/1"}]}, "starting plan"),
        (
            {"train": "1980-2000"},
            "training years: '1980-2000' must run forwards within the record's water years, 1991–2020",
        ),
        ({"train": "1991-2020"}, "leaves no year to test on"),
        ({"train": "1991-1993", "ensemble": 2}, "at least 8 years"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        checked_settings("optimize", PAIR, settings)
