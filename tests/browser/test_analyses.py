"""From runs to comparisons, explanations, stress tests and reports."""

import csv
import re
import statistics

from playwright.sync_api import expect

from rulecurve.engine.basics.wording import quantity
from tests.support.browser import Editor
from tests.worked import expected, valley


def test_a_batch_of_mpso_and_pso_is_compared_and_reported(tab, tmp_path):
    tab.new_project("<b>批量</b>", "Donor and recipient")
    tab.go("Compare")
    tab.press("Run a batch of seeds")
    tab.fill({"Seeds of each": 3, "Budget of each run": 3000})
    tab.press("Run the batch")
    tab.says("of 6 plans")
    tab.go("Compare")
    tab.says("of 2 plans")
    tab.press("Earlier batches")
    tab.page.get_by_role("link", name="6 runs").click()
    tab.says("of 6 plans")
    tab.page.reload()
    seeds = tab.card("Fitness over the seeds")
    expect(seeds.locator(".trace.boxes")).to_have_count(2)
    with tab.download("CSV", tmp_path, seeds).open(encoding="utf-8-sig") as file:
        mpso = [float(row[2]) for row in csv.reader(file) if row[0] == "MPSO"]
    figures = (max(mpso), min(mpso), statistics.mean(mpso), statistics.stdev(mpso))
    assert seeds.locator("tbody tr").first.locator("td").all_inner_texts()[:6] == [
        "MPSO",
        "3",
        *(quantity(each, 5) for each in figures),
    ]
    tab.page.get_by_text("Seconds", exact=True).click()
    expect(tab.card("The searches").locator(".xtitle").first).to_have_text("Seconds")
    expect(tab.card("Charts side by side").locator(".js-plotly-plot")).to_have_count(8)
    expect(tab.card("By reservoir")).to_contain_text("Transfer in")
    expect(tab.card("What differs")).to_contain_text("search, algorithmmpsopso")
    assert tab.download("PNG", tmp_path, seeds).read_bytes().startswith(b"\x89PNG")
    assert "all served" in tab.download("SVG", tmp_path, tab.card("Charts side by side")).read_text(encoding="utf-8")

    report = tab.download("↓ Report (HTML)", tmp_path)
    tab.page.context.set_offline(True)
    tab.page.goto(report.as_uri())
    expect(tab.page.locator("header h1")).to_contain_text("<b>批量</b>: MPSO")
    assert tab.page.locator(".js-plotly-plot").count() == tab.page.locator("figure").count() > 15
    expect(tab.card("To repeat PSO")).to_contain_text("searched withRuleCurve")
    assert tab.page.evaluate("document.body.scrollWidth") <= 690
    assert tab.page.pdf().startswith(b"%PDF")


def test_a_sweep_is_plotted_and_different_weights_are_warned_of(tab):
    tab.new_project("Swept", "One reservoir")
    tab.go("Compare")
    tab.press("Run a batch of seeds")
    tab.choose("Sweep a setting", "Swarm size")
    tab.fill({"Seeds of each": 2, "Budget of each run": 500, "Over these values": "10, 2"})
    tab.press("Run the batch")
    tab.shows("Must be at least 4, but is 2")
    tab.fill({"Over these values": "10, 20"})
    tab.press("Run the batch")
    tab.says("of 8 plans")
    expect(tab.page.locator("figure", has_text="The effect of swarm size").locator(".point")).to_have_count(8)
    tab.go("Optimise")
    tab.press("Weights")
    tab.press("Algorithm, budget and seed")
    tab.choose("Algorithm", "PSO")
    tab.optimise({"Evaluations": 500, "Spill": 5, "Seed": 9})
    expect(tab.page.locator(".run-line")).to_contain_text("record only, PSO, seed 9done")
    tab.go("Compare")
    tab.shows("Fitness cannot be compared here, since these have different weights")
    tab.choose("Runs and plans to compare", "Standard operation")
    tab.says("of 3 plans")
    assert tab.query("plan").endswith(",standard")


