"""The base of jobs that are a series of short searches, each with a goal of its own."""

from abc import ABC, abstractmethod
from typing import Annotated, Any, Generic, TypedDict, TypeVar, cast

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from rulecurve.engine.analysis.results import TrialSnapshot
from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.jobs import pack, unpack_for
from rulecurve.engine.optimise.encoding import Encoding
from rulecurve.engine.optimise.evolution import Evolution
from rulecurve.engine.optimise.search import Search
from rulecurve.engine.optimise.settings import Count, SearchSettings, Seed
from rulecurve.engine.optimise.space import Judgement
from rulecurve.engine.schema.values import Model
from rulecurve.engine.simulate import Evaluator
from rulecurve.engine.system import System


class TrialSettings(Model):
    evaluations: Annotated[Count, Field(ge=1000)] = 40_000  # for each search of the series
    seed: Seed = 1


class TrialFacts(TypedDict):
    trial: int  # the number of the present one, from 0
    spent: int  # evaluations, in the present trial
    evaluations: int  # in all
    done: bool


F = TypeVar("F", bound=TrialFacts)


class Trials(ABC, Generic[F]):
    """All that a subclass must remember goes in `facts` and `arrays`, which are saved with the job."""

    facts: F
    arrays: dict[str, NDArray[Any]]

    @classmethod
    def check(cls, system: System, settings: Any) -> TrialSettings:
        Search.check(system, SearchSettings())
        return settings

    def __init__(self, system: System, settings: Any, checkpoint: bytes | None = None, threads: int = 1) -> None:
        self.system = system
        self.settings = settings
        self.threads = threads
        self.encoding = Encoding(system.layout, SearchSettings())
        self.facts = cast(F, TrialFacts(trial=0, spent=0, evaluations=0, done=False))  # `begin` adds the rest
        self.arrays = {}
        if checkpoint is None:
            self.begin()
            self._open_trial()
        else:
            saved, arrays = unpack_for(system, checkpoint)
            self.facts = saved["facts"]
            self.arrays = {name: arrays.pop(f"own_{name}") for name in saved["own"]}
            self._open_trial()
            self.optimiser.restore((saved["optimiser"], arrays))

    @abstractmethod
    def begin(self) -> None:
        """Set up the first trial."""

    def trial_system(self) -> System:
        return self.system

    @abstractmethod
    def judge(self, curves: Floats) -> tuple[Judgement, bool]:
        """How the candidates do in the present trial, and whether the trial has its answer."""

    @abstractmethod
    def conclude(self) -> bool:
        """End the present trial and set up the next. Returns False if there is none."""

    def _open_trial(self) -> None:
        self.evaluator = Evaluator(self.trial_system(), threads=self.threads)
        seed = int(np.random.SeedSequence([self.settings.seed, self.facts["trial"]]).generate_state(1)[0])
        self.optimiser = Evolution(self.encoding.space(self.system.layout.periods), SearchSettings(seed=seed))

    @property
    def done(self) -> bool:
        return self.facts["done"]

    @property
    def trial_progress(self) -> float:
        return min(self.facts["spent"] / self.settings.evaluations, 1.0)

    def advance(self) -> None:
        x = self.optimiser.ask(self.trial_progress)
        judgement, answered = self.judge(self.encoding.decode(x))
        self.optimiser.tell(judgement)
        self.facts["spent"] += len(x)
        self.facts["evaluations"] += len(x)
        if answered or self.trial_progress >= 1:
            self.facts["done"] = not self.conclude()
            self.facts["trial"] += 1
            self.facts["spent"] = 0
            if not self.done:
                self._open_trial()

    def snapshot(self) -> TrialSnapshot:
        return {"evaluations": self.facts["evaluations"]}

    def checkpoint(self) -> bytes:
        optimiser, arrays = self.optimiser.state()
        own = {f"own_{name}": values for name, values in self.arrays.items()}
        return pack(
            {"facts": self.facts, "optimiser": optimiser, "own": list(self.arrays), "system": self.system.fingerprint},
            arrays | own,
        )
