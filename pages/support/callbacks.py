"""What callbacks are made with: the ids of components, and what the browser sends and is told."""

import base64
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, Generic, TypedDict, TypeVar

from dash import callback, dcc, set_props
from dash.exceptions import PreventUpdate

from rulecurve.engine.basics import limits

Value = TypeVar("Value")


class Click(TypedDict, Generic[Value]):
    """What a button made by `components.controls.action` sends."""

    value: Value
    text: str  # that was typed at its prompt, if it has one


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


def state_store(store_id: str, state: Mapping[str, object]) -> dcc.Store:
    """Keeps one of a page's typed dicts in the browser, for its callbacks."""
    return dcc.Store(id=store_id, data=dict(state))


def toast(message: str, failed: bool = False) -> None:
    note = {"action": "show", "message": message, "color": "red" if failed else "teal", "withBorder": True}
    set_props(Shell.toasts, {"sendNotifications": [note | {"autoClose": 15_000 if failed else 3500}]})


def prevent_update_unless(trigger: Any) -> None:
    """Dash also calls a callback when its page appears, before anything was done."""
    if not trigger:
        raise PreventUpdate


def on_action(*dependencies: Any, **options: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """`callback` for something that the user does: it runs only once its first input holds something."""

    def register(function: Callable[..., Any]) -> Callable[..., Any]:
        @callback(*dependencies, prevent_initial_call=True, **options)
        @wraps(function)
        def guarded(trigger: Any, *others: Any) -> Any:
            prevent_update_unless(trigger)
            return function(trigger, *others)

        return function

    return register


def uploaded(names: list[str] | str, contents: list[str] | str) -> dict[str, bytes]:
    """The files of a `dcc.Upload`, by name: it gives them in whichever order the browser finished reading them."""
    texts = [contents] if isinstance(contents, str) else contents
    limits.UPLOAD_BYTES.check(sum(map(len, texts)) * 3 // 4 - 100 * len(texts))
    listed = [names] if isinstance(names, str) else names
    return {name: base64.b64decode(text.partition(",")[2]) for name, text in sorted(zip(listed, texts, strict=True))}
