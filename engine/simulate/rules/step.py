"""One time step, from the storages at its start to those at its end."""

from rulecurve.engine.native.operations import Ledger, Machine, Values, greater, where
from rulecurve.engine.simulate.rules.givens import Givens
from rulecurve.engine.simulate.rules.river import River
from rulecurve.engine.simulate.rules.transfers import Transfers
from rulecurve.engine.simulate.rules.users import Users
from rulecurve.engine.simulate.rules.water import Water
from rulecurve.engine.system import Network


class Carried:
    """All that one step leaves to the next."""

    def __init__(self, machine: Machine, network: Network) -> None:
        self.storage = machine.ledger(len(network.reservoirs))


class Step:
    """A step that has been run keeps its workings, so that a page can say why it went as it did."""

    def __init__(self, machine: Machine, network: Network, given: Givens, curves: Values, carried: Carried) -> None:
        """`curves` are the plan's values in the period of this step."""
        self.machine = machine
        self.network = network
        self.given = given
        self.curves = curves
        self.carried = carried
        self.water = Water(machine, network, given)
        self.river = River(self.water)
        self.transfers = Transfers(self.water, curves)
        self.users = Users(self.water, curves)

    def run(self) -> None:
        each, network = self.machine.each, self.network
        each(self._begin, network.reservoirs)
        each(self.river.take_inflow, range(len(network.nodes)))
        each(self.transfers.run, range(len(network.transfers)))
        each(self.river.release_and_spill, network.river_order)
        each(self.users.serve, range(len(network.groups)))
        each(self.water.find_waste, network.river_order, backwards=True)
        each(self._end, network.reservoirs)

    def _begin(self, n: int) -> None:
        restarts = self.given.restarts[0]
        with self.machine.only_if_any(restarts):
            self.carried.storage[n] = where(restarts, self.given.initial_storage[n], self.carried.storage[n])
        self.water.start[n] = self.carried.storage[n]

    def _end(self, n: int) -> None:
        water = self.water
        water.depth[n] += greater(water.dead_storage(n) - water.storage[n], 0.0)
        self.river.support[n] -= self.river.drawn[n]
        self.carried.storage[n] = water.storage[n]

    def traced(self) -> dict[str, Ledger]:
        """The workings that a `Trace` keeps, by its names for them."""
        water, river, transfers, users = self.water, self.river, self.transfers, self.users
        return {
            "start": water.start,
            "storage": water.storage,
            "ignored": river.ignored,
            "loss": river.loss,
            "release": river.release,
            "shortfall": river.shortfall,
            "support": river.support,
            "delivered": users.delivered,
            "spill": water.spill,
            "waste": water.waste,
            "depth": water.depth,
            "sent": transfers.sent,
            "received": transfers.received,
            "supply": users.supply,
            "rationed": users.rationed,
        }
