"""Everything that a user can set about a search."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from rulecurve.engine.optimise.registry import OPTIMISERS
from rulecurve.engine.schema import Plan
from rulecurve.engine.schema.values import Amount, Id, Lowered, Model, OneOrMore, Text, Whole

if TYPE_CHECKING:
    Algorithm = str
else:
    Algorithm = Literal[*OPTIMISERS]  # pydantic reads the choices from this
ALGORITHMS = {name: entry.label for name, entry in OPTIMISERS.items()}

Count = Annotated[Whole, Field(ge=1, le=1_000_000_000)]
Share = Annotated[Amount, Field(le=1)]
Seed = Annotated[Whole, Field(ge=0, le=2**53)]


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

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.iterations and self.evaluations:
            raise ValueError("give iterations or evaluations, not both")
        if self.locks and self.start is None:
            raise ValueError("locks keep part of a starting plan, so they need one")
        return self

    @property
    def population(self) -> int:
        return self.particles or OPTIMISERS[self.algorithm].population

    def completed(self, periods: int) -> Self:
        """With the defaults that depend on the algorithm or the system written out."""
        defaults = OPTIMISERS[self.algorithm]
        filled: dict[str, object] = {
            "particles": self.population,
            "points": self.points or defaults.points or periods,
            "smooth": defaults.smooth if self.smooth is None else self.smooth,
        }
        if not (self.iterations or self.evaluations):
            filled[defaults.budget_unit] = defaults.budget
        return self.model_copy(update=filled)


def search_name(settings: dict[str, Any]) -> str:
    marks = {"start": "from a plan", "train": "years held out", "ensemble": "robust"}
    parts = [ALGORITHMS.get(settings.get("algorithm", "de"), "Search"), f"seed {settings.get('seed', 1)}"]
    return ", ".join(parts + [mark for key, mark in marks.items() if settings.get(key)])
