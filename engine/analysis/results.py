"""The shapes of the results of a stress test, a trade-off front and a diagnosis.

Chances are shares of the synthetic records, from 0 to 1. Reliabilities and targets are in percent.
"""

from typing import Any, Literal, NotRequired, TypedDict

from rulecurve.engine.optimise.results import PlanDocument


class FailureMap(TypedDict):
    """Changes in percent, and grids of `[demand change][inflow change]`."""

    inflow_change: list[int]
    demand_change: list[int]
    feasible: list[list[bool]]
    users_missing: list[list[int]]
    worst_miss: list[list[float]]
    runs_dry: list[list[bool]]


class StressedUser(TypedDict):
    name: str
    target: float
    on_record: float
    reliability: list[float]  # by percentile
    chance_of_target: float


class StressedReservoir(TypedDict):
    name: str
    chance_deep_failure: float
    storage: list[list[float]]  # [percentile][period], as each period ends


class PlanChances(TypedDict):
    """One plan over the synthetic records."""

    name: str
    feasible_on_record: bool
    chance_feasible: float
    chance_all_targets: float
    chance_deep_failure: float
    mean_supply: float
    users: dict[str, StressedUser]
    reservoirs: dict[str, StressedReservoir]


class PlanSensitivity(TypedDict):
    """One plan on the real record with inflow and demand scaled."""

    safe_yield: float | None
    map: FailureMap


class StressedPlan(PlanChances, PlanSensitivity):
    """All that a stress test says of one plan."""


class StressResult(TypedDict):
    records: int
    years: int
    seed: int
    version: str
    unit: str
    percentiles: list[int]
    likeness: dict[str, Any]  # by inflow, as `engine.records.likeness.likeness` returns it
    plans: list[StressedPlan]


class FrontPoint(TypedDict):
    """A feasible plan's mean annual volumes. It has `spill` or `transfer`, whichever the front is drawn against."""

    supply: float
    spill: NotRequired[float]
    transfer: NotRequired[float]
    plan: PlanDocument


class FrontResult(TypedDict):
    evaluations: int
    against: Literal["spill", "transfer"]
    unit: str
    points: list[FrontPoint]
    seed: int
    version: str


class Conflict(TypedDict):
    """A target that no plan was found to meet together with those of higher priority."""

    user: str
    name: str
    target: float
    reached: float
    while_meeting: list[str]


class DiagnosisResult(TypedDict):
    feasible: bool
    runs_dry: list[str]
    conflicts: list[Conflict]
    demand_multiple: float | None  # the largest share of every demand for which a feasible plan was found
    plan: PlanDocument | None
    evaluations: int
    seed: int
    version: str
    findings: list[str]
