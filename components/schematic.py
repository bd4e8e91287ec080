"""A system as a diagram. It is drawn on a canvas, where names can only be text."""

from typing import Any

import dash_cytoscape as cytoscape
import numpy as np
from dash import html

from rulecurve.components import theme
from rulecurve.components.blocks import Content
from rulecurve.engine.basics.arrays import Ints
from rulecurve.engine.schema import Project

_ROW, _COLUMN = 30, 105  # pixels
_ZOOM = 0.9
_SWEEPS = 8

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
    (".river", {"width": 3, "z-index": 2}),
    (".transfer", {"width": 2.5, "line-style": "dashed"}),
    (".supply, .from-reach", {"opacity": 0.7}),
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
        if user.returns:
            links.append((node_id("users", user.id), place[user.returns.to], "from-reach", theme.SKY))
    positions = _positions(
        [node_id(kind, item.id) for kind in kinds for item in kinds[kind]], [link[:2] for link in links]
    )
    edges = [{"data": {"source": a, "target": b, "colour": colour}, "classes": kind} for a, b, kind, colour in links]
    return [*(node | {"position": position} for node, position in zip(nodes, positions, strict=True)), *edges]


def _positions(ids: list[str], links: list[tuple[str, str]]) -> list[dict[str, float]]:
    """Water runs from left to right, and users stand in the last column. Each thing is near those it is linked to."""
    index = {name: position for position, name in enumerate(ids)}
    pairs = [(index[source], index[target]) for source, target in links]
    is_user = np.array([name.startswith("users") for name in ids])
    column = _depths(len(ids), [pair for pair in pairs if not is_user[pair[1]]])
    column[is_user] = column.max() + 2
    one, other = np.array([*pairs, *(pair[::-1] for pair in pairs)]).T
    y = np.arange(len(ids), dtype=float)
    for _ in range(_SWEEPS):
        for members in (np.flatnonzero(column == each) for each in np.unique(column)[::-1]):
            pull = (np.bincount(one, y[other], len(ids)) + 1e-3 * y) / (np.bincount(one, minlength=len(ids)) + 1e-3)
            members = members[np.argsort(pull[members], kind="stable")]
            if is_user[members[0]]:
                y[members] = max(_ROW, min(280 / len(members), 3 * _ROW)) * np.arange(len(members))
            else:
                room = 2.8 * _ROW * np.arange(len(members))
                spaced = np.maximum.accumulate(pull[members] - room) + room
                y[members] = spaced - (spaced - pull[members]).mean()
    y[[name.startswith("reaches") for name in ids]] += 0.5 * _ROW  # off the line from its dam to their users
    x = _COLUMN * (column - 0.6 * is_user)
    return [{"x": float(across), "y": float(down)} for across, down in zip(x, y, strict=True)]


def _depths(count: int, pairs: list[tuple[int, int]]) -> Ints:
    """The longest chain of links to each thing, leaving out any link that would close a loop of transfers."""
    leads = np.eye(count, dtype=bool)
    kept = []
    for source, target in pairs:
        if not leads[target, source]:
            leads[leads[:, source]] |= leads[target]
            kept.append((source, target))
    depth = np.zeros(count, np.int64)
    for source, target in sorted(kept, key=lambda pair: leads[:, pair[0]].sum()):
        depth[target] = max(depth[target], depth[source] + 1)
    return depth


def schematic(control_id: str, project: Project) -> Content:
    """A large system scrolls, rather than shrink until it cannot be read."""
    drawn = elements(project)
    x, y = (np.array([each["position"][axis] for each in drawn if "position" in each]) for axis in "xy")
    diagram = cytoscape.Cytoscape(
        id=control_id,
        elements=drawn,
        stylesheet=stylesheet(),
        layout={"name": "preset", "fit": False},
        zoom=_ZOOM,
        pan={"x": _ZOOM * (50 - x.min()), "y": _ZOOM * (45 - y.min())},
        userZoomingEnabled=False,
        userPanningEnabled=False,
        autounselectify=True,
        style={"width": int(_ZOOM * (np.ptp(x) + 235)), "height": int(_ZOOM * (np.ptp(y) + 75)), "margin": "auto"},
    )
    return html.Div(diagram, className="schematic")
