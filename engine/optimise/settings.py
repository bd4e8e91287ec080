"""Everything that a user can set about a search."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, TypedDict

from pydantic import Field, PlainValidator, model_validator

from rulecurve.engine.basics.risk import read_risk
from rulecurve.engine.optimise.registry import OPTIMISERS
from rulecurve.engine.optimise.results import PlanDocument
from rulecurve.engine.schema import Plan
from rulecurve.engine.schema.goals import goal_of
from rulecurve.engine.schema.values import Amount, Id, Lowered, Model, OneOrMore, Text, Whole
from rulecurve.engine.system import System

if TYPE_CHECKING:
    Algorithm = str
else:
    Algorithm = Literal[*OPTIMISERS]  # pydantic reads the choices from this
ALGORITHMS = {name: entry.label for name, entry in OPTIMISERS.items()}

Count = Annotated[Whole, Field(ge=1, le=1_000_000_000)]
Share = Annotated[Amount, Field(le=1)]
Seed = Annotated[Whole, Field(ge=0, le=2**53)]


BUDGET_AT_RISK = 2_400_000  # simulations
_FEWEST_AT_RISK = 2000
_POPULATION_AT_RISK = 64
_CALM_POINTS = 12


class Lock(Model):
    """Part of the starting plan that the search must keep."""

    curve: Id  # as `Curve.name` gives it
    periods: Annotated[tuple[Annotated[Whole, Field(ge=1)], ...], OneOrMore] | None = None  # 1 is January's first


class SearchSettings(Model):
    algorithm: Annotated[Algorithm, Lowered] = "de"
    iterations: Count | None = None
    evaluations: Count | None = None
    particles: Annotated[Whole, Field(ge=4)] | None = None
    points: Annotated[Whole, Field(ge=1, le=36)] | None = None
    seed: Seed = 1
    engine: Literal["compiled", "numpy"] = "compiled"

    # The swarms' own, as the paper sets them.
    start_shape: Literal["flat", "random"] = "flat"
    c1: Amount = 2.0
    c2: Amount = 2.0
    inertia_start: Amount = 0.9
    inertia_end: Amount = 0.4
    vmax: Annotated[Share, Field(gt=0)] = 0.4
    crossover: Share = 0.2
    mutation: Share = 0.01
    mutation_decay: Amount = 2.0
    temperature: Amount = 1e6
    cooling: Share = 0.9

    start: Plan | None = None
    locks: tuple[Lock, ...] = ()
    max_change: Share | None = None  # between neighbouring periods, as a share of a chart's live storage
    smooth: bool | None = None  # stretches without effect; by default only for `de`

    time_limit: Annotated[Amount, Field(gt=0)] | None = None  # seconds
    patience: Count | None = None  # iterations without progress

    train: Text | None = None  # water years such as "1956-1991"; the rest are held out
    ensemble: Annotated[Whole, Field(ge=0, le=200)] = 0  # synthetic records that the plan must also suit
    risk: Annotated[float | str, PlainValidator(read_risk)] | None = None  # of running dry, in a record's length
    calm: bool | None = None  # whether ups and downs cost something; by default only at a stated risk

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.iterations and self.evaluations:
            raise ValueError("give iterations or evaluations, not both")
        if self.locks and self.start is None:
            raise ValueError("locks keep part of a starting plan, so they need one")
        if self.risk and self.ensemble:
            raise ValueError("give a risk or an ensemble, not both: a search at a stated risk has its own records")
        if self.risk and (self.evaluations or _FEWEST_AT_RISK) < _FEWEST_AT_RISK:
            raise ValueError(f"a search at a stated risk needs at least {_FEWEST_AT_RISK:,} evaluations")
        if self.risk and self.smooth:
            raise ValueError("smoothing could raise the risk, so it cannot go with one; calm curves take its place")
        return self

    @property
    def is_calm(self) -> bool:
        return self.risk is not None if self.calm is None else self.calm

    @property
    def population(self) -> int:
        return self.particles or (_POPULATION_AT_RISK if self.risk else OPTIMISERS[self.algorithm].population)

    def completed(self, periods: int) -> Self:
        """With the defaults that depend on the algorithm or the system written out."""
        defaults = OPTIMISERS[self.algorithm]
        filled: dict[str, object] = {
            "particles": self.population,
            "points": self.points or defaults.points or periods,
            "smooth": defaults.smooth if self.smooth is None else self.smooth,
        }
        if self.is_calm:
            filled["points"] = self.points or defaults.points or _CALM_POINTS
        if self.risk:
            filled["smooth"] = False
        if not (self.iterations or self.evaluations):
            filled |= {"evaluations": BUDGET_AT_RISK} if self.risk else {defaults.budget_unit: defaults.budget}
        return self.model_copy(update=filled)


class StoredSettings(TypedDict, total=False):
    """`SearchSettings` as a run, a plan's origin and `--json` hold them. The swarms' own are there too."""

    algorithm: str
    iterations: int
    evaluations: int
    particles: int
    points: int
    seed: int
    engine: str
    start: PlanDocument
    locks: list[dict[str, Any]]
    max_change: float
    smooth: bool
    time_limit: float
    patience: int
    train: str
    ensemble: int
    risk: float | str
    calm: bool


def search_name(settings: StoredSettings) -> str:
    """For its method, as in "MPSO, seed 1"."""
    method = ALGORITHMS.get(settings.get("algorithm", "de"), "Search")
    return ", ".join([method, f"seed {settings.get('seed', 1)}", *_marks(settings)])


def name_for_what_was_asked(system: System, settings: StoredSettings) -> str:
    """As in "Mildest shortages, risk 10%". The method and the seed are named only if they are not the usual ones."""
    goal = goal_of(system.project.weights)
    parts = [goal.label if goal else "Own weights"]
    if risk := settings.get("risk"):
        parts.append(f"dry {risk}" if isinstance(risk, str) else f"risk {100 * risk:g}%")
    else:
        parts.append("record only")
    if settings.get("algorithm", "de") != "de":
        parts.append(ALGORITHMS[settings["algorithm"]])
    if settings.get("seed", 1) != 1:
        parts.append(f"seed {settings['seed']}")
    return ", ".join([*parts, *_marks(settings)])


def _marks(settings: StoredSettings) -> list[str]:
    marks = {"start": "from a plan", "train": "years held out", "ensemble": "robust", "calm": "calm"}
    return [mark for key, mark in marks.items() if settings.get(key)]
