"""The shape of an outlook: what `rulecurve outlook --json` prints. Chances are shares of the traces, from 0 to 1."""

from typing import Literal, NotRequired, TypedDict


class Fan(TypedDict):
    """Percentiles of a storage, each a list by step, as the step ends."""

    p5: list[float]
    p25: list[float]
    p50: list[float]
    p75: list[float]
    p95: list[float]


class ReservoirOutlook(TypedDict):
    name: str
    today: float
    storage: Fan
    chance_dry: list[float]  # by step; a breach of its reserve is an event of its own


class UserOutlook(TypedDict):
    name: str
    chance_short: list[float]  # by step


class ChartOutlook(TypedDict):
    title: str
    today: float  # the storage that it is read against
    zone: str
    storage: Fan


class UserOrder(TypedDict):
    name: str
    share: float  # of its demand
    restriction: str | None  # the deepest that applies


class TransferOrder(TypedDict):
    name: str
    flow: float  # before the loss, under a middling inflow


class Event(TypedDict):
    kind: Literal["restriction", "dry", "refill", "breach"]
    name: str
    in_month: list[float]  # that it happens in each month
    by_month: list[float]  # that it has happened by the end of each
    by_date: float  # and by the chosen date


class WorstTrace(TypedDict):
    name: str
    lowest_share: float  # of the system's live storage
    lowest_on: str
    shortage: float  # over the whole window
    runs_dry: bool
    breaches: bool  # a reserve


class OutlookResult(TypedDict):
    date: str
    by: str  # the chosen date
    source: str  # of the inflows, in words
    traces: int
    dates: list[str]  # the first day of each step
    ends: list[str]  # and its last
    months: list[str]  # such as 2027-03
    unit: str
    flow_unit: str
    charts: list[ChartOutlook]  # in the order of the layout's
    orders: list[UserOrder]
    transfers: list[TransferOrder]
    reservoirs: dict[str, ReservoirOutlook]
    users: dict[str, UserOutlook]
    events: list[Event]
    worst: list[WorstTrace]
    cut: float  # percent. All other figures are with it
    events_without_cut: NotRequired[list[Event]]
