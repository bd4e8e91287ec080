"""Results that look like a lack of water, but come from how the system is described. Each is told with its remedy."""

from collections.abc import Iterator

from rulecurve.engine.simulate.accounts import Trace
from rulecurve.engine.simulate.flows import exchanges
from rulecurve.engine.system import System


def remedies(system: System, trace: Trace) -> list[str]:
    return [*_first_fillings(system, trace), *_water_left_upstream(system, trace), *_starved_transfers(system, trace)]


def _first_fillings(system: System, trace: Trace) -> Iterator[str]:
    for n, dam in enumerate(system.project.reservoirs):
        node = system.network.nodes[n]
        if node.initial_storage < node.dead_storage and trace.storage[0, n] < node.dead_storage - node.tolerance:
            yield (
                f"{dam.label} starts below its dead storage, so its first filling counts as running dry, whatever the "
                "plan. To judge how it is operated once filled, set its initial storage to the dead storage or more."
            )


def _water_left_upstream(system: System, trace: Trace) -> Iterator[str]:
    """A dam lets go only its minimum flow and its spill. It does not know that a dam below is empty."""
    project = system.project
    network = system.network
    for upper in network.reservoirs:
        node = network.nodes[upper]
        is_half_full = trace.storage[:, upper] > (node.dead_storage + node.capacity[system.record.period]) / 2
        for lower in (n for n in node.course[1:] if network.nodes[n].is_reservoir):
            is_dry = trace.depth[:, lower] > network.nodes[lower].tolerance
            is_linked = any(
                network.transfers[branch.transfer].donor == upper and branch.reservoir == lower
                for branch in network.branches
            )
            if not is_linked and set(network.nodes[lower].users) - set(node.users) and (is_dry & is_half_full).any():
                above = project.nodes[upper].label
                below = project.nodes[lower].label
                yield (
                    f"{below} runs dry while {above}, upstream of it, is over half full: a dam does not release for "
                    f"another's users. Add {above} to their sources, or add a transfer from {above} to {below}."
                )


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
            name = project.transfers[x].label
            source = project.nodes[trunk.donor].label
            yield (
                f"The transfer {name} is starved: {source} holds little, and its water arrives by river, after the "
                "step's transfers have run. Make it a river intake, by taking it from a reach instead."
            )
