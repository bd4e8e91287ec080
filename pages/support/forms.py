"""Reading a form made with `components.controls`, and marking its faults where they are."""

import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from dash import ALL, State, ctx, html, set_props

from rulecurve.components.blocks import notice, refusal
from rulecurve.components.controls import field_id
from rulecurve.engine.basics.errors import InputError, KeyPath, Unavailable
from rulecurve.engine.jobs import Json


def form_state(form: str) -> State:
    return State(field_id(form, ALL), "value")


def form_values(form: str) -> dict[str, Any]:
    """By key, in a callback that has `form_state(form)`. A blank is None."""
    entries = [entry for group in ctx.states_list if isinstance(group, list) for entry in group]
    values = {entry["id"]["key"]: entry.get("value") for entry in entries if entry["id"].get("form") == form}
    return {key: (value.strip() or None) if isinstance(value, str) else value for key, value in values.items()}


def nested(values: Mapping[str, Any]) -> Json:
    """Keys such as `weights.spill` as a document, without the blanks."""
    document: Json = {}
    for key, value in values.items():
        group, dot, name = key.partition(".")
        holder = document.setdefault(group, {}) if dot else document
        if value is not None:
            holder[name or key] = value
    return document


@contextmanager
def marking(form: str, box: str, prefix: KeyPath = (), aliases: Mapping[str, str] | None = None) -> Iterator[None]:
    """Faults under `prefix` go to their fields, and others to the box. What the user typed is not touched."""
    marks: dict[str, list[str]] = {key: [] for key in form_values(form)}
    message = None
    try:
        yield
    except InputError as error:
        others = []
        for fault in error.faults:
            path = fault.path[len(prefix) :] if fault.path[: len(prefix)] == prefix else ()
            keys = (".".join(map(str, path[:length])) for length in range(len(path), 0, -1))
            if key := next((own for key in keys if (own := (aliases or {}).get(key, key)) in marks), None):
                within = " ".join(part for part in path[key.count(".") + 1 :] if isinstance(part, str))
                cause = f"{within} {fault.cause}".strip()
                marks[key].append(cause[:1].upper() + cause[1:])
            else:
                others.append(fault)
        message = (
            refusal(InputError(*others)) if others else notice("Nothing was changed. Mend the marked fields.", "bad")
        )
    except Unavailable as error:
        message = refusal(error)
    for key, causes in marks.items():
        set_props(field_id(form, key), {"error": "; ".join(causes) or False})
    # With a new key, the same message is news again to a script that waits for the outcome.
    set_props(box, {"children": None if message is None else html.Div(message, key=secrets.token_hex(4))})
