"""What the pages, the report and the bulletin show, with the data of their charts."""

import json
import math
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from pytest import approx

import rulecurve as rc
from rulecurve.store.runs import RunRequest
from rulecurve.worker.slices import Slicer
from tests.worked import expected, plain, valley
from tests.worked.dashboard import Tab
from tests.worked.expected import LEDGER
from tests.worked.reading import down, figure, html_view, share

CHARTS = {
    "Supply from Tarn": {"Hosepipes": "hosepipes", "Standpipes": "standpipes"},
    "Supply from Mere": {"Priority 2": "farm"},
    "Transfer Pump: from Mere": {"Upper curve": "offers_all", "Lower curve": "offers_nothing"},
    "Transfer Pump: to Tarn": {"Upper curve": "asks_nothing", "Lower curve": "asks_all"},
}
BANDS = {"5th percentile": 5, "25th percentile": 25, "Median": 50, "75th percentile": 75, "95th percentile": 95}
RELIABILITY = {"Town": 100 * 106 / 120, "Hosepipes": 80, "Standpipes": 100 * 113 / 120, "Farm": 90}
DRY = "Chance of running dry or breaching a reserve"
PLANS = {"Drought plan": valley.PLAN, "Standard operation": valley.STANDARD}


def near(values):
    """Charts keep seven digits."""
    return approx(values, rel=1e-6, abs=1e-4)


def by_row(values):
    return {row: values[name] for name, row in expected.ROWS.items()}


def by_month(values):
    return dict(zip(valley.MONTHS, values, strict=True))


@pytest.fixture(scope="module")
def visit(backend, client, tmp_path_factory):
    """Opens a page on the valley and its plan, with every demand multiplied by `demand`."""
    stored = {}

    def opened(path, demand=1, also=""):
        if demand not in stored:
            project, plan = valley.write(tmp_path_factory.mktemp("valley"), demand)
            system = rc.load(project)
            key = backend.store.projects.add(system.core)
            plan_id = backend.store.plans.add(key, "Drought plan", rc.simulate(system, plan).plan.document)
            stored[demand] = f"project={key}&plan=plan:{plan_id}"
        return Tab(client, f"{path}?{stored[demand]}{also}")

    return opened


def work_on(backend, run):
    number = 0
    while backend.store.runs.get(run).active:
        Slicer(backend, 1).advance(run, number)
        number += 1
        assert number < 1000


@pytest.fixture(scope="module")
def finish(backend):
    """Does a worker's part for the run that a page has just asked for, and follows the page to it."""

    def finished(tab):
        [run] = parse_qs(urlsplit(tab.sent_to).query)["run"]
        work_on(backend, run)
        tab.open(tab.sent_to)
        return tab.view

    return finished


@pytest.fixture(scope="module")
def results(visit):
    return visit("/results").view


@pytest.fixture(scope="module")
def report(files, command):
    """Of the plan, and then beside standard operation."""
    standard, out = files[0].with_name("standard.json"), files[0].with_name("report.html")
    standard.write_text(json.dumps(valley.plan_file(valley.STANDARD) | {"name": "Standard operation"}))
    command("report", files[0], "--plan", files[1], "--plan", standard, "--out", out)
    return html_view(out.read_text("utf-8"))


@pytest.fixture(params=["results", "report"])
def shown(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="module")
def beyond(fresh):
    return plain.count(plain.run(valley.PLAN, *fresh))


def test_the_verdict(shown, beyond):
    safety = f"{expected.LOWEST} {expected.risk_sentence(beyond.fails)}"
    assert shown.answer == ("bad", expected.HEADLINE, safety, *expected.MISSES)


def test_the_key_figures(shown, beyond):
    assert {label: shown.tiles[label] for label in list(shown.tiles)[:6]} == {
        "Supply": ("211.4", "hm³ a year, 94.3% of demand"),
        "Lowest storage": ("10%", "of live storage, on 2010-11-30"),
        DRY: (share(beyond.fails), f"in 10 years: {expected.how_often(beyond.fails)}"),
        "Transferred": ("16.70", "hm³ a year"),
        "Energy": ("47.80", "GWh a year"),
        "Spill lost": ("111.5", "hm³ a year left the system unused"),
    }


def test_green_allows_two_standard_errors_above_the_risk_that_was_asked_for(command, fresh, tmp_path):
    project, plan = valley.write(tmp_path, 0.57)
    fails = plain.count(plain.run(valley.PLAN, *fresh, 0.57)).fails
    edge = max(
        risk for risk in np.arange(1, 1000) / 1000 if risk + 2 * math.sqrt(risk * (1 - risk) / 1000) < fails.mean()
    )
    verdicts = []
    for asked in (edge + 0.001, edge):
        plan.write_text(json.dumps(valley.plan_file() | {"origin": {"settings": {"risk": asked}}}))
        command("report", project, "--plan", plan, "--out", tmp_path / "report.html")
        verdicts.append(html_view((tmp_path / "report.html").read_text("utf-8")).answer[:2])
    headline = (
        f"All 2 users meet their targets; {figure(plain.count(plain.run(demand=0.57)).supply)} hm³ a year supplied"
    )
    assert verdicts == [
        ("good", headline),
        ("warn", f"{headline}; but it runs dry or breaches a reserve in {share(fails)} of synthetic records"),
    ]


