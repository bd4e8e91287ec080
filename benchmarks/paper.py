"""The paper's Table 3 on the four-basin example: MPSO and PSO at equal iterations, and at equal evaluations."""

from benchmarks.common import cases
from rulecurve.engine.analysis.comparison import Spread
from rulecurve.engine.jobs import finish, open_job
from rulecurve.engine.native.threads import core_count

SEEDS = range(1, 11)
ITERATIONS = 2500
PSO_EVALUATIONS = 120 * (ITERATIONS + 1)
ROWS = [
    ("pso", {"iterations": ITERATIONS}),
    ("mpso", {"iterations": ITERATIONS}),
    ("mpso", {"evaluations": PSO_EVALUATIONS}),
]


def main() -> None:
    [(_, system)] = cases("four-basins")
    for algorithm, budget in ROWS:
        settings = [budget | {"algorithm": algorithm, "seed": seed} for seed in SEEDS]
        results = [finish(open_job("optimize", system, each, threads=core_count())) for each in settings]
        spread = Spread.of([result["fitness"] for result in results], [result["feasible"] for result in results])
        means = {
            key: round(sum(result[key] for result in results) / len(results)) for key in ("iterations", "evaluations")
        }
        supply = sum(result["totals"]["supply"] for result in results) / len(results)
        print(f"{algorithm} {means}: {spread}, mean supply {supply:,.1f}", flush=True)


if __name__ == "__main__":
    main()
