"""Water users."""

from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import (
    Field,
    SerializerFunctionWrapHandler,
    ValidationInfo,
    field_validator,
    model_serializer,
    model_validator,
)

from rulecurve.engine.basics.targets import target_of_years
from rulecurve.engine.schema.about import About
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
    Target,
    Text,
    Whole,
    option,
    spread,
)


class Stage(Model):
    """A restriction: below its curve, the user aims at `ration` times its demand."""

    ration: Annotated[
        SeasonalShare, About("Stage's ration", "Of demand. It must not rise down the list.", unit="share")
    ]
    name: Annotated[Text | None, About("Stage's name", "Such as Hosepipe ban.")] = None
    target_reliability: Annotated[
        Target,
        About("Stage's target", "How often it must not apply; or how often it may, as in 1 year in 20.", unit="%"),
    ] = 0.0
    curve: Annotated[
        Annotated[Whole, Field(ge=1)] | None,
        About("Curve number", "It must fall down the list.", blank="priority + n − k, for stage k of n"),
    ] = None


class Backup(Model):
    """Desalination, wells or purchases: the most that they give, as a flow, and the cost of a unit of volume."""

    capacity: Annotated[Flow, About("Most from the backup", unit="flow")]
    cost: Annotated[Amount, About("Cost", "Of a unit of volume, in units of fitness.")] = 0.0


class Returns(Model):
    """The share of what a user got that flows back to a reservoir or reach."""

    to: Annotated[Id, About("Returns to", refers_to=("reservoirs", "reaches"))]
    share: Annotated[Amount, Field(le=1), About("Returned", "Of all that the user got.", unit="share")]


class User(Named):
    """A user without sources is a river user: it takes what passes its reach, and is never rationed."""

    sources: Annotated[
        tuple[Id, ...],
        OneOrMore,
        About(
            "Sources",
            "Users with the same sources share a chart. A river user has none, but a reach.",
            refers_to=("reservoirs",),
        ),
    ] = ()
    reach: Annotated[
        Id | None, About("Reach", "River water that is used first.", blank="none", refers_to=("reaches",))
    ] = None
    priority: Annotated[Whole, Field(ge=1), About("Priority", "1 is served first and rationed last.")]
    demand: Annotated[Flow, About("Demand", "What the user asks for.", unit="flow")]
    ration: Annotated[
        SeasonalShare,
        About("Ration", "Of demand, aimed at when rationed. Not for a river user, or one with stages.", unit="share"),
    ] = 0.7
    stages: Annotated[
        tuple[Stage, ...],
        OneOrMore,
        About(
            "Drought stages", "In place of the ration: restrictions from the mildest to the deepest.", is_option=True
        ),
    ] = option(())
    target_reliability: Annotated[
        Target,
        About("Target reliability", "How often demand must be met in full; or how often not, as in 1 year in 20.", "%"),
    ] = 0.0
    reliability_basis: Annotated[
        Literal["period", "year"],
        Lowered,
        About(
            "Counted in", "A year fails if any of its steps does.", choices={"period": "Steps", "year": "Water years"}
        ),
    ] = "period"
    reliability_weight: Annotated[Amount | None, About("Weight of a miss", blank="the project's")] = None
    capacity: Annotated[
        Flow | None, About("Most that its works take", unit="flow", blank="no limit", is_option=True)
    ] = None
    licence: Annotated[
        Amount | None,
        About("Licence", "The most supplied in a water year. Backup does not count.", unit="volume", is_option=True),
    ] = None
    backup: Annotated[Backup | None, About("Backup", "Desalination, wells or purchases.", is_option=True)] = None
    returns: Annotated[
        Returns | None, About("Return flow", "Water that goes back to a reservoir or reach.", is_option=True)
    ] = None
    value: Annotated[Amount, About("Value", "Of a unit of its supply, beside the others'.", is_option=True)] = option(
        1.0
    )

    @model_validator(mode="before")
    @classmethod
    def _counted_in_years(cls, given: Any) -> Any:
        """A target in the words "1 year in 20" counts years, and so must the user's others."""
        if not isinstance(given, dict):
            return given
        stages = given.get("stages")
        holders = [given, *(stages if isinstance(stages, list | tuple) else [stages])]
        targets = [each.get("target_reliability") for each in holders if isinstance(each, dict)]
        in_words = [each for each in targets if target_of_years(each) is not None]
        basis = str(given.get("reliability_basis") or "").strip().lower()
        if not in_words or basis == "year":
            return given
        if basis or any(each not in (*in_words, None, 0, "0") for each in targets):
            raise ValueError(
                f"the target '{in_words[0]}' counts years, and a user's targets are all counted alike: "
                "set reliability_basis (“Counted in”) to year"
            )
        return given | {"reliability_basis": "year"}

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
