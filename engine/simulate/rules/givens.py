"""Every number that the rules read."""

from typing import Any, NamedTuple

import numpy as np

from rulecurve.engine.native.operations import polyline
from rulecurve.engine.system import System


class Givens(NamedTuple):
    """Each field is a list by item. Volumes are in the project's unit, and flows are volumes a step.

    The rules are handed those of one step. `givens` makes them for the whole record, where each field that changes with
    time is an array of `[step, item]`.
    """

    # Of the step itself, each with one item: 1 or 0.
    restarts: Any  # whether it starts from the initial storage
    ends_year: Any

    # By node.
    inflow: Any
    min_release: Any

    # By reservoir.
    capacity: Any
    dead_storage: Any
    initial_storage: Any
    tolerance: Any  # differences smaller than this are rounding
    area: Any  # a line of km² against storage, or None
    evaporation: Any  # from each km²
    seepage: Any  # a share of storage

    # By transfer, and by branch.
    transfer_capacity: Any
    transfer_loss: Any  # a share
    branch_capacity: Any

    # By user.
    demand: Any
    ration: Any  # a share

    def at(self, step: int) -> "Givens":
        return Givens(*(field[step] if changes_with_time(field) else field for field in self))


def changes_with_time(field: Any) -> bool:
    return isinstance(field, np.ndarray) and field.ndim == 2


def givens(system: System) -> Givens:
    project, record = system.project, system.record
    dams = system.network.nodes[: len(project.reservoirs)]
    return Givens(
        restarts=record.restarts[:, None],
        ends_year=record.ends_year[:, None],
        inflow=record.inflow,
        min_release=record.min_release,
        capacity=np.column_stack([dam.capacity for dam in dams])[record.period],
        dead_storage=np.array([dam.dead_storage for dam in dams]),
        initial_storage=np.array([dam.initial_storage for dam in dams]),
        tolerance=np.array([dam.tolerance for dam in dams]),
        area=[polyline(dam.geometry.storage, dam.geometry.area) if dam.geometry else None for dam in dams],
        evaporation=record.evaporation,
        seepage=record.seepage,
        transfer_capacity=record.transfer_capacity,
        transfer_loss=np.array([transfer.loss for transfer in project.transfers]),
        branch_capacity=record.branch_capacity,
        demand=record.demand,
        ration=np.array([user.ration for user in project.users]),
    )
