"""Many variants of one record, to be run side by side."""

from dataclasses import dataclass, field

import numpy as np

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.basics.calendar import ordinals
from rulecurve.engine.basics.series import Series
from rulecurve.engine.schema import SeriesSource
from rulecurve.engine.system import System
from rulecurve.engine.system.record import evaporation_size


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
        """One member as a system of its own. Its series is on the project's step, and holds volumes."""
        project = system.project
        record = system.record
        rows = ordinals(record.dates, project.calendar.step)
        rows -= rows[0]
        columns = {}
        for name in record.slots.columns():
            columns[name] = np.full(rows[-1] + 1, np.nan)  # years that are not simulated stay empty
            recorded = record.flows[:, record.slots.values.index(name)]
            columns[name][rows] = self.columns[name][index] if name in self.columns else recorded
        for name in record.slots.columns(record.slots.evaporation):  # these hold depths, whatever the series' unit
            columns[name][rows] /= record.days * evaporation_size(project, record.dates)
        if columns:
            source = SeriesSource(file=project.series.file, unit=project.units.volume)
            series = Series(project.calendar.step, record.dates[0], columns)
            system = system.with_flows(project.model_copy(update={"series": source}), series)
        inflow, demand = (np.broadcast_to(each, self.size)[index] for each in (self.inflow_factor, self.demand_factor))
        return system if inflow == demand == 1 else system.scaled(float(inflow), float(demand))
