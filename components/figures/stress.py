"""Charts of a stress test and of a trade-off."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np

from rulecurve.components import theme
from rulecurve.components.figures.base import (
    DECOR,
    Figure,
    Seasons,
    axis,
    category_axis,
    figure,
    line,
    plain,
    volume_unit,
)
from rulecurve.components.figures.results import target_marks
from rulecurve.engine.analysis.results import AIMS, FailureMap, FrontSnapshot, PlanSensitivity, StressedPlan
from rulecurve.engine.basics.units import unit_label
from rulecurve.engine.records.likeness_figures import SiteLikeness
from rulecurve.engine.sentences.names import target_rows
from rulecurve.engine.system import System

_WORST_SHOWN = 20.0  # points of reliability


def spread_figure(plans: Sequence[StressedPlan], colours: Sequence[str]) -> Figure:
    rows = list(target_rows(plans[0]["users"]).values())
    traces = []
    for position, (plan, colour) in enumerate(zip(plans, colours, strict=True)):
        levels = (
            np.array([row.figures["reliability"] for row in target_rows(plan["users"]).values()]).T.round(2).tolist()
        )
        box = dict(zip(("lowerfence", "q1", "median", "q3", "upperfence"), levels, strict=True))
        shift = 0.8 * ((position + 0.5) / len(plans) - 0.5)
        traces.append(
            box
            | {
                "type": "box",
                "orientation": "h",
                "y": [k + shift for k in range(len(rows))],
                "width": 0.6 / len(plans),
            }
            | {
                "name": plain(plan["name"], 40),
                "marker": {"color": colour},
                "line": {"width": 1.3},
                "hoverinfo": "x+name",
            }
            | {"hovertext": [plain(row.name, 500) for row in rows]}
        )
    height = 110 + len(rows) * max(28, 15 * len(plans))
    return figure(
        [*traces, target_marks(rows)], axis("Reliability (%)"), category_axis([row.name for row in rows]), height
    )


def storage_bands_figure(system: System, reservoir: int, levels: Sequence[Sequence[float]], colour: str) -> Figure:
    seasons = Seasons.of(system)
    node = system.network.nodes[reservoir]
    unit = volume_unit(system)
    bounds = {"Capacity": node.capacity[seasons.order], "Dead storage": np.full(len(seasons.order), node.dead_storage)}
    if (reserve := system.project.reservoirs[reservoir].reserve) is not None:
        bounds["Reserve"] = np.full(len(seasons.order), reserve)
    traces = seasons.percentile_bands(levels, unit, colour)
    traces += [
        line(seasons.centres, y, name, theme.GREY, 1) | seasons.hover(unit) | {"showlegend": False}
        for name, y in bounds.items()
    ]
    return figure(traces, seasons.axis(), axis(f"Storage ({unit})", rangemode="tozero"), 250)


def failure_figure(grid: FailureMap) -> Figure:
    feasible = np.array(grid["feasible"])
    dry = np.array(grid.get("dry_or_breached", grid["runs_dry"]))
    miss = np.array(grid.get("worst_miss_with_stages", grid["worst_miss"]))
    marks = np.char.add(np.where(miss > 0, np.char.mod("−%.0f", np.ceil(miss)), ""), np.where(dry, "*", ""))
    marks = np.where(marks == "*", "dry", marks)
    heat = {
        "type": "heatmap",
        "name": "Worst miss (points of reliability)",
        "x": grid["inflow_change"],
        "y": grid["demand_change"],
        "z": np.where(feasible, -1, np.minimum(miss + 4 * dry, _WORST_SHOWN)).tolist(),
        "customdata": miss.round(2).tolist(),
        "text": np.where(feasible, "✓", marks).tolist(),
        "texttemplate": "%{text}",
        "textfont": {"size": 10},
        "hovertemplate": "Inflow %{x:+}%, demand %{y:+}%: worst miss %{customdata} points<extra></extra>",
        "colorscale": [[0, "#a9d6f0"], [0.04, "#a9d6f0"], [0.045, "#fdeecb"], [0.8, theme.ORANGE], [1, theme.RED]],
        "zmin": -1,
        "zmax": _WORST_SHOWN,
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
    }
    today = {"type": "rect", "x0": -2.5, "x1": 2.5, "y0": -2.5, "y1": 2.5, "line": {"color": theme.INK, "width": 2}}
    ticks = {"dtick": 5, "tickformat": "+d", "showgrid": False}
    return figure([heat], axis("Inflow change (%)", **ticks), axis("Demand change (%)", **ticks), 380, shapes=[today])


def seasonal_likeness_figure(system: System, site: SiteLikeness) -> Figure:
    seasons = Seasons(12, system.project.calendar.year_starts)
    unit = volume_unit(system)
    kinds = (("Record", theme.INK, "solid"), ("Synthetic", theme.ORANGE, "dash"))
    traces = [
        line(seasons.centres, np.array(means)[seasons.order], name, colour, dash=dash) | seasons.hover(unit)
        for means, (name, colour, dash) in zip(site["monthly"], kinds, strict=True)
    ]
    return figure(traces, seasons.axis(), axis(f"Mean inflow ({unit} a month)", rangemode="tozero"), 230)


def yield_figure(system: System, plan: PlanSensitivity) -> Figure:
    """Each user's and stage's reliability as every demand is multiplied."""
    curve = plan["yield_curve"]
    users = system.project.users
    lines = [(user.label, curve["reliability"][user.id], theme.DASHES[u // 7 % 5]) for u, user in enumerate(users)]
    for user in users:
        for stage in curve.get("stages", {}).get(user.id, ()):
            lines.append((f"{user.label} free of {stage['name']}", stage["reliability"], "dot"))
    traces = [
        line(curve["multiple"], reliability, plain(name, 36), colour, dash=dash)
        | {"hovertemplate": "%{x:.2f} × demand: %{y:.1f}%"}
        for (name, reliability, dash), colour in zip(lines, cycle(theme.SERIES_COLOURS))
    ]
    yields = {"Safe yield": (plan["safe_yield"], 0.02), "At the targets": (plan["yield_at_targets"], 0.12)}
    shown = {name: (x, y) for name, (x, y) in yields.items() if x and x <= curve["multiple"][-1]}
    stroke = {"color": theme.INK, "width": 1, "dash": "dot"}
    shapes = [
        {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": stroke} for x, _ in shown.values()
    ]
    style = {"yref": "paper", "xanchor": "right", "yanchor": "bottom", "showarrow": False}
    notes = [{"text": name, "x": x, "y": y, **style} for name, (x, y) in shown.items()]
    axes = axis("Yield, as a multiple of every demand"), axis("Reliability (%)")
    legend = {"font": {"size": 11}}
    return figure(traces, *axes, 330, shapes=shapes, annotations=notes, legend=legend, showlegend=len(lines) <= 14)


def aim_unit(front: FrontSnapshot) -> str:
    """Of what supply is set against."""
    units = {"energy": "GWh a year", "cost": "units of fitness"}
    return units.get(front["against"], f"{unit_label(front['unit'])} a year")


def front_figure(front: FrontSnapshot) -> Figure:
    against = front["against"]
    unit = f"{unit_label(front['unit'])} a year"
    x = [point[against] for point in front["points"]]
    y = [point["supply"] for point in front["points"]]
    title = AIMS[against]
    points = {
        "type": "scatter",
        "mode": "markers",
        "name": "Feasible plans",
        "x": x,
        "y": y,
        "marker": {"color": theme.GREEN, "size": 11, "line": {"color": "white", "width": 1}},
        "hovertemplate": f"Supply %{{y:,.6~r}}<br>{title} %{{x:,.6~r}}<extra></extra>",
    }
    traces = [line(x, y, "", theme.faded(theme.GREEN, 0.4)) | DECOR, points]
    return figure(traces, axis(f"{title} ({aim_unit(front)})"), axis(f"Supply ({unit})"), 400, showlegend=False)
