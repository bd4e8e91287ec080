"""`import rulecurve as rc`, as a notebook user meets it."""

import doctest
import re
import subprocess
import sys
from importlib import import_module

import numpy as np
import pandas as pd
import pytest

import rulecurve as rc
from tests.support.needs import ROOT
from tests.support.processes import environment
from tests.support.systems import document

PROJECT = document(
    name="<b>Lake</b>",
    reservoirs=[{"id": "A", "capacity": 100, "inflow": "q"}],
    users=[{"id": "town", "name": "<script>", "sources": ["A"], "priority": 1, "demand": 1}],
    series={"unit": "hm3"},
)
MONTHS = pd.date_range("2001", periods=24, freq="MS")
FLOWS = pd.DataFrame({"q": np.arange(24.0)}, index=MONTHS)


def python(code, cwd):
    command, env = [sys.executable, "-X", "utf8", "-c", code], environment(PYTHONPATH=str(ROOT))
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("module", ["inputs", "simulating", "optimising", "analysing", "records"])
def test_the_examples_in_docstrings_run(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, tried = doctest.testmod(import_module(f"rulecurve.api.{module}"), extraglobs={"rc": rc})
    assert tried and not failed


def test_the_manuals_example_runs_beside_a_users_own_modules(tmp_path):
    for name in ("engine", "store", "components"):
        (tmp_path / f"{name}.py").write_text("OWNER = 'user'")
    example = re.search("```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text(encoding="utf-8"), re.DOTALL)[1]
    after = "import store, components; print(engine.OWNER, store.OWNER, components.OWNER, len(figure.data))"
    printed = python(f"import engine\n{example}\n{after}", tmp_path)
    assert "Q_reeds" in printed and printed.endswith("user user user 4\n")


def test_a_simulation_loads_no_heavy_library(tmp_path):
    heavy = "{'pandas', 'plotly', 'dash', 'scipy', 'numba'}"
    code = f"import sys, rulecurve.cli, rulecurve as rc; rc.simulate(rc.EXAMPLE); print({heavy} & set(sys.modules))"
    assert python(code, tmp_path) == "set()\n"


@pytest.mark.parametrize(
    "frame",
    [
        FLOWS.to_period("M"),
        FLOWS.reset_index(names="when"),
        FLOWS.tz_localize("Asia/Shanghai"),
        FLOWS.set_axis(MONTHS + pd.offsets.MonthEnd()),
        FLOWS[::-1].astype("Int64"),
    ],
)
def test_a_frame_is_read_however_it_is_dated(frame):
    series = rc.System(PROJECT, frame).series
    assert series["q"].tolist() == list(range(24)) and series.index.tolist() == MONTHS.tolist()


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (FLOWS.drop(MONTHS[3]), "no row for the month after 2001-03-01"),
        (FLOWS.astype(str), "column 'q': must hold numbers"),
        (FLOWS.reset_index(drop=True), "needs dates"),
        (FLOWS.set_axis(pd.date_range("2001", periods=24, freq="h")), "no more than one a day"),
        (FLOWS.where(FLOWS != 5), "has a gap, with no value for 2001-06-01"),
    ],
)
def test_a_frame_that_cannot_be_read_is_refused_with_the_cause(frame, message):
    with pytest.raises(rc.InputError, match=message):
        rc.System(PROJECT, frame)


@pytest.mark.parametrize(
    ("wrong", "message"), [({"partcles": 9}, "did you mean 'particles'"), ({"vmax": 0.2}, "of de")]
)
def test_a_setting_that_would_have_no_effect_is_refused(wrong, message):
    with pytest.raises(rc.InputError, match=message):
        rc.optimize(rc.System(PROJECT, FLOWS), evaluations=100, **wrong)


def test_users_names_stay_text_in_a_notebook():
    system = rc.System(PROJECT, FLOWS)
    result = rc.simulate(system)
    for shown in (system, result, result.plan):
        html = shown._repr_html_()
        assert "<table" in html and "&lt;" in html and "<script>" not in html and "<b>" not in html


def test_a_plan_saved_as_a_workbook_gives_the_same_result(tmp_path):
    found = rc.optimize(rc.System(PROJECT, FLOWS), evaluations=300, train="2001")
    found.plan.save(tmp_path / "plan.xlsx")
    assert rc.simulate(found.plan.system, tmp_path / "plan.xlsx", train="2001").fitness == found.fitness
    assert len(found.trace) == 12 and found.history["evaluations"].is_monotonic_increasing
