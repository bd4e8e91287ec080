"""The curve editor's parts. assets/editor.js owns the curves while they are edited."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from dash import html

from rulecurve.components import theme
from rulecurve.components.blocks import Content, bullets, table, tag
from rulecurve.components.figures.base import Figure, Seasons, Trace, band, line, plain
from rulecurve.components.figures.zones import ZONE_OPACITY, Scale, marks, scales, zone_figure, zone_styles
from rulecurve.components.plan_charts import served_by
from rulecurve.components.summary import per_year, total_energy
from rulecurve.engine.analysis.performance import seasonal_storage
from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.basics.wording import percent_down, quantity
from rulecurve.engine.optimise.leeway import leeway
from rulecurve.engine.sentences.names import target_rows
from rulecurve.engine.sentences.plan import reservoir_failures
from rulecurve.engine.simulate import Result
from rulecurve.engine.simulate.summary import Summary
from rulecurve.engine.system import Chart, System

VIEWS = {"volume": "Volume", "percent": "Percent full", "level": "Water level"}
HEIGHT = 380
_STORAGE = "#123a5c"
_LEEWAY_COLOURS = [theme.INK, "#4b3f91"]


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
                "marks": marks(system, chart),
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
    years = {str(year): f"Storage in {year}" for year in system.record.years}
    return {"band": "Storage: percentile band", "leeway": "Leeway of each point", "none": "Storage: hidden"} | years


def _leeway_bands(result: Result, chart: Chart, scale: Scale) -> list[Trace]:
    seasons = Seasons.of(result.system)
    edges = np.linspace(0, 12, len(seasons.order) + 1).tolist()
    traces = []
    for curve, low, high, colour in zip(chart.curves, *leeway(result, chart), cycle(_LEEWAY_COLOURS)):
        name = plain(curve.label, 30)
        low, high = (scale(values)[[*seasons.order, seasons.order[-1]]] for values in (low, high))
        limits = {f"{name}, lowest": low, f"{name}, highest": high}
        traces += band(edges, limits, f"Leeway of {name}", theme.faded(colour, 0.3))
    return [trace | {"line": trace["line"] | {"shape": "hv"}} for trace in traces]


def editor_figure(result: Result, position: int, view: str, backdrop: str) -> Figure:
    system = result.system
    chart = result.system.layout.charts[position]
    views = scales(system, chart)
    seasons = Seasons.of(system)
    shown = view if view in views else "volume"
    scale = views[shown]
    behind = []
    storage = scale(seasonal_storage(result, chart.reservoirs))
    if backdrop == "band":
        behind = seasons.percentile_bands(
            np.percentile(storage, (5, 25, 50, 75, 95), axis=0),
            scale.unit,
            _STORAGE,
            "Median storage as a period begins",
        )
    elif backdrop == "leeway":
        behind = _leeway_bands(result, chart, scale)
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
    new = now["totals"]
    old = opened["totals"]
    totals = [["Supply", quantity(new["supply"], 5), _change(new["supply"], old["supply"], 1)]]
    if now["transfers"]:
        totals.append(["Transferred", quantity(new["sent"], 5), _change(new["sent"], old["sent"], 0)])
    totals.append(["Spill lost", quantity(new["lost"], 5), _change(new["lost"], old["lost"], -1)])
    if (energy := total_energy(now)) is not None:
        totals.append(["Energy (GWh)", quantity(energy, 5), _change(energy, total_energy(opened) or 0.0, 1)])
    totals.append(["Fitness", quantity(now["fitness"], 6), _change(now["fitness"], opened["fitness"], -1)])
    before = target_rows(opened["users"])
    users = []
    for key, row in target_rows(now["users"]).items():
        reliability = row.figures["reliability"]
        users.append(
            [
                row.name,
                f"{row.figures['target']:.4g}%" if row.figures["target"] else "none",
                percent_down(reliability)
                if row.figures["meets_target"]
                else tag(f"✗ {percent_down(reliability)}", "bad"),
                _change(reliability, before[key].figures["reliability"], 1, 2),
            ]
        )
    dry = list(reservoir_failures(now["reservoirs"].values()))
    return [
        table([per_year(now), "Now", "Change"], totals),
        table(["Reliability", "Target", "Now", "Change"], users),
        html.Div(bullets(dry), className="notice bad") if dry else None,
    ]
