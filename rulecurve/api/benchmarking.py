"""The paper's Table 2: its four swarms on two test functions."""

import statistics
from itertools import product
from typing import TypedDict

from rulecurve.api.progress import progress_bar
from rulecurve.engine.native.threads import core_count


class BenchmarkCell(TypedDict):
    reading: str
    function: str
    dimensions: int
    algorithm: str
    mean: float  # of the runs' best values
    cv: float | None
    paper_mean: float
    paper_cv: float


def benchmark(runs: int = 50, iterations: int = 2500, *, threads: int | None = None) -> list[BenchmarkCell]:
    """Our figures beside the paper's, for each cell of its Table 2. The paper's 50 runs take a few core-hours.

    It starts processes, so a script must call it under `if __name__ == "__main__":`.
    """
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    from rulecurve.engine.optimise import paper

    cells = [paper.Cell(*key) for key in product(paper.READINGS, paper.FUNCTIONS, paper.DIMENSIONS, paper.ALGORITHMS)]
    tasks = [(cell, seed, iterations) for cell in cells for seed in range(1, runs + 1)]
    values: dict[paper.Cell, list[float]] = {cell: [] for cell in cells}
    with ProcessPoolExecutor(threads or core_count(), get_context("spawn")) as pool, progress_bar("Table 2") as show:
        for done, value in enumerate(pool.map(paper.best_value, *zip(*tasks, strict=True))):
            values[tasks[done][0]].append(value)
            show(done / len(tasks))
    return [
        BenchmarkCell(
            reading=cell.reading,
            function=cell.function,
            dimensions=cell.dimensions,
            algorithm=cell.algorithm,
            mean=statistics.fmean(best),
            cv=statistics.stdev(best) / statistics.fmean(best) if len(best) > 1 and any(best) else None,
            paper_mean=cell.published[0],
            paper_cv=cell.published[1],
        )
        for cell, best in values.items()
    ]
