"""A system as the flat tables that the kernel reads, so that one compilation serves every system."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.simulate.kernel.lanes import Rows
from rulecurve.engine.system import System
from rulecurve.engine.system.network import Node

Table = Any  # a structured array, whose fields compiled code reads as attributes

_INT = np.uint32  # unsigned, so that indexing needs no test for negative positions
_SPAN = np.dtype([("start", _INT), ("stop", _INT)], align=True)


def _dtype(floats: str = "", ints: str = "", spans: str = "") -> np.dtype[Any]:
    kinds = ((floats, np.float64), (ints, _INT), (spans, _SPAN))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


# Fields named for a flow hold its slot. A span picks from `Tables.members`, except `slopes` and `branches`.
_NODE = _dtype("dead tolerance initial least_area", "inflow minimum below", "course keepers keeps users slopes")
_SLOPE = _dtype("start stop rise")
_LINK = _dtype("keeps", "donor curve capacity by_demand", "branches looks_ahead")
_BRANCH = _dtype("", "reservoir curve capacity", "onward")
_GROUP = _dtype("tolerance", "curve", "sources users")
_USER = _dtype("ration", "demand reach")
_STEP = _dtype("", "period restarts ends_year")

NONE = int(np.iinfo(_INT).max)


class Tables(NamedTuple):
    reservoirs: int
    nodes: Table
    slopes: Table  # the straight pieces of each area curve
    links: Table
    branches: Table
    groups: Table
    users: Table
    members: Table
    river_order: Table
    steps: Table
    capacity: Floats  # [period, node]
    flows: Floats  # [step, slot]
    evaporation: Floats
    seepage: Floats


class State(NamedTuple):
    """The memory of one block of candidates. Fields are named as in `Trace`, and as in `Totals` after `sum_`."""

    flow: Rows  # by slot: this step's volumes
    factor: Rows
    start: Rows  # by node
    storage: Rows
    spill: Rows
    passing: Rows
    depth: Rows
    ignored: Rows
    loss: Rows
    release: Rows
    shortfall: Rows
    support: Rows
    delivered: Rows
    waste: Rows
    sum_spill: Rows
    sum_waste: Rows
    sum_deep_failures: Rows
    sum_depth: Rows
    sum_squared_depth: Rows
    offered: Rows  # by transfer
    wanted: Rows
    sent: Rows
    sum_sent: Rows
    asked: Rows  # by branch
    received: Rows
    supply: Rows  # by user
    want: Rows
    rationed: Rows
    sum_supply: Rows
    sum_asked_steps: Rows
    sum_failed_steps: Rows
    sum_asked_years: Rows
    sum_failed_years: Rows
    asked_before: Rows  # the counts of steps as the year began
    failed_before: Rows
    curve: Rows  # by period, then curve

    @staticmethod
    def sizes(system: System) -> list[int]:
        network = system.network
        return [
            *2 * [len(system.record.slots.values)],
            *17 * [len(network.nodes)],
            *4 * [len(network.transfers)],
            *2 * [len(network.branches)],
            *10 * [len(network.reach_of)],
            system.layout.floor.size,
        ]


def build_tables(system: System) -> Tables:
    network, record, slots = system.network, system.record, system.record.slots
    members: list[int] = []
    slopes: list[tuple[float, float, float]] = []

    def span(items: Iterable[Any], pool: list[Any] = members) -> tuple[int, int]:
        start = len(pool)
        pool.extend(items)
        return start, len(pool)

    nodes = [
        (
            *(node.dead_storage, node.tolerance, node.initial_storage, node.geometry.area[0] if node.geometry else 0),
            *(slots.inflow.start + n, slots.min_release.start + n, NONE if node.below is None else node.below),
            *(span(node.course), span(node.keepers), span(node.keeps), span(node.users), span(_slopes(node), slopes)),
        )
        for n, node in enumerate(network.nodes)
    ]
    links = [
        (
            *(1 - link.loss, link.donor, link.curve, slots.transfer_capacity.start + x, link.by_demand),
            *((link.branches.start, link.branches.stop), span((*link.looks_ahead, x))),
        )
        for x, link in enumerate(network.transfers)
    ]
    branches = [
        (branch.reservoir, branch.curve, slots.branch_capacity.start + b, span(branch.onward))
        for b, branch in enumerate(network.branches)
    ]
    groups = [
        (sum(network.nodes[n].tolerance for n in group.sources), group.curve, span(group.sources), span(group.users))
        for group in network.groups
    ]
    users = [
        (user.ration, slots.demand.start + u, NONE if reach is None else reach)
        for u, (user, reach) in enumerate(zip(system.project.users, network.reach_of, strict=True))
    ]
    steps = np.zeros(record.steps, _STEP)
    steps["period"], steps["restarts"], steps["ends_year"] = record.period, record.restarts, record.ends_year
    return Tables(
        len(system.project.reservoirs),
        np.array(nodes, _NODE),
        np.array(slopes, _SLOPE),
        np.array(links, _LINK),
        np.array(branches, _BRANCH),
        np.array(groups, _GROUP),
        np.array(users, _USER),
        np.array(members, _INT),
        np.array(network.river_order, _INT),
        steps,
        np.column_stack([node.capacity for node in network.nodes]),
        *map(np.ascontiguousarray, (record.flows, record.evaporation, record.seepage)),
    )


def _slopes(node: Node) -> list[tuple[float, float, float]]:
    if node.geometry is None:
        return []
    storage, area = node.geometry.storage, node.geometry.area
    return list(zip(storage[:-1], storage[1:], np.diff(area) / np.diff(storage), strict=True))
