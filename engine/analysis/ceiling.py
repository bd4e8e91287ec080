"""How much is left to gain: the most that any operator could supply without running dry."""

from typing import NamedTuple

import numpy as np

from rulecurve.engine import __version__
from rulecurve.engine.analysis.foresight import Foresight
from rulecurve.engine.analysis.results import CeilingResult, Gain
from rulecurve.engine.basics import limits
from rulecurve.engine.basics.errors import Unavailable
from rulecurve.engine.jobs import Json, pack
from rulecurve.engine.schema.values import Model
from rulecurve.engine.system import System
from rulecurve.engine.system.record import flow_volumes

_SOLVER_ERROR = 1e-6  # of a step's flows
_QUICK = 300_000  # variables, which take up to about a minute


def programme_size(system: System) -> int:
    """In variables, roughly."""
    network = system.network
    a_step = len(network.nodes) + 2 * (len(network.reservoirs) + len(network.branches) + len(network.reach_of))
    return system.record.steps * a_step


def is_small_enough(system: System) -> bool:
    """To be solved as a part of other work."""
    return programme_size(system) <= _QUICK


def least_deficit(system: System) -> float:
    """The least water, over the whole record, that the system lacks to keep from running dry. Above 0 it is a proof."""
    foresight = Foresight(system, may_lack=True)
    solution = foresight.programme.minimise([(1.0, lacking) for lacking in foresight.lacking])
    assert solution is not None
    return solution.cost * foresight.unit if solution.cost > _SOLVER_ERROR else 0.0


def ceiling(system: System) -> CeilingResult:
    CeilingJob.check(system, CeilingSettings())
    project = system.project
    years = len(system.record.years)
    result: CeilingResult = {
        "supply": None,
        "demand": float(system.annual_demand.sum()),
        "runs_dry": False,
        "least_deficit": 0.0,
        "storage": [],
        "transfers": [],
        "unit": project.units.volume,
        "flow_unit": project.units.flow,
        "version": __version__,
    }
    foresight = Foresight(system)
    solution = foresight.programme.minimise([(-1.0, supply) for supply in foresight.supply])
    if solution is None:
        result["least_deficit"] = least_deficit(system)
        if not result["least_deficit"]:
            raise Unavailable("The system is too near to running dry for the linear programme to tell.")
        result["runs_dry"] = True
        return result
    result["supply"] = min(-solution.cost * foresight.unit / years, result["demand"]) + 0.0
    worth = np.maximum(solution.worth_of_most, 0) / years
    a_unit_of_flow = flow_volumes(project, system.record.dates, system.record.days)
    for dam, storage in zip(project.reservoirs, foresight.storage, strict=True):
        result["storage"].append(Gain(id=dam.id, name=dam.label, gain=float(worth[storage].sum())))
    for transfer, sent in zip(project.transfers, foresight.sent, strict=True):
        result["transfers"].append(Gain(id=transfer.id, name=transfer.label, gain=float(worth[sent] @ a_unit_of_flow)))
    for gains in (result["storage"], result["transfers"]):
        gains.sort(key=lambda each: -each["gain"])
    return result


class Shortage(NamedTuple):
    """A plan's shortage, in two parts."""

    unavoidable: float
    avoidable: float  # at most; negative for a plan that gets past the ceiling by running dry


def split_shortage(found: CeilingResult, supply: float) -> Shortage | None:
    return None if found["supply"] is None else Shortage(found["demand"] - found["supply"], found["supply"] - supply)


class CeilingSettings(Model):
    """There are none."""


class CeilingJob:
    """One step, which for a long daily record may take a minute. A job that is taken up again starts afresh."""

    Settings = CeilingSettings

    @classmethod
    def check(cls, system: System, settings: CeilingSettings) -> CeilingSettings:
        place = "the record (a coarser step, or fewer years, would make it smaller)"
        limits.FORESIGHT_VALUES.check(programme_size(system), place)
        return settings

    def __init__(
        self, system: System, settings: CeilingSettings, checkpoint: bytes | None = None, threads: int = 1
    ) -> None:
        self.system = system
        self._result: CeilingResult | None = None

    @property
    def done(self) -> bool:
        return self._result is not None

    @property
    def progress(self) -> float:
        return 1.0 if self.done else 0.0

    def advance(self) -> None:
        self._result = ceiling(self.system)

    def snapshot(self) -> Json:
        return {}

    def checkpoint(self) -> bytes:
        return pack({}, {})

    def result(self) -> CeilingResult:
        return self._result or ceiling(self.system)