def test_the_users(shown):
    card = shown.card("Users (hm³ a year)")
    assert card.columns("User", "Demand", "Supply", "Target", "Reliability") == [
        ["Town", "180.0", "168.9", "85% of periods", "88.33% met"],
        ["↳ free of Hosepipes", "", "", "78% of periods", "80.00% met"],
        ["↳ free of Standpipes", "", "", "97% of periods", "94.16% missed"],
        ["Farm", "44.00", "42.50", "95% of years (1 year in 20)", "90.00% missed"],
    ]
    assert card.tags == [("met", "good")] * 2 + [("missed", "bad")] * 2
    chart = card.chart("Reliability against target")
    assert chart.by_tick("Reliability", "x") == near(by_row(RELIABILITY))
    assert chart.by_tick("Target", "x") == by_row(valley.TARGETS)


def test_the_service(shown):
    measures = ["Reliability by period", "By year", "By volume", "Resilience", "Vulnerability", "Longest shortage"]
    assert shown.columns("User", *measures) == [
        ["Town", "88.3%", "60.0%", "97.3%", "28.6%", "25.0%", "243 days from 2010-07-01"],
        ["Farm", "96.0%", "90.0%", "96.5%", "50.0%", "75.0%", "62 days from 2010-07-01"],
    ]


def test_the_options(shown):
    expected.check_option_tables(shown)
    energy, power = shown.chart("Energy by month"), shown.chart("Power duration curve")
    assert energy.by_tick("Tarn") == near(by_month(LEDGER.energy.reshape(10, 12).mean(axis=0)))
    assert power["Tarn"]["y"] == near([expected.power_reached(percent) for percent in power["Tarn"]["x"]])
    assert (power["Tarn"]["x"], power.axis("y"), energy.axis("y")) == (
        list(range(101)),
        "Power (MW)",
        "Mean energy (GWh a month)",
    )


def test_the_reservoirs(shown):
    card = shown.card("Reservoirs and reaches (hm³ a year)")
    assert card.columns("", "Inflow", "Supply", "Transfer in", "Transfer out", "Spill", "Waste", "Losses") == [
        ["Tarn", "270.7", "168.9", "13.36", "0", "71.10", "61.50", "6.000"],
        ["Mere", "90.70", "40.10", "0", "16.70", "111.5", "111.5", "0"],
        ["Gorge", "24.00", "2.400", "–", "–", "–", "–", "–"],
    ]
    chart = card.chart("Supply, transfer and spill")
    bars = {"Supply": (168.9, 40.1), "Spill": (71.1, 111.5), "Transfer in": (13.36, 0), "Transfer out": (0, 16.7)}
    for name, (tarn, mere) in bars.items():
        assert chart.by_tick(name, "x") == near({"Tarn": tarn, "Mere": mere})


def test_the_water_balance(shown):
    """Tarn's release holds its support of the Gorge. What comes from upstream is release and spill."""
    card = shown.card("Water balance (hm³ a year)")
    gains, losses = ["Inflow", "From upstream", "Transfer in"], ["Transfer out", "Supply", "Release", "Spill", "Losses"]
    assert card.columns("", *gains, *losses, "Storage change") == [
        ["Tarn", "270.7", "0", "13.36", "0", "−168.9", "−41.50", "−71.10", "−6.000", "−3.440"],
        ["Mere", "90.70", "134.2", "0", "−16.70", "−40.10", "−60.00", "−111.5", "0", "−3.400"],
        ["Gorge", "24.00", "112.6", "0", "0", "−2.400", "−71.50", "−62.70", "0", "0"],
    ]


def test_the_minimum_flows(shown):
    assert shown.card("Minimum flows (hm³ a year)").columns("", "Required", "Shortfall", "Steps short", "First") == [
        ["Tarn", "36.00", "0.3000", "1", "2010-11-01"],
        ["Mere", "60.00", "0", "0", "–"],
        ["Gorge", "72.00", "0.5000", "2", "2010-11-01"],
    ]


def test_the_fitness(shown):
    assert shown.lookup("Term", "Value") == {
        "Supply": "-211.400",
        "Waste": "30.7500",
        "Missed targets": "132.111",
        "Deep failures": "40.0000",
        "Shortages": "0.348500",
        "Cost": "27.2500",
        "Energy": "-95.5992",
        "Reserves breached": "30.0000",
        "Fitness": "-46.5396",
    }
    assert "Water years 2002–2011, starting in Apr, by month." in shown.card("The record").text


def test_the_schematic(shown):
    drawing = shown.widget("schematic")
    names = [node["label"] for node in drawing["nodes"]]
    flows = {
        (names[link["from"]], names[link["to"]]): link["note"].removesuffix(" hm³ a year") for link in drawing["links"]
    }
    assert flows == {
        ("Tarn", "Gorge"): "113",
        ("Gorge", "Mere"): "134",
        ("Mere", "Pump"): "16.7",
        ("Pump", "Tarn"): "13.4",
        ("Tarn", "Town"): "169",
        ("Gorge", "Farm"): "2.40",
        ("Mere", "Farm"): "40.1",
    }
    assert {node["label"]: node["note"] for node in drawing["nodes"] if "note" in node} == {
        "Tarn": "runs dry",
        "Town": "gets 97.3% of its demand",
        "Farm": "gets 96.5% of its demand",
    }


def check_curves(chart, title, plan=valley.PLAN):
    dead, capacity = (10, 100) if title.endswith("Tarn") else (8, 80)
    lines = {name: plan[key] for name, key in CHARTS[title].items()}
    for name, values in (lines | {"Dead storage": [dead] * 12, "Capacity": [capacity] * 12}).items():
        assert chart.by_tick(name) == near(by_month(values)), (title, name)
    assert [trace["y"] for trace in chart.traces if trace["name"] == "Reserve"] == ([[32, 32]] if dead == 8 else [])


