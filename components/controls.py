"""Inputs. A form's fields share the id pattern `{"form", "key"}`, and each has a `value` and an `error`."""

import json
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import dash_mantine_components as dmc
from dash import dcc, html

from rulecurve.components.blocks import Content
from rulecurve.engine.basics import limits

Options = Mapping[str, str]  # value: label


@dataclass(frozen=True)
class Field:
    key: str  # a dotted path into the document that the form edits
    label: str
    help: str = ""
    kind: Literal["number", "count", "text", "choice", "optional choice", "choices"] = "number"
    options: Options | None = None
    placeholder: str = ""


def field_id(form: str, key: Any) -> dict[str, Any]:
    return {"form": form, "key": key}


def _data(options: Options | None) -> list[dict[str, str]]:
    return [{"value": value, "label": label} for value, label in (options or {}).items()]


def typed(value: Any) -> str:
    """A value as a user would type it, with every digit."""
    return "" if value is None else repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def field(form: str, spec: Field, value: Any = None) -> Content:
    """Numbers are plain text inputs too: what was typed is kept, and the server says what is wrong with it."""
    shared: dict[str, Any] = {"id": field_id(form, spec.key), "label": spec.label, "description": spec.help or None}
    shared |= {"placeholder": spec.placeholder, "inputWrapperOrder": ["label", "input", "error", "description"]}
    if spec.kind in ("number", "count", "text"):
        return dmc.TextInput(
            value=typed(value), autoComplete="off", debounce=False, className=f"typed-{spec.kind}", **shared
        )
    if spec.kind == "choices":
        return dmc.MultiSelect(value=list(value or ()), data=_data(spec.options), searchable=True, **shared)
    optional = spec.kind == "optional choice"
    chosen = None if value is None else typed(value)
    data = _data(spec.options)
    return dmc.Select(
        value=chosen, data=data, allowDeselect=False, clearable=optional, searchable=len(data) > 12, **shared
    )


def fields(form: str, specs: Sequence[Field], values: Mapping[str, Any] | None = None) -> Content:
    return html.Div([field(form, spec, (values or {}).get(spec.key)) for spec in specs], className="fields")


def widget(kind: str, spec: Mapping[str, Any], **props: Any) -> Content:
    """A place that a script in `assets/` fills. The nonce makes it start afresh whenever it is sent anew."""
    data: dict[str, Any] = {"data-widget": kind, "data-spec": json.dumps({**spec, "nonce": secrets.token_hex(4)})}
    return html.Div(**data, **props)


def grid_field(form: str, spec: Field, value: Any, kind: str, **options: Any) -> Content:
    """A grid that takes a paste from a spreadsheet. Its cells reach the form as JSON, through a hidden input."""
    target = field_id(form, spec.key)
    return html.Div(
        [
            html.Div(spec.label, className="label"),
            widget(kind, {"target": target, "label": spec.label, "value": value} | options),
            dmc.TextInput(id=target, value=json.dumps(value), description=spec.help or None, className="carrier"),
        ],
        className="grid-field",
    )


def select(control_id: Any, label: str, options: Options, value: str | None = None, **props: Any) -> Content:
    chosen = value if value in options else next(iter(options), None)
    props = {"w": 260, "searchable": len(options) > 12, "aria-label": label} | props
    return dmc.Select(id=control_id, data=_data(options), value=chosen, allowDeselect=False, **props)


def multi_select(control_id: Any, label: str, options: Options, values: Sequence[str], **props: Any) -> Content:
    chosen = [value for value in values if value in options]
    return dmc.MultiSelect(id=control_id, label=label, data=_data(options), value=chosen, searchable=True, **props)


def segments(control_id: Any, options: Options, value: str | None = None) -> Content:
    return dmc.SegmentedControl(id=control_id, data=_data(options), value=value or next(iter(options)), size="xs")


def pager(control_id: str, count: int, per_page: int) -> Content:
    return dmc.Pagination(id=control_id, total=-(-count // per_page), value=1, size="sm", hideWithOnePage=True)


def page_of(number: int | None, per_page: int) -> slice:
    return slice(((number or 1) - 1) * per_page, (number or 1) * per_page)


def button(text: str, control_id: Any, kind: str = "") -> Content:
    return html.Button(text, id=control_id, className=f"button {kind}")


def action(text: Content, to: str, value: Any, kind: str = "button", **dialog: str) -> Content:
    """A button that sends `{"value", "text"}` to the store `to`, even from a list that is redrawn every second.

    `confirm` asks first; `prompt` asks for the text, starting from `initial` (see assets/actions.js).
    """
    data: dict[str, Any] = {"data-action": json.dumps({"to": to, "value": value} | dialog)}
    return html.Button(text, className=kind, **data)


def blank_store(store_id: str) -> Content:
    """One with no `data` at all would take back its last value when its page is redrawn, and so repeat an action."""
    return dcc.Store(id=store_id, data={})


def fold(title: str, *children: Content, opened: bool = False) -> Content:
    return html.Details(
        [html.Summary(title), html.Div(list(children), className="stack")], open=opened, className="fold"
    )


def drop_zone(control_id: str, text: str, multiple: bool = False, kind: str = "drop") -> Content:
    """The limit is in the markup, so that assets/actions.js refuses a file that is too large before it is sent."""
    data: dict[str, Any] = {"data-most-bytes": limits.UPLOAD_BYTES.most}
    upload = dcc.Upload(text, id=control_id, multiple=multiple, className=kind, className_active=f"{kind} over")
    return html.Div(upload, **data)


def text_input(control_id: str, label: str, value: str) -> Content:
    props: dict[str, Any] = {"aria-label": label}
    return dmc.TextInput(id=control_id, value=value, debounce=300, size="xs", w=130, **props)
