"""A plan's charts, each with the key to its zones."""

from typing import Any

from dash import html

from rulecurve.components import theme
from rulecurve.components.blocks import Content, chart, swatch, table
from rulecurve.components.figures.base import volume_unit
from rulecurve.components.figures.zones import ZONE_OPACITY, zone_figure, zone_styles
from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.basics.calendar import MONTHS, water_year_order
from rulecurve.engine.system import Chart, System


def zone_key(of: Chart) -> Content:
    """Zones too thin for a label can still be told by their colour."""
    entries = [html.Span([swatch(theme.faded(colour, ZONE_OPACITY + 0.15)), text]) for text, colour in zone_styles(of)]
    return html.Div(entries[::-1], className="zone-key")


def served_by(system: System, of: Chart) -> str:
    """Who is in each priority class of a supply chart."""
    users = system.project.users
    classes = (
        f"{curve.label}: {', '.join(users[u].label for u in curve.users)}." for curve in of.curves if curve.users
    )
    return " ".join(classes)


def zone_chart(system: System, of: Chart, curves: Floats | None, graph_id: Any = None) -> Content:
    figure = None if curves is None else zone_figure(system, of, curves)
    return chart(of.title, figure, graph_id, zone_key(of), height=250)


def chart_grid(charts: list[Content]) -> Content:
    return html.Div(charts, className="chart-grid")


def values_table(system: System, of: Chart, curves: Floats) -> Content:
    """A column for each month of the water year, and a row for each curve, or for each of its dekads."""
    months = water_year_order(12, system.project.calendar.year_starts)
    parts = [""] if system.layout.periods == 12 else [", 1–10", ", 11–20", ", 21–end"]
    decimals = max(4 - len(f"{of.ceiling.max():.0f}"), 0)
    rows = [
        [curve.label + part, *(f"{value:,.{decimals}f}" for value in curves[curve.row, k :: len(parts)][months])]
        for curve in reversed(of.curves)
        for k, part in enumerate(parts)
    ]
    return table([f"Storage ({volume_unit(system)})", *(MONTHS[month] for month in months)], rows, kind="values")