def test_the_rule_curves(shown):
    for title in CHARTS:
        check_curves(shown.chart(title), title)


def check_storage(chart, storage, **levels):
    assert (chart["Storage as the step begins"]["x"], chart.axis("y")) == (valley.DATES, "Storage (hm³)")
    assert {trace["name"]: trace["y"] for trace in chart.traces} == {"Storage as the step begins": near(storage)} | {
        name.replace("_", " "): [level] * 120 for name, level in levels.items()
    }


def test_storage_and_supply_through_the_record(visit):
    tab = visit("/results")
    check_storage(tab.view.chart("Storage"), LEDGER.tarn_start, Capacity=100, Dead_storage=10)  # the emptiest first
    tab.fill({"Reservoir": "Mere"})
    check_storage(tab.view.chart("Storage"), LEDGER.mere_start, Capacity=80, Dead_storage=8, Reserve=32)
    for user, demand, got in (
        (None, LEDGER.town_demand, LEDGER.town + LEDGER.backup),  # the least reliable first
        ("Farm", LEDGER.farm_demand, LEDGER.farm),
    ):
        tab.fill({"User": user} if user else {})
        chart = tab.view.chart("Supply and demand")
        plotted = {trace["name"]: trace["y"] for trace in chart.traces}
        assert plotted == {"Demand": near(demand), "Supply": near(got), "Shortage": near(demand - got)}
        assert chart.axis("y") == "hm³/month"
        shortages = tab.view.chart("Shortages by year and period")
        assert shortages["Demand not met (%)"]["x"] == list(range(2002, 2012))
        unmet = [100 - 100 * given / asked if asked else None for given, asked in zip(got, demand, strict=True)]
        assert shortages.by_tick("Demand not met (%)", "z", along="y") == {
            month: approx(unmet[m::12], abs=0.01) for m, month in enumerate(valley.MONTHS)
        }


def test_why_opens_on_the_worst_shortage_and_explains_any_step(visit):
    def decided(kind):
        return tab.view.card("Why").columns(kind, "Asked", "Given", "What decided it")

    tab = visit("/results")
    assert "2010-11-01 to 2010-11-30 (volumes in hm³)" in tab.view.card("Why").text
    assert decided("Minimum flow") == [
        ["Tarn", "3.000", "0", "There was no more water above dead storage to release."],
        ["Mere", "5.000", "5.000", "Met."],
        ["Gorge", "6.000", "2.000", "There was no more water above dead storage to release."],
    ]
    assert decided("User")[0] == [
        "Town",
        "15.00",
        "3.000",
        "The sources ran down to dead storage. Also rationed: storage 10.00 was below the curve, 28.00. Its backup "
        "gave 3.000.",
    ]
    tab.fill({"Date": "2010-10-15"})
    assert tab.view.columns("Chart", "Storage at the start", "Zone") == [
        ["Supply from Tarn", "19.00", "III · Standpipes"],
        ["Supply from Mere", "30.00", "I · all served"],
        ["Transfer Pump: from Mere", "30.00", "V · offers part"],
        ["Transfer Pump: to Tarn", "19.00", "VI · asks for all"],
    ]
    [[route, asked, given, reason]] = decided("Transfer")
    assert (route, float(asked), given) == ("Pump to Tarn", 10, "5.000")
    assert reason == f"Mere's curves offered 5.000 of the {asked} asked for."
    tab.fill({"Date": "2010-07-31"})
    assert decided("Minimum flow")[2] == ["Gorge", "6.000", "6.000", "Met, with 1.000 from the reservoirs above."]
    assert decided("User") == [
        [
            "Town",
            "15.00",
            "14.00",
            "Rationed to 80% (Hosepipes): storage 40.00 was below the curve, 56.00. Its backup gave 2.000.",
        ],
        ["Farm", "12.00", "3.000", "Rationed to 25%: storage 62.00 was below the curve, 65.00."],
    ]


def test_what_is_left_to_gain(results):
    card = results.card("How much is left to gain?")
    assert expected.CEILING in card.text
    assert card.tiles == {
        "Shortage that no rule can avoid": ("4.460", "hm³ a year"),
        "At most, better curves might save": ("8.140", "hm³ a year"),
    }
    assert card.columns("Where more would help most", "Adds at most (hm³ a year)") == expected.GAINS


def test_training_years_stand_beside_test_years(visit):
    """Without the drought, the town is short in 6 of 108 months and under Hosepipes in 15."""
    assert visit("/results", also="&train=2002-2010").view.columns("User", "Training years", "Test years") == [
        ["Town", "94.44% met", "33.33% missed"],
        ["↳ free of Hosepipes", "86.11% met", "25.00% missed"],
        ["↳ free of Standpipes", "100.00% met", "41.66% missed"],
        ["Farm", "100.00% met", "0.00% missed"],
    ]


