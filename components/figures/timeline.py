"""The dates that each series of a project has, and those that are simulated."""

from collections.abc import Collection

import numpy as np

from rulecurve.components import theme
from rulecurve.components.figures.base import Figure, axis, category_axis, figure, plain
from rulecurve.engine.basics.arrays import stretches
from rulecurve.engine.system.outline import Outline


def timeline_figure(outline: Outline, used: Collection[str]) -> Figure:
    series = outline.series
    bars = {
        name: [(series.edges[a], series.edges[b]) for a, b in stretches(np.isfinite(values))]
        for name, values in series.columns.items()
    }
    rows = [(name, theme.BLUE if name in used else theme.GREY, spans) for name, spans in bars.items()]
    if outline.complete:
        record = outline.complete.record
        firsts = np.flatnonzero(record.restarts)
        lasts = np.append(firsts[1:], record.steps) - 1
        simulated = list(zip(record.dates[firsts], record.dates[lasts] + record.days[lasts], strict=True))
        rows.append(("Simulated", theme.GREEN, simulated))
    traces = [
        {
            "type": "scatter",
            "mode": "lines",
            "name": plain(name),
            "x": [date for first, end in spans for date in (str(first), str(end - 1), None)],
            "y": [row, row, None] * len(spans),
            "line": {"color": colour, "width": 13},
            "hovertemplate": "%{x}",
        }
        for row, (name, colour, spans) in enumerate(rows)
    ]
    names = category_axis([name for name, _, _ in rows]) | {"showgrid": False}
    xaxis = axis(type="date", hoverformat="%Y-%m-%d")
    row_height = 24 if len(rows) < 20 else 18
    return figure(traces, xaxis, names, 50 + row_height * len(rows), showlegend=False, uirevision=False)
