"""Reservoirs and reaches."""

from itertools import pairwise
from typing import Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from rulecurve.engine.basics import limits
from rulecurve.engine.schema.values import (
    Amount,
    Flow,
    Id,
    Model,
    Named,
    NetFlow,
    Numbers,
    Seasonal,
    SeasonalShare,
    SeasonalValue,
    spread,
)


class Geometry(Model):
    """Surface area in km² and water level in m against storage; linear between points, constant beyond the ends."""

    storage: Numbers
    area: Numbers
    level: Numbers | None = None

    @field_validator("storage")
    @classmethod
    def _rises(cls, storage: tuple[float, ...]) -> tuple[float, ...]:
        limits.GEOMETRY_POINTS.check(len(storage))
        if not storage or storage[0] < 0 or any(high <= low for low, high in pairwise(storage)):
            raise ValueError("must start at 0 or more, and rise from each point to the next")
        return storage

    @field_validator("area")
    @classmethod
    def _not_negative(cls, area: tuple[float, ...]) -> tuple[float, ...]:
        if min(area, default=0) < 0:
            raise ValueError("must not be negative")
        return area

    @field_validator("level")
    @classmethod
    def _never_falls(cls, level: tuple[float, ...]) -> tuple[float, ...]:
        if any(high < low for low, high in pairwise(level)):
            raise ValueError("must not fall as storage rises")
        return level

    @model_validator(mode="after")
    def _same_length(self) -> Self:
        for name, values in (("area", self.area), ("level", self.level)):
            if values is not None and len(values) != len(self.storage):
                raise ValueError(f"{name} has {len(values)} values, but storage has {len(self.storage)}")
        return self


class Reach(Named):
    """The river below a dam. It behaves as a reservoir of zero capacity."""

    inflow: NetFlow = 0.0
    min_release: Flow = 0.0
    downstream: Id | None = None


class Reservoir(Named):
    capacity: Seasonal
    dead_storage: Amount = Field(0.0, validate_default=True)
    initial_storage: Amount | None = None
    inflow: NetFlow = 0.0
    min_release: Flow = 0.0
    downstream: Id | None = None
    geometry: Geometry | None = None
    evaporation: Seasonal = 0.0
    seepage: SeasonalShare = 0.0

    @field_validator("dead_storage")
    @classmethod
    def _below_capacity(cls, dead: float, info: ValidationInfo) -> float:
        if "capacity" in info.data and dead >= (lowest := min(spread(info.data["capacity"]))):
            raise ValueError(f"must be below every capacity, but {dead:g} is not below {lowest:g}")
        return dead

    @field_validator("initial_storage")
    @classmethod
    def _fits(cls, initial: float, info: ValidationInfo) -> float:
        if "capacity" in info.data and initial > (largest := max(spread(info.data["capacity"]))):
            raise ValueError(f"{initial:g} is above the largest capacity, {largest:g}")
        return initial

    @field_validator("evaporation")
    @classmethod
    def _has_a_surface(cls, evaporation: SeasonalValue, info: ValidationInfo) -> SeasonalValue:
        if any(spread(evaporation)) and info.data.get("geometry", "faulty") is None:
            raise ValueError("needs geometry, which gives the surface area")
        return evaporation
