"""Results that come from how the system is described, although some look like a lack of water."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from rulecurve.engine.sentences.workings import caution
from rulecurve.engine.simulate.accounts import Trace
from rulecurve.engine.simulate.flows import exchanges
from rulecurve.engine.system import System
from rulecurve.engine.system.layout import TOLERANCE


def remedies(system: System, trace: Trace) -> list[str]:
    checks = (_ignored_inflows, _opposite_transfers, _first_fillings, _water_left_upstream, _starved_transfers)
    return [text for check in checks for text in check(system, trace)]


def _ignored_inflows(system: System, trace: Trace) -> Iterator[str]:
    rounding = TOLERANCE * np.abs(system.record.inflow).max()
    for node, ignored in zip(system.project.nodes, trace.ignored.T, strict=True):
        if steps := int((ignored > rounding).sum()):
            unit = system.project.units.volume
            yield caution("ignored_inflow", node=node.label, amount=ignored.sum(), unit=unit, steps=steps)


def _opposite_transfers(system: System, trace: Trace) -> Iterator[str]:
    network = system.network
    nodes = system.project.nodes
    running: dict[tuple[int, int], Any] = {}
    for branch, received in zip(network.branches, trace.received.T, strict=True):
        route = (network.transfers[branch.transfer].donor, branch.reservoir)
        running[route] = running.get(route, False) | (received > network.nodes[branch.reservoir].tolerance)
    for (one, other), forth in running.items():
        if one < other and (steps := int((forth & running.get((other, one), False)).sum())):
            yield caution("opposite_transfers", one=nodes[one].label, other=nodes[other].label, steps=steps)


def _first_fillings(system: System, trace: Trace) -> Iterator[str]:
    for n, dam in enumerate(system.project.reservoirs):
        node = system.network.nodes[n]
        if node.initial_storage < node.dead_storage and trace.storage[0, n] < node.dead_storage - node.tolerance:
            yield caution("first_filling", dam=dam.label)


def _water_left_upstream(system: System, trace: Trace) -> Iterator[str]:
    """A dam lets go only its minimum flow and its spill. It does not know that a dam below is empty."""
    project = system.project
    network = system.network
    for upper in network.reservoirs:
        node = network.nodes[upper]
        is_half_full = trace.storage[:, upper] > (node.dead_storage + node.capacity[system.record.period]) / 2
        for lower in (n for n in node.course[1:] if network.nodes[n].is_reservoir):
            is_dry = trace.dry[:, lower] > 0
            is_linked = any(
                network.transfers[branch.transfer].donor == upper and branch.reservoir == lower
                for branch in network.branches
            )
            if not is_linked and set(network.nodes[lower].users) - set(node.users) and (is_dry & is_half_full).any():
                yield caution("water_upstream", above=project.nodes[upper].label, below=project.nodes[lower].label)


def _starved_transfers(system: System, trace: Trace) -> Iterator[str]:
    """Transfers run before the river does, so they can take only what their donor has stored."""
    project = system.project
    record = system.record
    by_river = exchanges(system, trace).by_river
    for x, trunk in enumerate(system.network.transfers):
        donor = system.network.nodes[trunk.donor]
        capacity = record.transfer_capacity[:, x]
        at_hand = donor.top - donor.dead_storage + record.inflow[:, trunk.donor].clip(0)
        if not trunk.is_intake and at_hand.sum() < 0.5 * by_river[:, trunk.donor].clip(max=capacity).sum():
            yield caution("starved", transfer=project.transfers[x].label, donor=project.nodes[trunk.donor].label)
