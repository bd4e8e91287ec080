"""Water users."""

from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import Field, SerializerFunctionWrapHandler, ValidationInfo, field_validator, model_serializer

from rulecurve.engine.schema.values import (
    Amount,
    Flow,
    Id,
    Lowered,
    Model,
    Named,
    OneOrMore,
    SeasonalShare,
    SeasonalValue,
    Text,
    Whole,
    option,
    spread,
)


class Stage(Model):
    """A restriction: below its curve, the user aims at `ration` times its demand."""

    ration: SeasonalShare
    name: Text | None = None
    target_reliability: Annotated[Amount, Field(le=100)] = 0.0
    curve: Annotated[Whole, Field(ge=1)] | None = None


class Backup(Model):
    """Desalination, wells or purchases: the most that they give, as a flow, and the cost of a unit of volume."""

    capacity: Flow
    cost: Amount = 0.0


class Returns(Model):
    """The share of what a user got that flows back to a reservoir or reach."""

    to: Id
    share: Annotated[Amount, Field(le=1)]


class User(Named):
    """A user without sources is a river user: it takes what passes its reach, and is never rationed."""

    sources: Annotated[tuple[Id, ...], OneOrMore] = ()
    reach: Id | None = None
    priority: Annotated[Whole, Field(ge=1)]
    demand: Flow
    ration: SeasonalShare = 0.7
    stages: Annotated[tuple[Stage, ...], OneOrMore] = option(())  # in place of ration, mildest first
    target_reliability: Annotated[Amount, Field(le=100)] = 0.0
    reliability_basis: Annotated[Literal["period", "year"], Lowered] = "period"
    reliability_weight: Amount | None = None
    capacity: Flow | None = None  # the most that its works can take
    licence: Amount | None = None  # the most supplied in a water year
    backup: Backup | None = None
    returns: Returns | None = None
    value: Amount = option(1.0)

    @field_validator("stages")
    @classmethod
    def _deepen(cls, stages: tuple[Stage, ...], info: ValidationInfo) -> tuple[Stage, ...]:
        if "priority" not in info.data:
            return stages
        for number, (milder, deeper) in enumerate(pairwise(_with_curves(stages, info.data["priority"])), 2):
            assert milder.curve and deeper.curve
            if deeper.curve >= milder.curve:
                raise ValueError(
                    f"curves must fall down the list, but stage {number} has curve {deeper.curve} after {milder.curve}"
                )
            if any(low > high for high, low in zip(_by_dekad(milder.ration), _by_dekad(deeper.ration), strict=True)):
                raise ValueError(f"must go from mildest to deepest, but the ration rises at stage {number}")
        return stages

    @model_serializer(mode="wrap")
    def _without_unused_ration(self, write: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """The default ration would be refused when the file of a river user, or one with stages, is read back."""
        written: dict[str, Any] = write(self)
        if self.stages or not self.sources:
            written.pop("ration", None)
        return written

    @property
    def restrictions(self) -> tuple[Stage, ...]:
        """Its stages, each with its curve. A plain ration counts as one stage; a river user has none."""
        if not self.sources:
            return ()
        return _with_curves(self.stages or (Stage(ration=self.ration),), self.priority)


def _with_curves(stages: tuple[Stage, ...], priority: int) -> tuple[Stage, ...]:
    """Unless it names a curve, stage k of n uses the curve `priority + n - k`."""
    return tuple(
        stage.model_copy(update={"curve": stage.curve or priority + len(stages) - number})
        for number, stage in enumerate(stages, 1)
    )


def _by_dekad(value: SeasonalValue) -> list[float]:
    values = spread(value)
    return [values[dekad * len(values) // 36] for dekad in range(36)]
