"""Water users."""

from typing import Annotated, Literal

from pydantic import Field

from rulecurve.engine.schema.values import Amount, Flow, Id, Lowered, Named, OneOrMore, Whole


class User(Named):
    sources: Annotated[tuple[Id, ...], OneOrMore]
    reach: Id | None = None
    priority: Annotated[Whole, Field(ge=1)]
    demand: Flow
    ration: Annotated[Amount, Field(le=1)] = 0.7
    target_reliability: Annotated[Amount, Field(le=100)] = 0.0
    reliability_basis: Annotated[Literal["period", "year"], Lowered] = "period"
    reliability_weight: Amount | None = None
