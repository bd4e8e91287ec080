"""Charts of one plan's result, and of several side by side."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np

from rulecurve.components import theme
from rulecurve.components.figures.base import (
    Figure,
    Seasons,
    Trace,
    axis,
    category_axis,
    figure,
    line,
    numbers,
    plain,
    volume_unit,
)
from rulecurve.engine.analysis.performance import shortage_map
from rulecurve.engine.analysis.works import EXCEEDED, Generation
from rulecurve.engine.basics.arrays import Dates, Floats
from rulecurve.engine.basics.units import VOLUME_UNITS, unit_label
from rulecurve.engine.sentences.names import NODE_VOLUMES, TargetRow, target_rows
from rulecurve.engine.simulate import Result
from rulecurve.engine.simulate.summary import Summary, node_volume
from rulecurve.engine.system import System
from rulecurve.engine.system.record import flow_volumes

_SYMBOLS = ["circle", "diamond", "square", "triangle-up", "x"]

Shown = tuple[str, str, Summary]  # a name, a colour and a summary


def target_marks(rows: Sequence[TargetRow]) -> Trace:
    marker = {"symbol": "line-ns", "size": 15, "line": {"width": 2, "color": theme.INK}}
    return _dots(rows, [row.figures["target"] or None for row in rows], "Target", marker)


def _dots(
    rows: Sequence[TargetRow], values: Sequence[float | None], name: str, marker: Trace, shift: float = 0
) -> Trace:
    return {
        "type": "scatter",
        "mode": "markers",
        "orientation": "h",
        "x": list(values),
        "y": [position + shift for position in range(len(rows))],
        "hovertext": [plain(row.name, 500) for row in rows],
        "hovertemplate": "%{hovertext}: %{x:.2f}%",
        "name": name,
        "marker": marker,
    }


def reliability_figure(plans: Sequence[Shown]) -> Figure:
    """Each user's and stage's reliability under each plan, against the first plan's targets."""
    by_plan = [target_rows(summary["users"]) for _, _, summary in plans]
    every = {key: row for own in (*by_plan, by_plan[0]) for key, row in own.items()}
    rows = list(every.values())
    traces = [target_marks(rows)]
    repeats = theme.repeats([colour for _, colour, _ in plans])
    for position, ((name, colour, _), own) in enumerate(zip(plans, by_plan, strict=True)):
        values = [own[key].figures["reliability"] if key in own else None for key in every]
        marker = {"color": colour, "size": 9, "symbol": _SYMBOLS[repeats[position] % len(_SYMBOLS)]}
        traces.append(_dots(rows, values, plain(name, 40), marker, 0.5 * ((position + 0.5) / len(plans) - 0.5)))
    names = category_axis([row.name for row in rows])
    return figure(traces, axis("Reliability (%)"), names, 110 + 26 * len(rows))


def reservoir_figure(summary: Summary) -> Figure:
    dams = list(summary["reservoirs"].values())
    kinds = {"supply": theme.BLUE, "spill": theme.GREY}
    if summary["transfers"]:
        kinds |= {"sent": theme.ORANGE, "received": theme.GREEN}
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "x": numbers([node_volume(dam, key) for dam in dams]),
            "y": list(range(len(dams))),
            "hovertext": [plain(dam["name"], 500) for dam in dams],
            "hovertemplate": "%{hovertext}: %{x:,.4~r}",
            "name": NODE_VOLUMES[key],
            "marker": {"color": colour},
        }
        for key, colour in kinds.items()
    ]
    xaxis = axis(f"{unit_label(summary['unit'])} a year")
    height = 110 + len(dams) * (56 if len(dams) < 10 else 30)
    return figure(traces, xaxis, category_axis([dam["name"] for dam in dams]), height)


def dated_figure(dates: Dates, lines: Sequence[tuple[str, str, Floats]], title: str, height: int = 260) -> Figure:
    """Lines through a record, each a name, a colour and its values."""
    x = dates.astype(str).tolist()
    traces = [line(x, values, name, colour, 1.1) | {"hovertemplate": "%{y:,.4~r}"} for name, colour, values in lines]
    xaxis = axis(type="date", hoverformat="%Y-%m-%d")
    yaxis = axis(title, rangemode="tozero", uirevision=False)
    return figure(traces, xaxis, yaxis, height, hovermode="x unified", showlegend=len(lines) > 1)


