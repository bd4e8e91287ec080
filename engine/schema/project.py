"""The project file."""

from collections import ChainMap
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationInfo, field_validator

from rulecurve.engine.basics.calendar import MONTHS, TimeStep
from rulecurve.engine.basics.units import (
    AREA_UNITS,
    DEPTH_UNITS,
    FLOW_UNITS,
    LEVEL_UNITS,
    UNITS,
    VOLUME_UNITS,
    unit_label,
)
from rulecurve.engine.schema.about import About, Declared, declared
from rulecurve.engine.schema.nodes import Reach, Reservoir
from rulecurve.engine.schema.scenario import Position, Scenario
from rulecurve.engine.schema.series import SeriesSource
from rulecurve.engine.schema.transfer import Transfer
from rulecurve.engine.schema.user import User
from rulecurve.engine.schema.values import (
    FORMAT,
    Amount,
    AreaUnit,
    DepthUnit,
    FlowUnit,
    Format,
    LevelUnit,
    Lowered,
    Model,
    Named,
    Text,
    VolumeUnit,
    Whole,
    YearSpans,
    option,
    unit_choices,
)


class Calendar(Model):
    step: Annotated[
        TimeStep,
        Lowered,
        About(
            "Step",
            "Dekads are days 1–10, 11–20 and 21–end. Curves have 12 periods by month, else 36.",
            choices={"day": "Day", "dekad": "Dekad", "month": "Month"},
        ),
    ]
    year_starts: Annotated[
        Whole,
        Field(ge=1, le=12),
        About(
            "The water year starts in",
            "A month, 1 to 12. The record is cut to whole years.",
            choices={str(number): name for number, name in enumerate(MONTHS, 1)},
        ),
    ] = 1
    years: Annotated[
        YearSpans | None,
        About(
            "Years to simulate",
            "Such as 1956-1970, 1980-1991. Each stretch starts from the initial storage.",
            blank="all",
            is_option=True,
        ),
    ] = None
    review: Annotated[
        Annotated[Literal["dekad", "month"], Lowered] | None,
        About(
            "Charts are read each",
            "Coarser than the step.",
            blank="step",
            choices={"dekad": "Dekad", "month": "Month"},
            is_option=True,
        ),
    ] = None

    @field_validator("review")
    @classmethod
    def _coarser_than_the_step(cls, review: str, info: ValidationInfo) -> str:
        if (step := info.data.get("step")) in (review, "month"):
            raise ValueError(f"must be coarser than the step, which is a {step}; leave it out to review every step")
        return review


class Units(Model):
    volume: Annotated[VolumeUnit, About("Volume unit", choices=unit_choices(VOLUME_UNITS))]
    flow: Annotated[
        FlowUnit,
        About("Flow unit", "A year is 365.25 days, and a month the calendar's own.", choices=unit_choices(FLOW_UNITS)),
    ]
    area: Annotated[AreaUnit, About("Area unit", choices=unit_choices(AREA_UNITS), is_option=True)] = option("km2")
    level: Annotated[LevelUnit, About("Level unit", choices=unit_choices(LEVEL_UNITS), is_option=True)] = option("m")
    evaporation: Annotated[
        DepthUnit,
        About("Evaporation unit", "Also of a column of it.", choices=unit_choices(DEPTH_UNITS), is_option=True),
    ] = option("mm/day")

    def of(self, kind: str) -> str:
        """The project's own unit of a kind such as `flow`. Any other, such as `MW`, stands for itself."""
        return getattr(self, kind) if kind in UNITS else kind

    def label(self, kind: str) -> str:
        return unit_label(self.of(kind))


class Weights(Model):
    supply: Annotated[Amount, About("Supply", "Reward for a unit supplied a year.")] = 1.0
    spill: Annotated[Amount, About("Spill", "Cost of a unit wasted a year.")] = 1.0
    reliability: Annotated[
        Amount | None, About("Missed targets", "Cost of a point missed, squared.", blank="100 × mean annual demand")
    ] = None
    deep_failure: Annotated[Amount, About("Deep failures", "Cost of running dry.")] = 1000.0
    shortage: Annotated[
        Amount, About("Shortages", "Cost of shortfall² / demand, which favours mild cuts.", is_option=True)
    ] = option(0.0)
    energy: Annotated[Amount, About("Energy", "Reward for a GWh a year.", is_option=True)] = option(0.0)
    pumping: Annotated[
        Amount, About("Pumping", "Cost of a unit sent by any transfer, on top of its own.", is_option=True)
    ] = option(0.0)