def test_the_reports_rules(report):
    rules = {title: report.parts("rule", title)[0] for title in CHARTS}
    for title, curves in CHARTS.items():
        rows = rules[title].columns("Storage (hm³)", *valley.MONTHS)
        assert [[name, *map(float, values)] for name, *values in rows] == [
            [name, *valley.PLAN[key]] for name, key in curves.items()
        ]
    assert rules["Supply from Tarn"].bullets[1:] == [
        "Below the curve “Hosepipes”, ration Town to 80% of its demand (Hosepipes).",
        "Below the curve “Standpipes”, ration Town to 60% of its demand (Standpipes).",
    ]
    assert rules["Supply from Mere"].bullets[1:] == ["Below the curve “Priority 2”, ration Farm to 25% of its demand."]
    assert rules["Transfer Pump: from Mere"].bullets[0] == "On or above the upper curve, Mere offers all: 10 hm³/month."
    assert rules["Transfer Pump: to Tarn"].bullets[0] == "On or below the lower curve, Tarn asks for all: 10 hm³/month."
    assert {
        "Before any user is served, keep a flow of 3 hm³/month at Tarn.",
        "Before any user is served, keep a flow of 6 hm³/month at Gorge.",
        "Pump may take at most 90 hm³ in a water year.",
    } <= set(report.bullets)


def test_a_curve_by_dekads_starts_with_the_water_year(command, tmp_path):
    """The farm's curve rises by 1 a dekad from 20 on 1 January, so April begins at 29."""
    project, plan = valley.write(tmp_path)
    project.write_text(json.dumps(valley.project() | {"calendar": {"step": "dekad", "year_starts": 4}}))
    curves = valley.plan_file({name: [values[0]] * 36 for name, values in valley.PLAN.items()})
    curves["supply"][2]["storage"] = list(range(20, 56))
    plan.write_text(json.dumps(curves))
    command("report", project, "--plan", plan, "--out", tmp_path / "report.html")
    rule = html_view((tmp_path / "report.html").read_text("utf-8")).parts("rule", "Supply from Mere")[0]
    storages, dekads = [*range(29, 56), *range(20, 29)], ["1–10", "11–20", "21–end"]
    curve = rule.chart("Supply from Mere")["Priority 2"]
    assert curve["y"] == near(storages)
    assert curve["hovertext"] == [f"{month} {days}" for month in valley.MONTHS for days in dekads]
    assert [[name, *map(float, values)] for name, *values in rule.columns("Storage (hm³)", *valley.MONTHS)] == [
        [f"Priority 2, {days}", *storages[k::3]] for k, days in enumerate(dekads)
    ]


def test_the_reports_appendix(report):
    river = ["Reservoir or reach", "Capacity (hm³)", "Dead storage (hm³)", "Inflow (hm³/month)"]
    assert report.columns(*river, "Minimum flow (hm³/month)", "Flows into") == [
        ["Tarn", "100", "10", "the series tarn_inflow", "3", "Gorge"],
        ["Mere", "80", "8", "the series mere_inflow", "5", "–"],
        ["Gorge", "reach", "–", "2", "6", "Mere"],
    ]
    assert report.columns("Transfer", "From", "To", "Capacity (hm³/month)", "Loss") == [
        ["Pump", "Mere", "Tarn", "10", "20%"]
    ]
    assert report.columns("User", "Sources", "Priority", "Demand (hm³/month)", "Ration", "Target") == [
        ["Town", "Tarn", "1", "15", "80% / 60%", "85% of periods"],
        ["Farm", "Mere, Gorge", "2", "0 to 12", "25%", "95% of years (1 year in 20)"],
    ]
    check_storage(report.chart("Tarn"), LEDGER.tarn_start, Capacity=100, Dead_storage=10)
    check_storage(report.chart("Mere"), LEDGER.mere_start, Capacity=80, Dead_storage=8, Reserve=32)


def test_the_reports_stress_test(report, beyond):
    card = report.card("Droughts that the record never held")
    assert expected.risk_sentence(beyond.fails) in card.text
    rows = [
        [
            row,
            expected.TARGETS[name],
            expected.ON_RECORD[name],
            down(beyond.reliability[name].mean()),
            share(beyond.met[name]),
        ]
        for name, row in expected.ROWS.items()
    ]
    assert card.columns("User", "Target", "On the record", "Mean, synthetic", "Chance of meeting the target") == rows
    assert all(len(set(row)) == 5 for row in rows)
    safe, at_targets = expected.yields(valley.PLAN)
    assert f"its safe yield is {safe}; and its yield at the targets, dry steps or not, {at_targets}." in report.text
    check_yields(report.chart("Yield against reliability"), valley.PLAN)
    check_map(report.chart("The record with every inflow and demand scaled"), valley.PLAN)


def check_yields(chart, plan, demand=1):
    for target in valley.TARGETS:
        line = chart[target if target in ("Town", "Farm") else f"Town free of {target}"]
        tried = plain.count(plain.run(plan, demand=demand * np.array(line["x"])))
        assert line["y"] == near(tried.reliability[target])
    worked = zip(["Safe yield", "At the targets"], expected.yields(plan, demand), strict=True)
    assert {note["text"]: note["x"] for note in chart.layout["annotations"]} == {
        name: approx(float(text.split()[0]) + 0.0005, abs=0.00051) for name, text in worked if text != "none"
    }


def check_map(chart, plan, demand=1):
    [heat] = chart.traces
    assert (chart.axis("x"), heat["x"]) == ("Inflow change (%)", list(range(-30, 11, 5)))
    assert (chart.axis("y"), heat["y"]) == ("Demand change (%)", list(range(-30, 31, 5)))
    inflow, asked = (1 + each.ravel() / 100 for each in np.meshgrid(heat["x"], heat["y"]))
    rivers = (np.outer(valley.recorded(site), inflow) for site in ("Tarn", "Mere"))
    counted = plain.count(plain.run(plan, *rivers, demand * asked, gorge_inflow=2 * inflow))
    miss = np.max(list(counted.misses.values()), axis=0)
    marks = np.ravel(heat["text"])
    assert (marks == "✓").tolist() == counted.feasible.tolist()
    assert [mark.endswith(("*", "dry")) for mark in marks] == counted.fails.tolist()
    assert np.ravel(heat["customdata"]) == approx(miss, abs=0.006)
    for mark, points in zip(marks[miss > 0], miss[miss > 0], strict=True):
        assert 0 <= float(mark.strip("−*")) - points + 1e-9 <= 1 + 2e-9  # rounded up


