"""What both simulators hand back. Volumes are in the project's unit; nodes are the reservoirs, then the reaches."""

from typing import Annotated, NamedTuple

import numpy as np

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.system import Chart, System

_NONE = np.empty((0, 0))

Sums = dict[str, Floats]  # those fields of `Totals` that depend on the plan

# A table with an entry for each of some items, marked with the list in `Network` that is as long.
ByNode = Annotated[Floats, "nodes"]
ByReservoir = Annotated[Floats, "reservoirs"]
ByTransfer = Annotated[Floats, "transfers"]
ByBranch = Annotated[Floats, "branches"]
ByUser = Annotated[Floats, "reach_of"]
ByStage = Annotated[Floats, "stages"]


def _sizes(tables: type, system: System) -> list[int]:
    return [len(getattr(system.network, kind.__metadata__[0])) for kind in tables.__annotations__.values()]


class Totals(NamedTuple):
    """Sums over the record, each `[item, candidate]`. Those of records run one after another can be added."""

    supply: ByUser
    asked_steps: ByUser  # steps in which the user had a demand
    failed_steps: ByUser
    asked_years: ByUser
    failed_years: ByUser
    spill: ByReservoir
    waste: ByReservoir
    deep_failures: ByReservoir  # steps in which it ran dry
    depth: ByReservoir
    squared_depth: ByReservoir
    sent: ByTransfer

    # Of the model's options.
    backup: ByUser = _NONE
    shortage: ByUser = _NONE  # the sum of shortfall² / demand; counted only if the fitness has that term
    stage_steps: ByStage = _NONE  # steps in which it applied
    stage_years: ByStage = _NONE
    breaches: ByReservoir = _NONE  # steps that ended below the reserve
    breach: ByReservoir = _NONE  # and the sum of how far
    energy: ByReservoir = _NONE  # GWh

    @classmethod
    def sizes(cls, system: System) -> list[int]:
        return _sizes(cls, system)


class Trace(NamedTuple):
    """Every step of one plan, each `[step, item]`."""

    start: ByNode  # storage as the step begins
    storage: ByNode  # as it ends
    ignored: ByNode  # negative inflow for which there was no water
    loss: ByNode  # evaporation and seepage
    release: ByNode  # towards the minimum flow; a reach's includes its `support`
    shortfall: ByNode  # of the minimum flow
    support: ByNode  # drawn to keep up a reach: negative at the keeper, positive at the reach
    delivered: ByNode  # to users
    spill: ByNode
    waste: ByNode
    depth: ByNode
    sent: ByTransfer  # before the loss
    received: ByBranch  # after the loss
    supply: ByUser  # without its backup
    rationed: ByUser  # 1 where the user's group had a demand, and the storage was below the user's highest curve

    # Of the model's options.
    backup: ByUser = _NONE
    returned: ByUser = _NONE
    in_stage: ByStage = _NONE  # 1 where it applied
    breach: ByReservoir = _NONE  # how far below its reserve it ended
    energy: ByReservoir = _NONE  # GWh

    # Of every system. They come last, since the order of the fields above is released.
    passed: ByNode = _NONE  # what its release and spill brought to the node below
    shortage: ByUser = _NONE  # demand not met; 0 unless the user was short
    dry: ByReservoir = _NONE  # 1 where it ran dry

    @classmethod
    def sizes(cls, system: System) -> list[int]:
        return _sizes(cls, system)

    @classmethod
    def of(cls, system: System, tables: dict[str, Floats]) -> "Trace":
        """Fields that are not given, since no part has their option, are zeros that take no memory."""
        shapes = zip(cls._fields, cls.sizes(system), strict=True)
        return cls(**{name: np.broadcast_to(0.0, (system.record.steps, size)) for name, size in shapes} | tables)


def chart_reading(system: System, trace: Trace, chart: Chart) -> Floats:
    """The storage against which a chart was read in each step. Its curves were those of `Record.period_read`."""
    record = system.record
    nodes = system.network.nodes
    start = trace.start[record.last_review]
    reading = np.sum([np.maximum(start[:, n], nodes[n].dead_storage) for n in chart.reservoirs], axis=0)
    if chart.kind == "recipient" and system.project.reservoirs[chart.reservoirs[0]].flood_pool:
        return np.minimum(reading, chart.ceiling[record.period_read])
    return reading
