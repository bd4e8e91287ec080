"""Transfers and intakes: what each donor offers, what each recipient asks for, and what is sent."""

from rulecurve.engine.native.operations import Value, Values, greater, lesser, quotient, split, total, where
from rulecurve.engine.simulate.rules.licences import Licences
from rulecurve.engine.simulate.rules.water import Water


class Transfers:
    """Transfers are known by their numbers, `x`, and their branches, one for each recipient, by `b`."""

    def __init__(self, water: Water, licences: Licences, curves: Values) -> None:
        self.water = water
        self.licences = licences
        self.curves = curves
        self.given = water.given
        self.trunks = water.network.transfers
        self.branches = water.network.branches
        ledger = water.machine.ledger
        self.offered = ledger(len(self.trunks))  # by the donor's chart
        self.spare = ledger(len(self.trunks))  # the donor's free water beyond its duty
        self.wanted = ledger(len(self.trunks))  # by all the recipients together
        self.sent = ledger(len(self.trunks))
        self.wished = ledger(len(self.branches))  # by the recipient's chart
        self.asked = ledger(len(self.branches))  # as much of that as it has room for
        self.received = ledger(len(self.branches))  # after the loss, unlike all the others

    def run(self, x: int) -> None:
        """A transfer from a reservoir, before the river runs."""
        water = self.water
        trunk = self.trunks[x]
        water.machine.each(self._offer_and_ask, trunk.looks_ahead, backwards=True)
        self._offer_and_ask(x)
        self.spare[x] = greater(water.free(trunk.donor) - water.duty(trunk.donor), 0.0)
        self.sent[x] = lesser(self._agreed(x), self.spare[x])
        water.storage[trunk.donor] -= self.sent[x]
        self._deliver(x)

    def run_intake(self, x: int) -> None:
        """A transfer from a reach, after all users. It has no chart of its own, and takes only what may be caught."""
        self.offered[x] = self.given.transfer_capacity[x]
        self._ask(x)
        self.sent[x] = self.water.catch(self._agreed(x), self.trunks[x].donor)
        self._deliver(x)

    def height(self, n: int, lower_curve: int, is_donor: bool) -> Value:
        """Where a reservoir stands on its transfer chart: 0 at or below the lower curve, 1 at or above the upper."""
        storage = self.water.reading[n]
        tolerance = self.given.tolerance[n]
        if not is_donor and n in self.given.flood_top:  # or a flood would stop a plan that asks whenever there is room
            storage = lesser(storage, self.given.capacity_on_chart[n])
        lower = self.curves[lower_curve]
        upper = self.curves[lower_curve + 1]
        is_high = storage + tolerance >= upper
        is_low = storage - tolerance <= lower
        between = quotient(storage - lower, upper - lower)
        if is_donor:  # where the curves touch, it is both high and low: a donor then gives, and a recipient asks
            return where(is_high, 1.0, where(is_low, 0.0, between))
        return where(is_low, 0.0, where(is_high, 1.0, between))

    def _offer_and_ask(self, x: int) -> None:
        """What the two ends would do now. Later transfers out of the recipients must have had their turn."""
        trunk = self.trunks[x]
        assert trunk.curve is not None
        self.offered[x] = self.height(trunk.donor, trunk.curve, is_donor=True) * self.given.transfer_capacity[x]
        self._ask(x)

    def _ask(self, x: int) -> None:
        branches = self.trunks[x].branches
        for b in branches:
            self.wished[b] = self._wish(b)
            self.asked[b] = lesser(self.wished[b], self._room(b))
        self.wanted[x] = total(self.asked[b] for b in branches)

    def _agreed(self, x: int) -> Value:
        """What is sent if the water is there."""
        return self.licences.within_licence(x, lesser(self.offered[x], self.wanted[x]))

    def _deliver(self, x: int) -> None:
        branches = self.trunks[x].branches
        arriving = self.sent[x] * (1 - self.given.transfer_loss[x])
        for b, part in zip(branches, split(arriving, [self.asked[b] for b in branches]), strict=True):
            self.received[b] = part
            self.water.storage[self.branches[b].reservoir] += part

    def _demand_on(self, n: int) -> Value:
        return total(self.licences.allowed(u) for u in self.water.nodes[n].users)

    def _wish(self, b: int) -> Value:
        branch = self.branches[b]
        capacity = self.given.branch_capacity[b]
        height = self.height(branch.reservoir, branch.curve, is_donor=False)
        in_proportion = (1 - height) * capacity
        if not self.trunks[branch.transfer].by_demand:
            return in_proportion
        return where((height > 0) & (height < 1), lesser(capacity, self._demand_on(branch.reservoir)), in_proportion)

    def _room(self, b: int) -> Value:
        """The most that could be sent to a recipient without its spilling, counting what will leave it in this step."""
        water = self.water
        branch = self.branches[b]
        n = branch.reservoir
        holds = water.capacity(n)
        if not self.trunks[branch.transfer].is_intake:  # by the time that an intake runs, all of this has left
            holds = holds + water.duty(n) + self._demand_on(n) + total(map(self._agreed, branch.onward))
        sent_for_each_unit = 1 / (1 - self.given.transfer_loss[branch.transfer])
        return greater(holds - water.storage[n], 0.0) * sent_for_each_unit
