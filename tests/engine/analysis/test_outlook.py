"""The outlook, against single simulations."""

import json

import numpy as np
import pytest

from rulecurve.engine.analysis.outlook import OutlookSettings, effect_of_cut, orders_headline, outlook
from rulecurve.engine.analysis.outlook.today import window
from rulecurve.engine.authoring.templates import from_template
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.files.forecasts import read_forecast
from rulecurve.engine.files.projects import EXAMPLE
from rulecurve.engine.schema import validated
from rulecurve.engine.simulate import simulate
from rulecurve.engine.system import build_system
from tests.support.needs import rulecurve
from tests.support.systems import random_curves, random_system, tiny

PAIR = from_template("pair")
CURVES = PAIR.layout.from_unit(np.array([0.3, 0.2, 0.5, 0.1, 0.4, 0.6, 0.9])[:, None] * np.ones(12))


def ahead(system=PAIR, curves=CURVES, forecast=None, **asked):
    settings = validated(OutlookSettings, {"date": "2027-04-09", "storage": {"Donor": 300, "Lake": 100}} | asked)
    members = forecast and read_forecast("f.csv", forecast.encode(), system, window(system, settings))
    return outlook(system, curves, settings, members)


def single_simulations(system, curves, month, storages):
    """Each year from that month on, as a project of its own that starts with these storages."""
    document = system.project.to_dict()
    document["calendar"]["year_starts"] = month
    for dam in document["reservoirs"]:
        dam["initial_storage"] = storages[dam["id"]]
    moved = build_system(document, system.series)
    return [simulate(moved.select_years([year]), curves) for year in moved.record.years]


def assert_agrees(found, results):
    project = results[0].system.project
    storage = np.array([each.trace.storage for each in results])
    short = [each.trace.supply + each.trace.backup < each.system.record.demand * (1 - 1e-9) for each in results]
    assert found["traces"] == len(results)
    for n, dam in enumerate(project.reservoirs):
        for level in (5, 50, 95):
            expected = np.percentile(storage[:, :, n], level, axis=0)
            assert found["reservoirs"][dam.id]["storage"][f"p{level}"] == pytest.approx(expected, abs=1e-9)
    for u, user in enumerate(project.users):
        assert found["users"][user.id]["chance_short"] == pytest.approx(np.mean(short, axis=0)[:, u])


def test_it_is_each_year_simulated_from_todays_storage():
    results = single_simulations(PAIR, CURVES, 4, {"Donor": 300, "Lake": 100})
    found = ahead()
    assert_agrees(found, results)
    assert (found["traces"], found["dates"][0], found["ends"][-1]) == (29, "2027-04-01", "2028-03-31")
    events = {event["name"]: event for event in ahead(by="2027-06-30")["events"]}
    rationed = np.array([each.trace.rationed[:, 1] for each in results])
    assert events["Rationing of Town"]["in_month"] == pytest.approx(rationed.mean(axis=0))
    assert 0 < events["Rationing of Town"]["by_date"] == pytest.approx(rationed[:, :3].any(axis=1).mean())
    shortage = [(each.system.record.demand - each.trace.supply).sum() for each in results]
    assert found["worst"][0]["name"].startswith(str(1991 + np.argmax(shortage)))


@pytest.mark.parametrize("seed", range(8))
def test_that_holds_with_every_option(seed):
    system = random_system(seed, years=6, options=True)
    curves, month = random_curves(system, seed, 1)[0], system.project.calendar.year_starts
    storages = {dam.id: 55.0 for dam in system.project.reservoirs}
    found = ahead(system, curves, date=f"2030-{month:02}-03", storage=storages)
    assert_agrees(found, single_simulations(system, curves, month, storages))


def test_the_orders_for_today_follow_the_charts():
    found = ahead(storage={"Donor": "100%", "Lake": 100})
    assert [chart["zone"].split()[0] for chart in found["charts"]] == ["I", "II", "IV", "VI"]
    assert (
        orders_headline(found) == "On 9 April 2027 the rules say: ration Farms to 30%; send 8.00 m³/s by Tunnel to Lake"
    )


