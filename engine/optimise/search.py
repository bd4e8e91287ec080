"""A search for one system's best plan, as a job."""

import time
from dataclasses import asdict, dataclass
from pkgutil import resolve_name
from statistics import fmean
from typing import cast

import numpy as np

from rulecurve.engine.basics import limits
from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.engine.basics.wording import chance
from rulecurve.engine.jobs import pack, unpack
from rulecurve.engine.optimise.at_risk import Grade, Reviews, RiskJudge
from rulecurve.engine.optimise.encoding import Encoding
from rulecurve.engine.optimise.history import History
from rulecurve.engine.optimise.objective import Objective, training_system
from rulecurve.engine.optimise.outcome import result_of
from rulecurve.engine.optimise.registry import OPTIMISERS
from rulecurve.engine.optimise.results import SearchProgress, SearchResult, SearchSnapshot
from rulecurve.engine.optimise.settings import SearchSettings, StoredSettings
from rulecurve.engine.optimise.smoothing import smooth, smoothing_cost
from rulecurve.engine.optimise.space import Judgement, Optimiser, Space
from rulecurve.engine.records.risk import is_low_enough, why_unknown
from rulecurve.engine.sentences.workings import caution
from rulecurve.engine.simulate.summary import RiskSummary
from rulecurve.engine.system import System

