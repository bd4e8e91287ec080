"""The main job, end to end, with the real command, a real worker and a real browser."""

import json
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from tests.support.needs import rulecurve
from tests.support.processes import address, environment, serve, start, until
from tests.support.site import Site

WHOLE_FALL = "#optimize-whole-fall .js-plotly-plot"
ZONES = "#optimize-charts .js-plotly-plot"


def drawn(tab, selector, what="JSON.stringify(graph.data.map(trace => trace.y))"):
    return tab.page.locator(selector).first.evaluate(f"graph => {what}")


def zoom_in(tab):
    """The range that a drag gives. Nothing, if the live page moved or redrew the chart in the middle of the drag."""
    box = tab.page.locator(f"{WHOLE_FALL} .nsewdrag").bounding_box()
    tab.page.mouse.move(box["x"] + 30, box["y"] + 30)
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"] + 150, box["y"] + 120, steps=3)
    tab.page.mouse.up()
    return drawn(tab, WHOLE_FALL, "!graph.layout.xaxis.autorange && graph.layout.xaxis.range")


@pytest.mark.parametrize("servers", ["none", "redis"])
def test_mpso_and_pso_are_watched_live_and_their_results_read(servers, visit, request, tmp_path):
    with ExitStack() as stack:
        redis_url = request.getfixturevalue("redis").url if servers == "redis" else None
        site = Site(stack, tmp_path, redis_url, lease_seconds=12, timeout_seconds=3)  # as a user has them
        env = site.env
        server = stack.enter_context(serve(tmp_path, env=env))
        tab = stack.enter_context(visit(address(server))).open("/optimize")
        if servers == "redis":
            tab.shows("There is no worker")
            stack.enter_context(start("worker", "--data-dir", tmp_path, env=env))
        tab.press("Algorithm, budget and seed")
        tab.fill({"Or iterations": 400})
        tab.page.get_by_role("button", name="Run MPSO and PSO").dblclick()
        tab.says("MPSO, seed 1 is searching")
        expect(tab.page.locator(".run-line", has_text=" left")).to_have_count(2)
        expect(tab.page.locator(ZONES).first).to_contain_text("all served")
        first_plan = drawn(tab, ZONES)
        until(lambda: drawn(tab, ZONES) != first_plan, "the curves to change")

        tab.page.reload()
        expect(tab.page.locator(f"{WHOLE_FALL} .legend")).to_contain_text("MPSO, seed 1PSO, seed 1")
        zoom = until(lambda: zoom_in(tab), "the zoom")
        so_far = drawn(tab, WHOLE_FALL)
        until(lambda: drawn(tab, WHOLE_FALL) != so_far, "the fitness to change")
        assert drawn(tab, WHOLE_FALL, "graph.layout.xaxis.range") == zoom

        site.hurry()
        expect(tab.page.locator(".run-line .tag", has_text="done")).to_have_count(2)
        tab.says("hm³ a year supplied")
        mpso, _ = json.loads(rulecurve("runs", "--json", "--data-dir", tmp_path, env=env).stdout)["runs"]
        expect(tab.card("Fitness terms")).to_contain_text(f"{mpso['fitness']:,.2f}")
        expect(tab.card("Users").locator("tbody tr")).to_have_count(11)
        expect(tab.card("Reservoirs")).to_contain_text("Transfer out")
        assert (tmp_path / "broker.sqlite").exists() == (servers == "none")
    with serve(tmp_path) as server, visit(address(server)) as tab:
        expect(tab.open("/optimize").card("Runs").locator("tbody tr")).to_have_count(2)


def test_settings_are_marked_and_runs_are_steered(tab):
    tab.new_project("Steered", "Donor and recipient")
    tab.go("Optimise")
    tab.press("Weights")
    tab.fill({"Spill": "-1"})
    tab.press("Weights")
    tab.optimise({"Seed": "first"})
    expect(tab.page.get_by_text("Must be at least 0, but is -1")).to_be_visible()
    expect(tab.field("Seed")).to_have_attribute("aria-invalid", "true")
    tab.optimise({"Spill": "2", "Seed": "3", "Evaluations": "1e9"})
    for verb, outcome in (("Pause", "is searching"), ("Resume", "is paused"), ("Cancel", "is searching")):
        tab.says(outcome)
        tab.press(verb)
    tab.says("is cancelled")
    for label, value in (("Spill", "2"), ("Seed", "3"), ("Evaluations", "1e9")):
        expect(tab.field(label)).to_have_value(value)
    tab.optimise({"Evaluations": "1,000", "Spill": "0,5"})
    expect(tab.page.locator(".run-line")).to_contain_text("Own weights, record only, seed 3 (2)done")
    assert (tab.query("evaluations"), tab.query("weights.spill")) == ("1000", "0.5")

    tab.go("Runs")
    expect(tab.card("Workers").locator("tbody tr")).to_have_count(1)
    tab.press("Rename")
    tab.reply("<i>mine</i>")
    expect(tab.card("All runs")).to_contain_text("<i>mine</i>")
    tab.press("Delete")
    assert "<i>mine</i>" in tab.reply()
    expect(tab.card("All runs")).not_to_contain_text("<i>mine</i>")


def test_held_out_years_and_searching_further(tab):
    tab.new_project("Held out", "One reservoir")
    tab.go("Optimise")
    tab.press("Held-out years and robustness")
    tab.optimise({"Evaluations": 2000, "Years to optimise on": "1991-2010"})
    tab.shows("in the test years, 2011–2020")
    expect(tab.card("Users")).to_contain_text("Training yearsTest years")
    tab.press("Search further")
    expect(tab.page.locator(".run-line")).to_contain_text("continueddone")
    tab.go("Compare")
    expect(tab.card("Overview")).to_contain_text("Feasible in the test years")
    expect(tab.card("What differs")).to_contain_text("search, evaluations")
    tab.go("Optimise")
    for copy in (2, 3):
        tab.press("Search further")
        expect(tab.page.locator(".run-line")).to_contain_text(f"continued ({copy})done")
        assert tab.page.locator(".run-line").inner_text().count("continued") == 1


def test_the_dashboard_says_when_redis_or_the_database_is_away(visit, redis, postgres, tmp_path):
    env = environment(
        RULECURVE_REDIS_URL=redis.url, RULECURVE_DATABASE_URL=postgres.new_database(), RULECURVE_PASSWORD="open"
    )
    with serve(tmp_path, env=env) as server, visit(address(server)) as tab:
        tab.page.goto(f"{tab.url}/runs")
        tab.page.get_by_label("Password").fill("open")
        tab.page.get_by_role("button", name="Sign in").click()
        tab.says("0 workers")
        assert "401" in tab.problems.pop()
        redis.stop()
        tab.shows("Redis does not answer")
        postgres.stop()
        try:
            tab.shows("There is no database")
        finally:
            postgres.start()
        redis.start()
        tab.shows("There is no worker")
