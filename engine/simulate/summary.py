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
    waste: float  # as the fitness counts it: at each dam that it passes, but for donors
    lost: float  # spill that left the system unused, counted once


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
    lowest_storage: float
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
    seen_years: str  # those of the test years that a search for this plan has seen; blank in a true test


class EnsembleSummary(TypedDict):
    """How a robust plan does over the records that it was searched on."""

    records: int
    fitness: float
    feasible_share: float


class LowestStorage(TypedDict):
    """The record's worst moment. Shares are of live storage, from 0 to 1."""

    share: float  # of all reservoirs together
    date: str  # the last day of that step
    reservoir: str  # the name of the one that comes nearest to empty, at any time
    reservoir_share: float


class TargetRisk(TypedDict):
    mean_reliability: float
    chance_of_target: float


class RiskSummary(TypedDict):
    """A plan on synthetic records that no search has seen."""

    chance: float  # the share of them in which a reservoir runs dry, or falls below its reserve
    once_in_years: float | None
    records: int
    years: int  # of each
    mean_reliability: dict[str, float]  # by user id
    chance_of_target: dict[str, float]  # by user id: the share of them in which its own target is met
    stages: NotRequired[dict[str, list[TargetRisk]]]  # by the id of each user that has any
    asked: NotRequired[float]  # the chance that its search was to keep within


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
    lowest_storage: LowestStorage
    misses: list[str]
    notes: list[str]
    warnings: list[str]
    held_out: NotRequired[HeldOut]
    ensemble: NotRequired[EnsembleSummary]
    risk: NotRequired[RiskSummary | None]  # None where no synthetic records can be made


def node_volume(node: NodeSummary, key: str) -> float:
    """One of a node's volumes by its key, for tables and charts that loop over several."""
    return cast(Mapping[str, float], node)[key]
