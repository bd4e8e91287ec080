"""All that an optimiser knows of its problem, and what every optimiser offers."""

from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from rulecurve.engine.basics.arrays import Bools, Floats, Ints
from rulecurve.engine.optimise import loops

OptimiserState = tuple[dict[str, Any], dict[str, NDArray[Any]]]  # JSON, and arrays


@dataclass(frozen=True, eq=False)
class Space:
    """Candidates are `x[curve, point]` in the unit cube. A curve that is `stacked` stays above the one before it."""

    stacked: Bools
    points: int
    centred: bool = False  # the middle of the cube is a known good candidate

    def ordered(self, x: Floats) -> Floats:
        loops.put_in_order(x, self.stacked)
        return x

    def neighbours(self, x: Floats, at: tuple[Ints, ...]) -> tuple[Floats, Floats]:
        """For some coordinates of `x`, the curve below and the curve above, or else the bounds."""
        m, c, p = at
        covered = np.append(self.stacked[1:], False)
        below = np.where(self.stacked[c], x[m, c - 1, p], 0.0)
        return below, np.where(covered[c], x[m, (c + 1) % len(covered), p], 1.0)

    def scatter(self, rng: np.random.Generator, count: int, points: int, flat: bool) -> Floats:
        """Starting candidates. With `flat`, each curve has one random height all year."""
        x = rng.random((count, len(self.stacked), 1 if flat else points))
        if self.centred:  # from the known candidate itself, through near ones, to far ones
            x = 0.5 + (x - 0.5) * 0.5 * np.linspace(0, 1, count)[:, None, None] ** 2
        return self.ordered(np.repeat(x, points if flat else 1, axis=2))


@cache
def interpolation(points: int, periods: int) -> tuple[Ints, Floats]:
    """For each period, the evenly spaced point at or before it, and its share of the way to the next."""
    left, rest = np.divmod(np.arange(periods) * points, periods)
    return left, rest / periods


def interpolate(x: Floats, periods: int) -> Floats:
    """Curves at more points, joined round the year's end."""
    left, share = interpolation(x.shape[-1], periods)
    before = x[..., left]
    after = x[..., (left + 1) % x.shape[-1]]
    return np.ascontiguousarray(before + share * (after - before))


class Judgement(NamedTuple):
    """What an optimiser is told, one entry a candidate."""

    fitness: Floats
    unpenalised: Floats  # the fitness without its penalties
    violation: Floats  # of the constraints, in the unit of the fitness; zero where feasible

    @classmethod
    def plain(cls, fitness: Floats) -> "Judgement":
        """For a problem without constraints."""
        return cls(fitness, fitness, np.zeros_like(fitness))


class Optimiser(Protocol):
    """Minimises by turns: `ask` for candidates, then `tell` their fitness. State can be saved after any `tell`."""

    iteration: int  # those completed; the starting population is not one

    @property
    def fitness(self) -> Floats:
        """Of the present population."""

    @property
    def mid_iteration(self) -> bool: ...

    def ask(self, progress: float) -> Floats:
        """`progress` is the share of the budget spent."""

    def tell(self, judgement: Judgement) -> None: ...

    def has_a_chance(self, at_best: Judgement) -> Bools:
        """Which of the candidates just asked for could still matter, if each turned out no better than this."""

    def judge_anew(self) -> None:
        """The problem has changed. Ask next for the candidates whose fitness is remembered."""

    def refine(self) -> bool:
        """After a stall, go on to finer curves if there are any."""

    def state(self) -> OptimiserState: ...

    def restore(self, state: OptimiserState) -> None: ...


class Saved:
    """Saves and restores every public attribute but the unchanging ones. Their names are thus part of stored runs."""

    rng: np.random.Generator
    _UNCHANGING = ("space", "settings", "rng")

    def state(self) -> OptimiserState:
        own = {name: value for name, value in vars(self).items() if name not in self._UNCHANGING and name[0] != "_"}
        arrays = {name: value.copy() for name, value in own.items() if isinstance(value, np.ndarray)}
        facts = {name: value for name, value in own.items() if name not in arrays}
        return facts | {"rng": self.rng.bit_generator.state}, arrays

    def restore(self, state: OptimiserState) -> None:
        facts, arrays = state
        self.rng.bit_generator.state = facts["rng"]
        vars(self).update({name: value for name, value in facts.items() if name != "rng"})
        vars(self).update({name: value.copy() for name, value in arrays.items()})
