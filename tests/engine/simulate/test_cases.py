"""The reference cases, whose results come from independent readings of the model."""

import json

import pytest

from rulecurve.engine.files.plans import load_curves
from rulecurve.engine.files.projects import EXAMPLE, load_system
from rulecurve.engine.simulate import simulate
from tests.support.needs import case_folder

CASES = ["four-basins", "nyc-delaware", "trinity-shasta", "tangle-1", "tangle-2", "tangle-3"]
CASES += ["options-1", "options-2", "options-3", "options-4"]


def leaves(tree, path=()):
    for key, value in tree.items() if isinstance(tree, dict) else enumerate(tree):
        yield from leaves(value, (*path, key)) if isinstance(value, dict | list) else [((*path, key), value)]


@pytest.mark.parametrize(("plan", "answer"), [("plan.json", "expected.json"), (None, "expected-standard.json")])
@pytest.mark.parametrize("case", CASES)
def test_case_matches_its_expected_result(case, plan, answer, engine):
    folder = case_folder(case)
    system = load_system(EXAMPLE if case == "four-basins" else folder / "project.yaml")
    got = dict(leaves(simulate(system, load_curves(system, plan and folder / plan), engine).summary()))
    for path, expected in leaves(json.loads((folder / answer).read_text(encoding="utf-8"))):
        assert got[path] == (expected if isinstance(expected, int) else pytest.approx(expected, 1e-6, 1e-9)), path
