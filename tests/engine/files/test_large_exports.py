"""What exports do with a record that is too long for them, tried with small limits."""

import numpy as np
import pandas as pd
import pytest

import rulecurve as rc
from rulecurve.components.figures.results import storage_figure
from rulecurve.engine.basics import series
from rulecurve.engine.files import report_book
from rulecurve.engine.simulate import simulate
from tests.support.systems import tiny

SYSTEM = tiny(
    {"q": np.random.default_rng(1).lognormal(1.5, 1, 36)},
    years=3,
    calendar={"step": "day"},
    reservoirs=[{"id": "A", "capacity": 30, "inflow": "q"}],
    users=[{"id": "town", "sources": ["A"], "priority": 1, "demand": 2}],
)


@pytest.mark.parametrize(("cells", "by", "rule"), [(1000, "month", "MS"), (100, "water year", "YS")])
def test_a_trace_too_large_for_a_sheet_is_summed_with_a_note(cells, by, rule, tmp_path, monkeypatch):
    monkeypatch.setattr(report_book, "_TRACE_CELLS", cells)
    rc.report(SYSTEM, tmp_path / "report.xlsx")
    assert f"summed by {by}." in pd.read_excel(tmp_path / "report.xlsx", "Trace", nrows=0).columns[0]
    summed, full = pd.read_excel(tmp_path / "report.xlsx", "Trace", header=2), rc.simulate(SYSTEM).trace.resample(rule)
    for heading, how in {
        "A: inflow": "sum",
        "town: supply": "sum",
        "A: storage at start": "first",
        "A: storage at end": "last",
    }.items():
        np.testing.assert_allclose(summed[f"{heading} (hm³)"], full[f"{heading} (hm³)"].agg(how))


def test_the_trace_as_csv_has_every_step_and_digit(tmp_path, monkeypatch):
    monkeypatch.setattr(series, "_VALUES_AT_ONCE", 1000)
    rc.report(SYSTEM, tmp_path / "trace.csv")
    written = pd.read_csv(tmp_path / "trace.csv", index_col="date", float_precision="round_trip")
    np.testing.assert_array_equal(written, rc.simulate(SYSTEM).trace)


def test_a_thinned_chart_keeps_the_lowest_and_highest_storage():
    result = simulate(SYSTEM.scaled(demand=0.7))
    full, thinned = (storage_figure(result, 0, points)["data"][-1]["y"] for points in (None, 20))
    assert len(thinned) <= 20 < len(full) and (min(thinned), max(thinned)) == (min(full), max(full))
