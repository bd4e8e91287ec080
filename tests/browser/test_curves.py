"""Dragging, with real pointer events."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect

from rulecurve.engine.basics.wording import quantity
from rulecurve.engine.files.projects import EXAMPLE
from tests.support.browser import Editor
from tests.support.commands import printed_by


@pytest.fixture
def editor(tab):
    return Editor(tab, tab.new_project("Dragged", "The four-basin example"))


def test_a_drag_gives_the_numbers_of_the_saved_plan_and_can_be_undone(editor, tab, tmp_path):
    opened = editor.fitness()
    editor.show("Supply from Q")
    tab.press("Whole curve")
    editor.drag(curve=0, position=10, pixels=-90)  # of four curves on each other, the top one rises
    table = editor.table()
    assert (table[:, :3] == 90).all() and np.ptp(table[:, 3]) < 1e-3 and 250 < table[0, 3] < 400
    tab.press("Stretch")
    editor.drag(curve=3, position=12, pixels=-40)
    assert np.flatnonzero(editor.table()[:, 3] > table[0, 3] + 1e-3).tolist() == list(range(8, 17))
    tab.press("Point")
    editor.drag(curve=3, position=20, pixels=-330)
    assert editor.table()[19:22, 3].tolist() == [table[0, 3], 700, table[0, 3]]  # held at the flood limit
    dragged = editor.fitness()
    assert dragged != opened
    expect(tab.page.locator("tr", has_text="Q reed fields").locator(".change.worse")).to_be_visible()

    for verb, changes in (("Undo", 3), ("Redo", 3)):
        for _ in range(changes):
            with editor.change():
                tab.press(verb)
        assert editor.fitness() == (opened if verb == "Undo" else dragged)
    tab.page.reload()
    assert editor.ready().fitness() == dragged

    tab.press("Save as…")
    tab.reply("By hand")
    tab.page.wait_for_url("**plan=plan:*")
    editor.ready()
    tab.page.go_back()
    expect(tab.page.locator("[data-edit]")).to_contain_text(opened)  # the plan that it came from is itself again
    tab.page.go_forward()
    expect(tab.page.locator("[data-edit]")).to_contain_text(dragged)
    tab.go("Projects")
    expect(tab.page.locator("tr", has_text="Dragged").first.locator("td").nth(1)).to_have_text("1")  # saved once
    tab.page.go_back()
    editor.ready()
    tab.go("Results")
    plan = tab.download("↓ Plan (JSON)", tmp_path)
    assert quantity(json.loads(printed_by("simulate", EXAMPLE, "--plan", plan, "--json"))["fitness"], 6) == dragged


def test_keys_the_table_the_views_and_optimising_from_here(editor, tab):
    tab.press("Point")
    editor.overlay.focus()
    tab.page.keyboard.press("ArrowRight")
    with editor.change():
        tab.page.keyboard.press("ArrowUp")
    assert editor.table()[:3, 0].tolist() == [500, pytest.approx(534.4), 500]
    with editor.change():
        tab.paste(tab.field("Priority 1, Jan 1–10"), "1600\n9999\n100")
    assert editor.table()[:3, 0].tolist() == [1600, 3200, 500]
    tab.page.get_by_text("Percent full").click()
    expect(tab.field("Priority 1, Jan 1–10")).to_have_value("50")
    with editor.change():
        tab.fill({"Priority 1, Feb 1–10": "25"})
        tab.page.keyboard.press("Enter")
    tab.choose("Storage behind the zones", "Storage in 1960")
    expect(tab.page.locator(".editor .legend")).to_have_text("Storage in 1960")
    edited = editor.fitness()
    with editor.change():
        tab.press("Reset")
    assert editor.fitness() != edited
    with editor.change():
        tab.page.keyboard.press("Control+z")

    tab.press("Optimise from here")
    expect(tab.field("Start from")).to_have_value("Standard operation, edited")
    tab.optimise({"Evaluations": 1})
    expect(tab.card("Fitness terms")).to_contain_text(edited)


def test_the_server_checks_the_curves_again(editor, tab):
    tab.page.locator(".editor").evaluate("({ editor }) => { editor.draft.curves[0][0] = 1e6; editor.publish(); }")
    tab.shows("is above capacity in Jan 1–10")


def test_a_finger_drags_by_water_level(visit, dashboard):
    with visit(dashboard, has_touch=True) as tab:
        project = tab.new_project("Touched", "One reservoir")
        tab.paste(tab.field("Storage (hm³), point 1"), "0\t0\t100\n100\t5\t130\n300\t9\t150")
        tab.press("Save")
        tab.page.wait_for_url("**saved=*")
        editor = Editor(tab, project)
        tab.page.get_by_text("Water level", exact=True).click()
        expect(tab.field("Priority 2, Jun")).to_have_value("109")
        x, y = editor.point(1, 5)
        touch = tab.page.context.new_cdp_session(tab.page)
        with editor.change():
            for kind, points in (("Start", [y]), ("Move", [y - 60]), ("Move", [y - 200]), ("End", [])):
                touch.send(
                    "Input.dispatchTouchEvent",
                    {"type": f"touch{kind}", "touchPoints": [{"x": x, "y": at} for at in points]},
                )
        assert editor.point(1, 5) == pytest.approx((x, y - 200), abs=1)
        level = editor.table()[5, 1]
        tab.page.get_by_text("Volume", exact=True).click()
        expect(tab.page.locator(".editor-table thead")).to_contain_text("hm³")
        assert editor.table()[5, 1] == pytest.approx(100 + 10 * (level - 130), abs=1e-2)
