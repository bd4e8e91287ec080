"""The paper's four particle swarms. Each adds one thing to the one before: pso, pso-r, pso-ga, mpso."""

import numpy as np

from rulecurve.engine.basics.arrays import Bools, Floats
from rulecurve.engine.optimise import operators
from rulecurve.engine.optimise.settings import SearchSettings
from rulecurve.engine.optimise.space import Judgement, Saved, Space


class Swarm(Saved):
    def __init__(self, space: Space, settings: SearchSettings) -> None:
        self.space = space
        self.settings = settings
        self.rng = np.random.default_rng(settings.seed)
        self.iteration = 0
        self.phase = "start"
        self.x = space.scatter(self.rng, settings.population, space.points, flat=settings.start_shape == "flat")
        self.v = np.zeros_like(self.x)
        self.fitness = np.full(len(self.x), np.inf)
        self.own_best = self.x.copy()
        self.own_best_fitness = self.fitness.copy()
        self.offspring = self.x[:0]
        self.parents = np.arange(0)
        self.progress = 0.0

    @property
    def mid_iteration(self) -> bool:
        return self.phase == "breed"

    def ask(self, progress: float) -> Floats:
        if self.phase == "recall":
            return self.own_best
        if self.phase == "move":
            self.progress = progress
            self._move()
        return self.offspring if self.phase == "breed" else self.x

    def tell(self, judgement: Judgement) -> None:
        if self.phase == "recall":
            self.own_best_fitness = judgement.fitness.copy()
            self.phase = "move"
            return
        if self.phase == "breed":
            self._accept(judgement.fitness)
        else:
            self.fitness = judgement.fitness.copy()
        improved = self.fitness < self.own_best_fitness
        self.own_best[improved] = self.x[improved]
        self.own_best_fitness[improved] = self.fitness[improved]
        if self.phase == "move" and self.settings.algorithm in ("pso-ga", "mpso") and self._breed():
            self.phase = "breed"
        else:
            if self.phase != "start":
                self.iteration += 1
            self.phase = "move"

    def has_a_chance(self, at_best: Judgement) -> Bools:
        """A particle moves on whatever its fitness, so each must be known in full."""
        return np.ones(len(at_best.fitness), bool)

    def judge_anew(self) -> None:
        self.phase = "recall"

    def refine(self) -> bool:
        return False

    def _move(self) -> None:
        s = self.settings
        inertia = s.inertia_start + (s.inertia_end - s.inertia_start) * self.progress
        leader = self.own_best[self.own_best_fitness.argmin()]
        self.v = operators.velocity(self.rng, self.v, self.x, self.own_best, leader, inertia, s.c1, s.c2, s.vmax)
        if s.algorithm == "pso":
            self.x = np.clip(self.x + self.v, 0, 1)
        else:
            self.x, self.v = operators.reflect(self.x + self.v, self.v)
        self.space.ordered(self.x)

    def _breed(self) -> bool:
        """Only offspring that differ from their parents cost a simulation. Returns whether there are any."""
        s = self.settings
        crossed = operators.cross(self.rng, self.x, s.crossover)
        offspring = operators.mutate(self.rng, crossed, self.space, s.mutation, self.progress, s.mutation_decay)
        self.parents = np.flatnonzero((offspring != self.x).any(axis=(1, 2)))
        self.offspring = offspring[self.parents]
        return len(self.parents) > 0

    def _accept(self, fitness: Floats) -> None:
        taken = np.ones(len(fitness), dtype=bool)
        if self.settings.algorithm == "mpso":
            temperature = self.settings.temperature * self.settings.cooling**self.iteration
            taken = operators.anneal(self.rng, fitness, self.fitness[self.parents], temperature)
        self.x[self.parents[taken]] = self.offspring[taken]
        self.fitness[self.parents[taken]] = fitness[taken]
