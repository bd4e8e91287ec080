"""Real kinds of system, built in the dashboard: from nothing, in other units, by drawing and by pasting."""

import numpy as np
import pytest
from playwright.sync_api import expect

from rulecurve.engine.basics.calendar import MONTHS
from rulecurve.engine.files.projects import load_system
from rulecurve.engine.files.uploads import read_upload
from rulecurve.engine.simulate import simulate
from tests.support.browser import Editor

COUNT_MOVES = """() => {
    window.moves = 0;
    const count = (event) => { window.moves += event.isTrusted || event.type === "change"; };
    for (const name of ["pointerdown", "paste"]) addEventListener(name, count, true);
    addEventListener("change", (event) => event.target.matches("select, [type=file]") && count(event), true);
    addEventListener("input", (event) => event.target.matches("input") && (window.moves += 2), true);
}"""  # an entry counts with the click into its field
TYPE_AND_SAVE = """(input, text) => {
    input.select();
    document.execCommand("insertText", false, text);
    input.blur();
    input.closest(".card").querySelector(".button.primary").click();
}"""  # with no time between, as on a busy computer
DAMS = {"Upper": (1690, 1941, 70), "Middle": (850, 1922, 82), "Lower": (2400, 1955, 60)}  # TAF, first year, years


def flow_file(folder, name, first, years):
    flows = np.random.default_rng(first).lognormal(7, 0.6, 12 * years)
    rows = (f"{first + k // 12}-{k % 12 + 1:02}-01,{flow:.0f}\n" for k, flow in enumerate(flows))
    path = folder / f"{name.lower()}_dam.csv"
    path.write_text("Date,Flow (cfs)\n" + "".join(rows))
    return path


def downloaded(tab, name, folder):
    tab.go("Projects")
    return tab.download("Download", folder, tab.page.locator("tr", has_text=name))


def test_a_three_dam_cascade_in_us_units_from_a_blank_project(tab, tmp_path):
    tab.page.context.add_init_script(f"({COUNT_MOVES})()")
    tab.new_project("Three dams", "A blank project", "TAF, cfs, ft")
    tab.shows("The project needs a reservoir.")
    for name, (capacity, _, _) in DAMS.items():
        if name != "Upper":  # a blank project opens on that form
            tab.edit("+ Add reservoir", "New reservoir")
        tab.fill({"Id": name, "Capacity (TAF)": capacity, "Evaporation (in/month)": 3})
        rows = [("Elevation (ft)", "Area (acres)", "Capacity (acre-ft)"), (400, 0, 0), (520, 950, "90,000")]
        rows.append((610, "14,200", f"{1000 * capacity:,}"))
        tab.paste(tab.field("Storage (TAF), point 1"), "".join("\t".join(map(str, row)) + "\r\n" for row in rows))
        expect(tab.field("Level (ft), point 3")).to_have_value("610")
        tab.save()
    for source, target in (("Upper", "Middle"), ("Middle", "Lower")):
        form = tab.page.locator(".guarded").element_handle()
        tab.draw_link(source, target)
        tab.page.locator("dialog").get_by_text("By river").click()
        form.wait_for_element_state("hidden")
        expect(tab.field("Flows into")).to_have_value(target)
    tab.edit("+ Add user", "New user")
    tab.choose("Sources", *DAMS)
    tab.fill({"Id": "Valley", "Demand (cfs)": "150 TAF/month"})
    tab.save()
    tab.shows("The project needs a record of inflows.")

    tab.go("Inflows")
    tab.upload(*(flow_file(tmp_path, name, *span) for name, (_, *span) in DAMS.items()))
    tab.shows("The record will have 49 whole water years, 1955–2003")
    expect(tab.page.locator(".excerpt td.role-date").first).to_have_text("1955-01-01")  # files go by name: Lower's
    tab.press("Accept")
    tab.says("^3 series by month: 49 whole water years")
    tab.go("Results")
    tab.says("TAF a year supplied")
    assert 40 < tab.page.evaluate("moves") < 80

    system = load_system(downloaded(tab, "Three dams", tmp_path))
    upper = system.project.reservoirs[0]
    assert (upper.geometry.storage, upper.geometry.area, upper.downstream) == ((0, 90, 1690), (0, 950, 14200), "Middle")
    assert system.annual_demand[0] == pytest.approx(1800, rel=1e-4)
    assert {name: np.isfinite(values).sum() // 12 for name, values in system.series.columns.items()} == {
        f"{name.lower()}_dam": years for name, (_, _, years) in DAMS.items()
    }
    assert list(system.series.columns) == ["lower_dam", "middle_dam", "upper_dam"]
    assert [dam.inflow for dam in system.project.reservoirs] == ["upper_dam", "middle_dam", "lower_dam"]


