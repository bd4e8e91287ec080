"""Serving the users, group by group: who is rationed, and where their water comes from."""

from rulecurve.engine.native.operations import Value, Values, greater, lesser, split, total, where
from rulecurve.engine.simulate.rules.water import Water
from rulecurve.engine.system.network import Group


class Users:
    """Users are known by their numbers, `u`, and their groups by `g`."""

    def __init__(self, water: Water, curves: Values) -> None:
        self.water = water
        self.curves = curves
        self.given = water.given
        self.network = water.network
        ledger, count = water.machine.ledger, len(self.network.reach_of)
        self.rationed = ledger(count)  # 1 where the group had a demand and started below its curve
        self.aim = ledger(count)  # the demand, or its ration
        self.supply = ledger(count)
        self.delivered = ledger(len(water.nodes))  # to users, by each node
        self._still_wanted = ledger(len(self.network.groups))

    def serve(self, g: int) -> None:
        group, demand = self.network.groups[g], self.given.demand
        has_demand = total(demand[u] for u in group.users) > 0
        with self.water.machine.only_if_any(has_demand):
            rationed = self._is_below_curve(group)
            for u in group.users:
                self.rationed[u] = where(rationed & has_demand, 1.0, 0.0)
                self.aim[u] = where(rationed, demand[u] * self.given.ration[u], demand[u])
            wants = [self._want_after_river(u) for u in group.users]
            got = self._take_from_sources(total(wants), g)
            for u, part in zip(group.users, split(got, wants), strict=True):
                self.supply[u] += part

    def _is_below_curve(self, group: Group) -> Value:
        storage = total(self.water.reading(n) for n in group.sources)
        return storage + total(self.given.tolerance[n] for n in group.sources) < self.curves[group.curve]

    def _want_after_river(self, u: int) -> Value:
        """A user with a reach is served from it first. Even when rationed, it takes what would run to waste."""
        reach = self.network.reach_of[u]
        if reach is None:
            return self.aim[u]
        most = lesser(self.given.demand[u], greater(self.aim[u], self.water.wasted(reach)))
        self.supply[u] = self.water.catch(most, reach)
        self.delivered[reach] += self.supply[u]
        return greater(self.aim[u] - self.supply[u], 0.0)

    def _take_from_sources(self, wanted: Value, g: int) -> Value:
        """Waste first, then any spill that may be caught, and only then storage. Returns what the group gets."""
        water, group = self.water, self.network.groups[g]
        self._still_wanted[g] = wanted
        if len(group.sources) > 1:  # with one source, catching its spill takes in its waste
            for n in group.sources:
                self._catch_at_source(g, n, only_waste=True)
        for n in group.sources:
            self._catch_at_source(g, n, only_waste=False)
        rest = self._still_wanted[g]
        lacking = rest - water.draw(rest, group.sources, self.delivered)
        return wanted - lacking

    def _catch_at_source(self, g: int, n: int, only_waste: bool) -> None:
        water = self.water
        with water.machine.only_if_any(water.spill[n] > 0):
            wanted = self._still_wanted[g]
            caught = water.catch(lesser(wanted, water.wasted(n)) if only_waste else wanted, n)
            self.delivered[n] += caught
            self._still_wanted[g] = wanted - caught
