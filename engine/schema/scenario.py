"""What a project holds about its parts, besides the parts themselves: scenarios, and places in the schematic."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from rulecurve.engine.schema.about import About
from rulecurve.engine.schema.values import Amount, Id, Lowered, Model, NetFlow, Number, OneOrMore

Kind = Annotated[Literal["reservoirs", "reaches", "transfers", "users"], Lowered]
_KINDS = {kind: kind.capitalize() for kind in ("reservoirs", "reaches", "transfers", "users")}


class Change(Model):
    """One amount, multiplied or replaced: of one part, of all of a kind, or of every part that has it."""

    part: Annotated[Kind | None, About("Kind of part", blank="every kind", choices=_KINDS)] = None
    id: Annotated[Id | None, About("Part", "Its id. Needs the kind.", blank="all of the kind")] = None
    field: Annotated[Id, About("What changes", "An amount's key, such as `demand` or `plant.flow`.")]
    times: Annotated[Amount | None, About("Multiplied by", "Give this or a value.")] = None
    value: Annotated[NetFlow | None, About("New value", "As the field itself would take it.")] = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if (self.times is None) == (self.value is None):
            raise ValueError("needs either times or value")
        if self.id and not self.part:
            raise ValueError("needs a part, such as users, to say which list its id is in")
        return self


class Scenario(Model):
    name: Annotated[Id, About("Name", "Such as Demand in 2050.")]
    changes: Annotated[tuple[Change, ...], OneOrMore, About("Changes", "Made in order.")] = ()


class Position(Model):
    part: Annotated[Kind, About("Kind of part", choices=_KINDS)]
    id: Annotated[Id, About("Part", "Its id.")]
    x: Annotated[Number, About("Across", "In pixels.")]
    y: Annotated[Number, About("Down", "In pixels.")]
