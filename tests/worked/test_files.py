"""The working itself; and the workbook, the trace and the Python interface's tables against it."""

import csv
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import rulecurve as rc
from tests.worked import expected, plain, valley
from tests.worked.expected import LEDGER
from tests.worked.reading import Sheet, sheets

TERMS = {
    "supply": -211.4,
    "spill": 30.75,
    "reliability": 132.11111,
    "deep_failure": 40,
    "shortage": 0.3485,
    "cost": 27.25,
    "energy": -95.599169,
    "reserve": 30,
}
FITNESS = -46.539558


def test_the_plain_rules_give_the_ledger():
    tarn = "tarn_start tarn_inflow loss sent release support town backup tarn_spill tarn tarn_depth turbined head stage"
    mere = (
        "mere_start mere_inflow gorge_release gorge_spill at_gorge at_mere mere_spill mere waste breach farm_rationed"
    )
    rows = [line.split("|")[1:-1] for line in Path(__file__).with_name("README.md").read_text("utf-8").splitlines()]
    months = [[float(cell) for cell in row[1:]] for row in rows if row and row[0].strip() in valley.MONTHS]
    firsts = {"wet": 0, "lean": 24, "drought": 48}
    written = {kind: np.hstack([months[k : k + 12], months[k + 12 : k + 24]]) for kind, k in firsts.items()}
    steps = vars(LEDGER) | {"stage": 1 * LEDGER.hosepipes + LEDGER.standpipes}
    worked = np.column_stack([steps[name] for name in f"{tarn} {mere}".split()])
    assert worked == approx(np.vstack([written[kind] for kind in valley.YEARS]))
    counted = plain.count(LEDGER)
    assert (list(counted.terms.values()), counted.fitness) == (approx(list(TERMS.values())), approx(FITNESS))


def rows_near(rows):
    return [approx(row) for row in rows]


@pytest.fixture(scope="module")
def book(files, command):
    out = files[0].with_name("report.xlsx")
    command("report", files[0], "--plan", files[1], "--out", out)
    return sheets(out)


def test_the_workbooks_summary(book, fresh):
    rows = book["Summary"].columns("", "value")
    assert [text for label, text in rows if label == "Missed"] == expected.MISSES
    assert {label: value for label, value in rows if label != "Missed"} == approx(
        {
            "Project": "Valley",
            "Plan": "Drought plan",
            "Answer": expected.HEADLINE,
            "Lowest storage": expected.LOWEST,
            "Risk": expected.risk_sentence(plain.count(plain.run(valley.PLAN, *fresh)).fails),
            "Demand (hm³ a year)": 224,
            "Supply (hm³ a year)": 211.4,
            "Transferred (hm³ a year)": 16.7,
            "Spill, summed over the dams (hm³ a year)": 182.6,
            "Waste, as the fitness counts it (hm³ a year)": 61.5,
            "Spill lost to the system (hm³ a year)": 111.5,
            "Fitness": FITNESS,
        }
        | {f"Fitness term: {name}": value for name, value in plain.count(LEDGER).terms.items()}
    )
    meanings = book["Summary"].lookup("", "what it is")
    assert meanings["Spill, summed over the dams (hm³ a year)"].startswith("All that overflowed a dam")
    assert "not the water that the system loses" in meanings["Waste, as the fitness counts it (hm³ a year)"]
    assert meanings["Spill lost to the system (hm³ a year)"].startswith("Spill that left the system unused")


def test_the_workbooks_users(book):
    users = book["User results"]
    volumes = ["user", "demand (hm³ a year)", "supply (hm³ a year)"]
    assert users.columns(*volumes, "reliability (%)", "target (%)", "target counted by", "meets target") == rows_near(
        [["Town", 180, 168.9, 100 * 106 / 120, 85, "period", "yes"], ["Farm", 44, 42.5, 90, 95, "year", "no"]]
    )
    assert users.columns("reliability by period (%)", "by year (%)", "by volume (%)") == rows_near(
        [[100 * 106 / 120, 60, 100 * 175.2 / 180], [96, 90, 100 * 42.5 / 44]]
    )
    assert users.columns("resilience (%)", "vulnerability (%)", "longest shortage (days)") == rows_near(
        [[100 * 4 / 14, 25, 243], [50, 75, 62]]
    )


