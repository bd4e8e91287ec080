"""Adding the steps up to what a plan is judged by."""

from functools import partial

from rulecurve.engine.native.operations import Ledger, Machine, Value, where
from rulecurve.engine.simulate.rules.step import Step
from rulecurve.engine.system import Network
from rulecurve.engine.system.layout import TOLERANCE


def falls_short(supply: Value, demand: Value) -> Value:
    """Whether a user's step fails."""
    return supply < demand * (1 - TOLERANCE)


def _add_where(condition: Value, ledger: Ledger, item: int, amount: Value = 1.0) -> None:
    ledger[item] = where(condition, ledger[item] + amount, ledger[item])


class Tally:
    """Sums over the steps so far. `Totals` says what each is."""

    def __init__(self, machine: Machine, network: Network) -> None:
        users, reservoirs = len(network.reach_of), len(network.reservoirs)
        self.supply = machine.ledger(users)
        self.failed_steps = machine.ledger(users)
        self.failed_years = machine.ledger(users)
        self.spill = machine.ledger(reservoirs)
        self.waste = machine.ledger(reservoirs)
        self.deep_failures = machine.ledger(reservoirs)
        self.depth = machine.ledger(reservoirs)
        self.squared_depth = machine.ledger(reservoirs)
        self.sent = machine.ledger(len(network.transfers))
        self._failed_before_this_year = machine.ledger(users)

    def sums(self) -> dict[str, Ledger]:
        return {name: ledger for name, ledger in vars(self).items() if not name.startswith("_")}

    def add(self, step: Step) -> None:
        each = step.machine.each
        each(partial(self._add_user, step), range(len(self.supply)))
        each(partial(self._add_reservoir, step), range(len(self.spill)))
        each(partial(self._add_transfer, step), range(len(self.sent)))

    def _add_user(self, step: Step, u: int) -> None:
        supply, ends_year = step.users.supply[u], step.given.ends_year[0]
        self.supply[u] += supply
        _add_where(falls_short(supply, step.given.demand[u]), self.failed_steps, u)
        with step.machine.only_if_any(ends_year):
            failed, before = self.failed_steps[u], self._failed_before_this_year[u]
            _add_where(ends_year & (failed > before), self.failed_years, u)
            self._failed_before_this_year[u] = where(ends_year, failed, before)

    def _add_reservoir(self, step: Step, n: int) -> None:
        self.spill[n] += step.water.spill[n]
        self.waste[n] += step.water.waste[n]
        depth = step.water.depth[n]
        runs_dry = depth > step.given.tolerance[n]
        with step.machine.only_if_any(runs_dry):
            _add_where(runs_dry, self.deep_failures, n)
            _add_where(runs_dry, self.depth, n, depth)
            _add_where(runs_dry, self.squared_depth, n, depth * depth)

    def _add_transfer(self, step: Step, x: int) -> None:
        self.sent[x] += step.transfers.sent[x]
