"""The curve editor's parts. assets/editor.js owns the curves while they are edited."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from dash import html

from rulecurve.components import theme
from rulecurve.components.blocks import Content, bullets, table, tag
from rulecurve.components.figures.base import Figure, Seasons, line
from rulecurve.components.figures.zones import ZONE_OPACITY, scales, zone_figure, zone_styles
from rulecurve.components.plan_charts import served_by
from rulecurve.components.summary import per_year
from rulecurve.engine.analysis.performance import seasonal_storage
from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.basics.wording import percent_down, quantity
from rulecurve.engine.simulate import Result
from rulecurve.engine.simulate.summary import Summary
from rulecurve.engine.system import System

VIEWS = {"volume": "Volume", "percent": "Percent full", "level": "Water level"}
HEIGHT = 380
_STORAGE = "#123a5c"


def editor_model(system: System, curves: Floats) -> dict[str, Any]:
    seasons = Seasons.of(system)
    return {
        "opened": curves.tolist(),
        "names": [curve.name for curve in system.layout.curves],
        "order": seasons.order.tolist(),
        "periods": seasons.labels,
        "centres": seasons.centres,
        "deadColour": theme.faded(theme.DEAD_COLOUR, ZONE_OPACITY),
        "charts": [
            {
                "title": chart.title,
                "about": served_by(system, chart),
                "rows": [curve.row for curve in chart.curves],
                "curves": [curve.label for curve in chart.curves],
                "floor": chart.floor,
                "ceiling": chart.ceiling.tolist(),
                "zones": [
                    {"label": text, "colour": theme.faded(colour, ZONE_OPACITY)} for text, colour in zone_styles(chart)
                ],
                "scales": {view: vars(scale) for view, scale in scales(system, chart).items()},
            }
            for chart in system.layout.charts
        ],
    }


def backdrop_options(system: System) -> dict[str, str]:
    return {"band": "Storage: percentile band", "none": "Storage: hidden"} | {
        str(year): f"Storage in {year}" for year in system.record.years
    }


def editor_figure(result: Result, position: int, view: str, backdrop: str) -> Figure:
    system, chart = result.system, result.system.layout.charts[position]
    views, seasons = scales(system, chart), Seasons.of(system)
    shown = view if view in views else "volume"
    scale, behind = views[shown], []
    storage = scale(seasonal_storage(result, chart.reservoirs))
    if backdrop == "band":
        behind = seasons.percentile_bands(
            np.percentile(storage, (5, 25, 50, 75, 95), axis=0),
            scale.unit,
            _STORAGE,
            "Median storage as a period begins",
        )
    elif backdrop.isdecimal() and int(backdrop) in system.record.years:
        year = storage[system.record.years.index(int(backdrop)), seasons.order]
        behind = [
            line(seasons.centres, year, f"Storage in {backdrop}", _STORAGE, 2.5, dash="dot") | seasons.hover(scale.unit)
        ]
    figure = zone_figure(system, chart, result.curves, shown, behind, HEIGHT)
    layout = figure["layout"]
    layout["xaxis"]["fixedrange"] = layout["yaxis"]["fixedrange"] = True
    layout |= {"meta": {"chart": position, "view": shown, "lacksView": shown != view}, "hovermode": False}
    return figure


def _change(now: float, before: float, better: int, digits: int = 3) -> Content:
    """`better` is 1 where more is better, -1 where less is, and 0 where neither."""
    change = now - before
    if abs(change) <= 1e-9 * max(abs(now), abs(before), 1):
        return html.Span("0", className="change")
    tone = "" if not better else " better" if change * better > 0 else " worse"
    return html.Span(f"{'+' if change > 0 else '−'}{quantity(abs(change), digits)}", className=f"change{tone}")


def consequences(now: Summary, opened: Summary) -> Sequence[Content]:
    """The plan's figures, each with its change from the plan as opened."""
    new, old = now["totals"], opened["totals"]
    totals = [["Supply", quantity(new["supply"], 5), _change(new["supply"], old["supply"], 1)]]
    if now["transfers"]:
        totals.append(["Transferred", quantity(new["sent"], 5), _change(new["sent"], old["sent"], 0)])
    totals.append(["Spill", quantity(new["spill"], 5), _change(new["spill"], old["spill"], -1)])
    totals.append(["Wasted spill", quantity(new["waste"], 5), _change(new["waste"], old["waste"], -1)])
    totals.append(["Fitness", quantity(now["fitness"], 6), _change(now["fitness"], opened["fitness"], -1)])
    users = [
        [
            user["name"],
            f"{user['target']:g}%",
            percent_down(user["reliability"])
            if user["meets_target"]
            else tag(f"✗ {percent_down(user['reliability'])}", "bad"),
            _change(user["reliability"], opened["users"][key]["reliability"], 1, 2),
        ]
        for key, user in now["users"].items()
    ]
    dry = now["misses"][sum(not user["meets_target"] for user in now["users"].values()) :]
    return [
        table([per_year(now), "Now", "Change"], totals),
        table(["Reliability", "Target", "Now", "Change"], users),
        html.Div(bullets(dry), className="notice bad") if dry else None,
    ]
