"""What the commands print."""

import json
import re

import numpy as np
import pytest

from tests.worked import expected, plain, valley
from tests.worked.reading import down, figure, html_view, share


@pytest.fixture(scope="module")
def simulated(files, command):
    return command("simulate", files[0], "--plan", files[1])


def test_simulate_opens_with_the_verdict_and_its_causes(simulated):
    assert simulated.lines[:6] == [expected.HEADLINE, *expected.MISSES, expected.LOWEST]


def test_simulate_gives_each_target_its_verdict(simulated):
    assert "Users (hm3 a year)" in simulated.lines
    assert simulated.columns("User", "Demand", "Supply", "Reliability", "Target", "") == [
        ["Town", "180.0", "168.9", "88.33%", "85% of periods", "met"],
        ["↳ free of Hosepipes", "", "", "80.00%", "78% of periods", "met"],
        ["↳ free of Standpipes", "", "", "94.16%", "97% of periods", "MISSED"],
        ["Farm", "44.00", "42.50", "90.00%", "95% of years (1 year in 20)", "MISSED"],
    ]


def test_simulate_gives_the_water_and_the_fitness(simulated):
    assert simulated.columns("", "Inflow", "Supply", "Transfer out", "Transfer in", "Spill", "Losses") == [
        ["Tarn", "270.7", "168.9", "0", "13.36", "71.10", "6.000"],
        ["Mere", "90.70", "40.10", "16.70", "0", "111.5", "0"],
        ["Gorge", "24.00", "2.400", "0", "0", "62.70", "0"],
    ]
    assert (
        "Fitness -46.5396 (lower is better): supply -211.400, waste 30.7500, missed targets 132.111, deep failures "
        "40.0000, shortages 0.348500, cost 27.2500, energy -95.5992, reserves breached 30.0000"
    ) in simulated.lines
    expected.check_option_tables(simulated)


def test_standard_operation_fails_in_other_ways(files, command):
    """Here the counts are uneven, so that counting what was met instead would show."""
    supply = figure(plain.count(plain.run(valley.STANDARD)).supply)
    assert command("simulate", files[0]).lines[0] == (
        f"Not feasible: 1 of 2 users misses its target, 2 reservoirs run dry and 1 reserve is breached; {supply} hm³ a "
        "year supplied"
    )


@pytest.mark.parametrize(
    ("demand", "verdict"),
    [
        (0.5, "All 2 users meet their targets"),
        (0.6, "Not feasible: 1 reserve is breached"),
        (0.7, "Not feasible: 1 stage applies too often and 1 reserve is breached"),
        (
            1.5,
            "Not feasible: 2 of 2 users miss their targets, 1 reservoir runs dry, 2 stages apply too often and 1 "
            "reserve is breached",
        ),
    ],
)
def test_the_verdict_at_other_demands(demand, verdict, command, tmp_path):
    project, plan = valley.write(tmp_path, demand)
    supply = figure(plain.count(plain.run(demand=demand)).supply)
    assert command("simulate", project, "--plan", plan).lines[0] == f"{verdict}; {supply} hm³ a year supplied"


def test_training_years_and_test_years_have_their_own_figures(files, command):
    """Six wet years and three lean ones; and then the drought, in which the town is short for 8 months."""
    printed = command("simulate", files[0], "--plan", files[1], "--train", "2002-2010")
    assert printed.lines[0] == "All 2 users meet their targets; 219.0 hm³ a year supplied"
    assert printed.lookup("User", "Reliability")["Town"] == "94.44%"
    assert (
        "These figures are for the years 2002–2010. The plan misses its targets in the test years, 2011. Town: "
        "reliability 33.33%, against a target of 85%. Farm: reliability 0.00%"
    ) in printed.text


