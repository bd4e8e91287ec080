"""A plan's trace as one table."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from rulecurve.engine.basics.arrays import Floats, Ints
from rulecurve.engine.basics.units import unit_label
from rulecurve.engine.simulate.accounts import Trace
from rulecurve.engine.simulate.result import Result

if TYPE_CHECKING:
    import pandas

_NODE_TRACE = {
    "start": "storage at start",
    "storage": "storage at end",
    "loss": "losses",
    "release": "release",
    "shortfall": "minimum flow shortfall",
    "support": "support of reaches",
    "delivered": "supply",
    "spill": "spill",
    "waste": "waste",
    "ignored": "negative inflow ignored",
    "depth": "depth",
}
_OF_REACHES = ("release", "shortfall", "support", "delivered", "spill", "ignored")


def trace_columns(result: Result) -> Iterator[tuple[str, Floats]]:
    """Every quantity of every step, each with its heading."""
    system = result.system
    trace = result.trace
    project = system.project
    unit = unit_label(system.project.units.volume)
    for n, node in enumerate(project.nodes):
        yield f"{node.label}: inflow ({unit})", system.record.inflow[:, n]
        for key in _NODE_TRACE if n < len(project.reservoirs) else _OF_REACHES:
            yield f"{node.label}: {_NODE_TRACE[key]} ({unit})", getattr(trace, key)[:, n]
    for n, reservoir in enumerate(project.reservoirs):
        if reservoir.plant:
            yield f"{reservoir.label}: energy (GWh)", trace.energy[:, n]
    for x, transfer in enumerate(project.transfers):
        yield f"{transfer.label}: sent ({unit})", trace.sent[:, x]
    for b, branch in enumerate(system.network.branches):
        route = f"{project.transfers[branch.transfer].label}: received by {project.nodes[branch.reservoir].label}"
        yield f"{route} ({unit})", trace.received[:, b]
    for u, user in enumerate(project.users):
        yield f"{user.label}: demand ({unit})", system.record.demand[:, u]
        yield f"{user.label}: supply ({unit})", trace.supply[:, u]
        if user.backup:
            yield f"{user.label}: backup ({unit})", trace.backup[:, u]
        if user.returns:
            yield f"{user.label}: returns ({unit})", trace.returned[:, u]
        yield f"{user.label}: rationed (1 is yes)", trace.rationed[:, u]


def summed_columns(result: Result, firsts: Ints) -> Iterator[Floats]:
    """Those columns over the stretches of steps that begin at `firsts`. Storages are not summed."""
    trace = result.trace
    lasts = np.append(firsts[1:], result.system.record.steps) - 1
    sums = Trace._make(np.add.reduceat(table, firsts) for table in trace)
    record = result.system.record
    summed = replace(
        result,
        system=replace(result.system, record=replace(record, flows=np.add.reduceat(record.flows, firsts))),
        trace=sums._replace(start=trace.start[firsts], storage=trace.storage[lasts]),
    )
    return (values for _, values in trace_columns(summed))


def trace_frame(result: Result) -> "pandas.DataFrame":
    """One row a step, indexed by its first day."""
    import pandas  # slow to import, and nothing else needs it

    headings, columns = zip(*trace_columns(result), strict=True)
    dates = pandas.Index(result.system.record.dates.astype("datetime64[s]"), name="date")
    return pandas.DataFrame(columns, index=list(headings), columns=dates).T
