"""From a plan to a decision: the tutorial, the outlook, scenarios, Help, and files that take long to make."""

import re

import numpy as np
from playwright.sync_api import expect

import rulecurve as rc
from rulecurve.engine.files.projects import EXAMPLE
from tests.support.browser import Editor


def pages_of(tab, path):
    tab.page.goto(path.as_uri())
    expect(tab.page.locator(".js-plotly-plot").last).to_be_visible()
    return len(re.findall(rb"/Type /Page\b", tab.page.pdf(format="Letter")))


def test_the_tutorial_step_by_step(tab, tmp_path):
    tab.new_project("Tutorial", "One reservoir")
    tab.part("Town").locator("path").click()
    expect(tab.field("Demand (m³/s)")).to_have_value("4")
    tab.fill({"Demand (m³/s)": 7.5})
    tab.save()
    tab.part("Farms").locator("path").click()
    expect(tab.field("Demand (m³/s), Jun")).to_have_value("14")
    tab.fill({"Ration (share)": 0.6})
    tab.save()

    tab.go("Results")
    tab.says("1 reservoir runs dry")
    tab.press("Droughts")
    expect(tab.card("Storage through the record")).to_be_in_viewport()
    expect(tab.card("Why")).to_contain_text("ran down to dead storage")
    expect(tab.card("How much is left")).to_contain_text("knew every inflow in advance would run dry")

    tab.go("System")
    tab.edit("+ Add reservoir", "New reservoir")
    tab.fill({"Id": "Hills", "Capacity (hm³)": 60, "Inflow (m³/s)": 2})
    tab.save()
    tab.draw_link("Hills", "Lake")
    tab.page.locator("dialog").get_by_text("By a transfer").click()
    expect(tab.page.locator("#system-panel h2")).to_have_text("New transfer")
    tab.fill({"Capacity (m³/s)": 3})
    tab.save()
    tab.says("1 transfer")

    tab.go("Optimise")
    expect(tab.field("Goal")).to_have_value("Mildest shortages")
    expect(tab.field("Risk of running dry")).to_have_value("0.1")
    tab.optimise({"Evaluations": "150,000"}, risk="0.1")
    tab.says("All 2 users meet their targets")
    expect(tab.page.locator(".answer.good")).to_contain_text("fresh synthetic records of 30 years, about once in")
    expect(tab.page.locator(".run-line b")).to_have_text("Mildest shortages, risk 10%")
    for zone in ("I · all served", "II · priority 2 rationed", "III · all rationed"):
        expect(tab.page.locator("#optimize-charts .annotation", has_text=zone)).to_be_visible()

    editor = Editor(tab, tab.query("project"), f"run:{tab.query('run')}")
    expect(tab.page.locator(".answer.good")).to_contain_text("It runs dry in")
    tab.press("Whole curve")
    editor.drag(curve=1, position=int(editor.table()[:, 1].argmax()), pixels=300)
    tab.says("1 of 2 users misses its target")
    expect(tab.page.locator("tr", has_text="Farms").locator(".change.better")).to_be_visible()
    with editor.change():
        tab.press("Undo")
    tab.choose("Storage behind the zones", "Leeway of each point")
    expect(tab.page.locator(".editor .legend")).to_contain_text("Leeway of Priority 2")
    tab.press("Round for publication…")
    tab.reply("5")
    tab.page.wait_for_url("**plan=plan:*")
    expect(tab.page.get_by_role("button", name="Rename")).to_be_visible()
    assert (editor.ready().table() % 5 == 0).all()
    tab.says("All 2 users meet their targets")

    tab.go("Outlook")
    tab.fill({"Date": "2027-05-01", "Lake (hm³)": 60, "Hills (hm³)": 30})
    tab.press("Show the outlook")
    tab.says("^On 1 May 2027 the rules say: ration")

    tab.go("Results")
    expect(tab.card("How much is left")).to_contain_text("Shortage that no rule can avoid")
    assert pages_of(tab, tab.download("↓ Report (HTML)", tmp_path)) > 4
    expect(tab.page.locator(".answer + .tiles + div .schematic .part")).to_have_count(5)
    tab.shows("Below the curve “Priority 2”, ration Farms to 60% of its demand.")


def test_the_outlook_on_a_phone(visit, dashboard, tmp_path):
    with visit(dashboard, viewport={"width": 390, "height": 800}) as tab:
        project = tab.new_project("Ahead", "Donor and recipient")
        tab.open(f"/outlook?project={project}")
        tab.fill({"Date": "2027-04-09", "Donor (hm³)": "900"})
        tab.press("Show the outlook")
        tab.shows("Must be from 0 to the most that it holds, 700 hm³, but is 900")
        expect(tab.field("Lake (hm³)")).to_have_attribute("aria-invalid", "true")
        tab.fill({"Donor (hm³)": "30%", "Lake (hm³)": 60, "Cut demand by (%)": 10})
        tab.choose("Years to keep", "Only the driest third")
        tab.press("Show the outlook")
        tab.says("serve every user in full; send 8.00 m³/s by Tunnel to Lake")
        expect(tab.page.locator(".answer")).to_be_in_viewport()
        tab.shows("Cutting 10% now lowers the chance of")
        expect(tab.card("Storage over the zones").locator(".js-plotly-plot")).to_have_count(4)
        assert tab.page.evaluate("document.documentElement.scrollWidth") <= 390
        tab.page.reload()
        expect(tab.card("Chances")).to_contain_text("the driest third of the record's 29 years")

        forecast = tmp_path / "members.csv"
        rows = "".join(f"2027-{month:02}-01,1,2,30,40\n" for month in range(4, 10))
        forecast.write_text("date,Lake dry,Donor dry,Lake wet,Donor wet\n" + rows)
        tab.upload(forecast)
        tab.shows("members.csv is ready")
        tab.fill({"Months ahead": 6})
        tab.press("Show the outlook")
        expect(tab.card("The worst years").locator("td").first).to_have_text("dry")
        assert pages_of(tab, tab.download("↓ Bulletin (one page)", tmp_path)) == 1