def test_pumped_storage_is_built_from_one_reservoir_optimised_and_dragged(tab):
    project = tab.new_project("Pumped", "One reservoir")
    tab.field("Inflow (m³/s): kind").select_option("Constant")
    tab.fill({"Capacity (hm³)": 110, "Dead storage (hm³)": 10, "Inflow (m³/s)": 0, "Minimum flow (m³/s)": 0})
    tab.save()
    tab.edit("+ Add reach", "New reach")
    tab.field("Inflow (m³/s): kind").select_option("Series: synthetic inflow")
    tab.fill({"Id": "River", "Minimum flow (m³/s)": 4})
    tab.press("Options")
    tab.choose("Its minimum flow is", "A hands-off flow")
    tab.save()
    tab.draw_link("River", "Lake")
    tab.page.locator("dialog").get_by_text("By a transfer").click()
    expect(tab.field("From")).to_have_value("River")
    tab.fill({"Capacity (m³/s)": 12})
    tab.save()
    tab.says("1 transfer")
    tab.edit("Farms", "User Farms")
    tab.press("Remove")
    tab.reply()
    tab.says("1 user;")

    tab.edit("Town", "User Town")
    tab.fill({"Demand (m³/s)": 3.2, "Target reliability (%)": 0})
    for fold in ("Options", "Drought stages"):
        tab.press(fold)
    for position, stage in enumerate(
        [("Appeal", "0.95", "2"), ("Hosepipe ban", "0.85", "5"), ("Drought order", "0.6", "20")]
    ):
        tab.field("Stage's name").nth(position).fill(stage[0])
        tab.field("Stage's ration (share)").nth(position).fill(stage[1])
        tab.field("Stage's target (%)").nth(position).fill(f"1 year in {stage[2]}")
    tab.choose("Counted in", "Water years")
    tab.save()
    expect(tab.field("Stage's target (%)").nth(2)).to_have_value("1 year in 20")

    tab.go("Optimise")
    tab.optimise({"Evaluations": 8000})
    tab.says("The user meets its target")
    editor = Editor(tab, project, f"run:{tab.query('run')}")
    tab.press("Whole curve")
    before = editor.table()
    editor.drag(curve=2, position=5, pixels=-300)
    assert (editor.table()[:, 2] > before[:, 2]).any() and (editor.table()[:, :2] == before[:, :2]).all()
    tab.says("1 stage applies too often")
    expect(tab.page.locator("tr", has_text="free of Appeal").locator(".tag.bad")).to_be_visible()


def test_a_paste_is_understood_or_says_why_not(tab):
    project = tab.new_project("Pasted", "One reservoir")
    tab.press("Calendar, units and weights")
    tab.choose("The water year starts in", "Oct")
    tab.save()
    tab.edit("Town", "User Town")

    def demands():
        return [tab.field(f"Demand (m³/s), {month}").input_value() for month in ("Oct", "Jan")]

    tab.paste(tab.field("Demand (m³/s)"), "1\t2\t3")
    tab.shows("Nothing was pasted: this takes 12 or 36 values, not 3.")
    tab.paste(tab.field("Demand (m³/s)"), "\t".join(map(str, range(1, 13))))
    expect(tab.page.locator(".cells th").first).to_have_text("Oct")
    assert demands() == ["1", "4"]
    tab.paste(tab.field("Demand (m³/s), Feb"), "".join(f"{month}\t1,{k:03}\n" for k, month in enumerate(MONTHS, 690)))
    assert "Is 1,690 the number 1690, or 1.690?" in tab.page.locator("dialog").inner_text()
    tab.page.locator("dialog button", has_text="1.690").click()
    expect(tab.field("Demand (m³/s), Jan")).to_have_value("1.690")
    assert demands() == ["1.699", "1.690"]
    tab.save()

    editor = Editor(tab, project)
    with editor.change():
        tab.paste(tab.field("Priority 2, Oct"), "\t".join(str(100 + k) for k in range(12)))
    assert editor.table()[:, 1].tolist() == list(range(100, 112))
    with editor.change():
        tab.paste(tab.field("Priority 2, Oct"), "\t".join(MONTHS) + "\n" + "\t".join(str(200 + k) for k in range(12)))
    assert editor.table()[:4, 1].tolist() == [209, 210, 211, 200]


