"""A search for one system's best plan, as a job."""

import time
from dataclasses import asdict, dataclass
from pkgutil import resolve_name
from statistics import fmean

import numpy as np

from rulecurve.engine import __version__
from rulecurve.engine.basics import limits
from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.jobs import Json, pack, unpack
from rulecurve.engine.optimise.encoding import Encoding
from rulecurve.engine.optimise.history import History
from rulecurve.engine.optimise.objective import Objective, Outcomes, training_system
from rulecurve.engine.optimise.registry import OPTIMISERS
from rulecurve.engine.optimise.results import SearchResult, Standing
from rulecurve.engine.optimise.settings import SearchSettings
from rulecurve.engine.optimise.smoothing import smooth, smoothing_cost
from rulecurve.engine.optimise.space import Judgement, Optimiser, Space
from rulecurve.engine.records.held_out import summarise
from rulecurve.engine.system import System

_PROGRESS = 1e-6  # a smaller relative gain than this is no progress
_HEAD_START = 0.1  # of a time limit: the clock steers the schedules only when it is clearly ahead of the work
_BUDGET = {"iterations", "evaluations", "time_limit", "patience"}


def optimiser_for(space: Space, settings: SearchSettings) -> Optimiser:
    """A new optimiser of the algorithm that the settings name."""
    return resolve_name(OPTIMISERS[settings.algorithm].implementation)(space, settings)


@dataclass
class Tally:
    evaluations: int = 0
    seconds: float = 0.0
    lowest: float = np.inf  # of any plan seen
    fitness: float = np.inf  # of the best feasible plan seen, else the lowest
    feasible: bool = False
    feasible_share: float = 0.0
    last_gain: int = 0  # the iteration of the last real progress
    fitness_then: float = np.inf
    stopped_by: str | None = None


