"""One time step, from the storages at its start to those at its end."""

from rulecurve.engine.native.operations import Ledger, Machine, Values, greater, where
from rulecurve.engine.simulate.rules.events import Events
from rulecurve.engine.simulate.rules.givens import ByItem, Givens
from rulecurve.engine.simulate.rules.licences import Licences
from rulecurve.engine.simulate.rules.plants import Plants
from rulecurve.engine.simulate.rules.river import River
from rulecurve.engine.simulate.rules.transfers import Transfers
from rulecurve.engine.simulate.rules.users import Users
from rulecurve.engine.simulate.rules.water import Water
from rulecurve.engine.system import Network


class Carried:
    """All that one step leaves to the next."""

    def __init__(self, machine: Machine, network: Network) -> None:
        self.storage = machine.ledger(len(network.reservoirs))
        self.reading = machine.ledger(len(network.reservoirs))  # at the last review of the charts
        self.supplied_this_year = machine.ledger(len(network.reach_of))  # by user, where it has a licence
        self.sent_this_year = machine.ledger(len(network.transfers))


class Step:
    """A step that has been run keeps its workings, so that a page can say why it went as it did."""

    def __init__(self, machine: Machine, network: Network, given: Givens, curves: Values, carried: Carried) -> None:
        """`curves` are the plan's values in the period that is read."""
        self.machine = machine
        self.network = network
        self.given = given
        self.curves = curves
        self.carried = carried
        self.water = Water(machine, network, given)
        self.river = River(self.water)
        self.licences = Licences(given, carried.supplied_this_year, carried.sent_this_year)
        self.transfers = Transfers(self.water, self.licences, curves)
        self.users = Users(self.river, self.licences, curves)
        self.plants = Plants(self.river, self.users.delivered)
        self.events = Events(self.users)
        self.shortfall = machine.ledger(len(network.nodes))  # of the minimum flow

    def run(self) -> None:
        each = self.machine.each
        network = self.network
        given = self.given
        trunks = list(enumerate(network.transfers))
        each(self._begin, network.reservoirs)
        each(self.river.take_inflow, range(len(network.nodes)))
        each(self.transfers.run, [x for x, trunk in trunks if not trunk.is_intake])
        each(self.river.release_and_spill, network.river_order)
        each(self.users.serve, range(len(network.groups)))
        each(self.transfers.run_intake, [x for x, trunk in trunks if trunk.is_intake])
        each(self.river.lower_flood_pool, [n for n in network.river_order if n in given.flood_top])
        each(self.water.find_waste, network.river_order, backwards=True)
        each(self.plants.generate, list(given.tailwater))
        each(self._end, range(len(network.nodes)))

    def _begin(self, n: int) -> None:
        restarts = self.given.restarts[0]
        with self.machine.only_if_any(restarts):
            self.carried.storage[n] = where(restarts, self.given.initial_storage[n], self.carried.storage[n])
        self.water.start[n] = self.carried.storage[n]
        self.water.reading[n] = greater(self.water.start[n], self.given.dead_storage[n])
        if self.given.reviews:
            self.water.reading[n] = where(self.given.reviews[0], self.water.reading[n], self.carried.reading[n])
            self.carried.reading[n] = self.water.reading[n]

    def _end(self, n: int) -> None:
        water = self.water
        given = self.given
        self.shortfall[n] = self.river.shortfall(n)
        if not water.nodes[n].is_reservoir:
            return
        water.depth[n] += greater(given.dead_storage[n] - water.storage[n], 0.0)
        self.river.support[n] -= self.river.drawn[n]
        self.carried.storage[n] = water.storage[n]

    def traced(self) -> dict[str, Ledger]:
        """The workings that a `Trace` keeps, by its names for them. Those of options that are not used are left out."""
        water = self.water
        river = self.river
        transfers = self.transfers
        users = self.users
        events = self.events
        given = self.given
        always: dict[str, Ledger] = {
            "start": water.start,
            "storage": water.storage,
            "ignored": river.ignored,
            "loss": river.loss,
            "release": river.release,
            "shortfall": self.shortfall,
            "support": river.support,
            "delivered": users.delivered,
            "spill": water.spill,
            "passed": water.passed,
            "waste": water.waste,
            "depth": water.depth,
            "sent": transfers.sent,
            "received": transfers.received,
            "supply": users.supply,
            "rationed": users.rationed,
            "in_stage": events.in_stage(),
            "shortage": [events.shortage(u) for u in range(len(users.supply))],
            "dry": [where(events.is_dry(n), 1.0, 0.0) for n in self.network.reservoirs],
        }
        options: list[tuple[str, Ledger, ByItem]] = [
            ("backup", users.backup, given.backup_capacity),
            ("returned", users.returned, given.return_share),
            ("breach", [events.breach(n) for n in self.network.reservoirs], given.reserve),
            ("energy", self.plants.energy, given.tailwater),
        ]
        return always | {name: ledger for name, ledger, used_by in options if used_by}
