"""How far each point of a plan could move without changing any decision on the record.

Where the leeway is wide, the record says little about the curve, and judgement must.
"""

import numpy as np

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.schema.values import spread
from rulecurve.engine.simulate import Result, Trace
from rulecurve.engine.simulate.accounts import chart_reading
from rulecurve.engine.system import Chart, System
from rulecurve.engine.system.layout import TOLERANCE

_MARGIN = 1000 * TOLERANCE  # of a chart's capacity: keeps a moved curve clear of the storages that it must not meet


def leeway(result: Result, chart: Chart) -> tuple[Floats, Floats]:
    """The lowest and the highest that each point of a chart could be on its own, as `[curve, period]`."""
    layout = result.system.layout
    curves = result.curves
    lowest = layout.floor.copy()
    highest = layout.ceiling.copy()
    narrow(result.system, result.trace, chart, curves, lowest, highest)
    own = curves[chart.rows]
    below = np.vstack([np.full(layout.periods, chart.floor), own[:-1]])
    above = np.vstack([own[1:], chart.ceiling])
    return np.clip(lowest[chart.rows], below, own), np.clip(highest[chart.rows], own, above)


def narrow(system: System, trace: Trace, chart: Chart, curves: Floats, lowest: Floats, highest: Floats) -> None:
    """Keep each value of a chart between the storages nearest below and above it, in the steps where it is read."""
    record = system.record
    nodes = system.network.nodes
    users = system.project.users
    level = chart_reading(system, trace, chart)
    slack = sum(nodes[n].tolerance for n in chart.reservoirs)
    margin = _MARGIN * chart.ceiling.max()
    here = curves[chart.rows][:, record.period_read]
    for curve, value in zip(chart.curves, here, strict=True):
        if chart.transfer is None:
            hedged = [u for u in curve.users if users[u].stages or min(spread(users[u].ration)) < 1]
            read = record.demand[:, hedged].sum(axis=1) > 0
            under = level < value - slack
            pinned = np.zeros_like(read)
        else:
            read = record.transfer_capacity[:, chart.transfer] > 0
            low = level <= here[0] + slack
            high = level >= here[1] - slack
            under = low
            pinned = read & (low == high)  # in zone V both curves set the flow
        np.maximum.at(lowest[curve.row], record.period_read[read & under], (level + margin)[read & under])
        np.minimum.at(highest[curve.row], record.period_read[read & ~under], (level - margin)[read & ~under])
        lowest[curve.row, record.period_read[pinned]] = np.inf
        highest[curve.row, record.period_read[pinned]] = -np.inf
