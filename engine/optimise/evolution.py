"""`de`: self-adapting differential evolution, from coarse curves to fine ones.

Current-to-pbest/1 with an archive (Zhang and Sanderson 2009); rates that learn from recent successes, and a shrinking
population (Tanabe and Fukunaga 2014).

The best plans sit on several targets at once, and a population that the fitness's steep penalties hold on the safe
side can only creep along that edge. So once any member is feasible, the penalty is eased or tightened to keep about a
tenth of them so (after Bean and Hadj-Alouane 1992): the population straddles the edge, and moves freely along it.
"""

import numpy as np

from engine.arrays import Floats, Ints
from engine.optimise import loops
from engine.optimise.settings import SearchSettings
from engine.optimise.space import Judgement, Saved, Space, interpolate

_MEMORY = 6  # generations whose successful rates are remembered
_LEADERS = 0.1  # the share of the population that others move towards
_NOISE = 0.01  # added when curves get more points
_FEASIBLE_SHARE = 0.1
_PENALTY_STEP = 1.15  # a generation
_COARSEST = 3  # points
_FEWEST = 64  # members at the end
_BLOCK = 32  # the population shrinks in steps that keep the kernel's lanes and two threads full


def stages(points: int) -> list[int]:
    """Numbers of points, each dividing the next so that refining changes no curve: 4, 12, 36."""
    for factor in (3, 2):
        if points % factor == 0 and points // factor > _COARSEST:
            return [*stages(points // factor), points]
    return [points]


class Evolution(Saved):
    mid_iteration = False

    def __init__(self, space: Space, settings: SearchSettings) -> None:
        self.space, self.settings = space, settings
        self.rng = np.random.default_rng(settings.seed)
        self.iteration, self.stage, self.least_stage = -1, 0, 0
        self.penalty: float | None = None  # on a unit of violation; None until a member has been feasible
        self._begin(space.scatter(self.rng, settings.population, stages(space.points)[0], flat=True))

    def _begin(self, members: Floats) -> None:
        self.size, self.fresh = len(members), True
        self.pool = np.concatenate([members, members])  # the members, then the archive of those they replaced
        self.judged = np.full((3, self.size), np.inf)  # the rows of a `Judgement`
        self.memory = np.full((2, _MEMORY), 0.5)  # scale F, and crossover rate

    @property
    def fitness(self) -> Floats:
        return self.judged[0]

    def _cost(self, judged: Floats) -> Floats:
        return judged[0] if self.penalty is None else judged[1] + self.penalty * judged[2]

    def _ranking(self) -> Ints:
        return np.argsort(self._cost(self.judged), kind="stable")

    def ask(self, progress: float) -> Floats:
        plan = stages(self.space.points)
        stage = min(max(int(progress * len(plan)), self.least_stage), len(plan) - 1)
        if not self.fresh:
            self._shrink(progress)
            if stage > self.stage:
                self._go_finer(stage, plan[stage])
        self._trials = self.pool[: self.size] if self.fresh else self._breed()
        return self._trials

    def tell(self, judgement: Judgement) -> None:
        judged = np.array(judgement)
        new, old = self._cost(judged), self._cost(self.judged)
        if not self.fresh:
            wins = np.flatnonzero(new < old)
            self._learn(wins[np.argsort(old[wins] - new[wins], kind="stable")])
            self.pool[self.size + self.rng.permutation(self.size)[: len(wins)]] = self.pool[wins]
        taken = np.flatnonzero(new <= old)  # a tie moves on: fitness is flat over wide stretches
        self.pool[taken], self.judged[:, taken] = self._trials[taken], judged[:, taken]
        self.iteration, self.fresh = self.iteration + 1, False
        feasible = self.size - np.count_nonzero(self.judged[2])
        if feasible or self.penalty is not None:
            step = _PENALTY_STEP if feasible < _FEASIBLE_SHARE * self.size else 1 / _PENALTY_STEP
            self.penalty = min(max((self.penalty or 1.0) * step, 1e-7), 1.0)

    def refine(self) -> bool:
        self.least_stage = self.stage + 1
        return self.least_stage < len(stages(self.space.points))

    def _shrink(self, progress: float) -> None:
        first = self.settings.population
        size = max(_BLOCK * round((first + (_FEWEST - first) * progress) / _BLOCK), _FEWEST)
        if size < self.size:
            best = self._ranking()[:size]
            self.pool = self.pool[np.concatenate([best, self.size + np.arange(size)])]
            self.size, self.judged = size, self.judged[:, best]

    def _go_finer(self, stage: int, points: int) -> None:
        members = interpolate(self.pool[: self.size], points)
        noise = _NOISE * self.rng.standard_normal(members.shape)
        noise[self._ranking()[0]] = 0
        self.stage = stage
        self._begin(self.space.ordered(np.clip(members + noise, 0, 1)))

    def _breed(self) -> Floats:
        size, rng = self.size, self.rng
        remembered, leader, other, any_one, spread = rng.random((5, size))
        centre, rate = self.memory[:, (remembered * _MEMORY).astype(np.int64)]
        lowest = np.arctan(-centre / 0.1)  # F is Cauchy about its centre, cut off at 0
        scale = np.minimum(centre + 0.1 * np.tan(lowest + spread * (np.pi / 2 - lowest)), 1.0)
        self._rates = np.array([scale, np.minimum(np.maximum(rate + 0.1 * rng.standard_normal(size), 0.02), 1.0)])
        picks = np.array(
            [
                self._ranking()[(leader * max(_LEADERS * size, 2)).astype(np.int64)],
                (np.arange(size) + 1 + other * (size - 1)) % size,
                any_one * len(self.pool),
            ],
            dtype=np.int64,
        )
        trials = np.empty_like(self.pool[:size])
        dice = rng.bit_generator.random_raw(-(-trials.size // 8)).view(np.uint8)[: trials.size].reshape(size, -1)
        flat = self.pool.reshape(len(self.pool), -1)
        loops.differential_trials(flat, picks, self._rates[0], self._rates[1], dice, trials.reshape(size, -1))
        return self.space.ordered(trials)

    def _learn(self, wins: Ints) -> None:
        """`wins` runs from the smallest gain to the largest. Weights go by rank: gains span many powers of ten."""
        if len(wins):
            scale, rate = self._rates[:, wins]
            weights = np.arange(1.0, len(wins) + 1)
            learnt = (weights * scale**2).sum() / (weights * scale).sum(), (weights * rate).sum() / weights.sum()
            self.memory = np.column_stack([self.memory[:, 1:], learnt])
