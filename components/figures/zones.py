"""Supply and transfer charts, as coloured and labelled zones."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rulecurve.components import theme
from rulecurve.components.figures.base import DECOR, Figure, Seasons, Trace, axis, figure, line, plain, volume_unit
from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.system import Chart, System
from rulecurve.engine.system.geometry import rising_levels
from rulecurve.engine.system.zones import Zone, zones

ZONE_OPACITY = 0.3
_THINNEST_LABELLED = 0.075  # of the axis
_LABEL_MONTHS = 4


@dataclass(frozen=True)
class Scale:
    """How volumes are shown: a rising, piecewise linear map."""

    title: str
    unit: str
    volumes: Sequence[float]
    shown: Sequence[float]

    def __call__(self, volumes: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(volumes, float), self.volumes, self.shown))


def scales(system: System, chart: Chart) -> dict[str, Scale]:
    """The views that a chart has. Level needs one reservoir, with a level that rises all through its live storage."""
    top = float(chart.ceiling.max())
    unit = volume_unit(system)
    most = max(top, marks(system, chart).get("Top of the flood pool", 0.0))
    views = {
        "volume": Scale("Storage", unit, (0, most), (0, most)),
        "percent": Scale("Full", "%", (0, most), (0, 100 * most / top)),
    }
    geometry = system.project.reservoirs[chart.reservoirs[0]].geometry
    if len(chart.reservoirs) == 1 and geometry and geometry.level:
        bottom = max(geometry.storage[0], 0.5 * chart.floor)  # the riverbed would squeeze the live levels together
        known = rising_levels(geometry, bottom, max(top, min(most, geometry.storage[-1])))
        known = known or rising_levels(geometry, bottom, top)
        if known and bottom <= chart.floor:
            views["level"] = Scale(
                "Water level", system.project.units.label("level"), *(each.tolist() for each in known)
            )
    return views


def marks(system: System, chart: Chart) -> dict[str, float]:
    """Fixed storages that the options add to a chart."""
    dams = [system.project.reservoirs[n] for n in chart.reservoirs]
    found = {}
    if any(dam.reserve is not None for dam in dams):
        found["Reserve"] = sum(dam.dead_storage if dam.reserve is None else dam.reserve for dam in dams)
    if any(dam.flood_pool for dam in dams):
        found["Top of the flood pool"] = sum(system.network.nodes[n].top for n in chart.reservoirs)
    return found


def zone_styles(chart: Chart) -> list[tuple[str, str]]:
    """The label and colour of each zone, from the bottom up."""
    return [(str(zone), theme.zone_colour(zone, len(chart.curves) - k)) for k, zone in enumerate(zones(chart))]


def zone_figure(
    system: System,
    chart: Chart,
    curves: Floats,
    view: str = "volume",
    behind: Sequence[Trace] = (),
    height: int = 250,
    top: float | None = None,
) -> Figure:
    """`top` puts the chart on the same axis as a larger one."""
    seasons = Seasons.of(system)
    views = scales(system, chart)
    scale = views.get(view, views["volume"])
    volumes = np.vstack([np.full_like(chart.ceiling, chart.floor), curves[chart.rows], chart.ceiling])
    edges = scale(volumes)[:, seasons.order]
    bottom = scale.shown[0]
    top = float(top or scale.shown[-1])

    def boundary(values: Floats, fill: str | None) -> Trace:
        trace = line([0, *seasons.centres, 12], [values[0], *values, values[-1]], "", "rgba(0,0,0,0)", 0) | DECOR
        return trace | ({"fill": "tonexty", "fillcolor": theme.faded(fill, ZONE_OPACITY)} if fill else {})

    fills = [boundary(np.full_like(edges[0], bottom), None), boundary(edges[0], theme.DEAD_COLOUR)]
    fills += [boundary(edge, colour) for edge, (_, colour) in zip(edges[1:], zone_styles(chart), strict=True)]
    limit = "Flood limit" if np.ptp(chart.ceiling) else "Capacity"
    names = ["Dead storage", *(curve.label for curve in chart.curves), limit]
    strokes = [(theme.GREY, 1.0), *((theme.INK, 1.5) for _ in chart.curves), (theme.BLUE, 1.5)]
    lines = [
        line(seasons.centres, edge, plain(name), *stroke) | seasons.hover(scale.unit) | {"showlegend": False}
        for edge, name, stroke in zip(edges, names, strokes, strict=True)
    ]
    own = [trace | {"uid": f"zone{k}"} for k, trace in enumerate(fills + lines)]  # the editor draws these itself
    labels = _labels([np.full_like(edges[0], bottom), *edges], zones(chart), top - bottom)
    last_quarter = edges[-1][-len(seasons.order) // 4 :]
    small_blue = {"size": 10, "color": theme.BLUE}
    labels.append(_label(limit, 11.9, last_quarter.max(), xanchor="right", yanchor="bottom", font=small_blue))
    for name, volume in marks(system, chart).items():
        height_shown = float(scale(volume))
        own.append(line([0, 12], [height_shown] * 2, name, theme.INK, 1, dash="dash") | {"showlegend": False})
        labels.append(_label(name, 0.1, height_shown, xanchor="left", yanchor="bottom", font={"size": 10}))
    span = [bottom, top + 0.075 * (top - bottom)]
    yaxis = axis(f"{scale.title} ({scale.unit})", range=span, uirevision=f"{chart.title}{scale.title}")
    return figure([*behind, *own], seasons.axis(), yaxis, height, annotations=labels, showlegend=bool(behind))


def _label(text: str, x: float, y: float, **more: Any) -> dict[str, Any]:
    return {"text": plain(text), "x": x, "y": float(y), "showarrow": False, "font": {"size": 11}} | more


def _labels(edges: list[Floats], live: list[Zone], height: float) -> list[dict[str, Any]]:
    """Each zone's name where it has most room; its numeral alone where the name would not fit."""
    periods = len(edges[0])
    labels = []
    names = {"Dead storage": ""} | {str(zone): zone.numeral for zone in live}
    for (low, high), (name, numeral) in zip(pairwise(edges), names.items(), strict=True):
        for width, shown in ((_LABEL_MONTHS * periods // 12 + 1, name), (1, numeral)):
            windows = np.add.outer(np.arange(periods - width + 1), np.arange(width))
            floor = low[windows].max(axis=1)
            roof = high[windows].min(axis=1)
            off_centre = np.abs(np.linspace(-1, 1, len(floor)))
            best = int((roof - floor - 0.02 * height * off_centre).argmax())
            if shown and roof[best] - floor[best] > _THINNEST_LABELLED * height:
                labels.append(_label(shown, (best + width / 2) * 12 / periods, (floor[best] + roof[best]) / 2))
                break
    return labels
