"""A system as a diagram. It is drawn on a canvas, where names can only be text."""

from typing import Any

import dash_cytoscape as cytoscape

from components import theme
from components.blocks import Node
from engine.schema import Project

cytoscape.load_extra_layouts()

_STYLES: list[tuple[str, dict[str, Any]]] = [
    (
        "node",
        {"label": "data(label)", "font-size": 13, "color": theme.INK, "text-wrap": "ellipsis", "text-max-width": 170},
    ),
    ("node", {"text-background-color": "white", "text-background-opacity": 0.85, "text-margin-y": -3}),
    (
        ".reservoirs",
        {"shape": "triangle", "width": 40, "height": 32, "background-color": theme.BLUE, "font-weight": "bold"},
    ),
    (".reaches", {"shape": "round-rectangle", "width": 40, "height": 12, "background-color": theme.SKY}),
    (".transfers", {"shape": "diamond", "width": 24, "height": 24, "background-color": theme.ORANGE}),
    (".users", {"width": 18, "height": 18, "background-color": theme.GREEN}),
    (".users", {"text-halign": "right", "text-valign": "center", "text-margin-x": 5, "text-margin-y": 0}),
    ("edge", {"curve-style": "bezier", "target-arrow-shape": "triangle", "arrow-scale": 0.8, "width": 1.2}),
    ("edge", {"line-color": "data(colour)", "target-arrow-color": "data(colour)"}),
    (".river", {"width": 3}),
    (".transfer", {"width": 2.5, "line-style": "dashed"}),
    (".from-reach", {"line-style": "dotted"}),
]


def node_id(kind: str, item_id: str) -> str:
    return f"{kind}-{item_id.encode().hex()}"  # safe in a selector, whatever the id


def stylesheet(kind: str | None = None, item_id: str | None = None) -> list[dict[str, Any]]:
    chosen = (
        [
            (
                f"#{node_id(kind, item_id)}",
                {"underlay-color": theme.ORANGE, "underlay-opacity": 0.4, "underlay-padding": 7},
            )
        ]
        if kind and item_id
        else []
    )
    return [{"selector": selector, "style": style} for selector, style in _STYLES + chosen]


def elements(project: Project) -> list[dict[str, Any]]:
    kinds = {
        "reservoirs": project.reservoirs,
        "reaches": project.reaches,
        "transfers": project.transfers,
        "users": project.users,
    }
    nodes = [
        {"data": {"id": node_id(kind, item.id), "label": item.label, "kind": kind, "item": item.id}, "classes": kind}
        for kind, items in kinds.items()
        for item in items
    ]
    place = {item.id: node_id(kind, item.id) for kind in ("reservoirs", "reaches") for item in kinds[kind]}
    links = [(place[node.id], place[node.downstream], "river", theme.SKY) for node in project.nodes if node.downstream]
    for transfer in project.transfers:
        hub = node_id("transfers", transfer.id)
        links.append((place[transfer.donor], hub, "transfer", theme.ORANGE))
        links += [(hub, place[to.reservoir], "transfer", theme.ORANGE) for to in transfer.to]
    for user in project.users:
        links += [(place[source], node_id("users", user.id), "supply", theme.GREY) for source in user.sources]
        links += [(place[user.reach], node_id("users", user.id), "from-reach", theme.GREY)] if user.reach else []
    edges = [{"data": {"source": a, "target": b, "colour": colour}, "classes": kind} for a, b, kind, colour in links]
    return [*nodes, *edges]


def schematic(control_id: str, project: Project) -> Node:
    layout = {
        "name": "dagre",
        "rankDir": "LR",
        "nodeSep": 14,
        "rankSep": 38,
        "padding": 16,
        "nodeDimensionsIncludeLabels": True,
    }
    return cytoscape.Cytoscape(
        id=control_id,
        elements=elements(project),
        stylesheet=stylesheet(),
        layout=layout,
        responsive=True,
        minZoom=0.1,
        maxZoom=1.4,
        autounselectify=True,
        style={"width": "100%", "height": "clamp(340px, 100vh - 330px, 720px)"},
    )
