"""Runs in a copy of any release, through released names only. Times a task for each line of standard input.

A line is `TASK FOLDER`, where the folder holds `project.json` and `series.bin`.
"""

import json
import sys
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
from engine.series import Series

from engine.jobs import finish, open_job
from engine.simulate import Evaluator, simulate
from engine.system import build_system
from tests.support.systems import random_curves


@cache
def prepared(task: str, folder: str) -> Callable[[], object]:
    document = json.loads(Path(folder, "project.json").read_text())
    system = build_system(document, Series.from_bytes(Path(folder, "series.bin").read_bytes()))
    curves = random_curves(system, 1, 128)
    evaluator = Evaluator(system)
    swarms = np.tile(curves, (3 if len(system.project.users) < 100 else 1, 1, 1))  # the same work in every release
    plans = [system.layout.to_plan(curves[0])]
    return {
        "swarm": lambda: evaluator(swarms),
        "trace": lambda: simulate(system, curves[0]).summary(),
        "de": lambda: finish(open_job("optimize", system, {"evaluations": 10_000})),
        "mpso": lambda: finish(open_job("optimize", system, {"algorithm": "mpso", "evaluations": 10_000})),
        "stress": lambda: finish(open_job("stress", system, {"plans": plans})),
    }[task]


for line in sys.stdin:
    action = prepared(*line.strip().split(" ", 1))
    started = time.perf_counter()
    action()
    print(time.perf_counter() - started, flush=True)