@pytest.fixture(scope="module")
def compare(visit):
    return visit("/compare", also=",standard").view


@pytest.fixture(params=["compare", "report"])
def compared(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="module")
def standard():
    return plain.count(plain.run(valley.STANDARD))


def beside(first, second, digits=4):
    return [
        figure(first, digits),
        f"{figure(second, digits)} {'−' if second < first else '+'}{figure(abs(second - first), 3)}",
    ]


def test_the_overview_of_two_plans(compared, standard, beyond, fresh):
    assert "0 of 2 plans are feasible; the best of them is Drought plan, with fitness -46.5396" in compared.text
    card = compared.card("Overview (hm³ a year)")
    assert {label: cells for label, *cells in card.columns("", *PLANS)} == {
        "Feasible": ["no", "no"],
        "Lowest storage (of live storage)": ["10%", down(100 * standard.lowest)],
        DRY: [share(beyond.fails), share(plain.count(plain.run(valley.STANDARD, *fresh)).fails)],
        "Fitness": beside(-46.539558, standard.fitness, 6),
        "Supply": beside(211.4, standard.supply),
        "Transferred": beside(16.7, standard.mean.sent),
        "Spill lost": beside(111.5, standard.mean.mere_spill),
        "Energy (GWh)": beside(47.799585, standard.mean.energy),
        "Evaluations": ["–", "–"],
    }
    assert [tone for _, tone in card.tags] == ["bad", "bad", "warn", "warn"]


def test_two_plans_by_reservoir_and_by_user(compared, standard):
    mean = standard.mean
    assert compared.card("By reservoir (hm³ a year)").columns("", "", *PLANS) == [
        ["Tarn", "Supply", *beside(168.9, mean.town)],
        ["", "Transfer in", *beside(13.36, 0.8 * mean.sent)],
        ["", "Spill", *beside(71.1, mean.tarn_spill)],
        ["Mere", "Supply", *beside(40.1, mean.at_mere)],
        ["", "Transfer out", *beside(16.7, mean.sent)],
        ["", "Spill", *beside(111.5, mean.mere_spill)],
    ]
    card = compared.card("Reliability by user")
    assert card.columns("User", "Target", *PLANS) == [
        ["Town", "85% of periods", "88.33% met", f"{down(standard.reliability['Town'], 2)} met"],
        ["↳ free of Hosepipes", "78% of periods", "80.00% met", "100.00% met"],
        ["↳ free of Standpipes", "97% of periods", "94.16% missed", "100.00% met"],
        ["Farm", "95% of years (1 year in 20)", "90.00% missed", f"{down(standard.reliability['Farm'], 2)} missed"],
    ]
    chart = card.chart("Reliability against target")
    assert chart.by_tick("Drought plan", "x") == near(by_row(RELIABILITY))
    assert chart.by_tick("Standard operation", "x") == near(by_row(standard.reliability))


def test_two_plans_charts_side_by_side(compared):
    for title in CHARTS:
        for name, plan in PLANS.items():
            check_curves(compared.parts("chart-row", title)[0].chart(name), title, plan)


def test_plans_against_scenarios(backend, client, files, fresh):
    """At 57% of the demand the plan is feasible, and seldom fails."""
    less = {"name": "Thrift", "changes": [{"field": "demand", "times": 0.57}]}
    system = rc.System(valley.project() | {"scenarios": [less]}, rc.load(files[0]).series)
    project = backend.store.projects.add(system.core)
    plan = backend.store.plans.add(project, "Drought plan", rc.simulate(*files).plan.document)
    card = Tab(client, f"/compare?project={project}&plan=plan:{plan}").view.card("Plans against scenarios")
    cells = []
    for demand, verdict in ((1, "not feasible"), (0.57, "feasible")):
        real, beyond = (plain.count(plain.run(valley.PLAN, *each, demand)) for each in ((None, None), fresh))
        cells.append(
            f"{down(100 * real.supply / (224 * demand))} of demand {verdict} lowest {down(100 * real.lowest, 0)}, "
            f"runs dry or breaches a reserve in {share(beyond.fails)}"
        )
    assert card.columns("Drought plan") == [[cell] for cell in cells]
    assert card.tags == [("not feasible", "bad"), ("feasible", "good")]


def test_the_ceilings_own_page(visit, finish):
    tab = visit("/ceiling")
    tab.press("Find the ceiling")
    page = finish(tab)
    assert page.answer[:2] == ("info", expected.CEILING.removesuffix("."))
    assert page.columns("Where more would help most", "Adds at most (hm³ a year)") == expected.GAINS