def test_edits_are_not_lost_by_back_or_by_a_link_and_parts_stay_where_they_are_put(tab):
    tab.new_project("Guarded", "Donor and recipient")
    tab.fill({"Dead storage (hm³)": 81})
    tab.page.evaluate("history.back()")
    tab.page.locator("dialog").get_by_text("Cancel").click()
    expect(tab.field("Dead storage (hm³)")).to_have_value("81")
    assert "/system" in tab.page.url
    tab.page.locator("nav").get_by_text("Inflows").click()
    tab.page.locator("dialog").get_by_text("Save", exact=True).click()
    tab.says("^2 series")
    tab.go("System")
    expect(tab.field("Dead storage (hm³)")).to_have_value("81")
    tab.fill({"Dead storage (hm³)": 82})
    tab.page.keyboard.press("Enter")
    tab.page.wait_for_url("**saved=*")

    tab.page.reload()
    expect(tab.field("Dead storage (hm³)")).to_have_value("82")
    before = tab.part("Farms").get_attribute("transform")
    with tab.page.expect_response(lambda response: "system-drawn" in (response.request.post_data or "")):
        tab.part("Farms").locator("path").drag_to(
            tab.page.locator(".schematic > svg"), target_position={"x": 60, "y": 200}, steps=3
        )
    moved = tab.part("Farms").get_attribute("transform")
    tab.page.reload()
    expect(tab.part("Farms")).to_have_attribute("transform", moved)
    assert moved != before
    width = tab.part("Lake").bounding_box()["width"]
    tab.press("+")
    assert tab.part("Lake").bounding_box()["width"] == pytest.approx(1.4 * width, rel=0.1)
    tab.press("Fit")
    assert tab.part("Lake").bounding_box()["width"] == pytest.approx(width)


def test_what_is_typed_just_before_saving_is_saved(tab):
    tab.new_project("Hasty", "One reservoir")
    tab.field("Dead storage (hm³)").evaluate(TYPE_AND_SAVE, "17")
    tab.page.wait_for_url("**saved=*")
    tab.page.reload()
    expect(tab.field("Dead storage (hm³)")).to_have_value("17", timeout=30_000)


def test_a_runs_plan_follows_a_new_id_and_new_units_and_is_downloaded(tab, tmp_path):
    project = tab.new_project("Followed", "One reservoir")
    tab.go("Optimise")
    tab.optimise({"Evaluations": 2000})
    tab.says("meet their targets")
    run = f"run:{tab.query('run')}"
    before = Editor(tab, project, run).table()
    tab.go("System")
    tab.fill({"Id": "Loch"})
    tab.save()
    tab.press("Calendar, units and weights")
    tab.choose("Volume unit", "ML")
    tab.save()
    tab.says("ML a year asked")
    assert Editor(tab, project, run).table() == pytest.approx(1000 * before, rel=1e-5)
    tab.says("meet their targets")
    tab.shows("The project has changed since this run. Here its plan runs on the project as it is now")

    archive = downloaded(tab, "Followed", tmp_path)
    system, plans = read_upload({archive.name: archive.read_bytes()})
    assert simulate(system, system.layout.from_plan(plans["Mildest shortages, record only"])).feasible
    tab.press("Duplicate", tab.page.locator("tr", has_text="Followed"))
    expect(tab.page.locator("tr", has_text="Followed (copy)").locator("td").nth(1)).to_have_text("1")
