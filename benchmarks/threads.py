"""Whole searches on one thread and on two, and the share of their time that the kernel takes.

A seed fixes every iteration, so each is timed in several runs and its least time kept. That leaves out the moments
when a shared machine gives a core to someone else. The plain ratio of the quickest whole runs is printed too.
"""

from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.common import cases, describe_machine, seconds, verdict
from engine.arrays import Floats
from engine.jobs import Json, open_job
from engine.simulate.kernel import driver
from engine.system import System
from engine.warm_up import warm_up

ROUNDS = 7


def iteration_times(system: System, settings: Json, threads: int) -> Floats:
    job, times = open_job("optimize", system, settings, threads=threads), []
    while not job.done:
        times.append(seconds(job.advance))
    return np.array(times)


def kernel_share(system: System, settings: Json) -> float:
    inside, run = [], driver.run

    def timed(*arguments: Any) -> None:
        inside.append(seconds(lambda: run(*arguments)))

    with patch.object(driver, "run", timed):
        total = iteration_times(system, settings, 1).sum()
    return sum(inside) / total


def main() -> None:
    describe_machine()
    warm_up()
    [(_, system)] = cases("four-basins")
    for algorithm in ("de", "mpso"):
        settings = {"algorithm": algorithm, "evaluations": 60_000}
        times = np.array([[iteration_times(system, settings, threads) for threads in (1, 2)] for _ in range(ROUNDS)])
        (one, two), whole = times.min(axis=0).sum(axis=1), times.sum(axis=2).min(axis=0)
        print(f"{algorithm}: quickest whole runs {whole[0]:.2f} s and {whole[1]:.2f} s, a ratio of {whole[0] / whole[1]:.2f}")
        verdict(f"{algorithm}, two threads against one", one / two, least=1.7)
        verdict(f"{algorithm}, percent of time in the kernel", 100 * kernel_share(system, settings), least=80)


if __name__ == "__main__":
    main()
