"""An outlook's fan of storage, over a chart's zones."""

import numpy as np

from rulecurve.components import theme
from rulecurve.components.figures.base import DECOR, Figure, axis, band, figure, line, plain, volume_unit
from rulecurve.components.figures.zones import ZONE_OPACITY, marks, zone_styles
from rulecurve.engine.analysis.outlook import OutlookResult
from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.basics.calendar import period_of
from rulecurve.engine.system import System

_STORAGE = "#123a5c"


def fan_figure(system: System, curves: Floats, result: OutlookResult, position: int, height: int = 260) -> Figure:
    chart = system.layout.charts[position]
    own = result["charts"][position]
    x = [result["dates"][0], *result["ends"]]
    periods = period_of(np.array([*result["dates"], result["ends"][-1]], "datetime64[D]"), system.layout.periods)
    edges = np.vstack([np.full_like(chart.ceiling, chart.floor), curves[chart.rows], chart.ceiling])[:, periods]
    colours = [theme.DEAD_COLOUR, *(colour for _, colour in zone_styles(chart))]
    zones = [
        line(x, edge, plain(chart.title), theme.faded(theme.INK, 0.35), 0.7, shape="hv")
        | DECOR
        | {"fill": "tonexty" if k else "tozeroy", "fillcolor": theme.faded(colour, ZONE_OPACITY)}
        for k, (edge, colour) in enumerate(zip(edges, colours, strict=True))
    ]
    fan = own["storage"]
    p5, p25, p50, p75, p95 = (
        [own["today"], *level] for level in (fan["p5"], fan["p25"], fan["p50"], fan["p75"], fan["p95"])
    )
    hover = {"hovertemplate": "%{y:,.4~r}"}
    traces = [
        *zones,
        *band(x, {"5th percentile": p5, "95th percentile": p95}, "5–95%", theme.faded(_STORAGE, 0.18), **hover),
        *band(x, {"25th percentile": p25, "75th percentile": p75}, "25–75%", theme.faded(_STORAGE, 0.28), **hover),
        line(x, p50, "Median", _STORAGE, 2.2) | hover,
    ]
    for name, volume in marks(system, chart).items():
        traces.append(line(x, [volume] * len(x), name, theme.INK, 1, dash="dash") | hover)
    xaxis = axis(type="date", hoverformat="%Y-%m-%d", range=[x[0], x[-1]], showgrid=False, fixedrange=True)
    yaxis = axis(f"Storage ({volume_unit(system)})", rangemode="tozero", fixedrange=True)
    return figure(traces, xaxis, yaxis, height, hovermode="x unified")
