"""`de`: self-adapting differential evolution, from coarse curves to fine ones.

Current-to-pbest/1 with an archive (Zhang and Sanderson 2009); rates that learn from recent successes, and a shrinking
population (Tanabe and Fukunaga 2014).

The best plans sit on several targets at once, and a population that the fitness's steep penalties hold on the safe
side can only creep along that edge. So once any member is feasible, the penalty is eased or tightened to keep only a
few of them so (after Bean and Hadj-Alouane 1992): the population straddles the edge, and moves freely along it.
"""

import numpy as np
from numpy.typing import NDArray

from rulecurve.engine.basics.arrays import Bools, Floats, Ints, powers
from rulecurve.engine.native.compiling import compiled
from rulecurve.engine.optimise.settings import SearchSettings
from rulecurve.engine.optimise.space import Judgement, Saved, Space, interpolate

_MEMORY = 6  # generations whose successful rates are remembered
_LEADERS = 0.4  # the share that others move towards: wide, since on a fitness full of steps the best are often lucky
_NOISE = 0.03  # added when curves get more points
_CALM_NOISE = 0.01
_FEASIBLE_SHARE = 0.05
_HOPE = 0.25  # of the budget; if none is feasible by then, perhaps none can be, and the fitness itself decides
_PENALTY_STEP = 1.15  # a generation
_COARSEST = 4  # points
_CALMED = 0.2  # the share of trials that only calm a curve, where ups and downs cost something
_SHAKEN = 0.25  # the share of the members, when the problem changes
_SHAKES = (0.005, 0.2)  # from the gentlest to the roughest
_FEWEST = 64  # members at the end
_BLOCK = 32  # the population shrinks in steps that keep the kernel's lanes and two threads full


