"""An optimiser is one module and one entry in the registry."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from rulecurve.engine.basics.errors import InputError
from rulecurve.searching import assigned_settings

WITH_A_TOY = """
import runpy, sys
from rulecurve.engine.optimise.registry import OPTIMISERS, Entry
assert not {"numba", "scipy"} & set(sys.modules)
OPTIMISERS["toy"] = Entry("Toy", "toy:Toy", population=10, budget=3, budget_unit="iterations", points=2)
from rulecurve.components.search_form import ALGORITHM_OPTIONS
assert ALGORITHM_OPTIONS["toy"] == "Toy"
sys.path.append(sys.argv.pop(1))
runpy.run_module("rulecurve", run_name="__main__")
"""
TOY = """
import numpy as np

class Toy:
    mid_iteration, iteration = False, -1
    def __init__(self, space, settings):
        self.x = space.scatter(np.random.default_rng(1), settings.population, space.points, flat=True)
    def ask(self, progress):
        return self.x
    def tell(self, judgement):
        self.fitness = judgement[0]
        self.iteration += 1
"""


def test_a_registered_optimiser_is_offered_and_searches_with_its_own_defaults(tmp_path):
    (tmp_path / "toy.py").write_text(TOY)
    search = ["optimize", "engine/examples/four-basins/project.yaml", "--algorithm", "toy", "--threads", "1", "--json"]
    command = [sys.executable, "-c", WITH_A_TOY, str(tmp_path), *search]
    ran = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[3], check=False)
    assert ran.returncode == 0, ran.stderr
    result = json.loads(ran.stdout)
    assert (result["algorithm"], result["iterations"], result["evaluations"]) == ("toy", 3, 40)


@pytest.mark.parametrize("assignments", [["inertia-start=1"], [" inertia_start =1"], ["c1=1", "algorithm=DE"]])
def test_a_setting_of_another_optimiser_is_refused_however_it_is_written(assignments):
    with pytest.raises(InputError, match="is a setting of mpso"):
        assigned_settings(assignments, "de")
    assert assigned_settings(assignments[:1], "pso")
