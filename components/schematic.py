"""A system as a diagram, which assets/schematic.js draws: to edit the system on, or to show a plan's flows."""

from typing import Any

from dash import html

from rulecurve.components import theme
from rulecurve.components.blocks import Content, swatch
from rulecurve.components.controls import widget
from rulecurve.components.schematic_layout import LONGEST_LABEL, labels_of, positions
from rulecurve.engine.analysis.performance import mean_flows, service
from rulecurve.engine.basics.wording import percent_down, quantity
from rulecurve.engine.schema import Project
from rulecurve.engine.schema.links import links_of
from rulecurve.engine.simulate import Result

_WIDEST = 14  # pixels, of the largest flow
# The most percent of demand not met, with its colour and its name in the key.
_SHORTAGES = [
    (0.0, theme.GREEN, "never short"),
    (2.0, "#f0c83c", "under 2% short"),
    (10.0, theme.ORANGE, "2 to 10%"),
    (100.0, "#a8380a", "over 10%"),
]


def _drawing(project: Project) -> dict[str, Any]:
    points = positions(project)
    index = {part: number for number, part in enumerate(labels_of(project))}
    nodes = [
        {"kind": part[0], "id": part[1], "label": label, "x": round(points[part][0]), "y": round(points[part][1])}
        for part, label in labels_of(project).items()
    ]
    links = [{"from": index[link.source], "to": index[link.target], "kind": link.kind} for link in links_of(project)]
    return {"nodes": nodes, "links": links, "longestLabel": LONGEST_LABEL}


def schematic_to_edit(project: Project, key: str, picks: str, changes: str) -> Content:
    """Clicks go to the store `picks`, and moves and new links to `changes`. The view is remembered under `key`."""
    spec = _drawing(project) | {"key": key, "picks": picks, "changes": changes}
    return widget("schematic", spec, className="schematic")


def schematic_of_flows(result: Result) -> Content:
    project = result.system.project
    drawing = _drawing(project)
    unit = f"{project.units.label('volume')} a year"
    flows = mean_flows(result)
    largest = max(flows.values(), default=0.0) or 1.0
    for drawn, flow in zip(drawing["links"], flows.values(), strict=True):
        drawn |= {
            "width": round(0.7 + _WIDEST * flow / largest, 1),
            "note": f"{quantity(flow, 3)} {unit}",
        }
    users = [node for node in drawing["nodes"] if node["kind"] == "users"]
    for u, node in enumerate(users):
        short = 100 - service(result, u).by_volume
        node["colour"] = next(colour for most, colour, _ in _SHORTAGES if short <= most)
        node["note"] = f"gets {percent_down(100 - short, 1)} of its demand"
    dams = [node for node in drawing["nodes"] if node["kind"] == "reservoirs"]
    for node, is_dry in zip(dams, result.measures.dry[:, 0], strict=True):
        if is_dry:
            node |= {"colour": _SHORTAGES[-1][1], "note": "runs dry"}
    key = [html.Span([swatch(colour), name]) for _, colour, name in _SHORTAGES]
    about = f"A red reservoir runs dry. Widths are mean flows, up to {quantity(largest, 3)} {unit}."
    return html.Div(
        [widget("schematic", drawing, className="schematic"), html.Div(["Users:", *key, about], className="zone-key")]
    )