def test_optimize_describes_the_plan_that_it_writes(files, command, fresh, tmp_path):
    out = tmp_path / "found.json"
    printed = command("optimize", files[0], "--evaluations", 600, "--seed", 3, "--threads", 1, "--out", out)
    curves = valley.curves_in(json.loads(out.read_text()))
    counted = plain.count(plain.run(curves))
    fails = plain.count(plain.run(curves, *fresh)).fails
    assert printed.lines[0].endswith(f"; {figure(counted.supply)} hm³ a year supplied")
    assert 0.1 < fails.mean() < 0.99 and expected.risk_sentence(fails) in printed.lines
    assert printed.columns("User", "Reliability", "") == [
        [row, down(counted.reliability[name], 2), "met" if counted.met[name] else "MISSED"]
        for name, row in expected.ROWS.items()
    ]
    terms = ", ".join(f"{name} {figure(value, 6)}" for name, value in counted.terms.items())
    assert f"Fitness {figure(counted.fitness, 6)} (lower is better): {terms}" in printed.lines
    assert 500 < int(re.search(r"(\d+) evaluations in [\d.]+ s, seed 3\.", printed.text)[1]) <= 600


@pytest.mark.parametrize("demand", [1, 0.7])
def test_stress(demand, command, records, tmp_path):
    project, plan = valley.write(tmp_path, demand)
    printed = command("stress", project, "--plan", plan, "--records", 300, "--seed", 7, "--threads", 1)
    inflows = records(300, expected.STRESS_SEED + 7)
    counted = plain.count(plain.run(valley.PLAN, *inflows, demand))
    safe, at_targets = expected.yields(valley.PLAN, demand)
    assert printed.lines[:2] == [
        expected.stress_headline("plan.json", counted, safe),
        f"Its yield at the targets, dry steps or not, is {at_targets}.",
    ]
    assert printed.columns("User", "Target", "5th pct", "Median", "95th pct", "Meets target") == [
        [
            row,
            expected.TARGETS[name],
            *map(down, np.percentile(counted.reliability[name], [5, 50, 95])),
            share(counted.met[name]),
        ]
        for name, row in expected.ROWS.items()
    ]
    expected.check_likeness(printed, inflows)


@pytest.fixture
def outlook(files, command):
    today = ["--date", "2027-08-01", "--storage", "T=45", "--storage", "M=50", "--months", 8]
    return lambda *more: command("outlook", files[0], "--plan", files[1], *today, *more)


REAL_YEARS = valley.recorded("Tarn"), valley.recorded("Mere")


@pytest.mark.parametrize(("by", "months"), [("2027-10-31", 3), ("2028-03-31", 8)])
def test_outlook(outlook, by, months):
    printed, worked = outlook("--by", by), expected.outlook(*REAL_YEARS)
    assert printed.lines[0] == f"{expected.ORDERS}."
    assert printed.columns("Chart", "Storage (hm3)", "Zone") == expected.ZONES
    assert f"Chances by {by}" in printed.lines
    assert printed.lookup("", "Chance") == {
        name: share(each[:months].any(axis=0)) for name, each in worked.events.items()
    }
    assert printed.lines[-1] == "The worst: 2010–11, 2003–04, 2006–07, 2008–09, 2001–02."


def test_an_outlook_in_the_driest_third_has_the_drought_and_two_lean_years(outlook):
    driest = np.argsort(np.reshape(np.add(*REAL_YEARS), (-1, 12))[:, 4:].sum(axis=1))[:3]
    breach = share(expected.outlook(*REAL_YEARS).steps.breach[:, driest].any(axis=0))
    assert outlook("--driest-third").lines[1] == (
        "By 31 March 2028, under the driest third of the record's 10 years, the chance of “Hosepipes for Town” is "
        f"100%, the chance of “Mere below its reserve” is {breach}, and the chance of “Tarn running dry” is 33%."
    )


def test_an_outlook_says_what_a_cut_would_gain(outlook):
    before, after = (expected.outlook(*REAL_YEARS, demand).events for demand in (1, 0.6))
    chances = {name: (before[name].any(axis=0), after[name].any(axis=0)) for name in before if "full" not in name}
    name = max(chances, key=lambda name: chances[name][0].mean() - chances[name][1].mean())
    was, now = map(share, chances[name])
    printed = outlook("--cut", 40)
    assert printed.lines[2] == f"Cutting 40% now lowers the chance of “{name}” by 31 March 2028 from {was} to {now}."
    assert printed.lookup("", "Chance") == {name: share(each.any(axis=0)) for name, each in after.items()}


