"""What a field means to a planner, declared beside its type.

The forms, the workbook's columns, the reference in docs/project-file.md and the search for fields that name a column
all follow from `declared`. So a new field needs one line in its class, with an `About`.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

Shape = Literal["plain", "seasonal", "dated", "object", "objects"]


@dataclass(frozen=True, eq=False)
class About:
    label: str
    help: str = ""
    unit: str | None = None  # `volume`, `flow`, `area`, `level` and `evaporation` stand for the project's own
    blank: str = ""  # what it means to leave the field out, if its default does not say
    choices: Mapping[str, str] = field(default_factory=dict)  # the label of each value
    refers_to: tuple[str, ...] = ()  # the lists whose ids it holds, such as "reservoirs"
    is_option: bool = False  # off unless given, and kept out of a newcomer's way


@dataclass(frozen=True)
class Varying:
    """Marks a type whose value may be a list by season; and, if `dated`, also the name of a column."""

    dated: bool


@dataclass(frozen=True)
class Declared:
    key: str  # as files spell it
    about: About
    shape: Shape
    model: type[BaseModel] | None  # of an object, or of each of the objects
    is_list: bool
    is_text: bool
    required: bool
    default: Any


@cache
def declared(model: type[BaseModel]) -> tuple[Declared, ...]:
    """The fields of a class that have an `About`, in order."""
    fields = []
    for name, info in model.model_fields.items():
        parts = [*info.metadata, *_parts(info.annotation)]
        about = next((part for part in parts if isinstance(part, About)), None)
        if about is None:
            continue
        inner = model_in(info.annotation)
        varying = next((part for part in parts if isinstance(part, Varying)), None)
        is_list = get_origin(info.annotation) is tuple
        shape: Shape = "plain"
        if inner:
            shape = "objects" if is_list else "object"
        elif varying:
            shape = "dated" if varying.dated else "seasonal"
        default = None if info.is_required() else info.default
        is_text = shape == "plain" and any(part is str for part in parts)
        fields.append(Declared(info.alias or name, about, shape, inner, is_list, is_text, info.is_required(), default))
    return tuple(fields)


def model_in(annotation: Any) -> type[BaseModel] | None:
    return next((part for part in _parts(annotation) if isinstance(part, type) and issubclass(part, BaseModel)), None)


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in get_args(annotation):
        yield from _parts(argument)
