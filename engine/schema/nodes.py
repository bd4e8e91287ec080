"""Reservoirs and reaches."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from rulecurve.engine.basics import limits
from rulecurve.engine.schema.values import (
    Amount,
    Flow,
    FlowValue,
    Id,
    Lowered,
    Model,
    Named,
    NetDepth,
    NetFlow,
    Number,
    Numbers,
    Seasonal,
    SeasonalShare,
    option,
    spread,
)


class Geometry(Model):
    """Surface area in km² and water level in m against storage; linear between points, constant beyond the ends."""

    storage: Numbers
    area: Numbers | None = None  # follows from the levels, if not given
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
        if self.area is None and self.level is None:
            raise ValueError("needs area, level or both")
        for name, values in (("area", self.area), ("level", self.level)):
            if values is not None and len(values) != len(self.storage):
                raise ValueError(f"{name} has {len(values)} values, but storage has {len(self.storage)}")
        return self


class FloodPool(Model):
    """Room above the capacity, up to the volume `top`, that is emptied at the safe flow `release`."""

    top: Amount
    release: Flow


class Plant(Model):
    """A hydropower plant. `flow` is the most that its turbines take; `tailwater` and `min_head` are in m."""

    flow: Flow
    tailwater: Number
    efficiency: Annotated[Number, Field(gt=0, le=1)] = 0.9
    megawatts: Amount | None = None
    min_head: Amount = 0.0
    passes: Annotated[Literal["all", "river"], Lowered] = "all"


class Reach(Named):
    """The river below a dam. It behaves as a reservoir of zero capacity."""

    inflow: NetFlow = 0.0
    min_release: Flow = 0.0
    downstream: Id | None = None
    kept_up: bool = option(True)  # if not, min_release is a hands-off flow


class Reservoir(Named):
    capacity: Seasonal
    dead_storage: Amount = Field(0.0, validate_default=True)
    reserve: Amount | None = None
    flood_pool: FloodPool | None = None
    initial_storage: Amount | None = None
    inflow: NetFlow = 0.0
    min_release: Flow = 0.0
    downstream: Id | None = None
    geometry: Geometry | None = None
    evaporation: NetDepth = 0.0
    seepage: SeasonalShare = 0.0
    plant: Plant | None = None

    @field_validator("dead_storage")
    @classmethod
    def _below_capacity(cls, dead: float, info: ValidationInfo) -> float:
        if "capacity" in info.data and dead >= (lowest := min(spread(info.data["capacity"]))):
            raise ValueError(f"must be below every capacity, but {dead:g} is not below {lowest:g}")
        return dead

    @field_validator("reserve")
    @classmethod
    def _within_live_storage(cls, reserve: float, info: ValidationInfo) -> float:
        if reserve < (dead := info.data.get("dead_storage", 0)):
            raise ValueError(f"{reserve:g} is below the dead storage, {dead:g}")
        if "capacity" in info.data and reserve > (lowest := min(spread(info.data["capacity"]))):
            raise ValueError(f"{reserve:g} is above the lowest capacity, {lowest:g}")
        return reserve

    @field_validator("flood_pool")
    @classmethod
    def _above_capacity(cls, pool: FloodPool, info: ValidationInfo) -> FloodPool:
        if "capacity" in info.data and pool.top < (largest := max(spread(info.data["capacity"]))):
            raise ValueError(f"its top, {pool.top:g}, is below the largest capacity, {largest:g}")
        return pool

    @field_validator("plant")
    @classmethod
    def _has_levels(cls, plant: Plant, info: ValidationInfo) -> Plant:
        if "geometry" in info.data and (info.data["geometry"] is None or info.data["geometry"].level is None):
            raise ValueError("needs geometry with levels, which give the head")
        return plant

    @field_validator("initial_storage")
    @classmethod
    def _fits(cls, initial: float, info: ValidationInfo) -> float:
        if "flood_pool" not in info.data:  # it is faulty, so the limit is unknown
            return initial
        if pool := info.data["flood_pool"]:
            if initial > pool.top:
                raise ValueError(f"{initial:g} is above the top of the flood pool, {pool.top:g}")
        elif "capacity" in info.data and initial > (largest := max(spread(info.data["capacity"]))):
            raise ValueError(f"{initial:g} is above the largest capacity, {largest:g}")
        return initial

    @field_validator("evaporation")
    @classmethod
    def _has_a_surface(cls, evaporation: FlowValue, info: ValidationInfo) -> FlowValue:
        evaporates = isinstance(evaporation, str) or any(spread(evaporation))
        if evaporates and info.data.get("geometry", "faulty") is None:
            raise ValueError("needs geometry, which gives the surface area")
        return evaporation
