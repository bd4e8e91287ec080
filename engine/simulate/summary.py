"""The shape of a plan's summary: what `Result.summary` returns and `rulecurve simulate --json` prints.

Volumes are annual means in the project's unit, `final_storage` aside. Reliabilities and targets are in percent.
"""

from collections.abc import Mapping
from typing import NotRequired, TypedDict, cast


class TotalsSummary(TypedDict):
    demand: float
    supply: float
    sent: float
    spill: float
    waste: float


class StageSummary(TypedDict):
    name: str
    reliability: float
    target: float
    meets_target: bool


class UserSummary(TypedDict):
    name: str
    demand: float
    supply: float
    reliability: float
    target: float
    basis: str
    meets_target: bool
    backup: NotRequired[float]
    stages: NotRequired[list[StageSummary]]


class NodeSummary(TypedDict):
    """The water balance of a reach or a reservoir."""

    name: str
    inflow: float
    ignored_inflow: float
    supply: float
    sent: float
    received: float
    release: float
    shortfall: float
    spill: float
    waste: float
    loss: float


class ReservoirSummary(NodeSummary):
    deep_failures: int  # steps in which it ran dry
    final_storage: float
    energy: NotRequired[float]  # GWh a year
    breaches: NotRequired[int]  # steps that ended below the reserve


class TransferSummary(TypedDict):
    name: str
    sent: float
    received: dict[str, float]  # by reservoir id


class HeldOut(TypedDict):
    """How a plan does in the years that its search did not see."""

    train_years: str
    test_years: str
    verdict: str
    test: "Summary"


class EnsembleSummary(TypedDict):
    """How a robust plan does over the records that it was searched on."""

    records: int
    fitness: float
    feasible_share: float


class Summary(TypedDict):
    """One plan on one record. Users, reservoirs, reaches and transfers are keyed by id."""

    fitness: float
    terms: dict[str, float]
    feasible: bool
    years: int
    steps: int
    unit: str
    totals: TotalsSummary
    users: dict[str, UserSummary]
    reservoirs: dict[str, ReservoirSummary]
    reaches: dict[str, NodeSummary]
    transfers: dict[str, TransferSummary]
    misses: list[str]
    notes: list[str]
    warnings: list[str]
    held_out: NotRequired[HeldOut]
    ensemble: NotRequired[EnsembleSummary]


def node_volume(node: NodeSummary, key: str) -> float:
    """One of a node's volumes by its key, for tables and charts that loop over several."""
    return cast(Mapping[str, float], node)[key]