def test_the_workbooks_reservoirs(book):
    def columns(*flows):
        return book["Reservoir results"].columns("reservoir or reach", *(f"{flow} (hm³ a year)" for flow in flows))

    assert columns("inflow", "supply", "transfer in", "transfer out", "losses") == rows_near(
        [["Tarn", 270.7, 168.9, 13.36, 0, 6], ["Mere", 90.7, 40.1, 0, 16.7, 0], ["Gorge", 24, 2.4, 0, 0, 0]]
    )
    assert columns("release", "minimum flow shortfall", "spill", "waste") == rows_near(
        [["Tarn", 35.7, 0.3, 71.1, 61.5], ["Mere", 60, 0, 111.5, 111.5], ["Gorge", 71.5, 0.5, 62.7, 61.5]]
    )
    counts = ["deep failures (steps)", "below its reserve (steps)"]
    assert book["Reservoir results"].columns("final storage (hm³)", *counts) == rows_near(
        [[65.6, 2, ""], [46, 0, 3], ["", "", ""]]
    )


def test_the_workbooks_options(book):
    assert book["Stages results"].columns("Stage", "Applies in", "Spells", "Longest (days)", "Reliability") == [
        ["Hosepipes", "4 of 10 years (1 in 2.5)", 7, 274, "80.00%"],
        ["Standpipes", "1 of 10 years (1 in 10)", 1, 212, "94.16%"],
    ]
    assert book["Hydropower results"].columns("Plant", "Energy (GWh a year)", "Firm power at 95% (MW)") == rows_near(
        [["Tarn", 47.799585, expected.power_reached(95)]]
    )
    assert book["Licences results"].title == "Licences, backups and returns (hm³ a year)"
    assert book["Licences results"].columns("", "Mean", "Largest year", "Licence") == rows_near(
        [["Pump: sent", 16.7, 62, 90], ["Town: backup", 6.3, 24, ""]]
    )
    assert book["Energy by month"].title == "Mean GWh"
    assert book["Energy by month"].columns("plant", *valley.MONTHS) == rows_near(
        [["Tarn", *LEDGER.energy.reshape(10, 12).mean(axis=0)]]
    )


def test_the_workbooks_curves(book):
    assert book["Curves"].columns("notes", "curve", "priority", "unit", *valley.MONTHS) == [
        ["Supply from Tarn", "supply", 1, "hm³", *valley.PLAN["standpipes"]],
        ["Supply from Tarn", "supply", 2, "hm³", *valley.PLAN["hosepipes"]],
        ["Supply from Mere", "supply", 2, "hm³", *valley.PLAN["farm"]],
        ["Transfer Pump: from Mere", "lower", "", "hm³", *valley.PLAN["offers_nothing"]],
        ["Transfer Pump: from Mere", "upper", "", "hm³", *valley.PLAN["offers_all"]],
        ["Transfer Pump: to Tarn", "lower", "", "hm³", *valley.PLAN["asks_all"]],
        ["Transfer Pump: to Tarn", "upper", "", "hm³", *valley.PLAN["asks_nothing"]],
    ]


def test_the_workbooks_settings(book):
    weights = valley.project()["weights"]
    settings = book["Settings"].lookup("setting", "value")
    assert {name: float(settings[f"weights, {name}"]) for name in weights} == weights


@pytest.fixture(params=["workbook", "CSV", "Python"])
def trace(request, files, command):
    if request.param == "workbook":
        return request.getfixturevalue("book")["Trace"]
    if request.param == "Python":
        frame = rc.simulate(*files).trace.reset_index()
        return Sheet([frame.columns, *frame.to_numpy()])
    out = files[0].with_name("trace.csv")
    command("report", files[0], "--plan", files[1], "--out", out)
    return Sheet(csv.reader(out.read_text("utf-8-sig").splitlines()))