def test_what_is_left_of_a_licence_limits_todays_order(outlook):
    assert outlook("--licence-used", "P=86").lines[0].endswith("send 4.00 hm³/month by Pump to Tarn.")


def test_ceiling(files, command):
    printed = command("ceiling", files[0])
    assert printed.lines[0] == expected.CEILING
    assert printed.columns("", "Adds at most (hm3 a year)") == expected.GAINS


def test_front_describes_the_plans_that_it_writes(command, tmp_path):
    project, out = valley.write(tmp_path, 0.7)[0], tmp_path / "front"
    search = ["--levels", 1, "--evaluations", 2000, "--threads", 1]
    printed = command("front", project, "--against", "transfer", *search, "--out", out)
    plans = [json.loads((out / f"point-{k}.json").read_text()) for k, _ in enumerate(out.iterdir(), 1)]
    points = [plain.count(plain.run(valley.curves_in(plan), demand=0.7)) for plan in plans]
    assert len(points) > 1 and all(point.feasible for point in points)
    assert printed.columns("Point", "Supply", "Water transferred") == [
        [str(k), figure(point.supply, 6), figure(point.mean.sent, 6)] for k, point in enumerate(points, 1)
    ]


@pytest.fixture
def pond(tmp_path):
    """Writes a system of one lake, for what the valley cannot show. Its columns are by month, from January 2001."""

    def write(lake, users, columns, **more):
        rows = enumerate(zip(*columns.values(), strict=True))
        lines = [f"{2001 + k // 12}-{k % 12 + 1:02}-01,{','.join(map(str, row))}" for k, row in rows]
        (tmp_path / "inflows.csv").write_text("\n".join([f"date,{','.join(columns)}", *lines]))
        project = {key: valley.project()[key] for key in ("format", "name", "units", "series")}
        project |= {"calendar": {"step": "month"}, "reservoirs": [{"id": "Pond", "inflow": "river"} | lake]}
        project["users"] = [{"sources": ["Pond"], "priority": k} | user for k, user in enumerate(users, 1)]
        (tmp_path / "pond.json").write_text(json.dumps(project | more))
        return tmp_path / "pond.json"

    return write


EMPTY = {"capacity": 30, "initial_storage": 0}
TOWN = {"id": "Town", "demand": 8, "ration": 1, "target_reliability": 100}
STEADY = {"river": [10] * 12}


def fall_in_demand(printed):
    return float(re.fullmatch(r"No feasible plan was found. All .* fall by about ([\d.]+)%.", printed.lines[0])[1])


@pytest.mark.parametrize(
    ("target", "finding"),
    [
        (
            {"ration": 0.25, "target_reliability": 90},
            "The target of Farm, 90%, is in conflict with the water there is: the most reached while meeting those of "
            "Town is 33.3%.",
        ),
        (
            {"stages": [{"name": "Ban", "ration": 0.25, "target_reliability": 90}]},
            "No plan was found that meets every target of Farm while meeting those of Town. The nearest is 33.3% free "
            "of Ban (target 90%).",
        ),
    ],
)
def test_diagnose_names_the_target_in_conflict(pond, command, target, finding):
    """The river brings 120 and the town takes 96. The other 24 give the farm 4 months at 4, and 8 at its ration of 1.

    For 11 months in 12 the two need 96 + 44 + 1 = 141, so demand must fall by 21 / 141 = 14.9%.
    """
    farm = {"id": "Farm", "demand": 4} | target
    printed = command("diagnose", pond(EMPTY, [TOWN, farm], STEADY), "--evaluations", 3000, "--threads", 1)
    assert 14.9 <= fall_in_demand(printed) <= 15.4  # it halves the range until that is half a point wide
    assert printed.lines[1:] == [finding]


def test_diagnose_gives_a_stage_its_own_reliability_and_not_its_users(pond, command):
    """The 24 that the town leaves give the farm 6 months at 3, free of the ban, and 6 at 1. It is short in all 12."""
    stages = [{"name": "Appeal", "ration": 0.75}, {"name": "Ban", "ration": 0.25, "target_reliability": 90}]
    project = pond(EMPTY, [TOWN, {"id": "Farm", "demand": 4, "stages": stages}], STEADY)
    assert command("diagnose", project, "--evaluations", 3000, "--threads", 1).lines[1:] == [
        "No plan was found that meets every target of Farm while meeting those of Town. The nearest is 50% free of Ban "
        "(target 90%)."
    ]


