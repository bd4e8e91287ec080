"""`de` against the best known plans, against MPSO, and against pymoo's DE and PSO and `cma` on the same kernel."""

import argparse
import statistics
from collections.abc import Callable

import numpy as np

from benchmarks.common import cases, verdict
from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.jobs import finish, open_job
from rulecurve.engine.native.threads import core_count
from rulecurve.engine.optimise.encoding import Encoding
from rulecurve.engine.optimise.settings import SearchSettings
from rulecurve.engine.simulate import Evaluator
from rulecurve.engine.system import System

BUDGET = 100_000
BEST_KNOWN = {"four-basins": -3918.5, "trinity-shasta": -3737.1, "nyc-delaware": -244432.9}  # from far longer searches
PEER_POINTS = (6, 12)  # the peers have no stages, so each is tried at both and its better median reported

Outcome = tuple[bool, float]  # not feasible, fitness: the least is the best


def ours(system: System, seed: int, algorithm: str = "de", evaluations: int = BUDGET) -> Outcome:
    settings = {"algorithm": algorithm, "evaluations": evaluations, "seed": seed}
    result = finish(open_job("optimize", system, settings, threads=core_count()))
    return not result["feasible"], result["fitness"]


class Problem:
    """What a peer is given: our encoding, flat start and kernel. It too is credited with the best plan it saw."""

    def __init__(self, system: System, seed: int, points: int) -> None:
        self.encoding = Encoding(system.layout, SearchSettings())
        self.evaluator = Evaluator(system, threads=core_count())
        self.space = self.encoding.space(points)
        self.start = self.space.scatter(np.random.default_rng(seed), 128, points, flat=True).reshape(128, -1)
        self.left = BUDGET
        self.best = (True, np.inf)

    def __call__(self, flat: Floats) -> Floats:
        x = self.space.ordered(np.clip(flat, 0, 1).reshape(len(flat), -1, self.space.points))
        scores = self.evaluator(self.encoding.decode(x))
        self.best = min(
            [self.best, *list(zip((~scores.feasible).tolist(), scores.fitness.tolist(), strict=True))[: self.left]]
        )
        self.left = max(self.left - len(flat), 0)
        return scores.fitness


def with_pymoo(name: str) -> Callable[[Problem, int], None]:
    from pymoo.algorithms.soo.nonconvex.de import DE
    from pymoo.algorithms.soo.nonconvex.pso import PSO
    from pymoo.core.problem import Problem as Base
    from pymoo.optimize import minimize

    def search(problem: Problem, seed: int) -> None:
        class Wrapped(Base):
            def _evaluate(self, x: Floats, out: dict[str, Floats], *_: object, **__: object) -> None:
                out["F"] = problem(x)

        algorithm = {"DE": DE, "PSO": PSO}[name](pop_size=len(problem.start), sampling=problem.start)
        minimize(Wrapped(n_var=problem.start.shape[1], xl=0.0, xu=1.0), algorithm, ("n_eval", BUDGET), seed=seed)

    return search


def with_cma(problem: Problem, seed: int) -> None:
    """Started again from its best point whenever it stops early."""
    import cma

    centre = problem.start[problem(problem.start).argmin()]
    while problem.left:
        options = {"bounds": [0, 1], "popsize": 64, "seed": seed + problem.left, "verbose": -9}
        strategy = cma.CMAEvolutionStrategy(centre, 0.15, options)
        while problem.left and not strategy.stop():
            candidates = strategy.ask()
            strategy.tell(candidates, problem(np.array(candidates)).tolist())
        centre = strategy.result.xbest


def peer(search: Callable[[Problem, int], None], system: System, seed: int, points: int) -> Outcome:
    problem = Problem(system, seed, points)
    search(problem, seed)
    return problem.best


def report(label: str, outcomes: list[Outcome]) -> float:
    fitness = [value for _, value in outcomes]
    feasible = sum(not failed for failed, _ in outcomes)
    figures = f"median {statistics.median(fitness):,.1f}, best {min(fitness):,.1f}, worst {max(fitness):,.1f}"
    print(f"{label}: {figures}, feasible {feasible} of {len(outcomes)}", flush=True)
    return statistics.median(fitness)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--peer-seeds", type=int, default=5)
    options = parser.parse_args()
    systems = dict(cases(*BEST_KNOWN))
    seeds = range(1, options.seeds + 1)
    for name, system in systems.items() if seeds else ():
        median = report(f"{name}, de", [ours(system, seed) for seed in seeds])
        verdict(f"{name}, percent above the best known", 100 * (1 - median / BEST_KNOWN[name]), most=0.3)
        if name == "four-basins":
            mpso = report(f"{name}, mpso at 600,000", [ours(system, seed, "mpso", 600_000) for seed in seeds])
            verdict(f"{name}, de's lead over it", mpso - median, least=0)
    for name, system in systems.items() if options.peer_seeds else ():
        for label, search in (("pymoo DE", with_pymoo("DE")), ("pymoo PSO", with_pymoo("PSO")), ("cma", with_cma)):
            for points in PEER_POINTS:
                report(
                    f"{name}, {label}, {points} points",
                    [peer(search, system, seed, points) for seed in range(1, options.peer_seeds + 1)],
                )


if __name__ == "__main__":
    main()
