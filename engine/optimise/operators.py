"""The operators of Peng et al. (2016), on particles `x[particle, curve, point]` in the unit cube."""

import numpy as np

from rulecurve.engine.basics.arrays import Bools, Floats, powers
from rulecurve.engine.optimise.space import Space


def velocity(
    rng: np.random.Generator,
    v: Floats,
    x: Floats,
    own_best: Floats,
    swarm_best: Floats,
    inertia: float,
    c1: float,
    c2: float,
    vmax: float,
) -> Floats:
    """Eq. 2: v = w v + c1 r1 (own best - x) + c2 r2 (swarm best - x), held within ±vmax."""
    r1, r2 = rng.random((2, *x.shape))
    return np.clip(inertia * v + c1 * r1 * (own_best - x) + c2 * r2 * (swarm_best - x), -vmax, vmax)


def reflect(x: Floats, v: Floats) -> tuple[Floats, Floats]:
    """Eq. 10 and 11: a coordinate past a bound is mirrored in it, and its velocity changes sign."""
    mirrored = np.minimum(np.abs(x), 2 - x)
    return mirrored, np.where(mirrored != x, -v, v)


def cross(rng: np.random.Generator, x: Floats, share: float) -> Floats:
    """Eq. 4: a `share` of the particles pair off at random, to become r a + (1 - r) b and r b + (1 - r) a."""
    pairs = int(share * len(x) + 1e-9) // 2
    a, b = rng.permutation(len(x))[: 2 * pairs].reshape(2, pairs)
    r = rng.random((pairs, 1, 1))
    offspring = x.copy()
    offspring[a] = r * x[a] + (1 - r) * x[b]
    offspring[b] = r * x[b] + (1 - r) * x[a]
    return offspring


def mutate(rng: np.random.Generator, x: Floats, space: Space, chance: float, progress: float, b: float) -> Floats:
    """Eq. 7 and 8: a coordinate moves up or down by y (1 - r^((1 - k/K)^b)), y being the gap on that side.

    The printed Eq. 7 adds in both branches; the downward one must subtract.
    """
    mutants = x.copy()
    chosen = np.unravel_index(rng.choice(x.size, rng.binomial(x.size, chance), replace=False), x.shape)
    for parity in (0, 1):  # neighbouring curves take turns, or two could move into the same gap and cross
        turn = chosen[1] % 2 == parity
        at = tuple(axis[turn] for axis in chosen)
        below, above = space.neighbours(mutants, at)
        side, r = rng.random((2, len(below)))
        value = mutants[at]
        moved = value + (np.where(side < 0.5, above, below) - value) * (1 - powers(r, (1 - progress) ** b))
        mutants[at] = np.minimum(np.maximum(moved, below), above)
    return mutants


def anneal(rng: np.random.Generator, new: Floats, old: Floats, temperature: float) -> Bools:
    """Eq. 9: accept if better, else with probability exp(-(new - old) / T). Written so that T may underflow to 0."""
    return new <= old + temperature * rng.exponential(size=len(new))
