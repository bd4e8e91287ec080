"""The pieces that pages and reports are laid out with. They use plain HTML, so that a report can hold them too."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

from dash import dcc, html

from rulecurve.components.addresses import public_address
from rulecurve.components.figures.base import Figure
from rulecurve.engine.basics.errors import Fault, InputError, Unavailable

Content = Any  # what Dash takes as children: a component, text, None, or a list of them
Tone = Literal["good", "bad", "warn", "info"]

GRAPH_CONFIG: Any = {"displayModeBar": False, "showSendToCloud": False, "showTips": False, "responsive": True}
_MOST_FAULTS = 40
_KEPT_ON_ONE_PAGE = 20  # rows of a printed table


def card(
    title: Content, *children: Content, note: str | None = None, tools: Content = None, topic: str = "", **props: Any
) -> Content:
    """`topic` is the part of the manual that explains it, such as "measures#service"."""
    heading = html.Div([html.H2(title), help_link(topic)], className="row")
    head = html.Div([heading, tools], className="card-head") if title else None
    props.setdefault("className", "card")
    return html.Section([head, hint(note) if note else None, *children], **props)


def help_link(topic: str, text: str = "") -> Content:
    """Without a text it is a question mark. It opens a tab of its own, so that no edit is lost."""
    if not topic:
        return None
    kind = "help" if text else "help mark"
    return html.A(text or "?", href=public_address(f"/help/{topic}"), target="_blank", title="Help", className=kind)


def sections(parts: Mapping[str, Content]) -> list[Content]:
    """Titled parts of a long page, under links that jump to them."""
    anchors = {title: title.lower().replace(" ", "-") for title in parts}
    links = html.Div([html.A(title, href=f"#{anchor}") for title, anchor in anchors.items()], className="jumps")
    titled = (stack(html.P(title, id=anchors[title], className="section-title"), part) for title, part in parts.items())
    return [links, *titled]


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
    faults = error.faults if isinstance(error, InputError) else (Fault(str(error)),)
    if len(faults) != 1:
        return notice(f"{len(faults)} things need mending:", "bad", bullets(map(str, faults)), *more)
    [fault] = faults
    return notice(str(fault) if fault.file or fault.place else fault.cause[:1].upper() + fault.cause[1:], "bad", *more)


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


def tile(name: str, value: str, remark: str, topic: str = "") -> Content:
    """A key figure."""
    return html.Div(
        [html.Span([name, " ", help_link(topic)]), html.Strong(value), html.Small(remark)], className="tile"
    )


def tiles(*children: Content) -> Content:
    return html.Div([each for each in children if each is not None], className="tiles")


def table(
    header: Sequence[Content],
    rows: Iterable[Sequence[Content]],
    text: Sequence[int] = (0,),
    kind: str = "",
    **props: Any,
) -> Content:
    """Columns hold numbers, but for those listed in `text`."""

    def cells(cell: Any, values: Sequence[Content]) -> Content:
        return html.Tr([cell(value, className="text") if k in text else cell(value) for k, value in enumerate(values)])

    lines = [cells(html.Td, values) for values in rows]
    classes = ["table", kind, "short" if len(lines) <= _KEPT_ON_ONE_PAGE else ""]
    body = [html.Thead(cells(html.Th, header)), html.Tbody(lines)]
    return html.Div(html.Table(body), className=" ".join(filter(None, classes)), **props)


def chart(title: Content, figure: Figure | None, graph_id: Any = None, *below: Content, height: int = 300) -> Content:
    """A figure with its title, and buttons that save it (see assets/export.js)."""
    formats: dict[str, Any] = {name: {"data-format": name.lower()} for name in ("PNG", "SVG", "CSV")}
    buttons = [html.Button(name, title=f"Save as {name}", className="export", **data) for name, data in formats.items()]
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
