"""Answers that come late, or are refusals: the user stays where they are, and is told."""

import pytest
from playwright.sync_api import expect


def test_a_click_on_another_page_just_after_save_is_not_lost(tab):
    tab.open("/system")
    held = []

    def hold_the_save(route):
        if '"system-save.n_clicks"' in route.request.post_data:
            held.append((route, route.fetch()))
        else:
            route.continue_()

    tab.page.locator(".chip").get_by_text("Q", exact=True).click()
    expect(tab.page.locator("#system-panel h2")).to_have_text("Reservoir Q")
    tab.page.route("**/_dash-update-component*", hold_the_save)
    tab.press("Save")
    tab.go("Results")
    while not held:
        tab.page.evaluate("new Promise(requestAnimationFrame)")
    [(route, answer)] = held
    assert answer.json()["sideUpdate"]["shell-going"]["data"]["to"].startswith("/system")  # it does ask to go back
    route.fulfill(response=answer)
    tab.shows("Saved")
    expect(tab.page.locator("main")).to_contain_text("Water balance")
    assert "/results" in tab.page.url


@pytest.mark.parametrize("leaving", ["by a link", "by reloading", "for another part"])
def test_an_edit_that_is_saved_but_not_yet_drawn_anew_is_not_called_unsaved(tab, leaving):
    tab.new_project("Quick", "One reservoir")
    held, asked = [], []

    def hold_the_redrawing(route):
        if "saved=" in route.request.post_data and not held:
            held.append(route)
        else:
            route.continue_()

    tab.page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept()))
    tab.page.route("**/_dash-update-component*", hold_the_redrawing)
    tab.fill({"Capacity (hm³)": 290})
    tab.press("Save")
    while not held:
        tab.page.evaluate("new Promise(requestAnimationFrame)")
    if leaving == "by reloading":
        tab.page.reload()
        expect(tab.field("Capacity (hm³)")).to_have_value("290")
    elif leaving == "for another part":
        tab.page.locator(".chip").get_by_text("Farms").click()
        held[0].continue_()
        tab.shows("User Farms")
    else:
        tab.page.locator("nav").get_by_text("Results").click()
        assert tab.page.locator("dialog").count() == 0
        held[0].continue_()
        tab.says("a year supplied")
    assert asked == []
    tab.problems.clear()  # the browser logs the request that reloading cut off


def test_a_download_that_is_refused_says_why_on_the_page(tab):
    tab.open("/results")
    link = tab.page.locator("a[download]", has_text="Workbook")
    link.evaluate("link => link.search = '?project=gone'")
    link.click()
    expect(tab.page.get_by_role("alert").filter(has_text="The download failed.")).to_contain_text("project")
    assert ["404" in problem for problem in tab.problems] == [True]  # the browser logs the refusal too
    tab.problems.clear()
