"""Transfers to reservoirs, from a reservoir or, as an intake, from a reach."""

from typing import Annotated, Literal

from pydantic import Field

from rulecurve.engine.schema.about import About
from rulecurve.engine.schema.values import Amount, Flow, Id, Lowered, Model, Named, OneOrMore, Text, option


class Recipient(Model):
    reservoir: Annotated[Id, About("Recipient", refers_to=("reservoirs",))]
    name: Annotated[Text | None, About("Branch name")] = None
    capacity: Annotated[Flow | None, About("Branch capacity", unit="flow", blank="the transfer's")] = None


class Transfer(Named):
    """Capacities are measured before the loss."""

    donor: Annotated[
        Id, About("From", "A reservoir; or a reach, for a river intake.", refers_to=("reservoirs", "reaches"))
    ] = Field(alias="from")
    capacity: Annotated[Flow, About("Capacity", "Measured before the loss.", unit="flow")]
    loss: Annotated[Amount, Field(lt=1), About("Loss", "Lost on the way, such as 0.03. Below 1.", unit="share")] = 0.0
    partial: Annotated[
        Literal["linear", "demand"],
        Lowered,
        About(
            "In zone V, ask for",
            "Between the recipient's curves.",
            choices={"linear": "A share of capacity", "demand": "The recipient's demand"},
        ),
    ] = "linear"
    to: Annotated[tuple[Recipient, ...], OneOrMore, About("To", "One or more recipients.")]
    licence: Annotated[
        Amount | None,
        About("Licence", "The most sent in a water year, before the loss.", unit="volume", is_option=True),
    ] = None
    cost: Annotated[Amount, About("Cost", "Of a unit of volume sent, in units of fitness.", is_option=True)] = option(
        0.0
    )
