"""The project file."""

from typing import Annotated, Literal

from pydantic import Field, ValidationInfo, field_validator

from rulecurve.engine.basics.calendar import TimeStep
from rulecurve.engine.schema.nodes import Reach, Reservoir
from rulecurve.engine.schema.series import SeriesSource
from rulecurve.engine.schema.transfer import Transfer
from rulecurve.engine.schema.user import User
from rulecurve.engine.schema.values import (
    FORMAT,
    Amount,
    FlowUnit,
    Format,
    Lowered,
    Model,
    Text,
    VolumeUnit,
    Whole,
    YearSpans,
    option,
)


class Calendar(Model):
    step: Annotated[TimeStep, Lowered]
    year_starts: Annotated[Whole, Field(ge=1, le=12)] = 1
    years: YearSpans | None = None  # the water years to simulate; else all that the series holds whole
    review: Annotated[Literal["dekad", "month"], Lowered] | None = None  # how often the charts are read

    @field_validator("review")
    @classmethod
    def _coarser_than_the_step(cls, review: str, info: ValidationInfo) -> str:
        if (step := info.data.get("step")) in (review, "month"):
            raise ValueError(f"must be coarser than the step, which is a {step}; leave it out to review every step")
        return review


class Units(Model):
    volume: VolumeUnit
    flow: FlowUnit


class Weights(Model):
    supply: Amount = 1.0
    spill: Amount = 1.0
    reliability: Amount | None = None  # 100 times the mean annual demand, if not given
    deep_failure: Amount = 1000.0
    shortage: Amount = option(0.0)
    energy: Amount = option(0.0)


class Project(Model):
    """Build one with `parse_project`, which also checks how the parts refer to each other."""

    format: Format = FORMAT
    name: Text = "Untitled"
    calendar: Calendar
    units: Units
    series: SeriesSource
    reliability_formula: Annotated[Literal["fraction", "weibull"], Lowered] = "fraction"
    deep_failure_formula: Annotated[Literal["volume", "mean_square"], Lowered] = "volume"
    weights: Weights = Weights()
    reservoirs: tuple[Reservoir, ...]
    reaches: tuple[Reach, ...] = ()
    transfers: tuple[Transfer, ...] = ()
    users: tuple[User, ...]

    @property
    def nodes(self) -> tuple[Reservoir | Reach, ...]:
        """Reservoirs, then reaches: the order of every array of nodes."""
        return (*self.reservoirs, *self.reaches)

    @property
    def series_unit(self) -> str:
        return self.series.unit or self.units.flow
