"""The manual in docs/, served by the dashboard itself, so that Help needs no network."""

import re
from html import escape

from flask import Blueprint, abort
from markdown_it import MarkdownIt

from rulecurve import APP_ROOT
from rulecurve.components.addresses import public_address

manual = Blueprint("manual", __name__, url_prefix="/help")

DOCS = APP_ROOT / "docs"
_FIRST_PAGES = ["tutorial", "dashboard", "measures", "cookbook", "data-files", "optimisers", "validation", "outlook"]
_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title} · RuleCurve</title><link rel="icon" href="data:,">
<link rel="stylesheet" href="{assets}/base.css"><link rel="stylesheet" href="{assets}/manual.css"></head>
<body class="manual"><nav><a href="{home}"><b>RuleCurve</b></a>{contents}</nav><article>{body}</article></body></html>
"""


def anchor_of(heading: str) -> str:
    """As GitHub makes it, so that a link works in both places."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def _texts() -> dict[str, str]:
    texts = {path.stem: path.read_text(encoding="utf-8") for path in sorted(DOCS.glob("*.md"))}
    return {name: texts[name] for name in (*_FIRST_PAGES, *texts) if name in texts}


def _as_html(text: str) -> str:
    markdown = MarkdownIt("commonmark").enable("table")
    tokens = markdown.parse(text)
    for position, token in enumerate(tokens):
        if token.type == "heading_open":
            token.attrSet("id", anchor_of(tokens[position + 1].content))
        for link in (child for child in token.children or () if child.type == "link_open"):
            link.attrSet(
                "href",
                re.sub(r"^([\w-]+)\.md", lambda page: public_address(f"/help/{page[1]}"), str(link.attrGet("href"))),
            )
    return markdown.renderer.render(tokens, markdown.options, {})


@manual.get("")
@manual.get("/<name>")
def page(name: str = "dashboard") -> str:
    texts = _texts()
    if name not in texts:
        abort(404)
    titles = {each: escape(text.partition("\n")[0].lstrip("# ")) for each, text in texts.items()}
    root = public_address("/help")
    contents = "".join(
        f'<a href="{root}/{each}" class="{"here" if each == name else ""}">{title}</a>'
        for each, title in titles.items()
    )
    addresses = {"assets": public_address("/assets"), "home": public_address("/")}
    return _PAGE.format(title=titles[name], contents=contents, body=_as_html(texts[name]), **addresses)
