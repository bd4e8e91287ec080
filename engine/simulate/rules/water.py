"""The water at each node as a step goes on, and the two moves that recur: drawing from storage, and catching spill."""

from collections.abc import Sequence

from rulecurve.engine.native.operations import Ledger, Machine, Value, greater, lesser, split, total
from rulecurve.engine.simulate.rules.channel import arriving, spill_behind
from rulecurve.engine.simulate.rules.givens import Givens
from rulecurve.engine.system import Network


class Water:
    """Nodes are known by their numbers, `n`: the reservoirs first, then the reaches."""

    def __init__(self, machine: Machine, network: Network, given: Givens) -> None:
        self.machine = machine
        self.network = network
        self.nodes = network.nodes
        self.given = given
        count = len(self.nodes)
        self.start = machine.ledger(count)  # storage as the step began
        self.storage = machine.ledger(count)  # and as it is now
        self.reading = machine.ledger(count)  # the storage against which a reservoir's curves are read
        self.spill = machine.ledger(count)
        self.waste = machine.ledger(count)  # the part of the spill that nobody below would store or use
        self.passed = machine.ledger(count)  # what has reached the node below by river, or left the system
        self.depth = machine.ledger(count)  # what was promised and was not there
        self._passing = machine.ledger(count)  # the part of the spill that may be caught
        self._catching = machine.ledger(count)

    def dead_storage(self, n: int) -> Value:
        return self.given.dead_storage[n] if self.nodes[n].is_reservoir else 0.0

    def capacity(self, n: int) -> Value:
        return self.given.capacity[n] if self.nodes[n].is_reservoir else 0.0

    def free(self, n: int) -> Value:
        """The water above dead storage."""
        return greater(self.storage[n] - self.dead_storage(n), 0.0)

    def duty(self, n: int) -> Value:
        """What a reservoir must release: its own minimum, or its share of what the reaches that it keeps up lack."""
        given = self.given
        for_reaches = total(
            greater(given.min_release[reach] - given.inflow[reach], 0.0) / len(self.nodes[reach].keepers)
            for reach in self.nodes[n].keeps
        )
        return greater(given.min_release[n], for_reaches)

    def draw(self, amount: Value, sources: Sequence[int], account: Ledger) -> Value:
        """Take from each source in proportion to its free water, and add its part to its `account`.

        Returns what was taken, which is less than the amount if there is no more.
        """
        free = [self.free(n) for n in sources]
        taken = lesser(amount, total(free))
        for n, part in zip(sources, split(taken, free), strict=True):
            self.storage[n] -= part
            account[n] += part
        return taken

    def add_depth(self, lacking: Value, sources: Sequence[int]) -> None:
        """What was promised and could not be drawn counts against its sources in equal parts."""
        for n in sources:
            self.depth[n] += lacking * (1 / len(sources))

    def pass_down(self, n: int, outflow: Value, spill: Value) -> Value:
        """Book water that leaves a node by river, of which `spill` is spill. Returns what arrives below."""
        arrives = arriving(self.given, n, outflow, spill)
        self.passed[n] += arrives
        return arrives

    def wasted(self, n: int) -> Value:
        """The spill of a node that nobody below would store or use, as things now stand."""
        self.machine.each(self.find_waste, self.nodes[n].course, backwards=True)
        return self.waste[n]

    def find_waste(self, n: int) -> None:
        """The node below must have had its turn."""
        below = self.nodes[n].below
        if below is None:
            self.waste[n] = self.spill[n]
        else:
            self.waste[n] = lesser(self.spill[n], spill_behind(self.given, n, self.waste[below]))

    def catch(self, amount: Value, n: int) -> Value:
        """Take up to `amount` of a node's spill on its way down, and return what was caught.

        Spill may be caught unless a minimum flow, or a user already served, depends on it.
        """
        course = self.nodes[n].course
        self.machine.each(self._find_passing, course, backwards=True)
        caught = self._catching[n] = lesser(amount, self._passing[n])
        self.machine.each(self._give_up_spill, course)
        return caught

    def _find_passing(self, n: int) -> None:
        below = self.nodes[n].below
        if below is None:
            self._passing[n] = self.spill[n]
        else:
            can_be_made_up = self._passing[below] + self.free(below)
            self._passing[n] = lesser(self.spill[n], spill_behind(self.given, n, can_be_made_up))

    def _give_up_spill(self, n: int) -> None:
        """The node below makes up what it no longer gets: from its own spill first, and then from its storage."""
        caught = self._catching[n]
        below = self.nodes[n].below
        self.spill[n] -= caught
        missed = arriving(self.given, n, caught, spill=caught)
        self.passed[n] -= missed
        if below is not None and self.nodes[below].is_reservoir:
            self._catching[below] = lesser(missed, self._passing[below])
            self.storage[below] -= missed - self._catching[below]
        elif below is not None:
            self._catching[below] = missed