def test_the_trade_off_from_end_to_end(visit, finish, backend):
    tab = visit("/tradeoff", 0.7)
    tab.fill({"Supply against": "Water transferred", "Searches between the ends": 1})
    tab.fill({"Evaluations for each search": 2000})
    tab.press("Find the trade-off")
    [run] = parse_qs(urlsplit(tab.sent_to).query)["run"]
    page = finish(tab)
    plans = [valley.curves_in(point["plan"]) for point in backend.store.runs.result(run)["points"]]
    points = [plain.count(plain.run(plan, demand=0.7)) for plan in plans]
    supply, sent = [point.supply for point in points], [point.mean.sent for point in points]
    assert page.answer[1] == (
        f"{len(points)} feasible plans: from end to end, {figure(np.ptp(supply))} hm³ a year more supply means "
        f"{figure(np.ptp(sent))} hm³ a year more water transferred"
    )
    plotted = page.chart("Supply against water transferred")["Feasible plans"]
    assert (plotted["x"], plotted["y"]) == (near(sent), near(supply))


def test_two_plans_storage(visit):
    tab, steps = visit("/compare", also=",standard"), {name: plain.run(plan) for name, plan in PLANS.items()}
    assert "Drought of 2011" in [each["label"] for each in tab.find("SegmentedControl")["props"]["data"]]
    for reservoir, parts in (("All reservoirs", ["tarn", "mere"]), ("Mere", ["mere"])):
        tab.fill({"Reservoir": reservoir})
        chart = tab.view.chart("Storage as each step ends")
        for name in PLANS:
            storage = sum(getattr(steps[name], part) for part in parts)
            assert (chart[name]["x"], chart[name]["y"]) == (expected.ENDS, near(storage))


@pytest.fixture
def beside_a_search(backend, client, files):
    """Compare, with standard operation and a search that was run on these inputs; and the search's curves."""

    def compared(inputs):
        valley_now = rc.load(files[0])
        project = backend.store.projects.add(valley_now.core)
        request = RunRequest("optimize", "Search", {"evaluations": 600})
        [run] = backend.submit(project, rc.System(inputs, valley_now.series).core, [request])
        work_on(backend, run)
        page = Tab(client, f"/compare?project={project}&plan=standard,run:{run}").view
        return page, valley.curves_in(backend.store.runs.result(run)["plan"])

    return compared


def test_a_run_in_another_unit_is_compared_in_the_first_plans(beside_a_search, standard):
    """The search's valley has the same numbers in a unit of 100 hm³, and a lake 100 times as wide."""
    larger = valley.project()
    larger["units"] |= {"volume": "1e8 m3", "flow": "1e8 m3/month"}
    larger["reservoirs"][0]["geometry"]["area"] = [1000, 1000]
    page, curves = beside_a_search(larger)
    steps = plain.run(curves)
    supplies = beside(standard.supply, 100 * plain.count(steps).supply)
    assert ["Supply", *supplies] in page.card("Overview (hm³ a year)").columns("", "Standard operation", "Search")
    storage = page.chart("Storage as each step ends")["Search"]["y"]
    assert storage == approx(100 * (steps.tarn + steps.mere), abs=0.006)  # seven digits of 18,000


def test_both_charts_of_a_search_fall_to_the_fitness_of_its_plan(beside_a_search):
    page, curves = beside_a_search(valley.project())
    whole = page.chart("Best, mean (dashed) and worst (dotted)")
    best, mean, worst = (np.array(whole[f"Search{kind}"]["customdata"]) for kind in ("", ", mean", ", worst"))
    assert best[-1] == near(plain.count(plain.run(curves)).fitness)
    assert (np.diff(best) <= 0).all() and (best < mean).all() and (mean < worst).all()
    assert page.chart("The last few percent of the best")["Search"]["y"] == near(best)


@pytest.fixture(scope="module", params=[1, 0.7])
def stressed(request, visit, finish, records):
    """The page; and the demand, the inflows and each plan's steps."""
    tab = visit("/stress", request.param)
    tab.fill({"Plans": list(PLANS), "Synthetic records": 300, "Seed": 7})
    tab.press("Run the stress test")
    inflows = records(300, expected.STRESS_SEED + 7)
    steps = {name: plain.run(plan, *inflows, request.param) for name, plan in PLANS.items()}
    return finish(tab), request.param, inflows, steps


def test_a_tested_plan_keeps_its_colour_and_stays_chosen_under_a_new_name(visit, finish, backend):
    tab = visit("/stress", 0.9)  # a project of its own
    tab.fill({"Plans": ["Standard operation", "Drought plan"], "Synthetic records": 2})
    tab.press("Run the stress test")
    address = tab.sent_to

    def colours():
        tab.sent_to = address
        spread = finish(tab).chart("Spread of reliability: 5th, 25th, 50th, 75th and 95th percentiles")
        return [spread[name]["marker"]["color"] for name in ("Standard operation", "Drought plan")]

    before = colours()
    [plan] = backend.store.plans.of_project(parse_qs(urlsplit(address).query)["project"][0])
    backend.store.plans.rename(plan.id, "Renamed")
    assert colours() == before
    assert tab.find(label="Plans")["props"]["value"] == ["standard", f"plan:{plan.id}"]


