"""The shapes of the results of a stress test, a trade-off front, a ceiling and a diagnosis.

Chances are shares of the synthetic records, from 0 to 1. Reliabilities and targets are in percent. Stored results of
earlier releases lack the keys that are not required.
"""

from typing import Literal, NotRequired, TypedDict

from rulecurve.engine.optimise.results import PlanDocument
from rulecurve.engine.records.likeness_figures import Likeness


class FailureMap(TypedDict):
    """Changes in percent, and grids of `[demand change][inflow change]`."""

    inflow_change: list[int]
    demand_change: list[int]
    feasible: list[list[bool]]
    users_missing: list[list[int]]  # their own targets
    worst_miss: list[list[float]]  # of those, in points
    runs_dry: list[list[bool]]
    worst_miss_with_stages: NotRequired[list[list[float]]]
    dry_or_breached: NotRequired[list[list[bool]]]


class StressedTarget(TypedDict):
    name: str
    target: float
    on_record: float
    reliability: list[float]  # by percentile
    chance_of_target: float


class StressedUser(StressedTarget):
    """Its `chance_of_target` is that of meeting its own target and all those of its stages, in the same record."""

    basis: NotRequired[str]
    chance_of_own_target: NotRequired[float]
    stages: NotRequired[list[StressedTarget]]


class StressedReservoir(TypedDict):
    name: str
    chance_deep_failure: float  # of running dry, whatever its reserve
    chance_breach: NotRequired[float]  # if it has a reserve
    storage: list[list[float]]  # [percentile][period], as each period ends


class PlanChances(TypedDict):
    """One plan over the synthetic records."""

    name: str
    feasible_on_record: bool
    chance_feasible: float
    chance_all_targets: float
    chance_dry: NotRequired[float]  # of running dry or breaching a reserve: the measure of `risk.chance`
    chance_deep_failure: float  # of running dry, whatever the reserves
    mean_supply: float
    users: dict[str, StressedUser]
    reservoirs: dict[str, StressedReservoir]


class StageYield(TypedDict):
    name: str
    reliability: list[float]  # of being free of it, at each multiple


class YieldCurve(TypedDict):
    multiple: list[float]  # of every demand
    reliability: dict[str, list[float]]  # by user id, at each multiple
    stages: NotRequired[dict[str, list[StageYield]]]  # by user id


class PlanSensitivity(TypedDict):
    """One plan on the real record with inflow and demand scaled."""

    safe_yield: float | None
    yield_at_targets: NotRequired[float | None]
    yield_curve: NotRequired[YieldCurve]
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
    likeness: Likeness
    plans: list[StressedPlan]


class StressSnapshot(TypedDict):
    records: int  # run so far


class TrialSnapshot(TypedDict):
    evaluations: int


Against = Literal["spill", "transfer", "energy", "cost"]
AIMS: dict[Against, str] = {
    "spill": "Waste",
    "transfer": "Water transferred",
    "energy": "Energy",
    "cost": "Cost",
}


class FrontPoint(TypedDict):
    """A feasible plan's annual means: its supply, and whatever the front is drawn against."""

    supply: float
    spill: NotRequired[float]  # the same as `waste`, under its first name
    waste: NotRequired[float]
    transfer: NotRequired[float]
    energy: NotRequired[float]
    cost: NotRequired[float]
    plan: NotRequired[PlanDocument]  # in a result, and not in a snapshot


class FrontSnapshot(TrialSnapshot):
    against: Against
    unit: str
    points: list[FrontPoint]


class FrontResult(FrontSnapshot):
    seed: int
    version: str


class Gain(TypedDict):
    """What one more unit would add to the ceiling, at most, in volume a year."""

    id: str
    name: str
    gain: float


class CeilingResult(TypedDict):
    """What no operator could better. Volumes are annual means."""

    supply: float | None  # None if even perfect foresight runs dry
    demand: float
    runs_dry: bool
    least_deficit: float  # the water that is missing over the whole record, at the least, if it does
    storage: list[Gain]  # for a unit of volume; the largest first
    transfers: list[Gain]  # for a unit of flow
    unit: str
    flow_unit: str
    version: str


class UnmetTarget(TypedDict):
    stage: str | None  # None for the user's own target
    target: float
    reached: float


class UnmetUser(TypedDict):
    """One whose targets no plan was found to meet together with those of higher priority."""

    user: str
    name: str
    target: float
    reached: float  # the most that its own reliability reached
    missed: NotRequired[list[UnmetTarget]]  # for a user with stages: by the plan that came nearest to all its targets
    while_meeting: list[str]


class DiagnosisResult(TypedDict):
    feasible: bool
    runs_dry: list[str]  # or breaches its reserve
    proved: NotRequired[bool]  # that every plan runs dry, as even perfect foresight does
    conflicts: list[UnmetUser]
    demand_multiple: float | None  # the largest share of every demand for which a feasible plan was found
    plan: PlanDocument | None
    evaluations: int
    seed: int
    version: str
    findings: list[str]
