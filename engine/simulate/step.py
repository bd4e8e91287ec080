"""One step of the model in plain NumPy: the reference that the kernel must match. docs/model.md gives the rules.

Every quantity is an array over the candidates. A finished `Step` keeps its workings, so that a page can say why.
"""

from collections.abc import Sequence

import numpy as np

from rulecurve.engine.basics.arrays import Floats, ratio
from rulecurve.engine.system import System
from rulecurve.engine.system.network import Group


class Step:
    def __init__(self, system: System, t: int, start: Floats, curves: Floats) -> None:
        """Run step `t` from `start[node, candidate]` under `curves[curve, candidate]`, those of the step's period."""
        self.system, self.t, self.start, self.curves = system, t, start, curves
        self.network, self.record = system.network, system.record
        self.nodes = self.network.nodes

        def zeros(fields: int, items: int) -> Floats:
            return np.zeros((fields, items, start.shape[1]))

        self.storage, self.ignored, self.loss, self.release, self.shortfall = zeros(5, len(self.nodes))
        self.support, self.delivered, self.spill, self.waste, self.depth = zeros(5, len(self.nodes))
        self.offered, self.spare, self.sent = zeros(3, len(self.network.transfers))
        self.wished, self.room, self.asked, self.received = zeros(4, len(self.network.branches))
        self.rationed, self.aim, self.caught, self.supply = zeros(4, len(system.project.users))

        self.take_inflow()
        self.run_transfers()
        self.run_river()
        for group in self.network.groups:
            self.serve(group)
        self.close_accounts()

    def reading(self, n: int) -> Floats:
        """The storage against which curves are read."""
        return np.maximum(self.start[n], self.nodes[n].dead_storage)

    def free(self, n: int) -> Floats:
        return np.maximum(self.storage[n] - self.nodes[n].dead_storage, 0)

    def draw(self, amount: Floats, sources: Sequence[int]) -> Floats:
        """Take from each source in proportion to its free water; what is not there becomes depth."""
        rows = list(sources)
        free = np.array([self.free(n) for n in rows])
        taken = np.minimum(amount, free.sum(axis=0))
        parts = taken * ratio(free, free.sum(axis=0))
        self.storage[rows] -= parts
        self.depth[rows] += (amount - taken) / len(rows)
        return parts

    def passing(self, n: int) -> Floats:
        """The spill of a node that neither a minimum flow nor a user already served depends on."""
        below = self.nodes[n].below
        return self.spill[n] if below is None else np.minimum(self.spill[n], self.passing(below) + self.free(below))

    def wasted(self, n: int) -> Floats:
        """The spill of a node that nobody below would store or use."""
        return self.spill[list(self.nodes[n].course)].min(axis=0)

    def catch(self, amount: Floats, n: int) -> Floats:
        """Take spill on its way down. The node below makes it up from its own spill, and then from its storage."""
        caught = np.minimum(amount, self.passing(n))
        self.spill[n] -= caught
        if (below := self.nodes[n].below) is not None:
            made_up = self.catch(caught, below)
            self.storage[below] -= caught - made_up
        return caught

    def duty(self, n: int) -> float:
        inflow, minimum = self.record.inflow[self.t], self.record.min_release[self.t]
        kept = sum(max(minimum[r] - inflow[r], 0) / len(self.nodes[r].keepers) for r in self.nodes[n].keeps)
        return max(minimum[n], kept)

    def height(self, n: int, curve: int, donor: bool) -> Floats:
        """Where storage stands on a transfer chart: 0 at the lower curve, 1 at the upper."""
        reading, tolerance = self.reading(n), self.nodes[n].tolerance
        lower, upper = self.curves[curve], self.curves[curve + 1]
        high, low = reading >= upper - tolerance, reading <= lower + tolerance
        return np.select([high & low, high, low], [float(donor), 1.0, 0.0], ratio(reading - lower, upper - lower))

    def take_inflow(self) -> None:
        for n, node in enumerate(self.nodes):
            start, inflow = self.start[n], self.record.inflow[self.t, n]
            if not node.is_reservoir:
                self.storage[n] = inflow
                continue
            water = np.maximum(start + inflow, 0)
            area = np.interp(start, node.geometry.storage, node.geometry.area) if node.geometry else 0.0
            lost = self.record.evaporation[self.t, n] * area + self.record.seepage[self.t, n] * start
            self.ignored[n] = water - (start + inflow)
            self.loss[n] = np.minimum(water, lost)
            self.storage[n] = water - self.loss[n]

    def offer(self, transfer: int) -> Floats:
        link = self.network.transfers[transfer]
        return self.height(link.donor, link.curve, donor=True) * self.record.transfer_capacity[self.t, transfer]

    def ask(self, transfer: int) -> Floats:
        """Work out what each recipient would ask for now, and return the sum."""
        link = self.network.transfers[transfer]
        for b in link.branches:
            branch, capacity = self.network.branches[b], self.record.branch_capacity[self.t, b]
            n = branch.reservoir
            demand = self.record.demand[self.t, list(self.nodes[n].users)].sum()
            height = self.height(n, branch.curve, donor=False)
            self.wished[b] = (1 - height) * capacity
            if link.by_demand:
                self.wished[b] = np.where((height > 0) & (height < 1), min(capacity, demand), self.wished[b])
            onward = sum(np.minimum(self.offer(later), self.total_asked(later)) for later in branch.onward)
            holds = self.nodes[n].capacity[self.record.period[self.t]] + self.duty(n) + demand + onward
            self.room[b] = np.maximum(holds - self.storage[n], 0) / (1 - link.loss)
            self.asked[b] = np.minimum(self.wished[b], self.room[b])
        return self.total_asked(transfer)

    def total_asked(self, transfer: int) -> Floats:
        return self.asked[self.network.transfers[transfer].branches].sum(axis=0)

    def run_transfers(self) -> None:
        for x, link in enumerate(self.network.transfers):
            for later in link.looks_ahead:
                self.ask(later)
            asked = self.ask(x)
            self.offered[x] = self.offer(x)
            self.spare[x] = np.maximum(self.free(link.donor) - self.duty(link.donor), 0)
            self.sent[x] = np.minimum(np.minimum(self.offered[x], asked), self.spare[x])
            self.storage[link.donor] -= self.sent[x]
            for b in link.branches:
                self.received[b] = self.sent[x] * (1 - link.loss) * ratio(self.asked[b], asked)
                self.storage[self.network.branches[b].reservoir] += self.received[b]

    def run_river(self) -> None:
        for n in self.network.river_order:
            node, minimum = self.nodes[n], self.record.min_release[self.t, n]
            self.ignored[n] += np.maximum(-self.storage[n], 0)
            self.storage[n] = np.maximum(self.storage[n], 0)
            self.release[n] = np.minimum(minimum, self.free(n))
            self.storage[n] -= self.release[n]
            lack = minimum - self.release[n]
            if node.is_reservoir:
                self.depth[n] += lack
            elif node.keepers:
                parts = self.draw(lack, node.keepers)
                self.support[list(node.keepers)] -= parts
                self.support[n] = parts.sum(axis=0)
                self.release[n] += self.support[n]
            self.shortfall[n] = np.maximum(minimum - self.release[n], 0)
            self.spill[n] = np.maximum(self.storage[n] - node.capacity[self.record.period[self.t]], 0)
            self.storage[n] -= self.spill[n]
            if node.below is not None:
                self.storage[node.below] += self.release[n] + self.spill[n]

    def serve(self, group: Group) -> None:
        users, demand = list(group.users), self.record.demand[self.t]
        if not demand[users].any():
            return
        tolerance = sum(self.nodes[n].tolerance for n in group.sources)
        rationed = sum(self.reading(n) for n in group.sources) < self.curves[group.curve] - tolerance
        for u in users:
            self.rationed[u] = rationed
            self.aim[u] = demand[u] * np.where(rationed, self.system.project.users[u].ration, 1.0)
            if (reach := self.network.reach_of[u]) is not None:
                self.caught[u] = self.catch(np.minimum(demand[u], np.maximum(self.aim[u], self.wasted(reach))), reach)
                self.delivered[reach] += self.caught[u]
        wants = np.maximum(self.aim[users] - self.caught[users], 0)
        wanted = rest = wants.sum(axis=0)
        for waste_only in (True, False):
            for n in group.sources:
                caught = self.catch(np.minimum(rest, self.wasted(n)) if waste_only else rest, n)
                self.delivered[n] += caught
                rest = rest - caught
        parts = self.draw(rest, group.sources)
        self.delivered[list(group.sources)] += parts
        self.supply[users] = self.caught[users] + wants * ratio(wanted - rest + parts.sum(axis=0), wanted)

    def close_accounts(self) -> None:
        for n, node in enumerate(self.nodes):
            self.waste[n] = self.wasted(n)
            if node.is_reservoir:
                self.depth[n] += np.maximum(node.dead_storage - self.storage[n], 0)
