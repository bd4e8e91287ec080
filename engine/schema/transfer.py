"""Transfers to reservoirs, from a reservoir or, as an intake, from a reach."""

from typing import Annotated, Literal

from pydantic import Field

from rulecurve.engine.schema.values import Amount, Flow, Id, Lowered, Model, Named, OneOrMore, Text, option


class Recipient(Model):
    reservoir: Id
    name: Text | None = None
    capacity: Flow | None = None  # the transfer's own, if not given


class Transfer(Named):
    """Capacities are measured before the loss."""

    donor: Id = Field(alias="from")
    capacity: Flow
    loss: Annotated[Amount, Field(lt=1)] = 0.0
    partial: Annotated[Literal["linear", "demand"], Lowered] = "linear"
    to: Annotated[tuple[Recipient, ...], OneOrMore]
    licence: Amount | None = None  # the most sent in a water year
    cost: Amount = option(0.0)
