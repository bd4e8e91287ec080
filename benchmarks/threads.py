"""Whole searches on one thread and on two, and the share of their time that the kernel takes.

The two searches take turns of about a quarter of a second, so that both meet the same load on a shared machine.
"""

import statistics
from functools import partial
from typing import Any
from unittest.mock import patch

from benchmarks.common import cases, describe_machine, seconds, verdict
from rulecurve.engine.jobs import Json, finish, open_job
from rulecurve.engine.native.threads import pool
from rulecurve.engine.simulate import Evaluator
from rulecurve.engine.simulate.kernel import driver
from rulecurve.engine.system import System
from rulecurve.worker.warm_up import warm_up
from tests.support.systems import random_curves

ROUNDS = 5
TURN = 30  # iterations


def speed_up(system: System, settings: Json) -> tuple[float, float]:
    """That of a search; and the most that the machine allows, from two simulators that never wait for each other."""
    jobs = [open_job("optimize", system, settings, threads=threads) for threads in (1, 2)]
    curves = random_curves(system, 1, 2000)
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


def kernel_share(system: System, settings: Json) -> float:
    inside, run = [], driver.run

    def timed(*arguments: Any) -> None:
        inside.append(seconds(lambda: run(*arguments)))

    with patch.object(driver, "run", timed):
        total = finish(open_job("optimize", system, settings))["seconds"]
    return sum(inside) / total


def main() -> None:
    describe_machine()
    warm_up()
    [(_, system)] = cases("four-basins")
    for algorithm in ("de", "mpso"):
        settings = {"algorithm": algorithm, "evaluations": 60_000}
        ratios, ceilings = zip(*(speed_up(system, settings) for _ in range(ROUNDS)), strict=True)
        rounds = (f"{ratio:.2f} ({ceiling:.2f})" for ratio, ceiling in zip(ratios, ceilings, strict=True))
        print(f"{algorithm}, each round (and the machine's ceiling):", ", ".join(rounds))
        verdict(f"{algorithm}, two threads against one (median)", statistics.median(ratios), least=1.7)
        verdict(f"{algorithm}, percent of time in the kernel", 100 * kernel_share(system, settings), least=80)


if __name__ == "__main__":
    main()
