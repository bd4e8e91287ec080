"""Serving the users, group by group: who is rationed, where their water comes from, and where it goes back."""

from rulecurve.engine.native.operations import Value, Values, greater, lesser, split, total, where
from rulecurve.engine.simulate.rules.licences import Licences
from rulecurve.engine.simulate.rules.river import River


class Users:
    """Users are known by their numbers, `u`; their groups by `g`; and their restrictions by `r`."""

    def __init__(self, river: River, licences: Licences, curves: Values) -> None:
        self.river = river
        self.water = river.water
        self.licences = licences
        self.curves = curves
        self.given = river.given
        self.network = self.water.network
        ledger = self.water.machine.ledger
        count = len(self.network.reach_of)
        self.rationed = ledger(count)  # 1 where the group had a demand and the user's mildest restriction applied
        self.restricted = ledger(len(self.network.restrictions))  # 1 where it applied, and its user had a demand
        self.aim = ledger(count)  # the demand or its ration, as far as the user is allowed it
        self.supply = ledger(count)  # from its reach and its sources
        self.backup = ledger(count)
        self.returned = ledger(count)
        self.delivered = ledger(len(self.water.nodes))  # to users, by each node
        self._still_wanted = ledger(len(self.network.groups))

    def serve(self, g: int) -> None:
        group = self.network.groups[g]
        has_demand = total(self.given.demand[u] for u in group.users) > 0
        with self.water.machine.only_if_any(has_demand):
            for u in group.users:
                self._set_aim(u, group.sources, has_demand)
            wants = [self._want_after_river(u) for u in group.users]
            wanted = lacking = total(wants)
            if group.sources:
                lacking = self._take_from_sources(wanted, g)
                for u, part in zip(group.users, split(wanted - lacking, wants), strict=True):
                    self.supply[u] += part
            for u in group.users:
                self._back_up_and_return(u)
            if any(u in self.given.backup_capacity for u in group.users):
                lacking = total(greater(self.aim[u] - self.supply[u] - self.backup[u], 0.0) for u in group.users)
            self.water.add_depth(lacking, group.sources)

    def is_below_curve(self, sources: tuple[int, ...], curve: int) -> Value:
        storage = total(self.water.reading[n] for n in sources)
        return storage + total(self.given.tolerance[n] for n in sources) < self.curves[curve]

    def _set_aim(self, u: int, sources: tuple[int, ...], group_has_demand: Value) -> None:
        """The deepest restriction whose curve the storage is below sets the ration."""
        demand = self.given.demand[u]
        allowed = self.licences.allowed(u)
        aim = allowed
        for r in self.network.restrictions_of[u]:  # from the mildest to the deepest
            applies = self.is_below_curve(sources, self.network.restrictions[r].curve)
            aim = where(applies, lesser(demand * self.given.ration[r], allowed), aim)
            if r == self.network.restrictions_of[u][0]:
                self.rationed[u] = where(applies & group_has_demand, 1.0, 0.0)
            self.restricted[r] = where(applies & (demand > 0), 1.0, 0.0)
        self.aim[u] = aim

    def _want_after_river(self, u: int) -> Value:
        """A user with a reach is served from it first. Even when rationed, it takes what would run to waste."""
        reach = self.network.reach_of[u]
        if reach is None:
            return self.aim[u]
        most = lesser(self.licences.allowed(u), greater(self.aim[u], self.water.wasted(reach)))
        self.supply[u] = self.water.catch(most, reach)
        self.delivered[reach] += self.supply[u]
        return greater(self.aim[u] - self.supply[u], 0.0)

    def _take_from_sources(self, wanted: Value, g: int) -> Value:
        """Waste first, then any spill that may be caught, and only then storage. Returns what is still lacking."""
        sources = self.network.groups[g].sources
        self._still_wanted[g] = wanted
        if len(sources) > 1:  # with one source, catching its spill takes in its waste
            for n in sources:
                self._catch_at_source(g, n, only_waste=True)
        for n in sources:
            self._catch_at_source(g, n, only_waste=False)
        rest = self._still_wanted[g]
        return rest - self.water.draw(rest, sources, self.delivered)

    def _catch_at_source(self, g: int, n: int, only_waste: bool) -> None:
        water = self.water
        with water.machine.only_if_any(water.spill[n] > 0):
            wanted = self._still_wanted[g]
            caught = water.catch(lesser(wanted, water.wasted(n)) if only_waste else wanted, n)
            self.delivered[n] += caught
            self._still_wanted[g] = wanted - caught

    def _back_up_and_return(self, u: int) -> None:
        given = self.given
        returns_to = self.network.returns_to[u]
        if u in given.backup_capacity:
            self.backup[u] = lesser(given.backup_capacity[u], greater(given.demand[u] - self.supply[u], 0.0))
        if returns_to is not None:
            self.returned[u] = given.return_share[u] * (self.supply[u] + self.backup[u])
            self.river.pour(self.returned[u], returns_to)