def test_the_driest_third_is_drier_and_a_cut_is_told_in_a_sentence():
    usual, dry, cut = ahead(), ahead(driest_third=True), ahead(cut=15)
    assert dry["traces"] == 10
    assert dry["reservoirs"]["Donor"]["storage"]["p95"][-1] < usual["reservoirs"]["Donor"]["storage"]["p50"][-1]
    assert cut["events_without_cut"] == usual["events"]
    assert cut["reservoirs"] == {
        key: dam | {"storage": {level: pytest.approx(values) for level, values in dam["storage"].items()}}
        for key, dam in ahead(PAIR.scaled(demand=0.85))["reservoirs"].items()
    }
    assert effect_of_cut(cut).startswith("Cutting 15% now lowers the chance of “Rationing of")


def test_a_licence_that_is_used_up_is_renewed_with_the_water_year():
    users = [{"id": "town", "sources": ["A"], "priority": 1, "demand": 1, "licence": 40}]
    system = tiny({"q": 9}, 3, users=users, reservoirs=[{"id": "A", "capacity": 100, "inflow": "q"}])
    found = ahead(
        system, system.layout.standard(), date="2027-10-01", storage={"A": 50}, months=4, licence_used={"town": 37}
    )
    assert found["users"]["town"]["chance_short"] == [0, 1, 1, 0]


def test_a_daily_outlook_starts_on_the_day_even_on_29_february():
    system = tiny({"q": 3}, 5, calendar={"step": "day"}, reservoirs=[{"id": "A", "capacity": 100, "inflow": "q"}])
    found = ahead(system, system.layout.standard(), date="2028-02-29", storage={"A": 0}, months=1)
    assert (found["traces"], found["dates"][0], len(found["dates"])) == (5, "2028-02-29", 29)
    assert found["reservoirs"]["A"]["storage"]["p50"][0] == pytest.approx(3 / 28)


def test_a_storage_may_be_a_water_level():
    system = from_template("hydro")
    found = ahead(system, system.layout.standard(), storage={"Lake": f"{165 / 0.3048} ft"})
    assert found["reservoirs"]["Lake"]["today"] == pytest.approx(225)


def test_synthetic_years_give_many_more_traces_with_a_like_median():
    usual, synthetic = ahead(), ahead(inflows="synthetic")
    assert synthetic["traces"] == 499
    medians = [each["reservoirs"]["Donor"]["storage"]["p50"][5] for each in (usual, synthetic)]
    assert medians[1] == pytest.approx(medians[0], rel=0.2)


def test_a_forecasts_members_replace_the_years():
    heading = "date,Lake 1 (hm3),Donor 1 (hm3),Lake 2 (hm3),Donor 2 (hm3)\n"
    rows = "2027-04-01,10,20,30,40\n2027-05-01,1,1,1,1\n2027-06-01,1,1,1,1\n"
    found = ahead(PAIR.scaled(demand=0), PAIR.layout.floor, heading + rows, months=2)
    assert (found["traces"], found["worst"][0]["name"]) == (2, "member 1")
    assert found["reservoirs"]["Lake"]["storage"]["p50"][0] == pytest.approx(100 + 20 - 0.5 * 2.592)
    with pytest.raises(InputError, match=r"f\.csv: member '2': has no column for 'synthetic donor inflow'"):
        ahead(forecast=heading.replace("Donor 2", "Donor 3") + rows, months=2)
    with pytest.raises(InputError, match="runs from 2027-04-01 to 2027-06-30, but the outlook"):
        ahead(forecast=heading + rows)


@pytest.mark.parametrize(
    ("storage", "cause"),
    [
        ({"Donor": 300}, "reservoir 'Lake': is missing"),
        ({"Donor": 300, "Lake": 301}, "reservoir 'Lake': must be from 0 to the most that it holds, 300"),
        ({"Donor": -1, "Lake": 3}, "reservoir 'Donor': must be from 0"),
        ({"Donor": "nan", "Lake": 3}, "reservoir 'Donor': must be a finite number"),
        ({"Donor": 1, "Lake": "5 m"}, "reservoir 'Lake': is given as a level"),
        ({"Donor": 1, "Lake": 1, "Lak": 1}, "no reservoir 'Lak'; did you mean 'Lake'"),
    ],
)
def test_a_missing_or_impossible_storage_is_refused_by_name(storage, cause):
    with pytest.raises(InputError, match=cause):
        ahead(storage=storage)


