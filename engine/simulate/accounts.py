"""What both simulators hand back. Volumes are in the project's unit; nodes are the reservoirs, then the reaches."""

from typing import NamedTuple

import numpy as np

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.system import System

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

    @staticmethod
    def sizes(system: System) -> list[int]:
        project = system.project
        return 5 * [len(project.users)] + 5 * [len(project.reservoirs)] + [len(project.transfers)]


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
    supply: Floats  # by user
    rationed: Floats  # 1 where the user's group started below its curve and had a demand

    @staticmethod
    def sizes(system: System) -> list[int]:
        network = system.network
        return 11 * [len(network.nodes)] + [len(network.transfers), len(network.branches)] + 2 * [len(network.reach_of)]


def node_transfers(system: System, trace: Trace) -> tuple[Floats, Floats]:
    """What each node exported and imported in each step."""
    exported, imported = np.zeros((2, *trace.start.shape))
    for position, link in enumerate(system.network.transfers):
        exported[:, link.donor] += trace.sent[:, position]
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


def imbalance(system: System, trace: Trace) -> Floats:
    """Water in, less water out, less the rise in storage, at each node in each step: zero but for rounding."""
    exported, imported = node_transfers(system, trace)
    gained = system.record.inflow + trace.ignored + imported + from_upstream(system, trace) + trace.support
    lost = trace.loss + exported + trace.release + trace.spill + trace.delivered
    return gained - lost - (trace.storage - trace.start)
