"""What every figure shares."""

import html
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rulecurve.components import theme
from rulecurve.engine.basics import calendar
from rulecurve.engine.basics.units import unit_label
from rulecurve.engine.system import System

Figure = dict[str, Any]
Trace = dict[str, Any]

DECOR: Trace = {"meta": "decor", "hoverinfo": "skip", "showlegend": False}
OF_FITNESS = {"quantity": "Fitness"}  # a layout's `meta`: it heads the CSV's values, where the axis title says more


def plain(text: str, longest: int = 60) -> str:
    """Users' text for a chart: Plotly would read tags and `%{…}` in it."""
    short = text if len(text) <= longest else f"{text[: longest - 1]}…"
    return html.escape(short, quote=False).replace("%{", "%&#123;")


def numbers(values: ArrayLike, digits: int = 7) -> list[Any]:
    """A list for JSON: no more digits than a chart can use, and null for NaN."""
    array = np.asarray(values, dtype=float)
    largest = np.abs(array[np.isfinite(array)]).max(initial=0)
    rounded = array.round(max(digits - 1 - math.floor(math.log10(largest)), 2)) if largest > 1e-200 else array
    return np.where(np.isfinite(rounded), rounded.astype(object), None).tolist()  # type: ignore[call-overload]


def volume_unit(system: System) -> str:
    return unit_label(system.project.units.volume)


def axis(title: str = "", **more: Any) -> dict[str, Any]:
    style = {"gridcolor": theme.GRID, "zeroline": False, "automargin": True, "exponentformat": "none"}
    return style | {"separatethousands": True, "title": {"text": title, "standoff": 8, "font": {"size": 12}}} | more


def category_axis(names: Sequence[str], title: str = "") -> dict[str, Any]:
    """Names down the side, by position, so that equal names stay apart."""
    ticks = {"tickvals": list(range(len(names))), "ticktext": [plain(name, 32) for name in names]}
    return axis(title, range=[len(names) - 0.5, -0.5], fixedrange=True, ticklabelstandoff=6, **ticks)


def figure(traces: list[Trace], xaxis: dict[str, Any], yaxis: dict[str, Any], height: int = 300, **more: Any) -> Figure:
    layout = {
        "xaxis": xaxis,
        "yaxis": yaxis,
        "height": height,
        "font": {"family": theme.FONT, "size": 12, "color": theme.INK},
        "margin": {"l": 56, "r": 14, "t": 10, "b": 30},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
        "hoverlabel": {"namelength": -1},
        "uirevision": "kept",  # the user's zoom outlives an update
    }
    return {"data": traces, "layout": layout | more}


def line(x: Sequence[Any], y: ArrayLike, name: str, colour: str, width: float = 1.6, **style: Any) -> Trace:
    stroke = {"color": colour, "width": width} | style
    return {"type": "scatter", "mode": "lines", "x": list(x), "y": numbers(y), "name": name, "line": stroke}


def band(x: Sequence[Any], edges: Mapping[str, ArrayLike], name: str, fill: str, **more: Any) -> list[Trace]:
    """The area between two lines, which `edges` holds by their names."""
    one, other = (line(x, y, edge, fill, 0) | {"showlegend": False} | more for edge, y in edges.items())
    key = line([None], [math.nan], name, fill, 10) | {"meta": "decor"}
    return [one, other | {"fill": "tonexty", "fillcolor": fill}, key]


class Seasons:
    """Time of year, from the start of the water year, measured in months."""

    def __init__(self, periods: int, year_starts: int) -> None:
        self.year_starts = year_starts
        self.order = calendar.water_year_order(periods, year_starts)
        self.centres = ((np.arange(periods) + 0.5) * 12 / periods).round(4).tolist()
        self.labels = np.array(calendar.period_labels(periods))[self.order].tolist()

    @classmethod
    def of(cls, system: System) -> "Seasons":
        return cls(system.layout.periods, system.project.calendar.year_starts)

    def axis(self, **more: Any) -> dict[str, Any]:
        months = [calendar.MONTHS[month] for month in calendar.water_year_order(12, self.year_starts)]
        ticks: dict[str, Any] = {"tickvals": [month + 0.5 for month in range(12)], "ticktext": months, "tickangle": 0}
        return axis(range=[0, 12], showgrid=False, tickfont={"size": 11}, **ticks, **more)

    def hover(self, unit: str) -> Trace:
        return {"hovertext": self.labels, "hovertemplate": f"%{{hovertext}}: %{{y:,.5~r}} {unit}"}

    def percentile_bands(self, levels: ArrayLike, unit: str, colour: str, name: str = "Median") -> list[Trace]:
        """From the 5th, 25th, 50th, 75th and 95th percentiles, each January first."""
        p5, p25, p50, p75, p95 = np.asarray(levels)[:, self.order]
        hover = self.hover(unit)
        outer = {"5th percentile": p5, "95th percentile": p95}
        inner = {"25th percentile": p25, "75th percentile": p75}
        return [
            *band(self.centres, outer, "5–95%", theme.faded(colour, 0.13), **hover),
            *band(self.centres, inner, "25–75%", theme.faded(colour, 0.2), **hover),
            line(self.centres, p50, name, colour, dash="dot") | hover,
        ]
