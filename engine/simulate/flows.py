"""Where the water went: the flow in each link, and from those each node's account, which must balance."""

from typing import NamedTuple

import numpy as np

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.basics.errors import Unavailable
from rulecurve.engine.schema.links import Link, LinkKind, Part, links_of, node_parts
from rulecurve.engine.simulate.accounts import Trace
from rulecurve.engine.simulate.rules.channel import arriving
from rulecurve.engine.simulate.rules.givens import givens
from rulecurve.engine.system import System
from rulecurve.engine.system.layout import TOLERANCE


class Imbalance(Unavailable):
    """The simulator made or lost water, so none of its figures can be trusted."""


def part_numbers(system: System) -> dict[Part, int]:
    """Each part's column in the tables of a trace."""
    numbers = {part: n for n, part in enumerate(node_parts(system.project).values())}
    numbers |= {("transfers", each.id): x for x, each in enumerate(system.project.transfers)}
    return numbers | {("users", each.id): u for u, each in enumerate(system.project.users)}


def link_flows(system: System, trace: Trace) -> dict[Link, Floats]:
    """What each link brought to its target in each step. Supply links are left out: no step keeps them."""
    number = part_numbers(system)
    branch = {(each.transfer, each.reservoir): b for b, each in enumerate(system.network.branches)}
    flows = {}
    for link in links_of(system.project):
        source = number[link.source]
        target = number[link.target]
        if link.kind == "river":
            flows[link] = trace.passed[:, source]
        elif link.kind == "return":
            flows[link] = trace.returned[:, source]
        elif link.kind == "transfer":
            is_trunk = link.target[0] == "transfers"
            flows[link] = trace.sent[:, target] if is_trunk else trace.received[:, branch[source, target]]
    return flows


class Exchanges(NamedTuple):
    """What the links brought to each node, or took from it, as `[step, node]`."""

    by_river: Floats  # without what was drawn to keep up a reach
    returns: Floats
    imported: Floats
    exported: Floats


def exchanges(system: System, trace: Trace) -> Exchanges:
    node = {part: n for n, part in enumerate(node_parts(system.project).values())}
    found = Exchanges._make(np.zeros_like(trace.start) for _ in Exchanges._fields)
    brought: dict[LinkKind, Floats] = {"river": found.by_river, "return": found.returns, "transfer": found.imported}
    for link, flow in link_flows(system, trace).items():
        if link.target in node:
            brought[link.kind][:, node[link.target]] += flow
        else:
            found.exported[:, node[link.source]] += flow
    return found


def imbalance(system: System, trace: Trace) -> Floats:
    """Water in, less water out, less the rise in storage, at each node in each step: zero but for rounding."""
    linked = exchanges(system, trace)
    gained = system.record.inflow + trace.ignored + linked.imported + linked.by_river + trace.support + linked.returns
    lost = trace.loss + linked.exported + trace.release + trace.spill + trace.delivered
    return gained - lost - (trace.storage - trace.start)


def check_balance(system: System, trace: Trace) -> None:
    """Each node's account adds up, and the river below it carries no more than it let go, and no less than none."""
    made_on_the_way = np.maximum(trace.passed - trace.release - trace.spill, -trace.passed)
    error = np.maximum(np.abs(imbalance(system, trace)), made_on_the_way)
    largest = max(np.abs(each).max() for each in (trace.start, trace.storage, trace.passed, system.record.flows))
    if not error.max() <= TOLERANCE * largest:
        t, n = np.unravel_index(error.argmax(), error.shape)
        raise Imbalance(
            f"The water does not balance at {system.project.nodes[n].label} in the step from {system.record.dates[t]}, "
            f"by {error[t, n]:.3g} {system.project.units.volume}. This is a fault in RuleCurve, and not in your "
            "project: please report it."
        )


def lost_spill(system: System, trace: Trace) -> Floats:
    """The reservoirs' spill that left the system unused in each step, counted once however many dams it passed."""
    network = system.network
    given = givens(system)
    from_above = np.zeros_like(trace.waste)
    lost = np.zeros(len(from_above))
    for n in network.river_order:
        node = network.nodes[n]
        # A reservoir's waste holds whatever came through it. A reach's also holds its own inflow, which is no spill.
        passing = trace.waste[:, n] if node.is_reservoir else np.minimum(from_above[:, n], trace.waste[:, n])
        if node.below is None:
            lost += passing
        else:
            from_above[:, node.below] += arriving(given, n, passing, spill=passing)
            spilled = trace.spill[:, n] if node.is_reservoir else passing
            lost += spilled - arriving(given, n, spilled, spill=spilled)
    return lost
