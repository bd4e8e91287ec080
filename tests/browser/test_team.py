"""A team's server, under a sub-path behind nginx."""

import re

from playwright.sync_api import expect

from tests.support.nginx import nginx
from tests.support.processes import address, environment, free_port, serve


def test_under_a_sub_path_a_tab_that_is_signed_out_keeps_its_edits(visit, tmp_path):
    settings = environment(
        RULECURVE_PASSWORD="open", RULECURVE_TRUSTED_PROXY="127.0.0.1", RULECURVE_URL_PREFIX="/water"
    )
    port = free_port()
    with (
        serve(tmp_path, env=settings) as server,
        nginx({port: f"location /water/ {{ proxy_pass {address(server)}; proxy_set_header Host $host; }}"}),
        visit(f"http://127.0.0.1:{port}/water") as tab,  # which notes any request outside the sub-path
    ):
        page, dialog = tab.page, tab.page.locator("dialog")

        def sign_in(password):
            page.get_by_label("Password").fill(password)
            page.get_by_role("button", name="Sign in").click()

        page.goto(f"{tab.url}/")
        sign_in("open")
        assert tab.download("Download", tmp_path).read_bytes().startswith(b"PK")
        tab.new_project("Lake", "One reservoir")
        addresses = page.locator("a[href]").evaluate_all("links => links.map(link => link.getAttribute('href'))")
        assert addresses and all(each.startswith("/water/") for each in addresses)
        page.locator(".chip").get_by_text("+ Add reservoir", exact=True).click()
        expect(page.locator("#system-panel h2")).to_have_text("New reservoir")
        tab.fill({"Id": "Upper dam", "Capacity (hm³)": 120})

        page.context.clear_cookies()
        expect(dialog).to_contain_text("You have been signed out")
        page.keyboard.press("Escape")
        sign_in("typo")
        expect(dialog).to_contain_text("That is not the password.")
        sign_in("open")
        expect(dialog).to_have_count(0)
        tab.press("Save")
        expect(page.locator(".chip").get_by_text("Upper dam", exact=True)).to_be_visible()

        tab.go("Runs")
        expect(page).to_have_url(re.compile(r"/water/runs\?"))
        tab.problems[:] = [problem for problem in tab.problems if "401" not in problem]
