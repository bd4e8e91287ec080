"""The pieces that pages and reports are laid out with. They use plain HTML, so that a report can hold them too."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal

from dash import dcc, html

from rulecurve.components.addresses import public_address
from rulecurve.components.figures.base import Figure
from rulecurve.engine.basics.errors import InputError, Unavailable

Content = Any  # what Dash takes as children: a component, text, None, or a list of them
Tone = Literal["good", "bad", "warn", "info"]

GRAPH_CONFIG: Any = {"displayModeBar": False, "showSendToCloud": False, "showTips": False, "responsive": True}
_MOST_FAULTS = 40


def card(title: Content, *children: Content, note: str | None = None, tools: Content = None, **props: Any) -> Content:
    head = html.Div([html.H2(title), tools], className="card-head") if title else None
    return html.Section([head, hint(note) if note else None, *children], className="card", **props)


def hint(text: Content) -> Content:
    return html.P(text, className="hint")


def columns(*children: Content, least: int = 440) -> Content:
    """As many equal columns as fit, each at least `least` pixels wide."""
    style = {"gridTemplateColumns": f"repeat(auto-fit, minmax(min({least}px, 100%), 1fr))"}
    return html.Div(list(children), className="columns", style=style)


def row(*children: Content, **props: Any) -> Content:
    return html.Div(list(children), className="row", **props)


def stack(*children: Content, **props: Any) -> Content:
    return html.Div(list(children), className="stack", **props)


def answer(text: str, tone: Tone = "info", detail: Content = None) -> Content:
    """What a page opens with."""
    return html.Div([html.H1(text), detail], className=f"answer {tone}")


def notice(text: Content, tone: Tone = "info", *more: Content) -> Content:
    return html.Div([html.Div(text), *more], className=f"notice {tone}", role="alert" if tone == "bad" else "status")


def bullets(items: Iterable[Content], most: int = _MOST_FAULTS) -> Content:
    listed = list(items)
    shown = listed[:most]
    if len(listed) > most:
        shown.append(f"… and {len(listed) - most} more")
    return html.Ul([html.Li(item) for item in shown]) if shown else None


def refusal(error: InputError | Unavailable, *more: Content) -> Content:
    faults = [str(fault) for fault in error.faults] if isinstance(error, InputError) else [str(error)]
    if len(faults) == 1:
        return notice(faults[0][:1].upper() + faults[0][1:] if ": " not in faults[0] else faults[0], "bad", *more)
    return notice(f"{len(faults)} things need mending:", "bad", bullets(faults), *more)


def empty(title: str, advice: Content, *actions: Content) -> Content:
    return html.Div([html.H1(title), html.P(advice), row(*actions)], className="empty")


def link(text: Content, href: str, kind: str = "") -> Content:
    """Within the dashboard. `kind` may be "button" or "button primary"."""
    return dcc.Link(text, href=public_address(href), className=kind)


def download(text: str, href: str) -> Content:
    return html.A(text, href=public_address(href), className="button", download="")


def tag(text: str, tone: Tone = "info") -> Content:
    return html.Span(text, className=f"tag {tone}")


def swatch(colour: str) -> Content:
    return html.Span(className="swatch", style={"background": colour})


def tiles(items: Iterable[tuple[str, Content, Content]]) -> Content:
    """Key figures, each a label, a value and a remark."""
    return html.Div(
        [
            html.Div([html.Span(label), html.Strong(value), html.Small(remark)], className="tile")
            for label, value, remark in items
        ],
        className="tiles",
    )


def table(
    header: Sequence[Content], rows: Iterable[Sequence[Content]], text: Sequence[int] = (0,), **props: Any
) -> Content:
    """Columns hold numbers, but for those listed in `text`."""

    def cells(kind: Any, values: Sequence[Content]) -> Content:
        return html.Tr([kind(value, className="text") if k in text else kind(value) for k, value in enumerate(values)])

    body = [html.Thead(cells(html.Th, header)), html.Tbody([cells(html.Td, values) for values in rows])]
    return html.Div(html.Table(body), className="table", **props)


def chart(title: Content, figure: Figure | None, graph_id: Any = None, *below: Content, height: int = 300) -> Content:
    """A figure with its title, and buttons that save it (see assets/export.js)."""
    buttons = [html.Button(kind, title=f"Save as {kind}", className="export") for kind in ("PNG", "SVG", "CSV")]
    blank: Figure = {"data": [], "layout": {"xaxis": {"visible": False}, "yaxis": {"visible": False}, "height": height}}
    figure = figure or blank
    graph = dcc.Graph(
        figure=figure,
        config=GRAPH_CONFIG,
        responsive=True,
        style={"height": figure["layout"]["height"]},
        **({"id": graph_id} if graph_id else {}),
    )
    head = html.Figcaption([html.H3(title), html.Span(buttons, className="exports")])
    return html.Figure([head, graph, *below], className="chart")
