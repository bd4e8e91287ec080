"""What can go wrong in a step: a user is short or restricted, a reservoir runs dry or breaches its reserve.

Each is defined here and nowhere else. `simulate.measures` builds on them, for whole records.
"""

from rulecurve.engine.native.operations import Value, greater, where
from rulecurve.engine.simulate.rules.users import Users
from rulecurve.engine.system.layout import TOLERANCE


def falls_short(amount: Value, asked: Value) -> Value:
    """By more than rounding."""
    return amount < asked * (1 - TOLERANCE)


class Events:
    """Ask once the step has run."""

    def __init__(self, users: Users) -> None:
        self.users = users
        self.water = users.water
        self.given = users.given

    def received(self, u: int) -> Value:
        return self.users.supply[u] + self.users.backup[u]

    def is_short(self, u: int) -> Value:
        """A user is short if it got less than its whole demand, its backup included, for whatever reason."""
        return falls_short(self.received(u), self.given.demand[u])

    def shortage(self, u: int) -> Value:
        return where(self.is_short(u), self.given.demand[u] - self.received(u), 0.0)

    def in_stage(self) -> list[Value]:
        """By stage: 1 where its user had a demand and the storage was below its curve, even if a deeper one ruled."""
        restrictions = enumerate(self.water.network.restrictions)
        return [self.users.restricted[r] for r, each in restrictions if each.stage is not None]

    def is_dry(self, n: int) -> Value:
        """A reservoir runs dry if it cannot give a rationed demand or a minimum flow, or ends below dead storage."""
        return self.water.depth[n] > self.given.tolerance[n]

    def breach(self, n: int) -> Value:
        """How far below its reserve a reservoir ends. What lies below dead storage counts as running dry instead."""
        if n not in self.given.reserve:
            return 0.0
        below = self.given.reserve[n] - greater(self.water.storage[n], self.given.dead_storage[n])
        return where(below > self.given.tolerance[n], below, 0.0)
