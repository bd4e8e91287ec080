"""Whole searches on one thread and on two, on an idle machine and beside a busy program.

The two searches take turns of about a quarter of a second, so that both meet the same load on a shared machine.
"""

import statistics
import subprocess
import sys
from functools import partial

from benchmarks.common import cases, describe_machine, seconds, verdict
from rulecurve.engine.jobs import Json, finish, open_job
from rulecurve.engine.native.threads import pool
from rulecurve.engine.simulate import Evaluator
from rulecurve.engine.system import System
from rulecurve.worker.warm_up import warm_up
from tests.support.systems import random_curves

ROUNDS = 5
TURN = 30  # iterations


def speed_up(system: System, settings: Json) -> tuple[float, float]:
    """That of a search; and the most that the machine allows, from two simulators that never wait for each other."""
    jobs = [open_job("optimize", system, settings, threads=threads) for threads in (1, 2)]
    curves = random_curves(system, 1, 1000)
    first, second = (partial(Evaluator(system).totals, curves) for _ in range(2))
    alone = side_by_side = 0.0
    while not jobs[0].done:
        for job in jobs:
            for _ in range(TURN):
                if not job.done:
                    job.advance()
        other = pool().submit(seconds, second)
        side_by_side += (seconds(first) + other.result()) / 2
        alone += seconds(first)
    return jobs[0].result()["seconds"] / jobs[1].result()["seconds"], 2 * alone / side_by_side


def slow_down_beside_another_program(system: System, settings: Json) -> float:
    """The time of two threads over that of one, while another program keeps a core busy."""
    busy = subprocess.Popen(
        [sys.executable, "-c", "import time\nend = time.time() + 120\nwhile time.time() < end: pass"]
    )
    try:
        return 1 / speed_up(system, settings)[0]
    finally:
        busy.kill()
        busy.wait()


def main() -> None:
    describe_machine()
    warm_up()
    [(_, system)] = cases("four-basins")
    finish(open_job("optimize", system, {"evaluations": 500}, threads=2))  # builds the system's code
    for algorithm in ("de", "mpso"):
        settings = {"algorithm": algorithm, "evaluations": 40_000}
        ratios, ceilings = zip(*(speed_up(system, settings) for _ in range(ROUNDS)), strict=True)
        rounds = (f"{ratio:.2f} ({ceiling:.2f})" for ratio, ceiling in zip(ratios, ceilings, strict=True))
        print(f"{algorithm}, each round (and the machine's ceiling):", ", ".join(rounds))
        verdict(f"{algorithm}, two threads against one (median)", statistics.median(ratios), least=1.7)
        slower = max(slow_down_beside_another_program(system, settings) for _ in range(2))
        verdict(f"{algorithm}, beside a busy program, the time of two threads over one (worse of 2)", slower, most=1.1)


if __name__ == "__main__":
    main()