def test_from_a_run_to_its_reasons_its_stress_test_and_the_trade_off(tab, tmp_path):
    project = tab.new_project("Stressed", "Donor and recipient")
    tab.go("Optimise")
    tab.optimise({"Evaluations": 10_000})
    tab.says("All 3 users")
    colour = re.search("background: [^;]*;", tab.page.locator(".progress > div").get_attribute("style"))[0]
    tab.press("Results in full")
    expect(tab.card("Why")).to_contain_text("Rationed to")
    shortages = tab.page.locator("#results-shortage .nsewdrag")
    shortages.scroll_into_view_if_needed()
    shortages.click(position={"x": 4, "y": shortages.bounding_box()["height"] * 5.5 / 12}, force=True)
    expect(tab.card("Why").locator("h3")).to_contain_text("1991-06-01 to 1991-06-30")
    tab.fill({"Date": "2000-02-17"})
    expect(tab.card("Why").locator("h3")).to_contain_text("2000-02-01 to 2000-02-29")
    curves = tab.download("↓ Curves (Excel)", tmp_path)
    assert tab.download("↓ Workbook", tmp_path).stat().st_size > curves.stat().st_size

    tab.press("Stress test")
    tab.choose("Plans", "Standard operation")
    tab.fill({"Synthetic records": 100})
    tab.page.get_by_role("button", name="Run the stress test").click()
    tab.says("of 100 synthetic records")
    expect(tab.card("Overview")).to_contain_text("Feasible on the real recordyesno")
    expect(tab.page.locator(".answer li")).to_contain_text(["Mildest shortages", "Standard operation"])
    assert tab.card("Overview").locator(".swatch").first.get_attribute("style") == colour
    expect(tab.card("Yield against reliability").locator(".annotation").first).to_have_text("Safe yield")
    expect(tab.card("Where each plan stops").locator(".heatmaplayer image")).to_have_count(2)
    expect(tab.card("How like the record").locator("tbody tr")).to_have_count(2)

    assert len(tab.download("↓ 1,000 synthetic years (CSV)", tmp_path).read_text().splitlines()) == 1 + 12_000

    tab.go("Trade-off")
    tab.choose("Supply against", "Water transferred")
    tab.fill({"Searches between the ends": 1, "Evaluations for each search": 6000})
    tab.page.get_by_role("button", name="Find the trade-off").click()
    tab.says("feasible plans")
    tab.page.locator("#tradeoff-graph .point").first.click(force=True)
    tab.page.wait_for_url("**/curves?*")
    tab.says("All 3 users")
    assert tab.query("plan").endswith(":1")

    Editor(tab, project)
    tab.upload(curves)
    tab.page.wait_for_url("**plan=plan:*")
    tab.says("All 3 users")


def test_when_no_plan_is_feasible_the_dashboard_says_why(tab):
    tab.new_project("Dry", "One reservoir")
    tab.fill({"Capacity (hm³)": 90})
    tab.press("Save")
    tab.page.wait_for_url("**saved=*")
    tab.go("Results")
    tab.press("Is there enough water for any plan?")
    tab.fill({"Evaluations a search": 2000})
    tab.page.get_by_role("button", name="Diagnose").click()
    tab.says("All demands would have to fall by about")


def test_results_shows_the_figures_that_were_worked_out_for_the_valley(tab, tmp_path):
    """tests/worked checks every figure without a browser. Here they must arrive on the screen."""
    tab.open("/")
    tab.upload(*valley.write(tmp_path), tmp_path / "inflows.csv")
    tab.page.wait_for_url("**/system?*")
    tab.says("2 reservoirs")
    tab.go("Results")
    tab.says(re.escape(expected.HEADLINE))
    expect(tab.page.locator(".answer li")).to_have_text(expected.MISSES)
    expect(tab.page.locator(".tile strong")).to_have_text(
        ["211.4", "10%", re.compile(r"^\d\d%$"), "16.70", "47.80", "111.5", "4.460", "8.140"]
    )
    expect(tab.card("Users").locator("td:last-child")).to_have_text(
        ["88.33% met", "80.00% met", "94.16% missed", "90.00% missed"]
    )
    expect(tab.card("Where the water goes")).to_contain_text("gets 97.3% of its demand")
    storage = tab.card("Storage through the record").locator(".js-plotly-plot")
    expect(storage.locator(".scatterlayer .trace")).to_have_count(3)
    assert storage.evaluate("plot => plot.data.at(-1).y") == expected.LEDGER.tarn_start.tolist()
