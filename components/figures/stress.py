"""Charts of a stress test and of a trade-off."""

from collections.abc import Sequence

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
from rulecurve.engine.basics.units import unit_label
from rulecurve.engine.jobs import Json
from rulecurve.engine.system import System

_WORST_SHOWN = 20.0  # points of reliability


def spread_figure(plans: Sequence[Json], colours: Sequence[str]) -> Figure:
    users = list(plans[0]["users"].values())
    traces = []
    for position, (plan, colour) in enumerate(zip(plans, colours, strict=True)):
        levels = np.array([user["reliability"] for user in plan["users"].values()]).T.round(2).tolist()
        box = dict(zip(("lowerfence", "q1", "median", "q3", "upperfence"), levels, strict=True))
        shift = 0.8 * ((position + 0.5) / len(plans) - 0.5)
        traces.append(
            box
            | {
                "type": "box",
                "orientation": "h",
                "y": [u + shift for u in range(len(users))],
                "width": 0.6 / len(plans),
            }
            | {
                "name": plain(plan["name"], 40),
                "marker": {"color": colour},
                "line": {"width": 1.3},
                "hoverinfo": "x+name",
            }
            | {"hovertext": [plain(user["name"], 500) for user in users]}
        )
    height = 110 + len(users) * max(28, 15 * len(plans))
    return figure(
        [*traces, target_marks(users)], axis("Reliability (%)"), category_axis([u["name"] for u in users]), height
    )


def storage_bands_figure(system: System, reservoir: int, levels: Sequence[Sequence[float]], colour: str) -> Figure:
    seasons, node, unit = Seasons.of(system), system.network.nodes[reservoir], volume_unit(system)
    bounds = {"Capacity": node.capacity[seasons.order], "Dead storage": np.full(len(seasons.order), node.dead_storage)}
    traces = seasons.percentile_bands(levels, unit, colour)
    traces += [
        line(seasons.centres, y, name, theme.GREY, 1) | seasons.hover(unit) | {"showlegend": False}
        for name, y in bounds.items()
    ]
    return figure(traces, seasons.axis(), axis(f"Storage ({unit})", rangemode="tozero"), 250)


def failure_figure(grid: Json) -> Figure:
    feasible, dry, miss = (np.array(grid[key]) for key in ("feasible", "runs_dry", "worst_miss"))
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


def seasonal_likeness_figure(system: System, site: Json) -> Figure:
    seasons, unit = Seasons(12, system.project.calendar.year_starts), volume_unit(system)
    kinds = (("Record", theme.INK, "solid"), ("Synthetic", theme.ORANGE, "dash"))
    traces = [
        line(seasons.centres, np.array(means)[seasons.order], name, colour, dash=dash) | seasons.hover(unit)
        for means, (name, colour, dash) in zip(site["monthly"], kinds, strict=True)
    ]
    return figure(traces, seasons.axis(), axis(f"Mean inflow ({unit} a month)", rangemode="tozero"), 230)


def front_figure(front: Json) -> Figure:
    against, unit = front["against"], f"{unit_label(front['unit'])} a year"
    x, y = ([point[key] for point in front["points"]] for key in (against, "supply"))
    title = "Wasted spill" if against == "spill" else "Water transferred"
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
    return figure(traces, axis(f"{title} ({unit})"), axis(f"Supply ({unit})"), 400, showlegend=False)
