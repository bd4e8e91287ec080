"""Licences and the capacity of users' works: how much each user and transfer may take in this step."""

from rulecurve.engine.native.operations import Ledger, Value, greater, lesser, where
from rulecurve.engine.simulate.rules.givens import Givens


class Licences:
    """The two ledgers hold what was taken in this water year before this step."""

    def __init__(self, given: Givens, supplied: Ledger, sent: Ledger) -> None:
        self.given = given
        self.supplied = supplied
        self.sent = sent

    def allowed(self, u: int) -> Value:
        """As much of a user's demand as its works and its licence let it take."""
        allowed = self.given.demand[u]
        if u in self.given.user_capacity:
            allowed = lesser(allowed, self.given.user_capacity[u])
        if u in self.given.user_licence:
            allowed = lesser(allowed, greater(self.given.user_licence[u] - self.supplied[u], 0.0))
        return allowed

    def within_licence(self, x: int, amount: Value) -> Value:
        """As much of an amount as a transfer's licence lets it send."""
        if x not in self.given.transfer_licence:
            return amount
        return lesser(amount, greater(self.given.transfer_licence[x] - self.sent[x], 0.0))

    def book(self, supply: Ledger, sent: Ledger) -> None:
        """Add what a step took. Licences start afresh with each water year."""
        ends_year = self.given.ends_year[0]
        for u in self.given.user_licence:
            self.supplied[u] = where(ends_year, 0.0, self.supplied[u] + supply[u])
        for x in self.given.transfer_licence:
            self.sent[x] = where(ends_year, 0.0, self.sent[x] + sent[x])