def storage_figure(result: Result, reservoir: int, most_points: int | None = None) -> Figure:
    """With `most_points`, a longer record keeps only the lowest and highest storage of each stretch of steps."""
    record = result.system.record
    node = result.system.network.nodes[reservoir]
    lines = [
        ("Capacity", theme.faded(theme.GREY, 0.6), node.capacity[record.period]),
        ("Dead storage", theme.RED, np.full(record.steps, node.dead_storage)),
        ("Storage as the step begins", theme.BLUE, result.trace.start[:, reservoir]),
    ]
    if (reserve := result.system.project.reservoirs[reservoir].reserve) is not None:
        lines.insert(2, ("Reserve", theme.ORANGE, np.full(record.steps, reserve)))
    kept = np.arange(record.steps)
    if most_points and record.steps > most_points:
        storage = result.trace.start[:, reservoir]
        stretches = np.array_split(kept, most_points // 2)
        kept = np.unique([steps[[storage[steps].argmin(), storage[steps].argmax()]] for steps in stretches])
    lines = [(name, colour, values[kept]) for name, colour, values in lines]
    return dated_figure(record.dates[kept], lines, f"Storage ({volume_unit(result.system)})")


def supply_figure(result: Result, user: int) -> Figure:
    """As flows, since steps differ in length."""
    project = result.system.project
    record = result.system.record
    unit_flow = flow_volumes(project, record.dates, record.days)
    lines = [
        ("Demand", theme.faded(theme.GREY, 0.6), record.demand[:, user] / unit_flow),
        ("Supply", theme.BLUE, result.received[:, user] / unit_flow),
        ("Shortage", theme.RED, result.trace.shortage[:, user] / unit_flow),
    ]
    return dated_figure(record.dates, lines, project.units.label("flow"))


def overlaid_storage_figure(
    plans: Sequence[tuple[str, str, Result]], reservoir: str | None, around: str | None
) -> Figure:
    """One reservoir's storage, or all together, under each plan. `around` is a date to zoom in on."""
    unit = plans[0][2].system.project.units.volume
    dashes = theme.repeats([colour for _, colour, _ in plans])
    traces = []
    for (name, colour, result), dash in zip(plans, dashes, strict=True):
        project = result.system.project
        record = result.system.record
        chosen = [n for n, dam in enumerate(project.reservoirs) if reservoir in (None, dam.id)]
        storage = result.trace.storage[:, chosen].sum(axis=1) * VOLUME_UNITS[project.units.volume] / VOLUME_UNITS[unit]
        ends = (record.dates + record.days - 1).astype(str).tolist()
        if chosen:
            trace = line(ends, storage, plain(name, 40), colour, 1.4, dash=theme.DASHES[dash % len(theme.DASHES)])
            traces.append(trace | {"hovertemplate": "%{y:,.4~r}"})
    xaxis = axis(type="date", hoverformat="%Y-%m-%d", uirevision=around or "all")
    if around:
        xaxis["range"] = [str(np.datetime64(around) + days) for days in (-3 * 365, 2 * 365)]
    yaxis = axis(f"Storage ({unit_label(unit)})", rangemode="tozero", uirevision=reservoir or "all")
    return figure(traces, xaxis, yaxis, 300, hovermode="x unified", showlegend=True)


def monthly_energy_figure(system: System, plants: Sequence[Generation]) -> Figure:
    seasons = Seasons(12, system.project.calendar.year_starts)
    traces = [
        {"type": "bar", "x": seasons.centres, "y": numbers(plant.monthly[seasons.order]), "name": plain(plant.name)}
        | {"marker": {"color": colour}}
        | seasons.hover("GWh")
        for plant, colour in zip(plants, cycle(theme.SERIES_COLOURS))
    ]
    return figure(traces, seasons.axis(), axis("Mean energy (GWh a month)"), 250, barmode="stack")


def power_duration_figure(plants: Sequence[Generation]) -> Figure:
    hover = {"hovertemplate": "%{y:,.4~r} MW for %{x}% of the time"}
    traces = [
        line(EXCEEDED.tolist(), plant.power, plain(plant.name), colour) | hover
        for plant, colour in zip(plants, cycle(theme.SERIES_COLOURS))
    ]
    return figure(traces, axis("Time for which it is reached (%)"), axis("Power (MW)", rangemode="tozero"), 250)


def shortage_figure(result: Result, user: int) -> Figure:
    seasons = Seasons.of(result.system)
    years = result.system.record.years
    heat = {
        "type": "heatmap",
        "name": "Demand not met (%)",
        "x": years,
        "y": seasons.centres,
        "z": numbers(shortage_map(result, user)[:, seasons.order].T, 4),
        "hovertext": [[label] * len(years) for label in seasons.labels],
        "hovertemplate": "%{hovertext}, water year %{x}: %{z:.1f}% short<extra></extra>",
        "hoverongaps": False,
        "colorscale": [[0, "#dcecf7"], [0.0001, "#fbdc9c"], [0.3, theme.ORANGE], [0.65, theme.RED], [1, "#5c1f00"]],
        "zmin": 0,
        "zmax": 100,
        "xgap": 1,
        "colorbar": {"title": {"text": "Demand not met (%)", "side": "right"}, "thickness": 12, "outlinewidth": 0},
    }
    xaxis = axis("Water year", showgrid=False, separatethousands=False, tickformat="d")
    return figure([heat], xaxis, seasons.axis() | {"range": [12, 0]}, 300)
