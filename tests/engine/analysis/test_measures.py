"""One lake and a town, where every analysis must give the same measure the same meaning. The inflows are synthetic."""

import numpy as np
import pytest

import rulecurve as rc
from rulecurve.components.outlook import worst_card
from rulecurve.components.static_html import static_page
from rulecurve.components.stress import stress_results
from rulecurve.engine.analysis import stress
from rulecurve.engine.analysis.outlook import main_chances
from rulecurve.engine.analysis.performance import worst_droughts
from rulecurve.engine.analysis.subject import Subject
from rulecurve.engine.jobs import finish, open_job, pack, unpack
from rulecurve.engine.records.pool import FOR_REPORTED_RISK
from rulecurve.engine.records.risk import assess
from rulecurve.engine.schema import parse_plan
from rulecurve.engine.simulate import simulate
from rulecurve.engine.simulate.measures import spells
from tests.support.systems import tiny

YEARS = 20
INFLOW = np.repeat(np.random.default_rng(3).gamma(40, 0.3, YEARS), 12).tolist()
BAN = {"name": "Hosepipe ban", "ration": 0.8, "target_reliability": "1 year in 20"}


def lake(reserve=245, demand=10.0, **town):
    dam = {"id": "lake", "capacity": 300, "dead_storage": 30, "reserve": reserve, "inflow": "q"}
    user = {"id": "town", "sources": ["lake"], "priority": 1, "demand": "d", "reliability_basis": "year"}
    return tiny({"q": INFLOW, "d": demand}, YEARS, reservoirs=[dam], users=[user | {"stages": [BAN]} | town])


LAKE = lake(demand=10.8, target_reliability=80)
CURVES = np.full(LAKE.layout.shape, 255.0)
SETTINGS = {"plans": [LAKE.layout.to_plan(CURVES)], "records": 40}


def test_on_the_same_records_a_stress_test_gives_the_very_chances_of_results(monkeypatch):
    monkeypatch.setattr(stress, "FOR_STRESS_TESTS", FOR_REPORTED_RISK - 1)  # its seed is 1
    [plan] = finish(open_job("stress", LAKE, SETTINGS | {"records": 1000}))["plans"]
    risk = assess(LAKE, CURVES)
    town = plan["users"]["town"]
    [ban] = town["stages"]
    assert 0.05 < plan["chance_dry"] == risk["chance"] == plan["reservoirs"]["lake"]["chance_breach"] < 0.95
    assert (ban["name"], ban["target"]) == ("Hosepipe ban", 95)
    assert ban["chance_of_target"] == risk["stages"]["town"][0]["chance_of_target"]
    assert ban["chance_of_target"] < town["chance_of_own_target"] == risk["chance_of_target"]["town"]

    # The released keys: running dry alone, and a user's own target together with those of its stages.
    assert plan["chance_deep_failure"] == 0
    assert town["chance_of_target"] == ban["chance_of_target"]


def test_every_cell_of_the_map_that_is_not_feasible_has_its_reason():
    grid = finish(open_job("stress", LAKE, SETTINGS))["plans"][0]["map"]
    feasible, own, dry = (np.array(grid[key]) for key in ("feasible", "worst_miss", "runs_dry"))
    assert (~feasible & (own == 0) & ~dry).any()  # for a stage or the reserve alone
    assert (feasible == (np.array(grid["worst_miss_with_stages"]) == 0) & ~np.array(grid["dry_or_breached"])).all()


def test_a_stress_test_that_an_earlier_release_began_ends_with_every_chance():
    job = open_job("stress", LAKE, SETTINGS)
    job.advance()
    facts, arrays = unpack(job.checkpoint())
    kept_then = {name: arrays[name] for name in ("monthly", "storage", "dry", "supply")}
    kept_then |= {"reliability": arrays["reliability"][:, :1], "met": arrays["misses"][:, :1] == 0}
    resumed = open_job("stress", LAKE, SETTINGS, pack(facts, kept_then))
    assert resumed.progress == job.progress
    assert finish(resumed) == finish(job)