def test_the_command_prints_the_agreed_keys_and_writes_a_bulletin(tmp_path):
    storages = [part for name in "HQBC" for part in ("--storage", f"{name}=50%")]
    run = rulecurve(
        "outlook", EXAMPLE, "--date", "2027-01-15", *storages, "--months", 6, "--json", "--out", tmp_path / "b.html"
    )
    found = json.loads(run.stdout)
    assert (found["traces"], found["dates"][:2], len(found["dates"])) == (52, ["2027-01-11", "2027-01-21"], 18)
    assert len(found["reservoirs"]["Q"]["storage"]["p95"]) == len(found["users"]["H_industry"]["chance_short"]) == 18
    assert "outlook from 2027-01-15" in (tmp_path / "b.html").read_text(encoding="utf-8")


def three_years(**parts):
    """A lake of 100 that is asked for 10 a month. In 2001 it gets 60 each month, in 2002 5, and in 2003 nothing."""
    town = {"id": "town", "sources": ["A"], "priority": 1, "demand": "d"}
    parts = {"reservoirs": [{"id": "A", "capacity": 100, "inflow": "q"}], "users": [town]} | parts
    return tiny({"q": [60] * 12 + [5] * 12, "d": 10}, 3, **parts)


def test_chances_in_a_month_by_a_month_and_by_a_date_worked_by_hand():
    system = three_years(users=[{"id": "town", "sources": ["A"], "priority": 1, "demand": "d", "ration": 0.5}])
    curves = np.array([[0, 50, *[0] * 10]], float)  # it rations only in February
    found = ahead(system, curves, date="2027-01-01", storage={"A": 22}, months=6, by="2027-03-31")
    rationing, dry, full = found["events"]
    assert (3 * np.array(rationing["in_month"])).tolist() == [0, 2, 0, 0, 0, 0]
    assert (3 * np.array(rationing["by_month"])).tolist() == [0, 2, 2, 2, 2, 2]
    assert ((3 * np.array(dry["in_month"])).tolist(), dry["by_date"]) == ([0, 0, 1, 1, 1, 2], pytest.approx(1 / 3))
    assert (3 * np.array(full["in_month"])).tolist() == [0, 1, 1, 1, 1, 1]


def test_the_worst_years_are_those_that_lack_most():
    system = three_years(users=[{"id": "town", "sources": ["A"], "priority": 1, "demand": "d", "ration": 0.5}])
    found = ahead(system, np.full((1, 12), 50.0), date="2027-01-01", storage={"A": 62}, months=6)
    assert [(each["name"], each["shortage"]) for each in found["worst"]] == [("2003", 20), ("2002", 15), ("2001", 0)]


def test_the_order_is_the_deepest_stage_that_applies():
    stages = [{"name": "Appeal", "ration": 0.9}, {"name": "Ban", "ration": 0.6}]
    system = three_years(users=[{"id": "town", "sources": ["A"], "priority": 1, "demand": "d", "stages": stages}])
    [order] = ahead(system, np.repeat([[40.0], [70.0]], 12, axis=1), storage={"A": 30})["orders"]
    assert (order["restriction"], order["share"]) == ("Ban for town", 0.6)


def test_a_transfer_sends_only_what_is_left_of_its_licence():
    document = PAIR.project.to_dict()
    document["transfers"][0]["licence"] = 200
    asked = {"storage": {"Donor": "100%", "Lake": 100}, "licence_used": {"Tunnel": 200 - 2.592}}
    [order] = ahead(build_system(document, PAIR.series), **asked)["transfers"]
    assert order["flow"] == pytest.approx(1)  # 2.592 hm3 in April's 30 days