def test_every_column_of_the_trace(trace):
    steps, none = LEDGER, np.zeros(120)
    volumes = {
        "Tarn: inflow": steps.tarn_inflow,
        "Tarn: storage at start": steps.tarn_start,
        "Tarn: storage at end": steps.tarn,
        "Tarn: losses": steps.loss,
        "Tarn: release": steps.release,
        "Tarn: minimum flow shortfall": 3 - steps.release,
        "Tarn: support of reaches": -steps.support,
        "Tarn: supply": steps.town,
        "Tarn: spill": steps.tarn_spill,
        "Tarn: waste": steps.waste,
        "Tarn: negative inflow ignored": none,
        "Tarn: depth": steps.tarn_depth,
        "Mere: inflow": steps.mere_inflow,
        "Mere: storage at start": steps.mere_start,
        "Mere: storage at end": steps.mere,
        "Mere: losses": none,
        "Mere: release": none + 5,
        "Mere: minimum flow shortfall": none,
        "Mere: support of reaches": none,
        "Mere: supply": steps.at_mere,
        "Mere: spill": steps.mere_spill,
        "Mere: waste": steps.mere_spill,
        "Mere: negative inflow ignored": none,
        "Mere: depth": none,
        "Gorge: inflow": none + 2,
        "Gorge: release": steps.gorge_release,
        "Gorge: minimum flow shortfall": 6 - steps.gorge_release,
        "Gorge: support of reaches": steps.support,
        "Gorge: supply": steps.at_gorge,
        "Gorge: spill": steps.gorge_spill,
        "Gorge: negative inflow ignored": none,
        "Pump: sent": steps.sent,
        "Pump: received by Tarn": 0.8 * steps.sent,
        "Town: demand": steps.town_demand,
        "Town: supply": steps.town,
        "Town: backup": steps.backup,
        "Farm: demand": steps.farm_demand,
        "Farm: supply": steps.farm,
    }
    columns = {f"{name} (hm³)": values for name, values in volumes.items()} | {
        "Tarn: energy (GWh)": steps.energy,
        "Town: rationed (1 is yes)": 1 * steps.hosepipes,
        "Farm: rationed (1 is yes)": 1 * (steps.farm_rationed & (steps.farm_demand > 0)),
    }
    assert set(trace.tables[0][0]) == {"date", *columns}
    assert [str(date)[:10] for [date] in trace.columns("date")] == valley.DATES
    for heading, values in columns.items():
        assert [float(cell) for [cell] in trace.columns(heading)] == approx(values, abs=1e-7), heading


def test_pythons_tables_of_a_simulation(files, engine):
    result = rc.simulate(*files, engine=engine)
    assert (result.fitness, result.feasible, result.summary["terms"]) == (approx(FITNESS), False, approx(TERMS))
    assert repr(result) == f"<Result: {expected.HEADLINE}>"
    users = result.users[["name", "demand", "supply", "reliability", "target", "basis", "meets_target"]]
    assert users.loc["town"].tolist() == approx(["Town", 180, 168.9, 100 * 106 / 120, 85, "period", True])
    assert users.loc["farm"].tolist() == approx(["Farm", 44, 42.5, 90, 95, "year", False])
    assert result.users.loc["town", "backup"] == approx(6.3)
    assert result.users.loc["town", "stages"] == [
        approx({"name": "Hosepipes", "reliability": 80, "target": 78, "meets_target": True}),
        approx({"name": "Standpipes", "reliability": 100 * 113 / 120, "target": 97, "meets_target": False}),
    ]
    dams = result.reservoirs[["inflow", "supply", "sent", "received", "release", "shortfall", "spill", "waste", "loss"]]
    assert dams.loc["T"].tolist() == approx([270.7, 168.9, 0, 13.36, 35.7, 0.3, 71.1, 61.5, 6])
    assert dams.loc["M"].tolist() == approx([90.7, 40.1, 16.7, 0, 60, 0, 111.5, 111.5, 0])
    storages = result.reservoirs[["final_storage", "lowest_storage", "deep_failures"]]
    assert storages.to_numpy().tolist() == rows_near([[65.6, 10, 2], [46, 25, 0]])
    assert (result.reservoirs.loc["T", "energy"], result.reservoirs.loc["M", "breaches"]) == approx((47.799585, 3))
    assert result.transfers.loc["P", ["sent", "received"]].tolist() == [approx(16.7), approx({"T": 13.36})]
    assert result.summary["lowest_storage"] == approx(
        {"share": 17 / 162, "date": "2010-11-30", "reservoir": "Tarn", "reservoir_share": 0}
    )