class Project(Model):
    """Build one with `parse_project`, which also checks how the parts refer to each other."""

    format: Format = FORMAT
    name: Annotated[Text, About("Project name")] = "Untitled"
    calendar: Annotated[Calendar, About("Calendar")]
    units: Annotated[Units, About("Units")]
    series: Annotated[
        SeriesSource, About("Series", "`file` is a path from the project file. Its other keys say how to read it.")
    ]
    reliability_formula: Annotated[
        Literal["fraction", "weibull"],
        Lowered,
        About(
            "Reliability formula",
            "m of n steps or years did not fail.",
            choices={"fraction": "m / n", "weibull": "m / (n + 1), Weibull"},
        ),
    ] = "fraction"
    deep_failure_formula: Annotated[
        Literal["volume", "mean_square"],
        Lowered,
        About(
            "Deep failure formula",
            "How running dry is charged.",
            choices={"volume": "Volume a year", "mean_square": "Mean square (the paper's)"},
        ),
    ] = "volume"
    weights: Annotated[Weights, About("Weights of the fitness")] = Weights()
    reservoirs: Annotated[
        tuple[Reservoir, ...], About("Reservoirs", "at least one. They share one set of ids with the reaches.")
    ]
    reaches: Annotated[tuple[Reach, ...], About("Reaches", "the river below a dam, with its own inflow.")] = ()
    transfers: Annotated[tuple[Transfer, ...], About("Transfers", "tunnels, pumps and river intakes.")] = ()
    users: Annotated[tuple[User, ...], About("Users", "at least one.")]
    scenarios: Annotated[
        tuple[Scenario, ...], About("Scenarios", "named sets of changes to the rest.", is_option=True)
    ] = option(())
    schematic: Annotated[
        tuple[Position, ...], About("Schematic", "where parts were moved to in the diagram.", is_option=True)
    ] = option(())

    @property
    def nodes(self) -> tuple[Reservoir | Reach, ...]:
        """Reservoirs, then reaches: the order of every array of nodes."""
        return (*self.reservoirs, *self.reaches)

    @property
    def has_reserve(self) -> bool:
        return any(dam.reserve is not None for dam in self.reservoirs)

    @property
    def series_unit(self) -> str:
        return self.series.unit or self.units.flow


PARTS: dict[str, type[Named]] = {"reservoirs": Reservoir, "reaches": Reach, "transfers": Transfer, "users": User}


def changeable_fields(kind: str | None) -> dict[str, Declared]:
    """The amounts of a kind of part that a scenario may change, by keys such as `capacity` and `plant.flow`.

    For anything but a kind, those of all; where kinds share a key, it is the first one's.
    """
    if kind not in PARTS:
        return dict(ChainMap(*map(changeable_fields, PARTS)))
    fields = _by_dotted_key(PARTS[kind])
    return {key: field for key, field in fields.items() if field.about.unit and not key.startswith("geometry.")}


def settings_fields() -> dict[str, Declared]:
    """All that a project holds besides its lists of parts, by keys such as `calendar.step`."""
    return _by_dotted_key(Project)


def settings_in(document: dict[str, Any]) -> dict[str, Any]:
    """The values of a project's settings, by the same keys."""
    values = {key: value for key, value in document.items() if not isinstance(value, dict | list)}
    for group, members in document.items():
        if isinstance(members, dict):
            values |= {f"{group}.{key}": value for key, value in members.items() if key != "origins"}
    return values


def _by_dotted_key(model: type[Model]) -> dict[str, Declared]:
    fields = {}
    for field in declared(model):
        if field.model is None:
            fields[field.key] = field
        elif field.shape == "object":
            fields |= {f"{field.key}.{inner.key}": inner for inner in declared(field.model)}
    return fields
