"""Every field of a project that may be a column of its series, each in a numbered slot."""

from dataclasses import dataclass

from rulecurve.engine.schema import Project
from rulecurve.engine.schema.values import FlowValue


@dataclass(frozen=True)
class Slots:
    """Where each kind of flow lies among the columns of `Record.flows`."""

    values: tuple[FlowValue, ...]  # as the project gives them; text names a column of the series
    kinds: dict[str, dict[int, int]]  # for each kind, the slot of each node, transfer, branch or user that has one

    @classmethod
    def of(cls, project: Project) -> "Slots":
        dams = list(enumerate(project.reservoirs))
        users = list(enumerate(project.users))
        branches = [t.capacity if to.capacity is None else to.capacity for t in project.transfers for to in t.to]
        given: dict[str, dict[int, FlowValue]] = {
            "inflow": {n: node.inflow for n, node in enumerate(project.nodes)},
            "min_release": {n: node.min_release for n, node in enumerate(project.nodes)},
            "transfer_capacity": {x: transfer.capacity for x, transfer in enumerate(project.transfers)},
            "branch_capacity": dict(enumerate(branches)),
            "demand": {u: user.demand for u, user in users},
            "user_capacity": {u: user.capacity for u, user in users if user.capacity is not None},
            "backup_capacity": {u: user.backup.capacity for u, user in users if user.backup},
            "safe_release": {n: dam.flood_pool.release for n, dam in dams if dam.flood_pool},
            "turbine_flow": {n: dam.plant.flow for n, dam in dams if dam.plant},
            "evaporation": {n: dam.evaporation for n, dam in dams},
        }
        values: list[FlowValue] = []
        kinds = {}
        for kind, by_item in given.items():
            kinds[kind] = {item: slot for slot, item in enumerate(by_item, len(values))}
            values += by_item.values()
        return cls(tuple(values), kinds)

    def span(self, kind: str) -> slice:
        slots = list(self.kinds[kind].values())
        return slice(slots[0], slots[-1] + 1) if slots else slice(0, 0)

    @property
    def inflow(self) -> slice:
        return self.span("inflow")

    @property
    def demand(self) -> slice:
        return self.span("demand")

    @property
    def evaporation(self) -> slice:
        """The last kind, and the only one that is a depth and not a flow."""
        return self.span("evaporation")

    def columns(self, kind: slice = slice(None)) -> list[str]:
        """The columns of the series that feed these slots."""
        return list(dict.fromkeys(value for value in self.values[kind] if isinstance(value, str)))
