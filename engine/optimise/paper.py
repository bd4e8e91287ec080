"""The paper's Table 2: its four swarms on two test functions."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.optimise.settings import SearchSettings
from rulecurve.engine.optimise.space import Judgement, Space
from rulecurve.engine.optimise.swarm import Swarm

ALGORITHMS = ("pso", "pso-r", "pso-ga", "mpso")
DIMENSIONS = (30, 100, 200)
READINGS = {"range": "vmax is 0.4 of the range", "units": "vmax is 0.4 in the function's own units"}

# Mean best value and coefficient of variation over 50 runs, in the order of ALGORITHMS (Peng et al. 2016).
PUBLISHED = {
    ("rosenbrock", 30): ((19, 1.39), (11, 1.42), (38, 0.65), (45, 0.63)),
    ("rosenbrock", 100): ((871, 1.21), (397, 0.37), (215, 0.31), (180, 0.29)),
    ("rosenbrock", 200): ((45509, 0.84), (30672, 0.41), (634, 0.19), (208, 0.09)),
    ("rastrigin", 30): ((20, 0.50), (18, 0.37), (9, 0.45), (7, 0.49)),
    ("rastrigin", 100): ((251, 0.15), (209, 0.12), (77, 0.17), (66, 0.19)),
    ("rastrigin", 200): ((695, 0.10), (600, 0.11), (229, 0.11), (208, 0.09)),
}


def rosenbrock(x: Floats) -> Floats:
    return (100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (x[:, :-1] - 1) ** 2).sum(axis=1)


def rastrigin(x: Floats) -> Floats:
    return (x**2 - 10 * np.cos(2 * np.pi * x) + 10).sum(axis=1)


# Each with the half-width of its usual domain, since the paper gives none.
FUNCTIONS: dict[str, tuple[Callable[[Floats], Floats], float]] = {
    "rosenbrock": (rosenbrock, 30.0),
    "rastrigin": (rastrigin, 5.12),
}


class Cell(NamedTuple):
    reading: str
    function: str
    dimensions: int
    algorithm: str

    @property
    def published(self) -> tuple[float, float]:
        return PUBLISHED[self.function, self.dimensions][ALGORITHMS.index(self.algorithm)]


def best_value(cell: Cell, seed: int, iterations: int) -> float:
    """One run, with the settings of the paper's case study."""
    function, half_width = FUNCTIONS[cell.function]
    vmax = 0.4 if cell.reading == "range" else 0.4 / (2 * half_width)
    settings = SearchSettings(algorithm=cell.algorithm, seed=seed, vmax=vmax, start_shape="random")
    swarm = Swarm(Space(np.zeros(1, dtype=bool), cell.dimensions), settings)
    best = np.inf
    while swarm.iteration < iterations:
        values = function(half_width * (2 * swarm.ask(swarm.iteration / iterations)[:, 0] - 1))
        swarm.tell(Judgement.plain(values))
        best = min(best, values.min())
    return float(best)
