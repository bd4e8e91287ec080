"""What an operator could do who knew every inflow in advance, as a linear programme.

Its conditions must hold for every plan that does not run dry, or its answer would be no bound. So wherever a rule of
the model is not linear, the programme is the more generous. It knows no reliability target and no reserve.
"""

import numpy as np

from rulecurve.engine.analysis.programme import Programme, Term
from rulecurve.engine.basics.arrays import Floats, Ints
from rulecurve.engine.simulate.rules.channel import arriving
from rulecurve.engine.simulate.rules.givens import givens
from rulecurve.engine.system import System
from rulecurve.engine.system.layout import by_period


class Foresight:
    """Volumes are in `unit`s, of the size of a step's flows, for which the solver's tolerances are meant.

    With `may_lack`, water can appear from nowhere at any node. The least of that shows how far the system falls short.
    """

    def __init__(self, system: System, may_lack: bool = False) -> None:
        self.system = system
        self.record = system.record
        self._given = givens(system)
        self.unit = float((np.abs(self.record.inflow).sum() + self.record.demand.sum()) / self.record.steps) or 1.0
        self.programme = Programme(self.record.steps)
        self._year = np.searchsorted(self.record.years, self.record.year)
        nodes = range(len(system.network.nodes))
        self._leaving: list[list[Term]] = [[] for _ in nodes]  # by node; what arrives is negative
        self._added = np.zeros((len(nodes), self.record.steps))  # what arrives whatever the operator does
        self.lacking = [self.programme.variable() for _ in nodes] if may_lack else []
        for n, lacking in enumerate(self.lacking):
            self._leaving[n].append((-1.0, lacking))
        self.sent = [self._add_transfer(x) for x in range(len(system.network.transfers))]
        self.supply = self._add_users()
        for n in nodes:
            self._add_outflow(n)
        self.storage = [self._add_reservoir(n) for n in system.network.reservoirs]
        for n in nodes[len(self.storage) :]:  # a reach's negative inflow may find no water to take
            self.programme.equal(self._leaving[n], np.maximum(self._flow("inflow", n), 0) + self._added[n])

    def _flow(self, kind: str, item: int) -> Floats:
        return self.record.flow(kind, item) / self.unit

    def _add_outflow(self, n: int) -> None:
        node = self.system.network.nodes[n]
        least = self._flow("min_release", n)
        if not (node.is_reservoir or node.keepers):  # nobody makes up what such a reach lacks
            least = np.clip(self._flow("inflow", n), 0, least)
        outflow = self.programme.variable(least)
        self._leaving[n].append((1.0, outflow))
        if node.below is not None:
            # All counts as spill. To that is added what would arrive better if every minimum flow were a release.
            share = arriving(self._given, n, 1.0, spill=1.0)
            reaches_below = [m for m in node.course[1:] if not self.system.network.nodes[m].is_reservoir]
            released = sum(self._flow("min_release", m) for m in (n, *reaches_below))
            self._leaving[node.below].append((-share, outflow))
            self._added[node.below] += np.maximum(arriving(self._given, n, released, spill=0.0) - share * released, 0)

    def _add_transfer(self, x: int) -> Ints:
        network = self.system.network
        trunk = network.transfers[x]
        capacity = self._flow("transfer_capacity", x)
        sent = self.programme.variable(most=capacity)
        self._leaving[trunk.donor].append((1.0, sent))
        parts = []
        for b, recipient in zip(trunk.branches, self.system.project.transfers[x].to, strict=True):
            # A branch without a capacity of its own gets no bound, so that the worth of more shows at `sent` alone.
            part = self.programme.variable(
                most=np.inf if recipient.capacity is None else self._flow("branch_capacity", b)
            )
            self._leaving[network.branches[b].reservoir].append((trunk.loss - 1, part))
            parts.append((-1.0, part))
        self.programme.equal([(1.0, sent), *parts], 0.0)
        if (licence := self.system.project.transfers[x].licence) is not None:
            self.programme.sums_at_most(sent, self._year, licence / self.unit)
        return sent

    def _add_users(self) -> list[Ints]:
        """Users with the same sources draw on them together."""
        network = self.system.network
        supply = [self._add_user(u) for u in range(len(network.reach_of))]
        wanted_from: dict[tuple[int, ...], list[Term]] = {}
        for group in network.groups:
            for u in group.users:
                reach = network.reach_of[u]
                if not group.sources:
                    assert reach is not None
                    self._leaving[reach].append((1.0, supply[u]))
                    continue
                wanted_from.setdefault(group.sources, []).append((1.0, supply[u]))
                if reach is not None:
                    caught = self.programme.variable()
                    self.programme.at_most([(1.0, caught), (-1.0, supply[u])], 0.0)
                    self._leaving[reach].append((1.0, caught))
                    wanted_from[group.sources].append((-1.0, caught))
        for sources, wanted in wanted_from.items():
            drawn = [self.programme.variable() for _ in sources]
            self.programme.equal([*wanted, *((-1.0, each) for each in drawn)], 0.0)
            for n, each in zip(sources, drawn, strict=True):
                self._leaving[n].append((1.0, each))
        return supply

    def _add_user(self, u: int) -> Ints:
        user = self.system.project.users[u]
        demand = self._flow("demand", u)
        most = demand if user.capacity is None else np.minimum(demand, self._flow("user_capacity", u))
        least = np.zeros_like(most)
        if user.restrictions:  # to get less than the deepest ration is to run dry
            ration = by_period(user.restrictions[-1].ration, self.system.layout.periods)[self.record.period]
            least = np.minimum(ration * demand, most)
        if user.licence is not None:  # but not once the licence may be used up
            so_far = np.cumsum(most) - most
            so_far -= so_far[np.searchsorted(self._year, self._year)]
            least = np.clip(user.licence / self.unit - so_far, 0, least)
        if user.backup:
            least = np.maximum(least - self._flow("backup_capacity", u), 0)
        supply = self.programme.variable(least, most)
        if user.licence is not None:
            self.programme.sums_at_most(supply, self._year, user.licence / self.unit)
        if user.returns and (node := self.system.network.returns_to[u]) is not None:
            self._leaving[node].append((-user.returns.share, supply))
            if user.backup:
                backup = self.programme.variable(most=self._flow("backup_capacity", u))
                self.programme.at_most([(1.0, supply), (1.0, backup)], demand)
                self._leaving[node].append((-user.returns.share, backup))
        return supply

    def _add_reservoir(self, n: int) -> Ints:
        """What leaves or stays is at most the storage before, plus the inflow, less the least loss there can be."""
        record = self.record
        node = self.system.network.nodes[n]
        has_pool = self.system.project.reservoirs[n].flood_pool is not None
        top = node.top if has_pool else node.capacity[record.period]
        storage = self.programme.variable(node.dead_storage / self.unit, top / self.unit)
        inflow = record.inflow[:, n]
        evaporation = record.evaporation[:, n]
        kept = 1 - record.seepage[:, n]

        points = np.array([node.dead_storage, *(node.geometry.storage if node.geometry else ()), node.top])
        points = np.unique(np.clip(points, node.dead_storage, node.top))
        areas = self._areas(n, points)
        base, rise = _allowance(points, inflow, np.outer(evaporation, areas) + np.outer(record.seepage[:, n], points))
        first = node.initial_storage
        first_loss = evaporation * self._areas(n, np.array([first])) + record.seepage[:, n] * first
        at_a_restart = np.maximum(np.maximum(first + inflow, 0) - first_loss, 0)

        present = self.programme.variable(-np.inf)
        self.programme.equal([*self._leaving[n], (1.0, storage), (-1.0, present)], self._added[n])
        under = _lines_under(points, areas)
        over = -_lines_under(points, -areas)
        lines = max(len(under), len(over) if (evaporation < 0).any() else 0) if evaporation.any() else 1
        for k in range(lines):  # the area is at least each line under it; and where it rains, at most each line over it
            height, slope = np.where(evaporation[:, None] < 0, over[k % len(over)], under[k % len(under)]).T
            factor = np.where(record.restarts, 0.0, kept + rise - evaporation * slope)
            value = np.where(record.restarts, at_a_restart, inflow + base - evaporation * height)
            self.programme.at_most([(1.0, present), (-factor, np.roll(storage, 1))], value / self.unit)
        return storage

    def _areas(self, n: int, storages: Floats) -> Floats:
        node = self.system.network.nodes[n]
        if node.geometry and node.areas:
            return np.interp(storages, node.geometry.storage, node.areas)
        return np.zeros_like(storages)


def _allowance(points: Floats, inflow: Floats, losses: Floats) -> tuple[Floats, Floats]:
    """A negative inflow or a loss takes only the water that is there.

    In each step, a line `base + rise * storage` above what that can spare. `losses` is `[step, point]`.
    """
    spared = np.maximum(np.maximum(losses, 0) - inflow[:, None] - points, 0)
    share = (points - points[0]) / (points[-1] - points[0])
    at_the_top = spared[:, -1]
    at_the_bottom = ((spared[:, :-1] - np.outer(at_the_top, share[:-1])) / (1 - share[:-1])).max(axis=1)
    rise = (at_the_top - at_the_bottom) / (points[-1] - points[0])
    return at_the_bottom - rise * points[0], rise


def _lines_under(x: Floats, y: Floats) -> Floats:
    """The sides of the points' lower convex envelope, as rows of a height at zero and a slope."""
    lines = []
    corner = 0
    while corner < len(x) - 1:
        slopes = (y[corner + 1 :] - y[corner]) / (x[corner + 1 :] - x[corner])
        lines.append((y[corner] - slopes.min() * x[corner], slopes.min()))
        corner += 1 + int(slopes.argmin())
    return np.array(lines)
