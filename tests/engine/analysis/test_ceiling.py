"""What perfect foresight could supply, and the two yields."""

import numpy as np
import pytest

from rulecurve.engine.analysis.ceiling import ceiling, split_shortage
from rulecurve.engine.analysis.sensitivity import sensitivity
from rulecurve.engine.files.projects import load_system
from rulecurve.engine.jobs import finish, open_job
from rulecurve.engine.simulate import Evaluator, simulate
from tests.support.needs import case_folder
from tests.support.systems import random_curves, random_system, tiny


def lake(ration, **dam):
    """It starts with 30, gets nothing, and is asked for 10 a month."""
    users = [{"id": "town", "sources": ["A"], "priority": 1, "demand": "d", "ration": ration}]
    return tiny({"d": 10}, reservoirs=[{"id": "A", "capacity": 30} | dam], users=users)


def test_a_lake_worked_by_hand():
    found = ceiling(lake(0.1, dead_storage=5))
    assert (found["supply"], found["demand"]) == pytest.approx((25, 120))
    assert split_shortage(found, 21) == pytest.approx((95, 4))


def test_more_storage_helps_only_where_water_spills_before_a_shortage():
    dams = [{"id": "A", "capacity": 30, "inflow": "q"}, {"id": "B", "capacity": 30, "inflow": "d"}]
    users = [{"id": name, "sources": [name], "priority": 1, "demand": "d", "ration": 0} for name in "AB"]
    found = ceiling(tiny({"q": [100], "d": 10}, reservoirs=dams, users=users))
    assert [(each["id"], each["gain"]) for each in found["storage"]] == [("A", pytest.approx(1)), ("B", 0)]


def test_where_even_foresight_runs_dry_a_diagnosis_has_its_proof():
    found = ceiling(lake(0.5))
    assert (found["supply"], found["runs_dry"], found["least_deficit"]) == (None, True, pytest.approx(30))
    diagnosis = finish(open_job("diagnose", lake(0.5), {"evaluations": 1000}))
    assert diagnosis["proved"] and "That is proved" in diagnosis["findings"][1]


def test_a_diagnosis_that_is_stopped_at_once_claims_nothing():
    assert "cannot say" in open_job("diagnose", lake(0), {}).result()["findings"][0]


@pytest.mark.parametrize("options", [False, True])
def test_no_plan_that_keeps_from_running_dry_supplies_more(options):
    tested = 0
    for seed in range(25):
        system = random_system(seed, years=2, options=options).scaled(inflow=1 + seed % 4, demand=0.2 + seed % 3 / 4)
        plans = np.vstack([random_curves(system, seed, 60), [system.layout.standard(), system.layout.ceiling]])
        scores = Evaluator(system, "numpy")(plans)
        if (wet := scores.depth == 0).any():
            assert scores.supply[wet].max() <= ceiling(system)["supply"] * (1 + 1e-7), seed
            tested += 1
    assert tested >= 10


def test_the_reference_cases(example):
    assert ceiling(example)["supply"] == pytest.approx(4071.4, abs=0.06)
    assert ceiling(load_system(case_folder("trinity-shasta") / "project.yaml"))["supply"] == pytest.approx(
        4480, abs=0.06
    )


def test_the_yield_at_the_targets_allows_dry_steps():
    system = load_system(case_folder("small") / "yield-below-100.yaml")
    found = sensitivity(Evaluator(system), system.layout.standard())
    assert found["yield_at_targets"] > 1.05 * found["safe_yield"]
    at, above = (simulate(system.scaled(demand=found["yield_at_targets"] * more)).scores for more in (1, 1.001))
    assert at.meets_target.all() and not at.feasible[0] and not above.meets_target.all()
    assert found["yield_curve"]["reliability"]["Town"][0] == 100 > 90 > found["yield_curve"]["reliability"]["Town"][-1]


def test_a_wider_tunnel_is_worth_the_water_that_it_would_carry():
    dams = [{"id": "A", "capacity": 1}, {"id": "B", "capacity": 1, "inflow": 100}]
    tunnel = {"id": "tunnel", "from": "B", "capacity": 2, "loss": 0.5, "to": [{"reservoir": "A"}]}
    town = {"id": "town", "sources": ["A"], "priority": 1, "demand": 10, "ration": 0}
    [gain] = ceiling(tiny(reservoirs=dams, transfers=[tunnel], users=[town]))["transfers"]
    assert gain["gain"] == pytest.approx(0.5 * 365 * 86400 / 1e6)


def test_the_yield_at_the_targets_keeps_those_of_stages():
    stages = [{"ration": 1, "target_reliability": 100}]
    town = {"id": "town", "sources": ["A"], "priority": 1, "demand": "d", "stages": stages}
    system = tiny({"d": 1}, users=[town | {"target_reliability": 0, "reliability_basis": "period"}])
    found = sensitivity(Evaluator(system), np.full((1, 12), 45.0))
    assert found["yield_at_targets"] == pytest.approx(5, rel=1e-4)  # December starts at 100 - 11 × 5
