"""Describing a system without opening a file."""

import json

import numpy as np
import openpyxl
from playwright.sync_api import expect

from rulecurve.engine.files.projects import EXAMPLE, load_system
from tests.support.browser import Tab
from tests.support.needs import rulecurve

DAM, PIPE, USER = "大伙房 <b>x</b>", "<a href=//x.example>洞</a>", "=城市 %{y} &amp;"


def gauge_file(folder):
    """As a German spreadsheet saves it, with a gap and no unit."""
    flows = np.random.default_rng(1).lognormal(3, 0.5, 360)
    rows = [f"01.{month % 12 + 1:02}.{1991 + month // 12};{flow:.2f}" for month, flow in enumerate(flows)]
    rows = [row[:10] + row[10:].replace(".", ",") for row in rows]
    rows[40] = rows[40][:11] + "---"
    path = folder / "Pegel.csv"
    path.write_text("\r\n".join(["Abfluß", "Datum;Pegel Süd", *rows]), encoding="cp1252")
    return path


def test_a_two_reservoir_system_is_built_from_nothing_and_optimised(tab, tmp_path):
    tab.new_project("<i>两库</i>", "One reservoir")
    tab.edit("+ Add reservoir", "New reservoir")
    tab.fill({"Id": DAM, "Capacity (hm³)": "500", "Dead storage (hm³)": "600"})
    tab.press("Save")
    tab.shows("Must be below every capacity, but 600 is not below 500")
    expect(tab.field("Dead storage (hm³)")).to_have_value("600")
    tab.says("^1 reservoir")
    tab.fill({"Dead storage (hm³)": "50", "Evaporation (mm/day)": "2"})
    tab.paste(
        tab.field("Storage (hm³), point 1"), "Storage\tArea\tLevel\r\n0\t0\t100\r\n100\t12,5\t130\r\n500\t30\t150\r\n"
    )
    tab.save()
    tab.says("^2 reservoirs")

    tab.edit("+ Add transfer", "New transfer")
    tab.fill({"Id": PIPE, "Capacity (m³/s)": "9"})
    tab.choose("From", DAM)
    tab.choose("To", "Lake")
    tab.fill({"Capacity to Lake (m³/s)": "lots"})
    tab.press("Save")
    expect(tab.page.locator(".grid-field", has_text="Capacity to Lake")).to_contain_text("lots")
    tab.fill({"Capacity to Lake (m³/s)": "7"})
    tab.save()
    tab.says("1 transfer")

    tab.part("Town").locator("path").click()
    expect(tab.page.locator("#system-panel h2")).to_have_text("User Town")
    tab.fill({"Name": USER})
    tab.paste(tab.field("Demand (m³/s)"), "\n".join(str(7 + month / 4) for month in range(12)))
    expect(tab.field("Demand (m³/s), Dec")).to_have_value("9.75")
    tab.save()

    tab.go("Inflows")
    tab.upload(gauge_file(tmp_path))
    tab.shows("1 missing: 1994-05-01")
    tab.choose(tab.page.get_by_placeholder("Leave out"), f"Inflow to {DAM}")
    tab.shows("does not say which unit")
    tab.choose(tab.page.get_by_placeholder("Which unit?"), "m³/s")
    tab.shows("has a gap, with no value for 1994-05-01")
    tab.choose("Fill gaps with", "A straight line between the values on either side")
    tab.shows("hm³ a year on average")
    tab.press("Accept")
    tab.says("^2 series")

    tab.go("Optimise")
    tab.optimise({"Evaluations": 8000})
    tab.says("All 2 users meet their targets")
    expect(tab.page.locator("figure h3").filter(has_text=f"Transfer {PIPE}: from {DAM}")).to_have_count(1)
    for page in ("Optimise", "Results", "Compare"):
        tab.go(page)
        expect(tab.page.locator(".ytick text").filter(has_text=USER).first).to_have_text(USER)
        expect(tab.page.locator("main td").get_by_text(DAM, exact=True).first).to_be_attached()
        assert tab.page.locator("a[href*='x.example'], a[*|href*='x.example'], main b:text-is('x'), i").count() == 0
    tab.go("Results")
    expect(tab.card("The record").last).to_contain_text("1 missing value filled by the linear method")
    expect(tab.card("Reservoirs").locator(".ytick text").last).to_have_text(DAM)
    data = tab.download("CSV", tmp_path, tab.card("Users")).read_text(encoding="utf-8-sig")
    assert f'"Target","\'{USER}",95' in data

    tab.go("Projects")
    archive = tab.download("Download", tmp_path, tab.page.locator("tr", has_text="<i>两库</i>"))
    project = load_system(archive).project
    assert (project.reservoirs[1].geometry.area, project.transfers[0].to[0].capacity) == ((0, 12.5, 30), 7)
    assert json.loads(rulecurve("simulate", archive, "--json").stdout)["users"]["Town"]["name"] == USER