def test_a_stress_test_that_an_earlier_release_stored_is_shown_with_what_it_left_out():
    result = finish(open_job("stress", LAKE, SETTINGS))
    assert "earlier release" not in static_page("", stress_results(LAKE, result, ["#000000"]))
    [plan] = result["plans"]
    del plan["chance_dry"], plan["reservoirs"]["lake"]["chance_breach"]
    del plan["map"]["dry_or_breached"], plan["map"]["worst_miss_with_stages"]
    for key in ("basis", "chance_of_own_target", "stages"):
        del plan["users"]["town"][key]
    page = static_page("", stress_results(LAKE, result, ["#000000"]))
    assert "Its chance of running dry leaves reserves out" in page and "and runs dry in 0%;" in page


def test_a_search_that_an_earlier_release_stored_gains_the_chances_of_its_stages():
    found = finish(open_job("optimize", LAKE, {"evaluations": 200}))
    stages = found["risk"].pop("stages")
    curves = LAKE.layout.from_plan(parse_plan(found["plan"]))
    assert Subject("", LAKE, curves, {"seed": 1}, found).with_risk["risk"] == found["risk"] | {"stages": stages}


def test_a_diagnosis_names_the_stage_whose_target_is_in_conflict():
    """Unrationed, a demand of 14 a month would empty the lake, whose inflow is about 12."""
    found = rc.diagnose(lake(reserve=None, demand=14.0), evaluations=1000, threads=1).summary
    [town] = found["conflicts"]
    [ban] = town["missed"]
    assert (ban["stage"], ban["target"]) == ("Hosepipe ban", 95) and ban["reached"] < 95
    assert found["findings"][1:] == [
        "No plan was found that meets every target of town. The nearest is "
        f"{ban['reached']:g}% free of Hosepipe ban (target 95%)."
    ]


@pytest.mark.parametrize(("reserve", "fails"), [(245, "empties, or takes below a reserve,"), (None, "empties")])
def test_a_proved_diagnosis_does_not_call_a_breach_emptying(reserve, fails):
    found = rc.diagnose(lake(reserve, demand=20.0), evaluations=1000, threads=1).summary
    assert found["findings"][1].endswith(f"The best plan found {fails} lake.")


def test_an_outlook_tells_a_breach_from_running_dry():
    """The lake gains a few units a month, so from 100 it stays below its reserve of 245, and far above dead storage."""
    low, full = (rc.outlook(LAKE, date="2027-01-01", storage={"lake": each}, months=1).summary for each in (100, 300))
    assert main_chances(low).endswith("the chance of “lake below its reserve” is 100%, and no reservoir runs dry.")
    assert main_chances(full).endswith("no user is rationed, no reserve is breached, and no reservoir runs dry.")
    assert ["no, but below a reserve" in static_page("", worst_card(each)) for each in (low, full)] == [True, False]


def test_the_worst_drought_is_at_the_lowest_storage():
    """In January the dams hold 10 and 100, and in February 60 and 60. But the first's dead storage is 60."""
    dams = [
        {"id": "A", "capacity": 100, "dead_storage": 60, "initial_storage": 10, "inflow": "a"},
        {"id": "B", "capacity": 100, "inflow": "b"},
    ]
    users = [{"id": "town", "sources": ["B"], "priority": 1, "demand": "d"}]
    result = simulate(tiny({"a": [0, 50], "b": [0, 0, 40], "d": [0, 40]}, reservoirs=dams, users=users))
    lowest = result.summary()["lowest_storage"]
    assert (lowest["date"], lowest["share"]) == ("2001-02-28", pytest.approx(60 / 140))
    assert worst_droughts(result) == [1]


def test_a_spell_ends_where_years_are_left_out_but_not_at_steps_that_do_not_count():
    record = tiny(years=3).select_years([2001, 2003]).record
    happens = np.isin(np.arange(24), [1, 2, 4, 11, 12])
    assert [each.tolist() for each in spells(record, happens)] == [[1, 2], [4], [11], [12]]
    assert [each.tolist() for each in spells(record, happens, counts=np.arange(24) != 3)] == [[1, 2, 4], [11], [12]]
