"""The kernel beside the NumPy simulator and Pywr; how it grows; and the start-up of the command."""

import subprocess
import sys
from functools import partial
from timeit import timeit

import numpy as np

from benchmarks.common import describe_machine, peak_megabytes, quickest, verdict
from rulecurve.engine.basics.series import Series
from rulecurve.engine.files.projects import EXAMPLE, load_system
from rulecurve.engine.jobs import finish, open_job
from rulecurve.engine.simulate import Evaluator
from rulecurve.engine.system import System, build_system
from tests.support.needs import ROOT
from tests.support.systems import random_curves

SWARM = 128
LIBRARIES = "import numba, numpy, pydantic, typer, yaml; pydantic.BaseModel"


def enlarged(copies: int = 1, repeats: int = 1, joined: bool = False) -> System:
    """Copies of the example side by side, on its record repeated."""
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


def python(*arguments: str) -> None:
    subprocess.run([sys.executable, *arguments], cwd=ROOT, check=True, capture_output=True)


def main() -> None:
    from benchmarks.pywr_model import pywr_model

    describe_machine()
    systems = {
        "kernel": enlarged(),
        "ten times the system": enlarged(copies=10),
        "ten times the record": enlarged(repeats=10),
    }
    swarms = {name: partial(Evaluator(system), random_curves(system, 1, SWARM)) for name, system in systems.items()}
    system, curves = systems["kernel"], swarms["kernel"].args[0]
    repeats = {"kernel": 30, "ten times the system": 3, "ten times the record": 3}  # each turn about as long as Pywr's
    turns = {name: partial(timeit, swarm, number=repeats[name]) for name, swarm in swarms.items()}
    times = quickest(turns | {"pywr": pywr_model(system, curves[0]).run}, 20)
    times |= {name: times[name] / repeats[name] for name in swarms}
    times |= quickest({"numpy": partial(Evaluator(system, "numpy"), curves)}, 2)
    each = {name: 1e6 * times[name] / (1 if name == "pywr" else SWARM) for name in ("kernel", "numpy", "pywr")}
    print("microseconds a simulation, one thread:", ", ".join(f"{name} {value:,.0f}" for name, value in each.items()))
    verdict("kernel, times Pywr's simulations a second", each["pywr"] / each["kernel"], least=5000)
    for name, sizes in (("ten times the system", (10, 1)), ("ten times the record", (1, 10))):
        verdict(f"{name}, growth in time", times[name] / times["kernel"], most=12)
        verdict(
            f"{name}, MB of a search",
            peak_megabytes(f"from benchmarks.kernel import *; short_search{sizes}"),
            most=1000,
        )
    for algorithm in ("de", "mpso"):
        arguments = ["optimize", str(EXAMPLE), "--algorithm", algorithm, "--json"]
        code = f"from rulecurve.cli import main\ntry: main({arguments})\nexcept SystemExit as end: assert not end.code"
        verdict(f"a default run of {algorithm}, MB", peak_megabytes(code), most=500)
    commands = {"simulate": ("-m", "rulecurve", "simulate", str(EXAMPLE), "--json"), "imports": ("-c", LIBRARIES)}
    times = quickest({name: partial(python, *arguments) for name, arguments in commands.items()}, 7)
    print(f"rulecurve simulate {times['simulate']:.2f} s; importing its libraries {times['imports']:.2f} s")
    verdict("rulecurve simulate, times the cost of its imports", times["simulate"] / times["imports"], most=3)


if __name__ == "__main__":
    main()
