"""What the model's optional works did: turbines, flood pools, licences, backups and returns."""

from dataclasses import dataclass

import numpy as np

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.basics.calendar import period_of
from rulecurve.engine.simulate import Result
from rulecurve.engine.system.layout import TOLERANCE
from rulecurve.engine.system.record import flow_volumes

EXCEEDED = np.linspace(0, 100, 101)  # percent of the time
_FIRM = 95


@dataclass(frozen=True, eq=False)
class Generation:
    name: str
    annual: float  # GWh, as a mean
    monthly: Floats  # GWh, as means, January first
    power: Floats  # MW that are reached for each of `EXCEEDED`

    @property
    def firm_power(self) -> float:
        return float(self.power[_FIRM])


def generation(result: Result) -> list[Generation]:
    record = result.system.record
    plants = []
    for n, reservoir in enumerate(result.system.project.reservoirs):
        if reservoir.plant:
            energy = result.trace.energy[:, n]
            monthly = np.bincount(period_of(record.dates, 12), energy, 12) / len(record.years)
            megawatts = 1000 * energy / (24 * record.days)
            power = np.quantile(megawatts, (100 - EXCEEDED) / 100, weights=record.days, method="inverted_cdf")
            plants.append(Generation(reservoir.label, float(monthly.sum()), monthly, power))
    return plants


@dataclass(frozen=True)
class FloodRelease:
    """In the project's unit of flow."""

    name: str
    peak: float
    safe_then: float
    steps_above: int


def flood_releases(result: Result) -> list[FloodRelease]:
    project = result.system.project
    record = result.system.record
    trace = result.trace
    unit_flow = flow_volumes(project, record.dates, record.days)
    pools = []
    for n in record.slots.kinds["safe_release"]:
        let_go = (trace.release[:, n] - trace.support[:, n] + trace.spill[:, n]) / unit_flow
        safe = record.flow("safe_release", n) / unit_flow
        peak = let_go.argmax()
        above = int((let_go > safe + TOLERANCE * let_go.max()).sum())
        pools.append(FloodRelease(project.nodes[n].label, float(let_go[peak]), float(safe[peak]), above))
    return pools


@dataclass(frozen=True)
class YearlyUse:
    name: str
    mean: float
    largest: float
    licence: float | None


def yearly_uses(result: Result) -> list[YearlyUse]:
    """Of each licence, backup and return flow."""
    project = result.system.project
    trace = result.trace

    def use(name: str, volumes: Floats, licence: float | None = None) -> YearlyUse:
        annual = result.system.record.by_year(volumes)
        return YearlyUse(name, float(annual.mean()), float(annual.max()), licence)

    uses = [
        use(f"{transfer.label}: sent", trace.sent[:, x], transfer.licence)
        for x, transfer in enumerate(project.transfers)
        if transfer.licence is not None
    ]
    for u, user in enumerate(project.users):
        if user.licence is not None:
            uses.append(use(f"{user.label}: supply", trace.supply[:, u], user.licence))
        if user.backup:
            uses.append(use(f"{user.label}: backup", trace.backup[:, u]))
        if user.returns:
            uses.append(use(f"{user.label}: returns", trace.returned[:, u]))
    return uses