def test_renaming_removing_and_a_plan_that_no_longer_fits(tab):
    project = tab.new_project("Edited", "Donor and recipient")
    tab.go("Curves")
    tab.says("supplied")
    tab.press("Save as…")
    tab.reply("Today's rules")
    tab.page.wait_for_url("**plan=plan:*")
    tab.open(f"/system?project={project}")
    tab.edit("Lake", "Reservoir Lake")
    tab.fill({"Id": "湖"})
    tab.page.locator(".chip").get_by_text("Farms").click()
    expect(tab.page.locator("dialog")).to_contain_text("not saved")
    tab.page.locator("dialog").get_by_text("Cancel").click()
    tab.save()
    expect(tab.page.locator("main")).not_to_contain_text("no longer fits")
    tab.edit("Donor", "Reservoir Donor")
    tab.press("Remove")
    assert "Transfer Tunnel will be removed too.\nUser Donor's town will be removed too." in tab.reply()
    tab.shows("The plan “Today's rules” no longer fits this system.")
    tab.press("Adapt it")
    tab.shows("It is shown adapted")
    tab.says("supplied")
    tab.press("Results in full")
    expect(tab.card("Service").locator("tbody tr")).to_have_count(2)


def test_two_tabs_cannot_silently_overwrite_each_other(tab):
    project = tab.new_project("Shared", "One reservoir")
    other = Tab(tab.page.context, tab.url).open(f"/system?project={project}")
    for each, value in ((other, "40"), (tab, "50")):
        each.fill({"Dead storage (hm³)": value})
    other.save()
    tab.press("Save")
    tab.shows("Not saved: meanwhile this was changed (dead_storage is now 40")
    expect(tab.field("Dead storage (hm³)")).to_have_value("50")
    other.press("Calendar, units and weights")
    other.fill({"Spill": "3"})
    tab.save()  # told once, the user may insist
    other.save()  # a different part: both are kept
    tab.page.reload()
    expect(tab.field("Dead storage (hm³)")).to_have_value("50")
    tab.press("Calendar, units and weights")
    expect(tab.field("Spill")).to_have_value("3")


def test_projects_are_uploaded_edited_in_excel_duplicated_renamed_and_deleted(tab, tmp_path):
    tab.open("/").says("three steps")
    tab.upload(EXAMPLE)
    tab.shows("'inflows.csv' is not among the files")
    huge = tmp_path / "huge.csv"
    huge.write_bytes(bytes(50_100_000))
    tab.upload(huge)
    assert "over the limit of 50 MB" in tab.reply()
    tab.upload(EXAMPLE, EXAMPLE.with_name("inflows.csv"))
    tab.says("^4 reservoirs")
    tab.go("Projects")
    path = tab.download("Excel", tmp_path)
    book = openpyxl.load_workbook(path)
    next(row for row in book["Project"] if row[0].value == "name")[1].value = "From Excel"
    book.save(path)
    tab.upload(path)
    tab.says("^4 reservoirs")
    tab.go("Projects")
    tab.press("Duplicate", tab.page.locator("tr", has_text="From Excel"))
    tab.press("Rename", tab.page.locator("tr", has_text="From Excel (copy)"))
    tab.reply("Spare")
    tab.press("Delete", tab.page.locator("tr", has_text="Spare"))
    assert "Delete “Spare”" in tab.reply()
    expect(tab.page.locator("tr", has_text="Spare")).to_have_count(0)
    expect(tab.page.locator("tr", has_text="From Excel")).to_have_count(1)


def test_an_ambiguous_file_is_asked_about_and_a_likely_unit_mistake_pointed_out(tab, tmp_path):
    tab.new_project("Asked", "One reservoir")
    tab.go("Inflows")
    path = tmp_path / "flows.csv"
    path.write_text(
        "date;Lake (ML/d)\n" + "".join(f"{1991 + k // 12}-{k % 12 + 1:02}-01;{1 + k % 7},250\n" for k in range(48))
    )
    tab.upload(path)
    tab.page.locator(".notice.warn button", has_text="1.234,5").click()
    tab.shows("times the mean annual inflow. Check the units.")
    tab.shows("The record will have 4 whole water years, 1991–1994")
    another = tmp_path / "another.csv"
    another.write_text(path.read_text().replace(",250", ",750"))
    tab.upload(another)
    expect(tab.page.locator(".notice.warn", has_text="another.csv").locator("button")).to_have_count(2)


def test_stages_and_a_backup_are_added_in_the_form_and_name_their_zones(tab):
    project = tab.new_project("Staged", "One reservoir")
    tab.page.locator(".chip").get_by_text("Town", exact=True).click()
    expect(tab.field("Priority")).to_be_visible()
    expect(tab.field("Licence (hm³)")).to_be_hidden()
    for fold in ("Options", "Drought stages", "Backup"):
        tab.page.locator("#system-panel summary").get_by_text(fold, exact=True).click()
    for position, (name, ration) in enumerate([("Hosepipe ban", "0.8"), ("Standpipes", "0.9")]):
        tab.field("Stage's name").nth(position).fill(name)
        tab.field("Stage's ration (share)").nth(position).fill(ration)
    tab.fill({"Most from the backup (m³/s)": "0.2"})
    tab.press("Save")
    tab.shows("the ration rises at stage 2")
    tab.field("Stage's ration (share)").nth(1).fill("0.5")
    tab.press("Save")
    tab.page.wait_for_url("**saved=*")
    tab.open(f"/results?project={project}")
    expect(tab.card("Drought stages")).to_contain_text("Hosepipe ban")
    expect(tab.card("Licences, backups and returns")).to_contain_text("Town: backup")
    expect(tab.page.locator("figure .zone-key").first).to_contain_text("Standpipes")
