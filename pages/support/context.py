"""What a page can reach: the back end, its visit, and the browser."""

import base64
import time
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from urllib.parse import urlencode, urlsplit

from dash import set_props
from dash.exceptions import PreventUpdate
from flask import current_app, request

from rulecurve.components.addresses import public_address
from rulecurve.engine.basics import limits
from rulecurve.store import NotFound
from rulecurve.store.projects import StoredProject
from rulecurve.worker.backend import Backend

BACKEND_KEY = "RULECURVE_BACKEND"


class Ids:
    """Each annotated name becomes a component id, prefixed with the page's name."""

    def __init_subclass__(cls, page: str) -> None:
        for name in cls.__annotations__:
            setattr(cls, name, f"{page}-{name.replace('_', '-')}")


class Shell(Ids, page="shell"):
    url: str
    going: str  # where `go` asks the browser to go
    toasts: str
    saved_draft: str  # the key of a draft that the browser may now forget
    run_action: str
    runs_changed: str  # pages that show runs listen to this


def backend() -> Backend:
    return current_app.config[BACKEND_KEY]


@dataclass(frozen=True)
class Visit:
    """A page's address. All that a page shows follows from it, so it can be reloaded and shared."""

    query: Mapping[str, str]

    @cached_property
    def project(self) -> StoredProject:
        """The one named, or else the one last edited."""
        projects = backend().store.projects
        project_id = self.query.get("project") or next((entry.id for entry in projects.all()), None)
        if project_id is None:
            raise NotFound("There is no project yet. Make one under Projects.")
        return projects.get(project_id)


def href(path: str, project: str | None, **query: Any) -> str:
    given = {key: value for key, value in {"project": project, **query}.items() if value is not None}
    return f"{path}?{urlencode(given, safe=':,')}" if given else path


def go(address: str) -> None:
    """Take the browser to an address, unless the user has meanwhile left the page whose callback this is."""
    asked_from = urlsplit(request.referrer).path if request.referrer else None
    set_props(Shell.going, {"data": {"to": public_address(address), "from": asked_from, "at": time.time()}})


def toast(message: str, failed: bool = False) -> None:
    note = {"action": "show", "message": message, "color": "red" if failed else "teal", "withBorder": True}
    set_props(Shell.toasts, {"sendNotifications": [note | {"autoClose": 15_000 if failed else 3500}]})


def prevent_update_unless(trigger: Any) -> None:
    """Dash also calls a callback when its page appears, before anything was done."""
    if not trigger:
        raise PreventUpdate


def uploaded(names: list[str] | str, contents: list[str] | str) -> dict[str, bytes]:
    """The files of a `dcc.Upload`."""
    texts = [contents] if isinstance(contents, str) else contents
    limits.UPLOAD_BYTES.check(sum(map(len, texts)) * 3 // 4 - 100 * len(texts))
    listed = [names] if isinstance(names, str) else names
    return {name: base64.b64decode(text.partition(",")[2]) for name, text in zip(listed, texts, strict=True)}
