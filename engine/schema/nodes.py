"""Reservoirs and reaches."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from rulecurve.engine.basics import limits
from rulecurve.engine.schema.about import About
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
    """Surface area and water level against storage; linear between points, constant beyond the ends."""

    storage: Annotated[
        Numbers, About("Storage", "A rising list. Other values are linear between its points.", unit="volume")
    ]
    area: Annotated[
        Numbers | None, About("Area", "At each storage.", unit="area", blank="from the slope of the levels")
    ] = None
    level: Annotated[Numbers | None, About("Level", "At each storage.", unit="level")] = None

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

    top: Annotated[
        Amount,
        About("Top of the pool", "At or above every capacity. The initial storage may be up to this.", unit="volume"),
    ]
    release: Annotated[Flow, About("Safe release", "The most that the river below can take.", unit="flow")]


class Plant(Model):
    """A hydropower plant. `flow` is the most that its turbines take."""

    flow: Annotated[Flow, About("Turbine flow", "The most that they take.", unit="flow")]
    tailwater: Annotated[Number, About("Tailwater", "The water level below the plant.", unit="level")]
    efficiency: Annotated[Number, Field(gt=0, le=1), About("Efficiency", unit="share")] = 0.9
    megawatts: Annotated[Amount | None, About("Most power", unit="MW", blank="no limit")] = None
    min_head: Annotated[Amount, About("Least head", "With no more than this, it makes nothing.", unit="level")] = 0.0
    passes: Annotated[
        Literal["all", "river"],
        Lowered,
        About("The turbines take", choices={"all": "Releases, spill and supply", "river": "Only releases and spill"}),
    ] = "all"


_Inflow = Annotated[NetFlow, About("Inflow", "Its own, without what comes from upstream. It may be negative.", "flow")]
_Downstream = Annotated[
    Id | None,
    About(
        "Flows into", "Where its release and spill go.", blank="out of the system", refers_to=("reservoirs", "reaches")
    ),
]


class Reach(Named):
    """The river below a dam. It behaves as a reservoir of zero capacity."""

    inflow: _Inflow = 0.0
    min_release: Annotated[
        Flow, About("Minimum flow", "An environmental flow, kept up by the nearest reservoirs above.", unit="flow")
    ] = 0.0
    downstream: _Downstream = None
    kept_up: Annotated[
        bool,
        About(
            "Its minimum flow is",
            "No dam releases for a hands-off flow.",
            choices={"true": "Kept up by the dams above", "false": "A hands-off flow"},
            is_option=True,
        ),
    ] = option(True)


class Reservoir(Named):
    capacity: Annotated[
        Seasonal, About("Capacity", "A lower flood-season limit goes here. No finer than the curves.", unit="volume")
    ]
    dead_storage: Annotated[
        Amount, About("Dead storage", "Cannot be released. Below every capacity.", unit="volume")
    ] = Field(0.0, validate_default=True)
    reserve: Annotated[
        Amount | None,
        About(
            "Reserve",
            "Emergency storage, between dead storage and every capacity. A plan that touches it is not feasible.",
            unit="volume",
            is_option=True,
        ),
    ] = None
    flood_pool: Annotated[
        FloodPool | None,
        About("Flood pool", "Holds water above capacity, and lets it go at a safe rate.", is_option=True),
    ] = None
    initial_storage: Annotated[
        Amount | None, About("Initial storage", "As the record begins.", unit="volume", blank="full")
    ] = None
    inflow: _Inflow = 0.0
    min_release: Annotated[Flow, About("Minimum flow", "Released before any user is served.", unit="flow")] = 0.0
    downstream: _Downstream = None
    geometry: Annotated[
        Geometry | None, About("Geometry", "Area gives evaporation; level gives charts by water level, and hydropower.")
    ] = None
    evaporation: Annotated[
        NetDepth, About("Evaporation", "Net of rain, so it may be negative. Needs the geometry.", unit="evaporation")
    ] = 0.0
    seepage: Annotated[SeasonalShare, About("Seepage", "Of storage, such as 0.00005.", unit="share a day")] = 0.0
    plant: Annotated[Plant | None, About("Hydropower plant", "Needs the geometry's levels.", is_option=True)] = None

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
