"""Adding the steps up to what a plan is judged by."""

from rulecurve.engine.native.operations import Ledger, Machine, Value, ratio, where
from rulecurve.engine.simulate.rules.step import Step
from rulecurve.engine.system import Network


def _add_where(condition: Value, ledger: Ledger, item: int, amount: Value = 1.0) -> None:
    ledger[item] = where(condition, ledger[item] + amount, ledger[item])


class _Failures:
    """Counts the steps, and the water years, in which each of some users or stages failed."""

    def __init__(self, machine: Machine, items: int) -> None:
        self.steps = machine.ledger(items)
        self.years = machine.ledger(items)
        self._steps_before_this_year = machine.ledger(items)

    def add(self, step: Step, item: int, failed: Value) -> None:
        _add_where(failed, self.steps, item)
        ends_year = step.given.ends_year[0]
        with step.machine.only_if_any(ends_year):
            now = self.steps[item]
            before = self._steps_before_this_year[item]
            _add_where(ends_year & (now > before), self.years, item)
            self._steps_before_this_year[item] = where(ends_year, now, before)


class RunningTotals:
    """Sums over the steps so far. `Totals` says what each is."""

    def __init__(self, machine: Machine, network: Network) -> None:
        users = len(network.reach_of)
        reservoirs = len(network.reservoirs)
        self._users = _Failures(machine, users)
        self._stages = _Failures(machine, len(network.stages))
        self.supply = machine.ledger(users)
        self.backup = machine.ledger(users)
        self.shortage = machine.ledger(users)
        self.failed_steps = self._users.steps
        self.failed_years = self._users.years
        self.stage_steps = self._stages.steps
        self.stage_years = self._stages.years
        self.spill = machine.ledger(reservoirs)
        self.waste = machine.ledger(reservoirs)
        self.deep_failures = machine.ledger(reservoirs)
        self.depth = machine.ledger(reservoirs)
        self.squared_depth = machine.ledger(reservoirs)
        self.breaches = machine.ledger(reservoirs)
        self.breach = machine.ledger(reservoirs)
        self.energy = machine.ledger(reservoirs)
        self.sent = machine.ledger(len(network.transfers))

    def sums(self) -> dict[str, Ledger]:
        return {name: ledger for name, ledger in vars(self).items() if not name.startswith("_")}

    def add(self, step: Step) -> None:
        """Also books the step against the licences. Until then, its workings show what it was allowed."""
        step.licences.book(step.users.supply, step.transfers.sent)
        for u in range(len(self.supply)):
            self._add_user(step, u)
        for stage, applies in enumerate(step.events.in_stage()):
            self._stages.add(step, stage, applies > 0)
        for n in range(len(self.spill)):
            self._add_reservoir(step, n)
        for x in range(len(self.sent)):
            self.sent[x] += step.transfers.sent[x]

    def _add_user(self, step: Step, u: int) -> None:
        demand = step.given.demand[u]
        got = step.events.received(u)
        self.supply[u] += step.users.supply[u]
        self.backup[u] += step.users.backup[u]
        self._users.add(step, u, step.events.is_short(u))
        counts = step.given.counts_shortage[0]
        with step.machine.only_if_any(counts):
            self.shortage[u] += (demand - got) * (demand - got) * where(counts, ratio(1.0, demand), 0.0)

    def _add_reservoir(self, step: Step, n: int) -> None:
        self.spill[n] += step.water.spill[n]
        self.waste[n] += step.water.waste[n]
        self.energy[n] += step.plants.energy[n]
        breach = step.events.breach(n)
        self.breach[n] += breach
        _add_where(breach > 0, self.breaches, n)
        depth = step.water.depth[n]
        runs_dry = step.events.is_dry(n)
        with step.machine.only_if_any(runs_dry):
            _add_where(runs_dry, self.deep_failures, n)
            _add_where(runs_dry, self.depth, n, depth)
            _add_where(runs_dry, self.squared_depth, n, depth * depth)