class Search:
    Settings = SearchSettings

    @classmethod
    def check(cls, system: System, settings: SearchSettings) -> SearchSettings:
        settings = settings.completed(system.layout.periods)
        record = training_system(system, settings).record
        limits.PARTICLES.check(settings.population, "particles")
        limits.SWARM_VALUES.check(settings.population * system.layout.floor.size, "particles")
        limits.RECORD_VALUES.check(record.flows.size * (1 + settings.ensemble), "ensemble")
        limits.SWARM_WORK.check(settings.population * record.flows.size * (1 + settings.ensemble), "particles")
        if settings.ensemble:
            from rulecurve.engine.records.synthetic import record_generator  # SciPy is slow to import

            record_generator(training_system(system, settings))
        Encoding(system.layout, settings)
        return settings

    def __init__(
        self, system: System, settings: SearchSettings, checkpoint: bytes | None = None, threads: int = 1
    ) -> None:
        """The checkpoint of a finished search, with a larger budget in `settings`, takes that search further."""
        self.system, self.settings = system, settings.completed(system.layout.periods)
        self.encoding = Encoding(system.layout, self.settings)
        self.objective = Objective(system, self.settings, threads)
        self.optimiser = optimiser_for(self.encoding.space(self.settings.points or 1), self.settings)
        self.tally, self.history = Tally(), History()
        self.best = system.layout.standard()
        budget, cost = self.settings.evaluations or np.inf, smoothing_cost(system.layout)
        reserve = (cost if budget >= 20 * cost else 4 if budget >= 80 else 0) if self.settings.smooth else 0
        self._budget = budget - reserve
        if checkpoint is not None:
            self._restore(checkpoint)

    @property
    def done(self) -> bool:
        return self.tally.stopped_by is not None

    @property
    def progress(self) -> float:
        s, tally = self.settings, self.tally
        work = self.optimiser.iteration / s.iterations if s.iterations else tally.evaluations / self._budget
        clock = (tally.seconds / (s.time_limit or np.inf) - _HEAD_START) / (1 - _HEAD_START)
        return 1.0 if self.done else min(max(work, clock), 1.0)

    def advance(self) -> None:
        """One iteration."""
        started = time.perf_counter()
        self._turn()
        while self.optimiser.mid_iteration and self.tally.evaluations < self._budget:
            self._turn()
        tally, living = self.tally, [value for value in self.optimiser.fitness.tolist() if value < np.inf]
        tally.seconds += time.perf_counter() - started
        self.history.add(
            self.optimiser.iteration, tally.evaluations, tally.seconds, tally.lowest, fmean(living), max(living)
        )
        if reason := self._reason_to_stop():
            self._finish(reason)

    def _turn(self) -> None:
        x = self.optimiser.ask(self.progress)
        affordable = int(min(len(x), self._budget - self.tally.evaluations))
        curves = np.empty((affordable, *self.system.layout.shape))
        outcomes = self.objective(curves, lambda rows: self.encoding.decode(x[:affordable][rows], curves[rows]))
        self._note(curves, outcomes)
        judgement = Judgement(*outcomes[:3])
        if affordable < len(x):
            judgement = Judgement(*(np.append(row, np.full(len(x) - affordable, np.inf)) for row in judgement))
        self.optimiser.tell(judgement)

    def _note(self, curves: Floats, outcomes: Outcomes) -> None:
        tally = self.tally
        tally.evaluations += len(curves)
        lowest = float(outcomes.fitness.min())
        tally.lowest = min(tally.lowest, lowest)
        if tally.feasible and lowest >= tally.fitness:
            return
        pick = np.lexsort((outcomes.fitness, outcomes.violation > 0))[0]
        fitness, feasible = float(outcomes.fitness[pick]), not outcomes.violation[pick]
        if (not feasible, fitness) < (not tally.feasible, tally.fitness):
            if feasible != tally.feasible or fitness + _PROGRESS * abs(fitness) < tally.fitness_then:
                tally.last_gain, tally.fitness_then = self.optimiser.iteration, fitness
            self.best, tally.fitness, tally.feasible = curves[pick].copy(), fitness, feasible
            tally.feasible_share = float(outcomes.feasible_share[pick])

    def _reason_to_stop(self) -> str | None:
        s, tally, iteration = self.settings, self.tally, self.optimiser.iteration
        if tally.evaluations >= self._budget or iteration >= (s.iterations or np.inf):
            return "budget"
        if tally.seconds >= (s.time_limit or np.inf):
            return "time_limit"
        if iteration - tally.last_gain > (s.patience or np.inf):
            tally.last_gain = iteration
            return None if self.optimiser.refine() else "no_progress"
        return None

    def _finish(self, reason: str) -> None:
        self.tally.stopped_by = reason
        if self.settings.smooth:
            started = time.perf_counter()
            left = (self.settings.evaluations or 2**62) - self.tally.evaluations
            self.best, used = smooth(self.best, self.encoding, self.objective, left)
            self.tally.evaluations += used
            self.tally.seconds += time.perf_counter() - started

    def _standing(self) -> Standing:
        return {
            "iterations": self.optimiser.iteration,
            "evaluations": self.tally.evaluations,
            "seconds": self.tally.seconds,
            "history": self.history.to_json(),
            "plan": self.system.layout.to_plan(self.best).to_dict(),
        }

    def snapshot(self) -> Json:
        if not self.tally.evaluations:
            return {}
        return {"fitness": self.tally.fitness, "feasible": self.tally.feasible, **self._standing()}

    def result(self) -> SearchResult:
        s, tally = self.settings, self.tally
        result: SearchResult = {
            **summarise(self.system, self.best, s.train, s.engine),
            **self._standing(),
            "algorithm": s.algorithm,
            "seed": s.seed,
            "stopped_by": tally.stopped_by,
            "version": __version__,
        }
        result["plan"]["origin"] = {"version": __version__, "settings": s.to_dict()}
        if s.ensemble and tally.evaluations:
            result["ensemble"] = {
                "records": s.ensemble + 1,
                "fitness": tally.fitness,
                "feasible_share": tally.feasible_share,
            }
        return result

    def checkpoint(self) -> bytes:
        facts, arrays = self.optimiser.state()
        own = {"tally": asdict(self.tally), "stride": self.history.stride, "settings": self.settings.to_dict()}
        own |= {"optimiser": facts, "system": self.system.fingerprint}
        return pack(own, arrays | {"best_plan": self.best, "history": self.history.table()})

    def _restore(self, checkpoint: bytes) -> None:
        facts, arrays = unpack(checkpoint)
        if "tally" not in facts:
            raise InputError("This is not the saved state of a search.")
        before, now = SearchSettings.model_validate(facts["settings"]), self.settings
        changed = {name for name, value in now if value != getattr(before, name)}
        if facts["system"] != self.system.fingerprint or not changed <= _BUDGET:
            what = ", ".join(sorted(changed - _BUDGET)) or "project"
            raise InputError(f"The saved search cannot be continued, because its {what} was different.")
        self.best, self.history = arrays.pop("best_plan"), History(arrays.pop("history"), facts["stride"])
        self.optimiser.restore((facts["optimiser"], arrays))
        self.tally = Tally(**facts["tally"])
        if changed:
            self.tally.last_gain = self.optimiser.iteration
            self.tally.stopped_by = self._reason_to_stop()


def further(settings: Json, reached: Json) -> Json:
    """Settings that take a finished search further by as much again. `reached` is its result."""
    key = "iterations" if settings.get("iterations") else "evaluations"
    more = {key: reached[key] + settings[key]}
    if settings.get("time_limit"):
        more["time_limit"] = reached["seconds"] + settings["time_limit"]
    return settings | more
