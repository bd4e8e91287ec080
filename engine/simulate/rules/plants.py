"""Hydropower: the energy of the water that left a reservoir. It changes no flow."""

from rulecurve.engine.native.operations import Ledger, interpolate, lesser, where
from rulecurve.engine.simulate.rules.river import River


class Plants:
    def __init__(self, river: River, delivered: Ledger) -> None:
        """`delivered` is what each node gave to users."""
        self.river = river
        self.delivered = delivered
        self.energy = river.water.machine.ledger(len(river.water.network.reservoirs))  # GWh

    def generate(self, n: int) -> None:
        """At the end of a step."""
        water = self.river.water
        given = self.river.given
        passed = self.river.outflow(n)
        if water.nodes[n].turbines_pass_supply:
            passed = passed + self.delivered[n]
        head = interpolate(given.level[n], (water.start[n] + water.storage[n]) * 0.5) - given.tailwater[n]
        energy = given.energy_rate[n] * lesser(passed, given.turbine_flow[n]) * head
        if n in given.most_energy:
            energy = lesser(energy, given.most_energy[n])
        self.energy[n] = where(head > given.min_head[n], energy, 0.0)
