"""Every number that the rules read."""

from typing import Any, NamedTuple

import numpy as np

from rulecurve.engine.basics.units import LEVEL_UNITS, VOLUME_UNITS
from rulecurve.engine.native.operations import polyline
from rulecurve.engine.system import System
from rulecurve.engine.system.layout import by_period

_NEWTONS_PER_CUBIC_METRE = 9810.0
_JOULES_PER_GWH = 3.6e12

ByItem = dict[int, Any]


class Givens(NamedTuple):
    """Each field is a dictionary by the number of a node, transfer or user. One without an option is not in it.

    Volumes are in the project's unit, and flows are volumes a step. The rules are handed the givens of one step.
    `givens` makes them for the whole record, where an entry that changes with time is an array over the steps.
    """

    # Of the step itself, each as item 0: true or false.
    restarts: ByItem  # whether it starts from the initial storage
    ends_year: ByItem
    reviews: ByItem  # whether the charts are read afresh; absent if they always are
    counts_shortage: ByItem  # whether the fitness has that term

    # By node.
    inflow: ByItem
    min_release: ByItem

    # By reservoir.
    capacity: ByItem
    dead_storage: ByItem
    initial_storage: ByItem
    tolerance: ByItem  # differences smaller than this are rounding
    area: ByItem  # a line of area against storage
    evaporation: ByItem  # from each unit of area
    seepage: ByItem  # a share of storage
    reserve: ByItem

    # By reservoir with a flood pool.
    flood_top: ByItem
    safe_release: ByItem
    capacity_on_chart: ByItem  # in the period whose curves are read

    # By reservoir with a plant.
    turbine_flow: ByItem
    level: ByItem  # a line of level against storage
    tailwater: ByItem
    min_head: ByItem
    energy_rate: ByItem  # GWh from a unit of volume that falls a unit of level
    most_energy: ByItem  # GWh

    # By transfer, and by branch.
    transfer_capacity: ByItem
    transfer_loss: ByItem  # a share
    transfer_licence: ByItem
    branch_capacity: ByItem

    # By user, and by restriction.
    demand: ByItem
    user_capacity: ByItem
    user_licence: ByItem
    backup_capacity: ByItem
    return_share: ByItem
    ration: ByItem  # a share

    def at(self, step: int) -> "Givens":
        return Givens._make(
            {item: entry[step] if changes_with_time(entry) else entry for item, entry in field.items()}
            for field in self
        )


def changes_with_time(entry: Any) -> bool:
    """A number has no dimension, and a line has two."""
    return type(entry) is np.ndarray and entry.ndim == 1


def givens(system: System) -> Givens:
    flows = system.record.flows
    slots = system.record.slots
    dated = {kind: {item: flows[:, slot] for item, slot in items.items()} for kind, items in slots.kinds.items()}
    return Givens(**dated, **_of_time(system), **_of_reservoirs(system), **_of_plants(system), **_of_uses(system))


def _of_time(system: System) -> dict[str, ByItem]:
    record = system.record
    return {
        "restarts": {0: record.restarts},
        "ends_year": {0: record.ends_year},
        "reviews": {0: record.reviews} if system.project.calendar.review else {},
        "counts_shortage": {0: system.project.weights.shortage > 0},
    }


def _of_reservoirs(system: System) -> dict[str, ByItem]:
    record = system.record
    specs = dict(enumerate(system.project.reservoirs))
    dams = {n: system.network.nodes[n] for n in specs}
    return {
        "capacity": {n: dam.capacity[record.period] for n, dam in dams.items()},
        "dead_storage": {n: dam.dead_storage for n, dam in dams.items()},
        "initial_storage": {n: dam.initial_storage for n, dam in dams.items()},
        "tolerance": {n: dam.tolerance for n, dam in dams.items()},
        "area": {n: polyline(dam.geometry.storage, dam.areas) for n, dam in dams.items() if dam.geometry and dam.areas},
        "seepage": {n: record.seepage[:, n] for n in dams},
        "reserve": {n: spec.reserve for n, spec in specs.items() if spec.reserve is not None},
        "flood_top": {n: spec.flood_pool.top for n, spec in specs.items() if spec.flood_pool},
        "capacity_on_chart": {n: dams[n].capacity[record.period_read] for n in specs if specs[n].flood_pool},
    }


def _of_plants(system: System) -> dict[str, ByItem]:
    dams = system.project.reservoirs
    plants = {n: dam.plant for n, dam in enumerate(dams) if dam.plant}
    shapes = {n: dam.geometry for n, dam in enumerate(dams) if dam.plant and dam.geometry}
    units = system.project.units
    energy_rate = _NEWTONS_PER_CUBIC_METRE * VOLUME_UNITS[units.volume] / _JOULES_PER_GWH * LEVEL_UNITS[units.level]
    hours = 24.0 * system.record.days
    return {
        "level": {n: polyline(shape.storage, shape.level) for n, shape in shapes.items() if shape.level},
        "tailwater": {n: plant.tailwater for n, plant in plants.items()},
        "min_head": {n: plant.min_head for n, plant in plants.items()},
        "energy_rate": {n: energy_rate * plant.efficiency for n, plant in plants.items()},
        "most_energy": {n: each.megawatts * hours / 1000 for n, each in plants.items() if each.megawatts is not None},
    }


def _of_uses(system: System) -> dict[str, ByItem]:
    transfers = dict(enumerate(system.project.transfers))
    users = dict(enumerate(system.project.users))
    periods = system.layout.periods
    period = system.record.period
    rations = [stage.ration for user in users.values() for stage in user.restrictions]
    return {
        "transfer_loss": {x: transfer.loss for x, transfer in transfers.items()},
        "transfer_licence": {x: each.licence for x, each in transfers.items() if each.licence is not None},
        "user_licence": {u: user.licence for u, user in users.items() if user.licence is not None},
        "return_share": {u: user.returns.share for u, user in users.items() if user.returns},
        "ration": {r: by_period(ration, periods)[period] for r, ration in enumerate(rations)},
    }