def test_the_stress_tests_overview(stressed):
    page, demand, inflows, steps = stressed
    counts = {name: plain.count(each) for name, each in steps.items()}
    yields = {name: expected.yields(plan, demand) for name, plan in PLANS.items()}
    span = " to ".join(share(each.fails) for each in counts.values())
    assert page.answer == (
        "warn",
        f"Each of the 2 plans runs dry or breaches a reserve in {span} of 300 synthetic records",
        *(expected.stress_headline(name, counts[name], yields[name][0]) for name in PLANS),
    )
    for name, counted in counts.items():
        assert page.card("Overview").lookup("", name) == {
            "Feasible on the real record": "no",
            "Chance of meeting every target": share(counted.all_met),
            DRY: share(counted.fails),
            "Chance of being feasible": share(counted.feasible),
            "Mean supply (hm³ a year)": figure(counted.supply.mean()),
            "Safe yield on the real record": yields[name][0],
            "Yield at the targets, dry or not": yields[name][1],
        }
    assert "Chances are shares of 300 synthetic records of 10 years each." in page.text
    expected.check_likeness(page, inflows)
    for site, name, synthetic in zip(["Tarn", "Mere"], ["tarn_inflow", "mere_inflow"], inflows, strict=True):
        assert page.chart(name).by_tick("Record") == near(by_month(np.reshape(valley.recorded(site), (10, 12)).mean(0)))
        assert page.chart(name).by_tick("Synthetic") == near(by_month(synthetic.reshape(10, 12, -1).mean((0, 2))))


def test_each_targets_chance_in_the_stress_test(stressed):
    page, demand, _, steps = stressed
    card = page.card("The chance of meeting each target")
    spread = card.chart("Spread of reliability: 5th, 25th, 50th, 75th and 95th percentiles")
    for name, plan in PLANS.items():
        real, counted = plain.count(plain.run(plan, demand=demand)), plain.count(steps[name])
        headings = [f"{title} {name}" for title in ("Reliability on the record", "Chance of meeting the target")]
        assert card.columns("User", "Target", *headings) == [
            [row, expected.TARGETS[key], down(real.reliability[key]), share(counted.met[key])]
            for key, row in expected.ROWS.items()
        ]
        for part, level in zip(["lowerfence", "q1", "median", "q3", "upperfence"], BANDS.values(), strict=True):
            worked = by_row({key: np.percentile(values, level) for key, values in counted.reliability.items()})
            assert spread.by_tick(name, part) == approx(worked, abs=0.006)
    assert spread.by_tick("Target", "x") == by_row(valley.TARGETS)


def test_the_stress_tests_charts(stressed):
    page, demand, _, steps = stressed
    for name, plan in PLANS.items():
        check_map(page.card("Where each plan stops meeting its targets").chart(name), plan, demand)
        check_yields(page.card("Yield against reliability").chart(name), plan, demand)
        own, counted = steps[name], plain.count(steps[name])
        for dam, storage, dry, capacity in (
            ("Tarn", own.tarn, counted.tarn_dry, 100),
            ("Mere", own.mere, counted.mere_dry, 80),
        ):
            reserve = f", below its reserve in {share(counted.breached)}" if dam == "Mere" else ""
            chart = page.chart(f"{dam}, {name}: dry in {share(dry)}{reserve}")
            for band, level in BANDS.items():
                worked = np.percentile(storage.reshape(10, 12, -1), level, axis=(0, 2), method="inverted_cdf")
                assert chart.by_tick(band) == approx(by_month(worked), abs=0.0013 * capacity)  # to 0.25% of capacity


def test_the_editor_gives_an_edits_figures_and_changes(visit, fresh):
    tab = visit("/curves", 0.7)
    model = tab.view.widget("editor")
    edited = valley.PLAN | {"farm": [75] * 12, "standpipes": [20] * 12}
    rows = [valley.january_first(values) for values in valley.PLAN.values()]
    keys = [list(valley.PLAN)[rows.index(row)] for row in model["opened"]]
    tab.set(model["draft"], data={"curves": [valley.january_first(edited[key]) for key in keys], "chart": 0, "edit": 1})
    steps = plain.run(edited, demand=0.7)
    now, before = plain.count(steps), plain.count(plain.run(demand=0.7))

    def change(new, old, digits=3):
        return "0" if new == approx(old) else f"{'+' if new > old else '−'}{figure(abs(new - old), digits)}"

    def row(label, measure, digits=5):
        return [label, figure(measure(now), digits), change(measure(now), measure(before))]

    assert tab.view.columns("hm³ a year", "Now", "Change") == [
        row("Supply", lambda each: each.supply),
        row("Transferred", lambda each: each.mean.sent),
        row("Spill lost", lambda each: each.mean.mere_spill),
        row("Energy (GWh)", lambda each: each.mean.energy),
        row("Fitness", lambda each: each.fitness, 6),
    ]
    assert tab.view.columns("Reliability", "Target", "Now", "Change") == [
        [
            label,
            f"{valley.TARGETS[name]}%",
            ("" if now.met[name] else "✗ ") + down(now.reliability[name], 2),
            change(now.reliability[name], before.reliability[name], 2),
        ]
        for name, label in expected.ROWS.items()
    ]
    assert now.supply < before.supply and now.mean.mere_spill > before.mean.mere_spill and now.fitness > before.fitness
    assert tab.view.changes[:5] == [
        "worse",
        "",
        "worse",
        "better" if now.mean.energy > before.mean.energy else "worse",
        "worse",
    ]
    assert tab.view.bullets == ["Mere: falls below its reserve in 1 step."] and (steps.breach > 0).sum() == 1
    assert tab.view.answer[2].endswith(expected.risk_sentence(plain.count(plain.run(edited, *fresh, 0.7)).fails))
    chart = tab.view.chart("")
    check_curves(chart, "Supply from Tarn", edited)
    for band, level in BANDS.items():
        name = "Median storage as a period begins" if level == 50 else band
        assert chart.by_tick(name) == near(by_month(np.percentile(steps.tarn_start.reshape(10, 12), level, axis=0)))
    tab.fill({"Storage behind the zones": "Storage in 2011"})
    tab.change(tab.find("SegmentedControl"), value="level")
    assert tab.view.chart("").by_tick("Storage in 2011") == near(by_month(200 + steps.tarn_start[-12:] / 2))


