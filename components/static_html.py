"""Display components as one HTML file that needs no server and no network."""

import json
from html import escape
from pathlib import Path
from typing import Any

from dash import dcc, html
from plotly.offline import get_plotlyjs

from rulecurve.components.blocks import Content

_ASSETS = Path(__file__).parent.parent / "assets"
_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>{title}</title><link rel="icon" href="data:,">
<meta http-equiv="Content-Security-Policy" content="default-src 'unsafe-inline' 'unsafe-eval' data: blob:">
<style>{style}</style></head>
<body class="report">{body}
<script>{plotly}</script>
<script>{scripts}</script>
<script>
rulecurve.buildWidgets();
{figures}.forEach(({{data, layout}}, n) => Plotly.newPlot(`figure-${{n}}`, data, layout, {{displayModeBar: false}}));
</script></body></html>
"""


def static_page(title: str, content: Content) -> str:
    figures: list[Any] = []
    body = _markup(content, figures)
    return _PAGE.format(
        title=escape(title),
        style=_assets("base.css", "schematic.css", "report.css"),
        body=body,
        plotly=get_plotlyjs(),
        scripts=_assets("_core.js", "export.js", "schematic.js"),
        figures=json.dumps(figures).replace("<", "\\u003c"),  # no text may close the script
    )


def _assets(*names: str) -> str:
    return "".join((_ASSETS / name).read_text(encoding="utf-8") for name in names)


def _markup(node: Content, figures: list[Any]) -> str:
    if isinstance(node, list | tuple):
        return "".join(_markup(child, figures) for child in node)
    if node is None or isinstance(node, str | int | float):
        return "" if node is None else escape(str(node))
    props = node.to_plotly_json()["props"]
    if isinstance(node, html.A):  # such as a link to the manual, which a file has no server for
        return ""
    if isinstance(node, dcc.Graph):
        figures.append(props["figure"])
        return f'<div id="figure-{len(figures) - 1}"></div>'
    name = type(node).__name__.lower()
    colour = (props.get("style") or {}).get("background")
    attributes = {"class": props.get("className"), "style": colour and f"background:{colour}"}
    attributes |= {key: value for key, value in props.items() if key.startswith("data-")}
    written = "".join(f' {key}="{escape(value)}"' for key, value in attributes.items() if value)
    return f"<{name}{written}>{_markup(props.get('children'), figures)}</{name}>"
