"""What both simulators hand back. Volumes are in the project's unit; nodes are the reservoirs, then the reaches."""

from typing import NamedTuple

import numpy as np

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.system import Chart, System

_NONE = np.empty((0, 0))

Sums = dict[str, Floats]  # those fields of `Totals` that depend on the plan


class Totals(NamedTuple):
    """Sums over the record, each `[item, candidate]`. Those of records run one after another can be added."""

    supply: Floats  # by user
    asked_steps: Floats  # steps in which the user had a demand
    failed_steps: Floats
    asked_years: Floats
    failed_years: Floats
    spill: Floats  # by reservoir
    waste: Floats
    deep_failures: Floats
    depth: Floats
    squared_depth: Floats
    sent: Floats  # by transfer

    # Of the model's options.
    backup: Floats = _NONE  # by user
    shortage: Floats = _NONE  # the sum of shortfall² / demand; counted only if the fitness has that term
    stage_steps: Floats = _NONE  # by stage: steps in which it applied
    stage_years: Floats = _NONE
    breaches: Floats = _NONE  # by reservoir: steps that ended below the reserve
    breach: Floats = _NONE  # and the sum of how far
    energy: Floats = _NONE  # GWh

    @staticmethod
    def sizes(system: System) -> list[int]:
        project = system.project
        users = len(project.users)
        reservoirs = len(project.reservoirs)
        stages = len(system.network.stages)
        return 5 * [users] + 5 * [reservoirs] + [len(project.transfers)] + 2 * [users] + 2 * [stages] + 3 * [reservoirs]


class Trace(NamedTuple):
    """Every step of one plan, each `[step, item]`."""

    start: Floats  # by node: storage as the step begins
    storage: Floats  # as it ends
    ignored: Floats  # negative inflow for which there was no water
    loss: Floats  # evaporation and seepage
    release: Floats  # towards the minimum flow; a reach's includes its `support`
    shortfall: Floats  # of the minimum flow
    support: Floats  # drawn to keep up a reach: negative at the keeper, positive at the reach
    delivered: Floats  # to users
    spill: Floats
    waste: Floats
    depth: Floats
    sent: Floats  # by transfer, before the loss
    received: Floats  # by branch, after the loss
    supply: Floats  # by user, without its backup
    rationed: Floats  # 1 where the user's group had a demand, and the storage was below the user's highest curve

    # Of the model's options.
    backup: Floats = _NONE  # by user
    returned: Floats = _NONE
    in_stage: Floats = _NONE  # by stage: 1 where its user had a demand, and the storage was below its curve
    breach: Floats = _NONE  # by reservoir: how far below its reserve it ended
    energy: Floats = _NONE  # GWh

    @staticmethod
    def sizes(system: System) -> list[int]:
        network = system.network
        trunks = [len(network.transfers), len(network.branches)]
        users = len(network.reach_of)
        stages = len(network.stages)
        reservoirs = len(network.reservoirs)
        return 11 * [len(network.nodes)] + trunks + 4 * [users] + [stages] + 2 * [reservoirs]

    @classmethod
    def of(cls, system: System, tables: dict[str, Floats]) -> "Trace":
        """Fields that are not given, since no part has their option, are zeros that take no memory."""
        shapes = zip(cls._fields, cls.sizes(system), strict=True)
        return cls(**{name: np.broadcast_to(0.0, (system.record.steps, size)) for name, size in shapes} | tables)


def node_transfers(system: System, trace: Trace) -> tuple[Floats, Floats]:
    """What each node exported and imported in each step."""
    exported, imported = np.zeros((2, *trace.start.shape))
    for position, trunk in enumerate(system.network.transfers):
        exported[:, trunk.donor] += trace.sent[:, position]
    for position, branch in enumerate(system.network.branches):
        imported[:, branch.reservoir] += trace.received[:, position]
    return exported, imported


def from_upstream(system: System, trace: Trace) -> Floats:
    """What reached each node by river in each step."""
    arrived = np.zeros_like(trace.start)
    for position, node in enumerate(system.network.nodes):
        if node.below is not None:
            arrived[:, node.below] += trace.release[:, position] + trace.spill[:, position]
    return arrived


def returns_received(system: System, trace: Trace) -> Floats:
    """What users poured back into each node in each step."""
    received = np.zeros_like(trace.start)
    for user, node in enumerate(system.network.returns_to):
        if node is not None:
            received[:, node] += trace.returned[:, user]
    return received


def lost_spill(system: System, trace: Trace) -> Floats:
    """The reservoirs' spill that left the system unused in each step, counted once however many dams it passed."""
    network = system.network
    from_above = np.zeros_like(trace.waste)
    lost = np.zeros(len(from_above))
    for n in network.river_order:
        node = network.nodes[n]
        # A reservoir's waste holds whatever came through it. A reach's also holds its own inflow, which is no spill.
        passing = trace.waste[:, n] if node.is_reservoir else np.minimum(from_above[:, n], trace.waste[:, n])
        if node.below is None:
            lost += passing
        else:
            from_above[:, node.below] += passing
    return lost


def chart_reading(system: System, trace: Trace, chart: Chart) -> Floats:
    """The storage against which a chart was read in each step. Its curves were those of `Record.period_read`."""
    record = system.record
    nodes = system.network.nodes
    start = trace.start[record.last_review]
    reading = np.sum([np.maximum(start[:, n], nodes[n].dead_storage) for n in chart.reservoirs], axis=0)
    if chart.kind == "recipient" and system.project.reservoirs[chart.reservoirs[0]].flood_pool:
        return np.minimum(reading, chart.ceiling[record.period_read])
    return reading


def imbalance(system: System, trace: Trace) -> Floats:
    """Water in, less water out, less the rise in storage, at each node in each step: zero but for rounding."""
    exported, imported = node_transfers(system, trace)
    gained = system.record.inflow + trace.ignored + imported + from_upstream(system, trace) + trace.support
    gained += returns_received(system, trace)
    lost = trace.loss + exported + trace.release + trace.spill + trace.delivered
    return gained - lost - (trace.storage - trace.start)