def test_the_editors_change_in_spill_counts_what_passes_both_dams_once(visit):
    tab = visit("/curves")
    model = tab.view.widget("editor")
    hosepipes = valley.january_first(valley.PLAN["hosepipes"])
    curves = [[95] * 12 if row == hosepipes else row for row in model["opened"]]
    tab.set(model["draft"], data={"curves": curves, "chart": 0, "edit": 1})
    now = plain.count(plain.run(valley.PLAN | {"hosepipes": [95] * 12})).mean
    assert now.tarn_spill > 71.1 + 1
    lost = ["Spill lost", figure(now.mere_spill, 5), f"+{figure(now.mere_spill - 111.5, 3)}"]
    assert lost in tab.view.columns("hm³ a year", "Now", "Change")


@pytest.fixture(scope="module")
def outlook(visit):
    tab = visit("/outlook")
    tab.fill({"Date": "2027-08-01", "Tarn (hm³)": 45, "Mere (hm³)": 50, "Months ahead": 8, "Chances by": "2027-11-30"})
    tab.press("Show the outlook")
    tab.press("↓ Bulletin (one page)")
    return tab


@pytest.fixture(params=["page", "the page's bulletin", "the command's bulletin"])
def ahead(request, outlook, files, command):
    if request.param != "the command's bulletin":
        return outlook.view if request.param == "page" else html_view(outlook.download)
    today = ["--date", "2027-08-01", "--storage", "T=45", "--storage", "M=50", "--months", 8, "--by", "2027-11-30"]
    command("outlook", files[0], "--plan", files[1], *today, "--out", files[0].with_name("bulletin.html"))
    return html_view(files[0].with_name("bulletin.html").read_text("utf-8"))


def test_the_outlook(ahead):
    worked = expected.outlook(valley.recorded("Tarn"), valley.recorded("Mere"))
    assert ahead.answer == (
        "warn",
        expected.ORDERS,
        "By 30 November 2027, under the record's 10 years, the chance of “Hosepipes for Town” is 100%, the chance of "
        f"“Mere below its reserve” is {share(worked.steps.breach[:4].any(axis=0))}, and the chance of “Tarn running "
        "dry” is 10%.",
    )
    assert sorted(ahead.columns("Chart", "Storage (hm³)", "Zone")) == sorted(expected.ZONES)
    *restrictions, tarn_dry, mere_dry, tarn_full, mere_full, breach = worked.events
    in_order = [*restrictions, breach, tarn_dry, mere_dry, tarn_full, mere_full]
    assert ahead.columns("", "By 2027-11-30", *valley.MONTHS[4:]) == [
        [name, share(happens[:4].any(axis=0)), *(share(month) if month.any() else "–" for month in happens)]
        for name, happens in ((name, worked.events[name]) for name in in_order)
        if happens.any()
    ]
    worst = ahead.columns("Inflows of", "Shortage (hm³)", "Lowest live storage", "On", "Runs dry")
    years = [[f"{2001 + k}–{2 + k:02}", *row] for k, row in zip(worked.worst, worked.worst_rows, strict=True)]
    assert worst in (years, years[:3])  # a bulletin has room for three
    for dam, today, storage in (("Tarn", 45, worked.steps.tarn), ("Mere", 50, worked.steps.mere)):
        chart = ahead.chart(f"Supply from {dam}")
        for band, level in BANDS.items():
            assert chart[band]["x"] == ["2027-08-01", *expected.AHEAD]
            assert chart[band]["y"] == near([today, *np.percentile(storage, level, axis=1)])
    assert set(ahead.chart("Supply from Mere")["Reserve"]["y"]) == {32}


def test_a_bulletin_of_synthetic_years_opens_with_the_lake_that_falls_lowest(files, tmp_path):
    """Six of the record's ten years are alike, so only synthetic ones tell the upper percentiles apart."""
    found = rc.outlook(*files, date="2027-08-01", storage={"T": 45, "M": 50}, months=8, inflows="synthetic")
    found.save_bulletin(tmp_path / "bulletin.html")
    bulletin, years = html_view((tmp_path / "bulletin.html").read_text("utf-8")), rc.generate(files[0], 500)
    steps = expected.outlook(years["tarn_inflow"].to_numpy(), years["mere_inflow"].to_numpy()).steps
    for dam, storage in (("Tarn", steps.tarn), ("Mere", steps.mere)):
        fan = np.percentile(storage, list(BANDS.values()), axis=1)
        assert (np.diff(fan, axis=0) > 1).any(axis=1).all()
        for band, worked in zip(BANDS, fan, strict=True):
            assert bulletin.chart(f"Supply from {dam}")[band]["y"][1:] == near(worked)
    tarn, mere = (np.percentile(each, 25, axis=1).min() for each in (steps.tarn, steps.mere))
    assert (tarn - 10) / 90 < (mere - 8) / 72
    assert [title for [title, _] in bulletin.columns("Chart", "Zone")] == [
        "Supply from Tarn",
        "Supply from Mere",
        "Transfer Pump: to Tarn",
        "Transfer Pump: from Mere",
    ]


def test_the_outlooks_orders(outlook):
    assert outlook.view.lookup("What", "How much") == {
        "Hosepipes for Town": "80% of demand",
        "Rationing of Farm": "25% of demand",
        "Transfer Pump to Tarn": "7.50 hm³/month",
    }