_PROGRESS = 1e-6  # a smaller relative gain than this is no progress
_HEAD_START = 0.1  # of a time limit: the clock steers the schedules only when it is clearly ahead of the work
_REVIEWS_LEFT = 3  # with the budget of fewer left, a review would leave no time to adapt to its records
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
    """At a stated risk, `best` and the tally's fitness begin afresh after each review, which changes the problem."""

    Settings = SearchSettings

    @classmethod
    def check(cls, system: System, settings: SearchSettings) -> SearchSettings:
        settings = settings.completed(system.layout.periods)
        trained = training_system(system, settings)
        values = trained.record.flows.size * (1 + settings.ensemble)
        limits.PARTICLES.check(settings.population, "particles")
        limits.SWARM_VALUES.check(settings.population * system.layout.floor.size, "particles")
        limits.RECORD_VALUES.check(values, "ensemble")
        limits.SWARM_WORK.check(settings.population * values, "particles")
        for name in ("ensemble", "risk"):
            if getattr(settings, name) and (cause := why_unknown(trained)):
                raise InputError(Fault(cause, name, path=(name,)))
        Encoding(system.layout, settings)
        return settings

    def __init__(
        self, system: System, settings: SearchSettings, checkpoint: bytes | None = None, threads: int = 1
    ) -> None:
        """The checkpoint of a finished search, with a larger budget in `settings`, takes that search further."""
        self.system = system
        self.settings = settings.completed(system.layout.periods)
        self.threads = threads
        self.encoding = Encoding(system.layout, self.settings)
        self.objective = Objective(system, self.settings, threads)
        self.optimiser = optimiser_for(self.encoding.space(self.settings.points or 1), self.settings)
        self.tally = Tally()
        self.history = History()
        self.best = system.layout.standard()
        self.best_reviewed: Floats | None = None
        reviews = None
        has_new_budget = False
        if checkpoint is not None:
            reviews, has_new_budget = self._restore(checkpoint)
        self.risk = RiskJudge(self.objective, self.settings, threads, reviews) if self.settings.risk else None
        self._budget = (self.settings.evaluations or np.inf) - self._kept_for_the_end()
        if has_new_budget:
            self.tally.last_gain = self.optimiser.iteration
            self.tally.stopped_by = self._reason_to_stop()

    def _kept_for_the_end(self) -> int:
        """The evaluations that the last review or the smoothing will need."""
        if self.risk:
            return self.risk.review_cost
        budget = self.settings.evaluations or np.inf
        if not self.settings.smooth or budget < 80:
            return 0
        cost = smoothing_cost(self.system.layout)
        return cost if budget >= 20 * cost else 4

    @property
    def done(self) -> bool:
        return self.tally.stopped_by is not None

    @property
    def progress(self) -> float:
        if self.done:
            return 1.0
        iterations = self.settings.iterations
        work = self.optimiser.iteration / iterations if iterations else self.tally.evaluations / self._budget
        clock = (self.tally.seconds / (self.settings.time_limit or np.inf) - _HEAD_START) / (1 - _HEAD_START)
        return min(max(work, clock), 1.0)

    @property
    def _affordable(self) -> float:
        """How many more candidates the budget is sure to cover."""
        left = self._budget - self.tally.evaluations
        return left / self.risk.most_cost if self.risk else left

    def advance(self) -> None:
        """One iteration."""
        started = time.perf_counter()
        tally = self.tally
        if self.risk and self.risk.is_due and self._budget - tally.evaluations > _REVIEWS_LEFT * self.risk.review_cost:
            self._review(self.risk)
        self._turn()
        while self.optimiser.mid_iteration and self._affordable >= 1:
            self._turn()
        living = [value for value in self.optimiser.fitness.tolist() if value < np.inf]
        tally.seconds += time.perf_counter() - started
        spent = {"iteration": self.optimiser.iteration, "evaluations": tally.evaluations, "seconds": tally.seconds}
        self.history.add(**spent, best=tally.lowest, mean=fmean(living), worst=max(living))
        if reason := self._reason_to_stop():
            self._finish(reason)

    def _turn(self) -> None:
        x = self.optimiser.ask(self.progress)
        count = int(min(len(x), self._affordable))
        if self.risk:
            curves = self.encoding.decode(x[:count])
            judgement, used = self.risk.judge(curves, self.optimiser.has_a_chance)
            shares = np.zeros(count)
        else:
            curves = np.empty((count, *self.system.layout.shape))
            outcomes = self.objective(curves, lambda rows: self.encoding.decode(x[:count][rows], curves[rows]))
            judgement = Judgement(outcomes.fitness, outcomes.unpenalised, outcomes.violation)
            shares = outcomes.feasible_share
            used = count
        self.tally.evaluations += used
        self._note(curves, judgement, shares)
        if count < len(x):
            judgement = Judgement(*(np.append(row, np.full(len(x) - count, np.inf)) for row in judgement))
        self.optimiser.tell(judgement)

    def _note(self, curves: Floats, judgement: Judgement, feasible_shares: Floats) -> None:
        tally = self.tally
        lowest = float(judgement.fitness.min())
        tally.lowest = min(tally.lowest, lowest)
        if tally.feasible and lowest >= tally.fitness:
            return
        pick = np.lexsort((judgement.fitness, judgement.violation > 0))[0]
        fitness = float(judgement.fitness[pick])
        feasible = not judgement.violation[pick]
        if (not feasible, fitness) >= (not tally.feasible, tally.fitness):
            return
        has_gained = feasible != tally.feasible or fitness + _PROGRESS * abs(fitness) < tally.fitness_then
        if has_gained and not self.risk:  # there, only a review can tell
            tally.last_gain = self.optimiser.iteration
            tally.fitness_then = fitness
        self.best = curves[pick].copy()
        tally.fitness = fitness
        tally.feasible = feasible
        tally.feasible_share = float(feasible_shares[pick])

    def _review(self, risk: RiskJudge) -> None:
        tally = self.tally
        if risk.review(self.best):
            self.best_reviewed = self.best
            tally.last_gain = self.optimiser.iteration
        tally.evaluations += risk.review_cost
        tally.lowest = np.inf
        tally.fitness = np.inf
        tally.feasible = False
        self.optimiser.judge_anew()

    def _reason_to_stop(self) -> str | None:
        settings = self.settings
        iteration = self.optimiser.iteration
        if self._affordable < 1 or iteration >= (settings.iterations or np.inf):
            return "budget"
        if self.tally.seconds >= (settings.time_limit or np.inf):
            return "time_limit"
        if iteration - self.tally.last_gain > (settings.patience or np.inf):
            self.tally.last_gain = iteration
            return None if self.optimiser.refine() else "no_progress"
        return None

    def _finish(self, reason: str) -> None:
        started = time.perf_counter()
        self.tally.stopped_by = reason
        if self.risk:
            self._review(self.risk)
        elif self.settings.smooth:
            left = (self.settings.evaluations or 2**62) - self.tally.evaluations
            self.best, used = smooth(self.best, self.encoding, self.objective, left)
            self.tally.evaluations += used
        self.tally.seconds += time.perf_counter() - started

    @property
    def _plan(self) -> Floats:
        return self.best if self.best_reviewed is None else self.best_reviewed

    def _so_far(self) -> SearchProgress:
        return {
            "iterations": self.optimiser.iteration,
            "evaluations": self.tally.evaluations,
            "seconds": self.tally.seconds,
            "history": self.history.to_json(),
            "plan": self.system.layout.to_plan(self._plan).to_dict(),
        }

    def snapshot(self) -> SearchSnapshot:
        """Empty before the first step."""
        if not self.tally.evaluations:
            return cast(SearchSnapshot, {})
        if not (self.settings.is_calm or self.risk):
            return {"fitness": self.tally.fitness, "feasible": self.tally.feasible, **self._so_far()}
        real = self.objective.on_records(self._plan[None])  # as a result will give it: without the search's own costs
        return {"fitness": float(real.fitness[0]), "feasible": not real.violation[0], **self._so_far()}

    def result(self) -> SearchResult:
        settings = self.settings
        result = result_of(self.system, settings, self._so_far(), self.tally.stopped_by, self.threads)
        if settings.ensemble and self.tally.evaluations:
            result["ensemble"] = {
                "records": settings.ensemble + 1,
                "fitness": self.tally.fitness,
                "feasible_share": self.tally.feasible_share,
            }
        if settings.risk and result["risk"]:
            result["warnings"] += self._shortcomings(result["risk"])
        return result

    def _shortcomings(self, reported: RiskSummary) -> list[str]:
        """What a search at a stated risk was asked for, and did not find."""
        if not (self.risk and self.risk.reviews.best):
            return []
        grade = Grade(*self.risk.reviews.best)
        if grade.real_violation:
            return []  # the plan's own misses say more
        if grade.points_short:
            return [caution("targets_not_reached")]
        if not is_low_enough(reported):
            return [caution("risk_not_reached", asked=chance(reported["asked"]))]
        return []

    def checkpoint(self) -> bytes:
        optimiser, arrays = self.optimiser.state()
        facts = {
            "tally": asdict(self.tally),
            "stride": self.history.stride,
            "settings": self.settings.to_dict(),
            "optimiser": optimiser,
            "system": self.system.fingerprint,
            "reviews": asdict(self.risk.reviews) if self.risk else None,
        }
        arrays |= {"best_plan": self.best, "history": self.history.table()}
        if self.best_reviewed is not None:
            arrays["best_reviewed"] = self.best_reviewed
        return pack(facts, arrays)

    def _restore(self, checkpoint: bytes) -> tuple[Reviews | None, bool]:
        """Returns what any reviews had settled, and whether the budget is another than it was."""
        facts, arrays = unpack(checkpoint)
        if "tally" not in facts:
            raise InputError("This is not the saved state of a search.")
        before = _comparable(SearchSettings.model_validate(facts["settings"]))
        changed = {name for name, value in _comparable(self.settings) if value != getattr(before, name)}
        if facts["system"] != self.system.fingerprint or not changed <= _BUDGET:
            what = ", ".join(sorted(changed - _BUDGET)) or "project"
            raise InputError(f"The saved search cannot be continued, because its {what} was different.")
        self.best = arrays.pop("best_plan")
        self.best_reviewed = arrays.pop("best_reviewed", None)
        self.history = History(arrays.pop("history"), facts["stride"])
        self.optimiser.restore((facts["optimiser"], arrays))
        self.tally = Tally(**facts["tally"])
        return Reviews(**facts["reviews"]) if facts.get("reviews") else None, bool(changed)


def _comparable(settings: SearchSettings) -> SearchSettings:
    """Where a starting plan came from changes no search."""
    if settings.start is None:
        return settings
    return settings.model_copy(update={"start": settings.start.model_copy(update={"origin": None})})


def further(settings: StoredSettings, reached: SearchProgress) -> StoredSettings:
    """Settings that take a finished search further by as much again. `reached` is its result."""
    more = settings.copy()
    if settings.get("iterations"):
        more["iterations"] = reached["iterations"] + settings["iterations"]
    else:
        more["evaluations"] = reached["evaluations"] + settings["evaluations"]
    if settings.get("time_limit"):
        more["time_limit"] = reached["seconds"] + settings["time_limit"]
    return more
