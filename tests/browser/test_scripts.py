"""What the scripts in assets/ do does not depend on how a button or a heading is worded."""

import csv

from playwright.sync_api import expect

from rulecurve.components.blocks import chart
from rulecurve.components.figures.batches import box_figure
from rulecurve.components.figures.convergence import Course, whole_fall
from rulecurve.components.static_html import static_page


def test_a_chart_is_saved_in_each_format_and_its_values_are_named_without_the_axis_remark(visit, tmp_path):
    history = {"iteration": [1, 2], "best": [900.0, -5.0], "mean": [950.0, 3.0], "worst": [990.0, 8.0]}
    fall = chart("Fall", whole_fall([Course("Run", "#0072b2", history)], "iteration"))
    seeds = chart("Seeds", box_figure({("de", "DE"): [1.0, 2.0, 3.0, 1e9]}))
    report = tmp_path / "report.html"
    report.write_text(static_page("Charts", [fall, seeds]), encoding="utf-8")
    with visit(report.as_uri()) as tab:
        tab.page.goto(report.as_uri())
        expect(tab.page.locator(".ytitle")).to_have_text(["Fitness (signed log scale)", "Fitness; 1 off the top"])
        tab.page.locator(".export").evaluate_all("all => all.forEach((button) => button.prepend('Save as '))")

        def saved(kind, figure):
            return tab.download(f"Save as {kind}", tmp_path, tab.page.locator(".chart").nth(figure))

        def first_rows(figure):
            return list(csv.reader(saved("CSV", figure).read_text(encoding="utf-8-sig").splitlines()))[:2]

        assert saved("PNG", 0).read_bytes().startswith(b"\x89PNG")
        assert saved("SVG", 0).read_bytes().startswith(b"<svg")
        assert first_rows(0) == [["Series", "Iteration", "Fitness"], ["Run", "1", "900"]]
        assert first_rows(1) == [["Series", "At", "Fitness"], ["DE", "1", "1"]]
