"""The kinds of value that a project file holds, and the base of its objects."""

import math
from collections.abc import Callable, Collection
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer, PlainValidator, model_validator

from rulecurve.engine.basics.errors import suggestion
from rulecurve.engine.basics.targets import target_of_years
from rulecurve.engine.basics.units import (
    AREA_UNITS,
    DEPTH_UNITS,
    FLOW_UNITS,
    LEVEL_UNITS,
    USUAL_FLOW_UNITS,
    VOLUME_UNITS,
    find_any_unit,
    unit_label,
)
from rulecurve.engine.basics.years import read_years, spans
from rulecurve.engine.schema.about import About, Varying

FORMAT = 1
LARGEST = 1e18  # far above any water, far below where squares overflow

SeasonalValue = float | tuple[float, ...]
FlowValue = float | tuple[float, ...] | str


class WrittenNumber(float):
    """A number that remembers its spelling, since `007` may be an id and `04201500` a column."""

    text: str

    def __new__(cls, text: str) -> Self:
        self = super().__new__(cls, text)
        self.text = text
        return self

    def __deepcopy__(self, _: object) -> Self:
        return self


def as_text(value: Any) -> Any:
    """A name as it was typed, even one that looks like a number."""
    if isinstance(value, WrittenNumber):
        return value.text
    if isinstance(value, int | float) and not isinstance(value, bool):
        return str(value)
    return value.strip() if isinstance(value, str) else value


def as_number(value: Any) -> float:
    try:
        if isinstance(value, bool):
            raise TypeError
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        advice = "; use a point for decimals, and no commas" if isinstance(value, str) and "," in value else ""
        raise ValueError(
            "is empty" if value in (None, "") else f"{str(value)[:40]!r} is not a number{advice}"
        ) from None
    if not math.isfinite(number):
        raise ValueError(f"must be a finite number, not {'NaN' if math.isnan(number) else number}")
    if abs(number) > LARGEST:
        raise ValueError(f"{number:g} is too large")
    return number


def _within(value: Any, least: float, most: float) -> float:
    number = as_number(value)
    if number < least:
        raise ValueError(f"must not be negative, but is {number:g}")
    if number > most:
        raise ValueError(f"must be at most {most:g}, but is {number:g}")
    return number


def _numbers(value: Any, least: float = -math.inf, most: float = math.inf) -> tuple[float, ...]:
    if not isinstance(value, list | tuple):
        raise ValueError("must be a list of numbers")
    numbers = []
    wrong = []
    for position, item in enumerate(value, 1):
        try:
            numbers.append(_within(item, least, most))
        except ValueError as error:
            wrong.append(f"value {position} {error}")
    if wrong:
        raise ValueError("; ".join(wrong[:3]) + (f"; and {len(wrong) - 3} more" if len(wrong) > 3 else ""))
    return tuple(numbers)


def _seasonal(least: float = 0.0, most: float = math.inf, column: bool = False) -> PlainValidator:
    def validate(value: Any) -> FlowValue:
        if column and isinstance(value, str) and value.strip():
            return value.strip()
        if not isinstance(value, list | tuple):
            return _within(value, least, most)
        if len(value) not in (12, 36):
            raise ValueError(f"a list needs 12 or 36 values, January first, but has {len(value)}")
        return _numbers(value, least, most)

    return PlainValidator(validate)


def listed_units(known: Collection[str]) -> str:
    usual = [unit for unit in known if unit in USUAL_FLOW_UNITS or unit not in FLOW_UNITS]
    others = ", or any volume a day, month or year, such as TAF/month" if len(usual) < len(known) else ""
    return ", ".join(usual) + others


def _unit(known: Collection[str]) -> Callable[[Any], str]:
    def validate(value: Any) -> str:
        unit = find_any_unit(str(value))
        if unit is None or unit not in known:
            raise ValueError(f"'{value}' is not one of the units {listed_units(known)}")
        return unit

    return validate


