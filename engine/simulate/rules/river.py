"""The river: inflows and losses, minimum flows, and spill."""

from rulecurve.engine.native.operations import greater, interpolate, lesser
from rulecurve.engine.simulate.rules.water import Water


class River:
    def __init__(self, water: Water) -> None:
        self.water = water
        self.given = water.given
        ledger, count = water.machine.ledger, len(water.nodes)
        self.ignored = ledger(count)  # negative inflow for which there was no water
        self.loss = ledger(count)  # evaporation and seepage
        self.release = ledger(count)  # towards the minimum flow; a reach's includes what was drawn for it
        self.shortfall = ledger(count)  # of the minimum flow
        self.drawn = ledger(count)  # from a reservoir, to keep up the reaches below it
        self.support = ledger(count)  # the same, negative at the reservoir and positive at the reach

    def take_inflow(self, n: int) -> None:
        water, given = self.water, self.given
        if not water.nodes[n].is_reservoir:
            water.storage[n] = given.inflow[n]  # even if negative, since water from above may yet cover it
            return
        start = water.start[n]
        present = greater(start + given.inflow[n], 0.0)
        self.ignored[n] = present - (start + given.inflow[n])
        area = 0.0 if given.area[n] is None else interpolate(given.area[n], start)
        self.loss[n] = lesser(present, given.evaporation[n] * area + given.seepage[n] * start)
        water.storage[n] = present - self.loss[n]

    def release_and_spill(self, n: int) -> None:
        """The nodes above must have had their turn."""
        water, node, minimum = self.water, self.water.nodes[n], self.given.min_release[n]
        if not node.is_reservoir:
            self.ignored[n] = greater(0.0 - water.storage[n], 0.0)
            water.storage[n] = greater(water.storage[n], 0.0)

        self.release[n] = lesser(minimum, water.free(n))
        water.storage[n] -= self.release[n]
        lacking = minimum - self.release[n]
        if node.is_reservoir:
            water.depth[n] += lacking
        elif node.keepers:
            with water.machine.only_if_any(lacking > 0):
                self.support[n] = water.draw(lacking, node.keepers, self.drawn)
                self.release[n] += self.support[n]
        self.shortfall[n] = greater(minimum - self.release[n], 0.0)

        water.spill[n] = greater(water.storage[n] - water.capacity(n), 0.0)
        water.storage[n] = lesser(water.storage[n], water.capacity(n))
        if node.below is not None:
            water.storage[node.below] += self.release[n] + water.spill[n]
