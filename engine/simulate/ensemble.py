"""Many variants of one record, to be run side by side."""

from dataclasses import dataclass, field, replace

import numpy as np

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.system import System


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Members share the dates of a system's record. They differ in some columns of its series, and in scale."""

    size: int
    columns: dict[str, Floats] = field(default_factory=dict)  # [member, step], volumes in the project's unit
    inflow_factor: Floats | float = 1.0  # [member]
    demand_factor: Floats | float = 1.0

    def factors(self, system: System) -> Floats:
        """What each flow is multiplied by, as `[member, slot]`."""
        slots = system.record.slots
        factors = np.ones((self.size, len(slots.values)))
        factors[:, slots.inflow] = np.reshape(self.inflow_factor, (-1, 1))
        factors[:, slots.demand] = np.reshape(self.demand_factor, (-1, 1))
        return factors

    def member(self, system: System, index: int) -> System:
        """One member as a system of its own."""
        flows = system.record.flows.copy()
        for slot, value in enumerate(system.record.slots.values):
            if isinstance(value, str) and value in self.columns:
                flows[:, slot] = self.columns[value][index]
        return replace(system, record=replace(system.record, flows=flows * self.factors(system)[index]))