def test_a_crowded_bulletin_is_one_page_and_keeps_the_chance_of_running_dry(tab, tmp_path):
    system = rc.load(EXAMPLE)
    plan = rc.optimize(system, evaluations=3000, progress=False).plan
    storage = {dam.id: "35%" for dam in system.core.project.reservoirs}
    rc.outlook(system, plan, date="2026-12-21", storage=storage, cut=1).save_bulletin(tmp_path / "bulletin.html")
    assert pages_of(tab, tmp_path / "bulletin.html") == 1
    expect(tab.card("Chances").locator("tbody tr")).to_have_count(10)
    expect(tab.card("Chances")).to_contain_text("running dry")
    tab.shows("with demand cut by 1%")


def test_plans_are_compared_against_scenarios_and_pages_work_in_one(tab):
    project = tab.new_project("What if", "One reservoir")
    editor = Editor(tab, project)
    tab.press("Save as…")
    tab.reply("Draft")
    expect(tab.page.get_by_role("button", name="Rename")).to_be_visible()
    with editor.ready().change():
        tab.paste(tab.field("Priority 2, Jan"), "\n".join(["150"] * 12))
    tab.press("Save")
    expect(tab.page.locator(".tag", has_text="not saved")).to_be_hidden()
    tab.press("Rename")
    tab.reply("Cautious")
    expect(tab.field("Plan")).to_have_value("Cautious")
    assert editor.ready().table()[:, 1].tolist() == [150] * 12

    tab.go("Scenarios")
    tab.fill({"Scenario": "<b>2050</b> & dry", "Change": "-10%"})
    tab.press("Add the change")
    tab.says("1 scenario")
    tab.choose("What changes", "Demand of user Town (m³/s)")
    tab.fill({"Change": "7"})
    tab.press("Add the change")
    expect(tab.card("2050")).to_contain_text("Inflow of every part × 0.9RemoveDemand of Town: 7 m³/s")

    tab.go("Compare")
    table = tab.card("Plans against scenarios")
    expect(table.locator("th")).to_have_text(["Scenario", "Cautious", "Standard operation"])
    expect(table.locator("tbody tr")).to_contain_text(["As it is", "<b>2050</b> & dry"])
    expect(table.locator("tbody tr").last.locator(".tag")).to_have_text(["not feasible"] * 2)
    storage = tab.card("Storage through time")
    expect(storage.locator(".legend")).to_have_text("CautiousStandard operation")
    storage.get_by_text("Drought of").first.click()
    expect(storage.locator(".xtick").first).not_to_contain_text("199")

    tab.go("Results")
    usual = tab.page.locator(".answer h1").inner_text()
    tab.choose(tab.page.locator("nav").get_by_label("Scenario").first, "Scenario: <b>2050</b> & dry")
    expect(tab.page.locator(".answer h1")).not_to_have_text(usual)
    tab.go("Optimise")
    tab.optimise({"Evaluations": 500})
    expect(tab.page.locator(".run-line")).to_contain_text("record only (<b>2050</b> & dry)done")

    with tab.page.context.expect_page() as opened:
        tab.card("Users").get_by_title("Help").click()
    expect(opened.value.locator(":target")).to_have_text("Service")


def test_a_long_export_is_made_by_the_worker(tab, tmp_path):
    tab.new_project("Daily", "One reservoir")
    tab.press("Calendar, units and weights")
    tab.choose("Step", "Day")
    tab.save()
    path = tmp_path / "Lake.csv"
    days = np.arange("1901-01-01", "2001-01-01", dtype="datetime64[D]")
    path.write_text("date,Lake (m3/s)\n" + "".join(f"{day},{5 + k % 11}\n" for k, day in enumerate(days.astype(str))))
    tab.go("Inflows")
    tab.upload(path)
    tab.press("Accept")
    tab.says("100 whole water years")
    tab.go("Results")
    with tab.page.expect_download() as started:
        tab.press("↓ Trace (CSV)")
        expect(tab.page.locator("a[data-standing]")).to_be_visible()
    assert len(started.value.path().read_text(encoding="utf-8").splitlines()) == 1 + len(days)
    tab.go("Runs")
    expect(tab.page.locator("tr", has_text="Export of trace.csv")).to_contain_text("done")