def _format(value: Any) -> int:
    version = as_number(value)
    if version > FORMAT:
        raise ValueError(f"format {version:g} comes from a newer RuleCurve; upgrade to open it")
    if version != FORMAT:
        raise ValueError(f"must be {FORMAT}")
    return FORMAT


def _years(value: Any) -> str:
    return spans(read_years(", ".join(str(as_text(each)) for each in _listed(value))))


def _target(value: Any) -> float:
    if (in_years := target_of_years(value)) is not None:
        return in_years
    return as_number(value.removesuffix("%") if isinstance(value, str) else value)


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


_PLAIN = PlainSerializer(lambda value: list(value) if isinstance(value, tuple) else value)

Lowered = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)
OneOrMore = BeforeValidator(_listed)
Format = Annotated[int, PlainValidator(_format)]
Text = Annotated[str, BeforeValidator(as_text), Field(max_length=500)]
Id = Annotated[str, BeforeValidator(as_text), Field(min_length=1, max_length=200)]
Whole = Annotated[int, BeforeValidator(as_number)]
Number = Annotated[float, BeforeValidator(as_number)]
Amount = Annotated[float, BeforeValidator(as_number), Field(ge=0)]
Numbers = Annotated[tuple[float, ...], PlainValidator(_numbers), _PLAIN]
Seasonal = Annotated[SeasonalValue, _seasonal(), _PLAIN, Varying(dated=False)]
SeasonalShare = Annotated[SeasonalValue, _seasonal(most=1.0), _PLAIN, Varying(dated=False)]
Flow = Annotated[FlowValue, _seasonal(column=True), _PLAIN, Varying(dated=True)]
NetFlow = Annotated[FlowValue, _seasonal(least=-math.inf, column=True), _PLAIN, Varying(dated=True)]
NetDepth = NetFlow  # in the project's unit of evaporation, also where it names a column
Target = Annotated[float, BeforeValidator(_target), Field(ge=0, le=100)]
YearSpans = Annotated[str, PlainValidator(_years)]
VolumeUnit = Annotated[str, PlainValidator(_unit(VOLUME_UNITS))]
FlowUnit = Annotated[str, PlainValidator(_unit(FLOW_UNITS))]
AreaUnit = Annotated[str, PlainValidator(_unit(AREA_UNITS))]
LevelUnit = Annotated[str, PlainValidator(_unit(LEVEL_UNITS))]
DepthUnit = Annotated[str, PlainValidator(_unit(DEPTH_UNITS))]
AnyUnit = Annotated[str, PlainValidator(_unit([*FLOW_UNITS, *VOLUME_UNITS]))]


def spread(value: SeasonalValue) -> tuple[float, ...]:
    """A seasonal value as 1, 12 or 36 numbers."""
    return value if isinstance(value, tuple) else (value,)


def option(default: Any) -> Any:
    """A field that is left out of files while it has its default, so that simple projects stay short."""
    return Field(default, exclude_if=lambda value: value == default)


def unit_choices(units: Collection[str]) -> dict[str, str]:
    return {unit: unit_label(unit) for unit in units}


def unknown_choice(value: object, what: str, choices: Collection[str]) -> str:
    return f"there is no {what} '{value}'{suggestion(str(value), choices)}"


class Model(BaseModel):
    """Immutable, and strict about keys: a misspelt one must never fall back to a default."""

    model_config = ConfigDict(extra="forbid", frozen=True, serialize_by_alias=True, validate_by_name=True)

    @model_validator(mode="before")
    @classmethod
    def _blank_is_absent(cls, data: Any) -> Any:
        return {key: value for key, value in data.items() if value is not None} if isinstance(data, dict) else data

    def to_dict(self) -> dict[str, Any]:
        """The object as its file holds it."""
        return self.model_dump(mode="json", exclude_none=True)


class Named(Model):
    id: Annotated[Id, About("Id", "How other parts and plans refer to it.")]
    name: Annotated[Text | None, About("Name", "Shown in place of the id.")] = None

    @property
    def label(self) -> str:
        return self.name or self.id
