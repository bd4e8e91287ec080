"""Answers that come late, or are refusals: the user stays where they are, and is told."""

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


def test_a_download_that_is_refused_says_why_on_the_page(tab):
    tab.open("/results")
    link = tab.page.locator("a[download]", has_text="Workbook")
    link.evaluate("link => link.search = '?project=gone'")
    link.click()
    expect(tab.page.get_by_role("alert").filter(has_text="The download failed.")).to_contain_text("project")
    assert ["404" in problem for problem in tab.problems] == [True]  # the browser logs the refusal too
    tab.problems.clear()