def test_pythons_figure_of_storage(files):
    tarn, mere = rc.simulate(*files).figure().data
    assert (tarn.name, tarn.y, mere.name, mere.y) == (
        "Tarn",
        approx(LEDGER.tarn_start),
        "Mere",
        approx(LEDGER.mere_start),
    )
    assert tarn.x.astype("datetime64[D]").astype(str).tolist() == valley.DATES


def test_pythons_risk(files, fresh):
    counted, risk = plain.count(plain.run(valley.PLAN, *fresh)), rc.simulate(*files).risk
    chance = counted.fails.mean()
    assert 0.2 < counted.deep_failure.mean() < chance - 0.05 < 0.8
    assert (risk["chance"], risk["once_in_years"]) == approx((chance, -10 / np.log(1 - chance)))
    assert (risk["records"], risk["years"]) == (1000, 10)
    for user in ("Town", "Farm"):
        assert risk["mean_reliability"][user.lower()] == approx(counted.reliability[user].mean())
        assert risk["chance_of_target"][user.lower()] == approx(counted.met[user].mean())


def test_pythons_tables_of_a_stress_test(files, records):
    found = rc.stress(*files, None, records=300, seed=7, threads=1, progress=False)
    assert found.plans.index.tolist() == ["plan.json", "Standard operation"]
    for plan, (_, row), figures in zip(
        [valley.PLAN, valley.STANDARD], found.plans.iterrows(), found.summary["plans"], strict=True
    ):
        counted = plain.count(plain.run(plan, *records(300, expected.STRESS_SEED + 7)))
        chances = {"feasible": counted.feasible, "all_targets": counted.all_met, "deep_failure": counted.deep_failure}
        for name, happens in (chances | {"dry": counted.fails}).items():
            assert row[f"chance_{name}"] == approx(happens.mean()), name
        assert row["mean_supply"] == approx(counted.supply.mean())
        assert [
            "none" if np.isnan(value) else f"{int(1000 * value + 1e-6) / 1000:.3f} × demand"
            for value in row[["safe_yield", "yield_at_targets"]].astype(float)
        ] == expected.yields(plan)
        town, met = figures["users"]["town"], counted.met
        assert town["chance_of_target"] == approx((met["Town"] & met["Hosepipes"] & met["Standpipes"]).mean())
        assert town["chance_of_own_target"] == approx(met["Town"].mean())
        assert [
            [stage[key] for key in ("name", "target", "chance_of_target")] for stage in town["stages"]
        ] == rows_near([[name, valley.TARGETS[name], met[name].mean()] for name in ("Hosepipes", "Standpipes")])


def test_pythons_ceiling(files):
    found = rc.ceiling(files[0])
    assert found.supply == approx(219.54)
    assert found.gains["gain"].to_dict() == approx({what: float(gain) for what, gain in expected.GAINS})


def test_pythons_tables_of_an_outlook(files):
    found = rc.outlook(*files, date="2027-08-01", storage={"T": "222.5 m", "M": "62.5%"}, months=8, inflows="synthetic")
    years = rc.generate(files[0], 500)
    worked = expected.outlook(years["tarn_inflow"].to_numpy(), years["mere_inflow"].to_numpy())
    steps = worked.steps
    assert found.chances.columns.tolist() == [end[:7] for end in expected.AHEAD]
    assert found.chances.index.tolist() == list(worked.events)
    for event, happens in zip(found.summary["events"], worked.events.values(), strict=True):
        assert found.chances.loc[event["name"]].tolist() == approx(happens.mean(axis=1))
        assert event["by_month"] == approx((happens.cumsum(axis=0) > 0).mean(axis=1))
    for key, storage in (("T", steps.tarn), ("M", steps.mere)):
        assert found.storage(key).index.astype(str).tolist() == expected.AHEAD
        for level in (5, 25, 50, 75, 95):
            assert found.storage(key)[f"p{level}"].tolist() == approx(np.percentile(storage, level, axis=1))
    short = {"town": steps.town + steps.backup < 15 - plain.TINY, "farm": steps.farm < steps.farm_demand - plain.TINY}
    for key, happens in short.items():
        assert found.summary["users"][key]["chance_short"] == approx(happens.mean(axis=1))
    assert found.summary["reservoirs"]["T"]["chance_dry"] == approx(worked.events["Tarn running dry"].mean(axis=1))
