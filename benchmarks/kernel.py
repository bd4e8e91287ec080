"""The kernel beside the NumPy simulator and both Pywrs; how it grows; and the start-up of the command.

Name any of `speed`, `build_time`, `memory` and `start_up` to measure only those.
"""

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from timeit import timeit
from unittest.mock import patch

import numpy as np

from benchmarks.common import Peer, describe_machine, peak_megabytes, quickest, seconds, verdict
from benchmarks.pywr2_model import pywr2_python, write_pywr2_model
from rulecurve.engine.basics.series import Series
from rulecurve.engine.files.projects import EXAMPLE, load_system
from rulecurve.engine.jobs import finish, open_job
from rulecurve.engine.native.machine_code import machine_code
from rulecurve.engine.simulate import Evaluator
from rulecurve.engine.system import System, build_system
from tests.support.needs import ROOT
from tests.support.systems import random_curves

SWARM = 128
LIBRARIES = "import llvmlite.binding, numpy, pydantic, typer, yaml; pydantic.BaseModel"


def enlarged(copies: int = 1, repeats: int = 1, joined: bool = False) -> System:
    """Copies of the example side by side, on its record repeated. `joined` leads their rivers to one estuary."""
    example = load_system(EXAMPLE)
    document = example.project.to_dict()

    def tagged(value: object, copy: int, key: str = "") -> object:
        if isinstance(value, dict):
            return {name: tagged(item, copy, name) for name, item in value.items()}
        if isinstance(value, list):
            return [tagged(item, copy, key) for item in value]
        return (
            f"{value} {copy}" if key in ("id", "name", "downstream", "from", "reservoir", "sources", "reach") else value
        )

    for kind in ("reservoirs", "reaches", "transfers", "users"):
        document[kind] = [tagged(item, copy) for copy in range(copies) for item in document[kind]]
    if joined:
        for reach in document["reaches"]:
            reach["downstream"] = "estuary"
        document["reaches"].append({"id": "estuary"})
    columns = {name: np.tile(values, repeats) for name, values in example.series.columns.items()}
    return build_system(document, Series(example.series.step, example.series.first, columns))


def short_search(copies: int, repeats: int) -> None:
    finish(open_job("optimize", enlarged(copies, repeats), {"iterations": 6}))


def python(*arguments: str, **settings: str) -> None:
    subprocess.run([sys.executable, *arguments], cwd=ROOT, check=True, capture_output=True, env=os.environ | settings)


def swarms(system: System, count: int) -> Callable[[], float]:
    """A turn of some swarms, which gives the seconds of one simulation."""
    swarm = partial(Evaluator(system), random_curves(system, 1, SWARM))
    return lambda: timeit(swarm, number=count) / count / SWARM


def speed() -> None:
    """Each side's best of 20 turns of similar length."""
    from benchmarks.pywr_model import pywr_model

    system = enlarged()
    curves = random_curves(system, 1, SWARM)
    with tempfile.TemporaryDirectory() as folder:
        write_pywr2_model(system, curves[0], Path(folder))
        with Peer([pywr2_python(), Path(__file__).with_name("pywr2_peer.py"), folder]) as pywr2:
            turns = {
                "kernel": swarms(system, 60),
                "ten times the system": swarms(enlarged(copies=10), 6),
                "ten times the system, all on one river": swarms(enlarged(copies=10, joined=True), 6),
                "ten times the record": swarms(enlarged(repeats=10), 6),
                "Pywr 1": partial(seconds, pywr_model(system, curves[0]).run),
                "Pywr 2": lambda: statistics.mean(pywr2.seconds() for _ in range(10)),
            }
            rounds = [{name: turn() for name, turn in turns.items()} for _ in range(20)]
    each = {name: min(times[name] for times in rounds) for name in turns}
    each["NumPy"] = seconds(partial(Evaluator(system, "numpy"), curves)) / SWARM
    print("microseconds a simulation:", "; ".join(f"{name} {1e6 * value:,.0f}" for name, value in each.items()))
    verdict("kernel, times Pywr 1's simulations a second", each["Pywr 1"] / each["kernel"], least=10_000)
    print(f"kernel, times Pywr 2's simulations a second: {each['Pywr 2'] / each['kernel']:,.0f}")
    for name in turns:
        if name.startswith("ten times"):
            verdict(f"{name}, growth in time", each[name] / each["kernel"], most=12)


def build_time() -> None:
    times = {}
    for copies in (1, 1, 10, 50):  # the first pays for loading LLVM
        system = enlarged(copies, joined=True)
        machine_code.cache_clear()
        with tempfile.TemporaryDirectory() as empty, patch.dict(os.environ, NUMBA_CACHE_DIR=empty):
            times[copies] = seconds(partial(Evaluator(system).totals, system.layout.standard()[None]))
    print("seconds to build the code:", "; ".join(f"{copies} times the system {t:.2f}" for copies, t in times.items()))


def memory() -> None:
    for name, sizes in (("ten times the system", (10, 1)), ("ten times the record", (1, 10))):
        code = f"from benchmarks.kernel import *; short_search{sizes}"
        verdict(f"{name}, MB of a search", peak_megabytes(code), most=1000)
    for algorithm in ("de", "mpso"):
        arguments = ["optimize", str(EXAMPLE), "--algorithm", algorithm, "--json"]
        code = f"from rulecurve.cli import main\ntry: main({arguments})\nexcept SystemExit as end: assert not end.code"
        verdict(f"a default run of {algorithm}, MB", peak_megabytes(code), most=500)


def start_up() -> None:
    simulate = partial(python, "-m", "rulecurve", "simulate", str(EXAMPLE), "--json")

    def with_an_empty_cache() -> None:
        with tempfile.TemporaryDirectory() as empty:
            simulate(NUMBA_CACHE_DIR=empty)

    times = quickest({"later": simulate, "first": with_an_empty_cache, "imports": partial(python, "-c", LIBRARIES)}, 5)
    print("seconds of rulecurve simulate:", "; ".join(f"{name} {value:.2f}" for name, value in times.items()))
    verdict("a first simulate, times a later one", times["first"] / times["later"], most=2)
    verdict("a later one, times the cost of its imports", times["later"] / times["imports"], most=3)


if __name__ == "__main__":
    describe_machine()
    for measure in (speed, build_time, memory, start_up):
        if measure.__name__ in sys.argv or len(sys.argv) == 1:
            measure()