def stages(points: int) -> list[int]:
    """Numbers of points, each dividing the next so that refining changes no curve: 4, 12, 36."""
    for factor in (3, 2):
        if points % factor == 0 and points // factor >= _COARSEST:
            return [*stages(points // factor), points]
    return [points]


class Evolution(Saved):
    mid_iteration = False

    def __init__(self, space: Space, settings: SearchSettings) -> None:
        self.space = space
        self.settings = settings
        self._stages = stages(space.points)
        self.rng = np.random.default_rng(settings.seed)
        self.iteration = -1
        self.stage = 0
        self.least_stage = 0
        self.penalty: float | None = None  # on a unit of violation; None until a member has been feasible
        self.late = False
        self._begin(space.scatter(self.rng, settings.population, self._stages[0], flat=True))

    def _begin(self, members: Floats) -> None:
        self.size = len(members)
        self.fresh = True
        self.pool = np.concatenate([members, members])  # the members, then the archive of those they replaced
        self.judged = np.full((3, self.size), np.inf)  # the rows of a `Judgement`
        self.memory = np.full((2, _MEMORY), 0.5)  # scale F, and crossover rate

    @property
    def fitness(self) -> Floats:
        return Judgement(*self.judged).fitness

    def _cost(self, judged: Floats) -> Floats:
        by = Judgement(*judged)
        if self.penalty is None and self.late:
            return by.fitness
        return by.unpenalised + (self.penalty or 1.0) * by.violation

    def _ranking(self) -> Ints:
        return self._cost(self.judged).argsort(kind="stable")

    def ask(self, progress: float) -> Floats:
        self.late = progress > _HOPE
        stage = min(max(int(progress * len(self._stages)), self.least_stage), len(self._stages) - 1)
        if not self.fresh:
            self._shrink(progress)
            if stage > self.stage:
                self._go_finer(stage)
        if self.fresh:
            return self.pool[: self.size]
        self._trials = np.empty_like(self.pool[: self.size])
        self._rates = np.empty((2, self.size))
        self._chances = self.rng.random((8, self.size))
        dice = self.rng.bit_generator.random_raw(-(-self._trials.size // 8)).view(np.uint8)
        _breed(_flat(self.pool), self._ranking(), self.memory, self._chances, dice, self._rates, _flat(self._trials))
        if self.settings.is_calm and not self.space.centred:
            self._try_calmer()
        return self.space.ordered(self._trials)

    def _try_calmer(self) -> None:
        """Chance seldom irons out a whole curve, so some members try cutting off one curve's peaks and troughs."""
        members = np.flatnonzero(self.rng.random(self.size) < _CALMED)
        curves = self.rng.integers(self.pool.shape[1], size=len(members))
        heights = self.pool[members, curves]
        ranked = np.sort(heights, axis=1)
        cuts = np.sort(self.rng.integers(heights.shape[1], size=(len(members), 2)), axis=1)
        lowest, highest = np.take_along_axis(ranked, cuts, axis=1).T
        share = np.minimum(2 * self.rng.random((len(members), 1)), 1)
        self._trials[members] = self.pool[members]
        self._trials[members, curves] += share * (np.clip(heights, lowest[:, None], highest[:, None]) - heights)

    def tell(self, judgement: Judgement) -> None:
        judged = np.array(judgement)
        if self.fresh:
            self.judged = judged
        else:
            with np.errstate(invalid="ignore"):  # a budget may end before two in a row are simulated
                gains = self._cost(self.judged) - self._cost(judged)
            order = gains.argsort(kind="stable")
            trials = _flat(self._trials)
            _select(
                _flat(self.pool), self.judged, trials, judged, gains, order, self._chances[-1], self._rates, self.memory
            )
        self.iteration += 1
        self.fresh = False
        feasible = self.size - np.count_nonzero(Judgement(*self.judged).violation)
        if feasible or self.penalty is not None:
            step = _PENALTY_STEP if feasible < _FEASIBLE_SHARE * self.size else 1 / _PENALTY_STEP
            self.penalty = min(max((self.penalty or 1.0) * step, 1e-7), 1.0)

    def has_a_chance(self, at_best: Judgement) -> Bools:
        """A trial matters only if it is no worse than the member that it would replace."""
        count = len(at_best.fitness)
        if self.fresh:
            return np.ones(count, bool)
        return self._cost(np.array(at_best)) <= self._cost(self.judged)[:count]

    def judge_anew(self) -> None:
        """Members that have closed in on the old answer could not reach the new one, so the worst are shaken up.

        Some of their curves move as a whole, from a little to a lot, which keeps a calm curve calm.
        """
        worst = self._ranking()[-max(int(_SHAKEN * self.size), 1) :]
        members = self.pool[worst]
        whole_curves = (len(worst), members.shape[1], 1)
        least, most = _SHAKES
        sizes = least * powers(most / least, np.linspace(0, 1, len(worst)))
        sizes = np.where(self.rng.random(whole_curves) < 0.5, sizes[:, None, None], 0.0)
        moves = self.rng.standard_normal(whole_curves) + 0.2 * self.rng.standard_normal(members.shape)
        self.pool[worst] = self.space.ordered(np.clip(members + sizes * moves, 0, 1))
        self.fresh = True

    def refine(self) -> bool:
        self.least_stage = self.stage + 1
        return self.least_stage < len(self._stages)

    def _shrink(self, progress: float) -> None:
        first = self.settings.population
        size = max(_BLOCK * round((first + (_FEWEST - first) * progress) / _BLOCK), _FEWEST)
        if size < self.size:
            best = self._ranking()[:size]
            self.pool = self.pool[np.concatenate([best, self.size + np.arange(size)])]
            self.size = size
            self.judged = np.ascontiguousarray(self.judged[:, best])

    def _go_finer(self, stage: int) -> None:
        members = interpolate(self.pool[: self.size], self._stages[stage])
        noise = (_CALM_NOISE if self.settings.is_calm else _NOISE) * self.rng.standard_normal(members.shape)
        noise[self._ranking()[0]] = 0
        self.stage = stage
        self._begin(self.space.ordered(np.clip(members + noise, 0, 1)))


def _flat(x: Floats) -> Floats:
    return x.reshape(len(x), -1)


@compiled
def _breed(
    pool: Floats, ranking: Ints, memory: Floats, chances: Floats, dice: NDArray[np.uint8], rates: Floats, trials: Floats
) -> None:
    """x + F (leader - x) + F (a - b), held in the unit interval, wherever a die shows less than the crossover rate."""
    size, length = trials.shape
    for m in range(size):
        r = chances[:, m]
        remembered = int(r[0] * _MEMORY)
        lowest = np.arctan(-memory[0, remembered] / 0.1)  # F is Cauchy about its centre, cut off at 0
        scale = min(memory[0, remembered] + 0.1 * np.tan(lowest + r[1] * (np.pi / 2 - lowest)), 1.0)
        normal = np.sqrt(-2 * np.log(1 - r[2])) * np.cos(2 * np.pi * r[3])
        rate = min(max(memory[1, remembered] + 0.1 * normal, 0.02), 1.0)
        rates[0, m] = scale
        rates[1, m] = rate
        x = pool[m]
        leader = pool[ranking[int(r[4] * max(_LEADERS * size, 2))]]
        a = pool[(m + 1 + int(r[5] * (size - 1))) % size]
        b = pool[int(r[6] * len(pool))]
        own_dice = dice[m * length : (m + 1) * length]
        trial = trials[m]
        for d in range(length):
            moved = min(max(x[d] + scale * (leader[d] - x[d] + a[d] - b[d]), 0.0), 1.0)
            trial[d] = moved if own_dice[d] <= 255 * rate else x[d]


@compiled
def _select(
    pool: Floats,
    judged: Floats,
    trials: Floats,
    new: Floats,
    gains: Floats,
    order: Ints,
    chances: Floats,
    rates: Floats,
    memory: Floats,
) -> None:
    """Keep the trials that are no worse (fitness is flat over wide stretches), and remember the rates of the better.

    `order` runs from the smallest gain to the largest. Weights go by rank, since gains span many powers of ten.
    """
    size, length = trials.shape
    rank = weights = scales = squared_scales = crossovers = 0.0
    for m in order:
        if gains[m] > 0:
            rank += 1
            weights += rank
            scales += rank * rates[0, m]
            squared_scales += rank * rates[0, m] ** 2
            crossovers += rank * rates[1, m]
            member = pool[m]
            archived = pool[size + int(chances[m] * size)]
            for d in range(length):
                archived[d] = member[d]
        if gains[m] >= 0:
            member = pool[m]
            trial = trials[m]
            for d in range(length):
                member[d] = trial[d]
            for row in range(len(judged)):
                judged[row, m] = new[row, m]
    if scales > 0:
        for k in range(_MEMORY - 1):
            memory[0, k], memory[1, k] = memory[0, k + 1], memory[1, k + 1]
        memory[0, -1] = squared_scales / scales
        memory[1, -1] = crossovers / weights
