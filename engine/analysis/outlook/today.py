"""What an operator says of today: the date, the storages, and what is asked of the outlook."""

import datetime
from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, PlainValidator

from rulecurve.engine.basics.arrays import Dates, Floats
from rulecurve.engine.basics.calendar import edges_between, step_edges
from rulecurve.engine.basics.errors import Fault, InputError, refuse
from rulecurve.engine.basics.units import LEVEL_UNITS, VOLUME_UNITS
from rulecurve.engine.optimise.settings import Seed
from rulecurve.engine.schema import Reservoir, Transfer, Units, User
from rulecurve.engine.schema.quantities import quantity_in
from rulecurve.engine.schema.values import Amount, Lowered, Model, Whole, as_number, unknown_choice
from rulecurve.engine.system import System


def _day(value: Any) -> str:
    try:
        return datetime.date.fromisoformat(str(value).strip().partition(" ")[0]).isoformat()
    except ValueError:
        raise ValueError(f"must be a date such as 2027-03-15, not '{value}'") from None


Day = Annotated[str, PlainValidator(_day)]


class OutlookSettings(Model):
    date: Day
    storage: dict[str, Any] = Field(default_factory=dict)  # by reservoir id: a volume, "60%", or a level: "412 ft"
    months: Annotated[Whole, Field(ge=1, le=60)] = 12
    inflows: Annotated[Literal["record", "synthetic"], Lowered] = "record"
    driest_third: bool = False
    licence_used: dict[str, Amount] = Field(default_factory=dict)  # by user or transfer id, so far in this water year
    cut: Annotated[Amount, Field(le=100)] = 0.0  # percent of every demand
    by: Day | None = None  # the date of interest; else the window's end
    seed: Seed = 1


def window(system: System, settings: OutlookSettings) -> Dates:
    """The edges of the coming steps, from the one that holds today."""
    step = system.project.calendar.step
    first = step_edges(np.datetime64(settings.date), 1, step)[0]
    month = first.astype("datetime64[M]")
    end = (month + settings.months).astype("datetime64[D]") + (first - month.astype("datetime64[D]"))
    edges = edges_between(first, min(end, (month + settings.months + 1).astype("datetime64[D]")), step)
    if settings.by and not edges[0] <= np.datetime64(settings.by) < edges[-1]:
        raise InputError(Fault(f"must lie in the outlook, from {edges[0]} to {edges[-1] - 1}", "by", path=("by",)))
    return edges


def storages_today(system: System, given: Mapping[str, Any]) -> Floats:
    project = system.project
    ids = [dam.id for dam in project.reservoirs]
    faults = [Fault(unknown_choice(name, "reservoir", ids), "storage") for name in given if name not in ids]
    storages = np.zeros(len(ids))
    for n, dam in enumerate(project.reservoirs):
        try:
            storages[n] = _storage(given.get(dam.id), dam, system.network.nodes[n].top, project.units)
        except ValueError as error:
            faults.append(Fault(str(error), f"storage of reservoir '{dam.id}'", path=("storage", n)))
    refuse(faults)
    return storages


def _storage(value: Any, dam: Reservoir, top: float, units: Units) -> float:
    if value is None or value == "":
        raise ValueError("is missing")
    number, unit = quantity_in(value) or (0.0, "")
    if unit in LEVEL_UNITS:
        storage = _at_level(number * LEVEL_UNITS[unit] / LEVEL_UNITS[units.level], dam, units.level)
    elif unit in VOLUME_UNITS:
        storage = number * VOLUME_UNITS[unit] / VOLUME_UNITS[units.volume]
    elif isinstance(value, str) and value.strip().endswith("%"):
        storage = as_number(value.strip().removesuffix("%")) / 100 * float(np.max(dam.capacity))
    else:
        storage = as_number(value)
    if not 0 <= storage <= top * (1 + 1e-9):
        raise ValueError(
            f"must be from 0 to the most that it holds, {top:g} {units.label('volume')}, but is {storage:g}"
        )
    return min(storage, top)


def _at_level(level: float, dam: Reservoir, unit: str) -> float:
    if not dam.geometry or not dam.geometry.level:
        raise ValueError("is given as a level, but the reservoir's geometry has no levels")
    lowest = dam.geometry.level[0]
    highest = dam.geometry.level[-1]
    if not lowest <= level <= highest:
        raise ValueError(
            f"the level {level:g} {unit} is outside the geometry, which runs from {lowest:g} to {highest:g}"
        )
    return float(np.interp(level, dam.geometry.level, dam.geometry.storage))


def licensed(system: System) -> list[User | Transfer]:
    parts: list[User | Transfer] = [*system.project.users, *system.project.transfers]
    return [each for each in parts if each.licence is not None]


def check_licences(system: System, used: Mapping[str, float]) -> None:
    ids = [each.id for each in licensed(system)]
    what = "user or transfer with a licence called"
    refuse(Fault(unknown_choice(name, what, ids), "licence used") for name in used if name not in ids)