def test_diagnose_and_ceiling_prove_that_unrationed_demand_is_too_much(pond, command):
    """The users take 144 of the river's 120, so demand must fall by a sixth."""
    project = pond(EMPTY, [TOWN, {"id": "Farm", "demand": 4, "ration": 1}], STEADY)
    printed = command("diagnose", project, "--evaluations", 1000, "--threads", 1)
    assert fall_in_demand(printed) == 16.7
    assert printed.lines[1].startswith("That is proved") and printed.lines[1].endswith("empties Pond.")
    assert command("ceiling", project).lines == [
        "Even an operator who knew every inflow in advance would run dry: rationed demands and minimum flows lack at "
        "least 24.00 hm³ over the record."
    ]


def test_diagnose_says_when_the_water_is_enough(pond, command):
    project = pond(EMPTY, [TOWN, {"id": "Farm", "demand": 2, "ration": 1, "target_reliability": 90}], STEADY)
    assert command("diagnose", project, "--evaluations", 1000, "--threads", 1).lines == [
        "There is a feasible plan: the water is enough for every target."
    ]


def test_simulate_gives_floods_licences_and_returns(pond, command):
    """January lets go its safe 10 and the town takes 5, which leaves 125. February has 195, which is 45 above the top.

    The town catches 5 of those, so 40 go down the river. It takes 60 in the first year and 36 in the second.
    """
    lake = {"capacity": 100, "flood_pool": {"top": 150, "release": 10}}
    town = {"id": "Town", "demand": "town", "licence": 70, "returns": {"to": "Creek", "share": 0.4}}
    columns = {"river": [40, 70] + [0] * 22, "town": [5] * 12 + [3] * 12}
    printed = command("simulate", pond(lake, [town], columns, reaches=[{"id": "Creek"}]))
    floods = ["Reservoir", "Peak release (hm³/month)", "Safe release then", "Steps above the safe release"]
    assert printed.columns(*floods) == [["Pond", "40.00", "10.00", "1"]]
    assert printed.columns("", "Mean", "Largest year", "Licence") == [
        ["Town: supply", "48.00", "60.00", "70.00"],
        ["Town: returns", "19.20", "24.00", ""],
    ]


def test_inspect_counts_the_values_and_the_gaps(command, tmp_path):
    (tmp_path / "gauge.csv").write_text("date,Q (m3/s)\n2001-01-01,1\n2001-01-02,\n2001-01-03,2\n2001-01-04,9\n")
    printed = command("inspect", tmp_path / "gauge.csv")
    assert printed.columns("Step", "From / to", "Valid", "Missing", "Mean", "Unit") == [
        ["day", "2001-01-01 2001-01-04", "3", "1", "4.000", "m3/s"]
    ]


def test_a_crowded_bulletin_keeps_the_ten_likeliest_restrictions(pond, command, tmp_path):
    """The pond releases 80 and the n-th January brings 5n, so February begins just under 20 + 5n.

    The curve of priority p is at 22 + 5p, which rations its user in p years of the 12.
    """
    numbers = range(1, 13)
    users = [{"id": f"User {p}", "demand": 0.01, "ration": 0.5} for p in numbers]
    river = [flow for n in numbers for flow in [5 * n] + [80] * 11]
    project = pond({"capacity": 100, "min_release": 80}, users, {"river": river})
    curves = [{"sources": ["Pond"], "priority": p, "storage": [22 + 5 * p] * 12} for p in numbers]
    plan, out = tmp_path / "plan.json", tmp_path / "bulletin.html"
    plan.write_text(json.dumps({"format": 1, "supply": curves}))
    today = ["--date", "2027-01-01", "--storage", "Pond=100", "--months", 2]
    command("outlook", project, "--plan", plan, *today, "--out", out)
    assert html_view(out.read_text("utf-8")).columns("", "By 2027-02-28") == [
        [f"Rationing of User {p}", f"{p / 12:.0%}"] for p in range(3, 13)
    ]
