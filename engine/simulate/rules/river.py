"""The river: inflows and losses, minimum flows, spill and flood pools, and water poured back into it."""

from rulecurve.engine.native.operations import Value, greater, interpolate, lesser
from rulecurve.engine.simulate.rules.water import Water


class River:
    def __init__(self, water: Water) -> None:
        self.water = water
        self.given = water.given
        ledger = water.machine.ledger
        count = len(water.nodes)
        self.ignored = ledger(count)  # negative inflow for which there was no water
        self.loss = ledger(count)  # evaporation and seepage; negative where rain exceeds them
        self.release = ledger(count)  # towards the minimum flow; a reach's includes what was drawn for it
        self.drawn = ledger(count)  # from a reservoir, to keep up the reaches below it
        self.support = ledger(count)  # the same, negative at the reservoir and positive at the reach
        self._pouring = ledger(count)

    def take_inflow(self, n: int) -> None:
        water = self.water
        given = self.given
        if not water.nodes[n].is_reservoir:
            water.storage[n] = given.inflow[n]  # even if negative, since water from above may yet cover it
            return
        start = water.start[n]
        present = greater(start + given.inflow[n], 0.0)
        self.ignored[n] = present - (start + given.inflow[n])
        area = interpolate(given.area[n], start) if n in given.area else 0.0
        self.loss[n] = lesser(present, given.evaporation[n] * area + given.seepage[n] * start)
        water.storage[n] = present - self.loss[n]

    def release_and_spill(self, n: int) -> None:
        """The nodes above must have had their turn."""
        water = self.water
        node = self.water.nodes[n]
        minimum = self.given.min_release[n]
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
                water.add_depth(lacking - self.support[n], node.keepers)

        over_capacity = water.storage[n] - water.capacity(n)
        if n in self.given.flood_top:  # it lets go what it safely can, and whatever the pool cannot hold
            safe = lesser(over_capacity, self.given.safe_release[n] - self.release[n])
            water.spill[n] = greater(greater(safe, water.storage[n] - self.given.flood_top[n]), 0.0)
            water.storage[n] -= water.spill[n]
        else:
            water.spill[n] = greater(over_capacity, 0.0)
            water.storage[n] = lesser(water.storage[n], water.capacity(n))
        arrives = water.pass_down(n, self.release[n] + water.spill[n], water.spill[n])
        if node.below is not None:
            water.storage[node.below] += arrives

    def shortfall(self, n: int) -> Value:
        """Of a node's minimum flow."""
        return greater(self.given.min_release[n] - self.release[n], 0.0)

    def outflow(self, n: int) -> Value:
        """All that a reservoir has let go into the river so far in this step."""
        return self.release[n] + self.drawn[n] + self.water.spill[n]

    def lower_flood_pool(self, n: int) -> None:
        """Once users have had their water, a flood pool uses what is left of its safe release."""
        water = self.water
        below = self.water.nodes[n].below
        over_capacity = water.storage[n] - water.capacity(n)
        let_go = greater(lesser(over_capacity, self.given.safe_release[n] - self.outflow(n)), 0.0)
        water.storage[n] -= let_go
        water.spill[n] += let_go
        arrives = water.pass_down(n, let_go, spill=let_go)
        if below is not None:
            self.pour(arrives, below)

    def pour(self, amount: Value, n: int) -> None:
        """Add water to a node after the river has run. What the node does not keep goes on down."""
        self._pouring[n] = amount
        self.water.machine.each(self._keep_or_pass_on, self.water.nodes[n].course)

    def _keep_or_pass_on(self, n: int) -> None:
        water = self.water
        node = self.water.nodes[n]
        poured = self._pouring[n]
        if node.is_reservoir:
            top = self.given.flood_top[n] if n in self.given.flood_top else water.capacity(n)
            kept = lesser(poured, greater(top - water.storage[n], 0.0))
            water.storage[n] += kept
            outflow = spill = poured - kept
        else:
            towards_minimum = lesser(poured, self.shortfall(n))
            self.release[n] += towards_minimum
            outflow = poured
            spill = poured - towards_minimum
        water.spill[n] += spill
        arrives = water.pass_down(n, outflow, spill)
        if node.below is not None:
            self._pouring[node.below] = arrives
