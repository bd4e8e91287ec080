"""Forms for the parts of a system. Their fields, units and help are those that the schema declares."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby, zip_longest
from typing import Any

import numpy as np
from dash import html
from pydantic import BaseModel

from rulecurve.components.blocks import Content, hint, stack
from rulecurve.components.controls import Field, fields, grid_field, typed
from rulecurve.components.figures.base import numbers
from rulecurve.components.search_form import weight_fields
from rulecurve.engine.basics.calendar import MONTHS, period_labels, period_of
from rulecurve.engine.basics.targets import in_years
from rulecurve.engine.jobs import Json
from rulecurve.engine.schema import Geometry, Recipient
from rulecurve.engine.schema.about import About, Declared, declared
from rulecurve.engine.schema.places import listed
from rulecurve.engine.schema.project import PARTS, settings_fields, settings_in
from rulecurve.engine.system.outline import Outline

NEW = {
    "reservoirs": {"capacity": "", "dead_storage": 0},
    "reaches": {},
    "transfers": {"capacity": "", "loss": 0, "partial": "linear"},
    "users": {"demand": "", "priority": 1, "ration": 0.7, "target_reliability": 0, "reliability_basis": "period"},
}
ON_NEW_UNITS = "on_new_units"  # the key of the field that says what a change of unit does
_GEOMETRY = tuple(field.key for field in declared(Geometry))
_STAGES_OFFERED = 3  # at least; and always one more than there are


def _branch_key(reservoir: str) -> str:
    """By name and not by position, which changes as recipients are chosen."""
    return f"to.{reservoir.encode().hex()}.capacity"


def branch_aliases(values: Mapping[str, Any]) -> dict[str, str]:
    """From the places of faults in a transfer to its form's keys."""
    return {f"to.{position}.capacity": _branch_key(name) for position, name in enumerate(values.get("to") or ())}


class SystemForm:
    def __init__(self, form: str, outline: Outline) -> None:
        self.form = form
        self.project = outline.project
        self.series = outline.series
        self.dams = {reservoir.id: reservoir.label for reservoir in self.project.reservoirs}

    def of(self, kind: str, item: Json) -> list[Content]:
        """The everyday fields, and under them the options, folded away unless the part has one."""
        if kind not in PARTS:
            return self._settings(item)
        item = _with_targets_in_years(item)
        everyday = [field for field in declared(PARTS[kind]) if not field.about.is_option]
        options = [field for field in declared(PARTS[kind]) if field.about.is_option]
        in_use = any(field.key in item for field in options)
        return [*self._controls(everyday, item), _folded("Options", self._controls(options, item), in_use)]

    def _controls(self, declarations: Sequence[Declared], item: Json, prefix: str = "") -> list[Content]:
        """Neighbouring one-line fields share a row."""
        controls: list[Content] = []
        for one_line, run in groupby(declarations, lambda field: _takes_one_line(field, item.get(field.key))):
            if one_line:
                specs = [self._spec(prefix + field.key, field, item) for field in run]
                values = {
                    prefix + key: str(value).lower() if isinstance(value, bool) else value
                    for key, value in item.items()
                }
                controls.append(fields(self.form, specs, values))
            else:
                controls += [self._large_control(prefix + field.key, field, item) for field in run]
        return controls

    def _label(self, about: About) -> str:
        return f"{about.label} ({self.project.units.label(about.unit)})" if about.unit else about.label

    def _spec(self, key: str, field: Declared, item: Json) -> Field:
        about = field.about
        options = dict(field.about.choices)
        for kind in about.refers_to:
            options |= {part.id: part.label for part in getattr(self.project, kind)}
        if key == "downstream":
            options.pop(item.get("id", ""), None)
        usual = options.get(str(field.default).lower()) or ("" if field.is_list else typed(field.default))
        spec = Field(key, self._label(about), about.help, "number", options, about.blank or usual)
        if not (about.refers_to or about.choices):
            return replace(spec, kind="text") if field.is_text else spec
        if field.is_list:
            return replace(spec, kind="choices")
        can_be_blank = about.is_option or (field.default is None and (not field.required or "." in key))
        return replace(spec, kind="optional choice" if can_be_blank else "choice")

    def _large_control(self, key: str, field: Declared, item: Json) -> Content:
        about = field.about
        value = item.get(field.key)
        if field.model is None:
            follows_the_curves = field.key in ("capacity", "ration") and about.unit != "flow"
            dekads = self.project.calendar.step != "month" or not follows_the_curves
            value = field.default if value is None else value
            return self._seasonal(key, self._label(about), about.help, value, field.shape == "dated", dekads)
        inner = declared(field.model)
        if field.model is Geometry:
            points = [[typed(number) for number in (value or {}).get(column, ())] for column in _GEOMETRY]
            headings = [self._label(column.about) for column in inner]
            units = [self.project.units.label(column.about.unit or "") for column in inner]
            spec = Field(key, about.label, about.help)
            return grid_field(self.form, spec, points, "geometry", headings=headings, units=units)
        if field.model is Recipient:
            chosen = {key: [to["reservoir"] for to in value or ()]}
            choice = fields(self.form, [Field(key, about.label, about.help, "choices", self.dams)], chosen)
            return stack(choice, html.Div(self.branches(value or ()), id=f"{self.form}-branches", className="stack"))
        if field.shape == "object":
            controls = self._controls(inner, value or {}, f"{key}.")
        else:
            given = value or []
            controls = []
            for number in range(max(len(given) + 1, _STAGES_OFFERED)):
                entry = given[number] if number < len(given) else {}
                controls += self._controls(inner, entry, f"{key}.{number}.")
        return _folded(about.label, [hint(f"{about.help} Leave all of it blank for none."), *controls], bool(value))

    def _seasonal(
        self, key: str, label: str, advice: str, value: Any, dated: bool = False, dekads: bool = True
    ) -> Content:
        """`dated` values may be a column of the series."""
        names_a_column = isinstance(value, str) and value
        cells = {"column": value} if names_a_column else list(map(typed, listed(value) or [None]))
        options = {
            "labels": {12: MONTHS, 36: period_labels(36)},
            "firstMonth": self.project.calendar.year_starts - 1,
            "dekads": dekads,
            "columns": self._monthly_means if dated else None,
        }
        return grid_field(self.form, Field(key, label, advice), cells, "seasonal", **options)

    @cached_property
    def _monthly_means(self) -> dict[str, list[float]]:
        """Of each column, for the small plot."""
        month = period_of(self.series.dates, 12)
        means = {}
        for name, values in self.series.columns.items():
            given = np.isfinite(values)
            sums = np.bincount(month[given], values[given], 12)
            means[name] = numbers(sums / np.bincount(month[given], minlength=12).clip(1), 3)
        return means

    def typed_branches(self, names: Sequence[str], values: Mapping[str, Any]) -> list[Content]:
        return self.branches(
            [{"reservoir": name, "capacity": from_grid("capacity", values.get(_branch_key(name)))} for name in names]
        )

    def branches(self, recipients: Sequence[Json]) -> list[Content]:
        return [
            self._seasonal(
                _branch_key(to["reservoir"]),
                f"Capacity to {self.dams.get(to['reservoir'], to['reservoir'])} ({self.project.units.label('flow')})",
                "Blank: the transfer's.",
                to.get("capacity"),
                True,
            )
            for to in recipients
        ]

    def _settings(self, document: Json) -> list[Content]:
        values = settings_in(document) | {"series.unit": self.project.series_unit, ON_NEW_UNITS: "convert"}
        values |= {f"units.{kind}": unit for kind, unit in self.project.units}
        specs = []
        for key, field in settings_fields().items():
            spec = self._spec(key, field, {})
            if key == "series.unit":
                ways = {"convert": "Convert the numbers and plans", "keep": "Keep the numbers as they are"}
                about = "Keep them only if they were typed in the new unit."
                specs.append(Field(ON_NEW_UNITS, "If a unit is changed", about, "choice", ways))
                specs.append(replace(spec, kind="choice"))
            elif not key.startswith("weights."):
                specs.append(replace(spec, kind="choice") if spec.options and not field.about.blank else spec)
        return [
            fields(self.form, specs, values),
            html.H3("Weights of the fitness"),
            fields(self.form, weight_fields(), values),
        ]


def _with_targets_in_years(item: Json) -> Json:
    """Where years are counted, a target is shown as planners say it: "1 year in 20"."""

    def worded(holder: Json) -> Json:
        words = in_years(holder.get("target_reliability") or 0)
        return holder | {"target_reliability": words} if words else holder

    if item.get("reliability_basis") != "year":
        return item
    return worded(item) | ({"stages": list(map(worded, item["stages"]))} if "stages" in item else {})


def _takes_one_line(field: Declared, value: Any) -> bool:
    """A ration is seldom seasonal, so it gets a grid only if it already is."""
    return field.shape == "plain" or (field.key == "ration" and not isinstance(value, list))


def _folded(title: str, controls: list[Content], is_open: bool) -> Content:
    return html.Details([html.Summary(title), stack(*controls)], open=is_open, className="fold")


def from_grid(key: str, carried: str | None) -> Any:
    """A grid's cells as the project file would hold them. A cell that is not a number stays, to be marked."""
    cells = json.loads(carried or "null")
    if key == "geometry":
        rows = [row for row in zip_longest(*cells, fillvalue="") if any(row)]
        columns = zip(_GEOMETRY, zip(*rows, strict=True), strict=False)
        return {name: list(column) for name, column in columns if any(column)} or None
    if isinstance(cells, dict):
        return cells["column"]
    if not cells or len(cells) > 1:
        return cells or None
    try:
        return float(cells[0])  # as text, it might be taken for a column named so
    except ValueError:
        return cells[0] or None


def item_from(kind: str, values: Mapping[str, Any], before: Json | None = None) -> Json:
    """One part of a project, from its form's values by key."""
    item = _object_from(PARTS[kind], values, "")
    if kind == "transfers":
        kept = {to["reservoir"]: to for to in (before or {}).get("to", ())}  # with the names of their branches
        item["to"] = [
            kept.get(name, {}) | {"reservoir": name, "capacity": from_grid("capacity", values.get(_branch_key(name)))}
            for name in values.get("to") or ()
        ]
    if kind == "users" and (item["stages"] or not item["sources"]):
        del item["ration"]
    return item


def _object_from(model: type[BaseModel], values: Mapping[str, Any], prefix: str) -> Json:
    """An object within it whose fields are all blank is left out."""
    item: Json = {}
    for field in declared(model):
        key = prefix + field.key
        value = values.get(key)
        is_grid = field.model is Geometry or (field.shape != "plain" and str(value).startswith(("[", "{", "null")))
        if field.model is None or field.model is Geometry:
            item[field.key] = from_grid(field.key, value) if is_grid else value
        elif field.shape == "object":
            item[field.key] = _unless_blank(_object_from(field.model, values, f"{key}."))
        elif field.model is not Recipient:
            positions = sorted({int(name.split(".")[1]) for name in values if name.startswith(f"{key}.")})
            entries = (_unless_blank(_object_from(field.model, values, f"{key}.{number}.")) for number in positions)
            item[field.key] = list(filter(None, entries)) or None
    return item


def _unless_blank(item: Json) -> Json | None:
    return item if any(value is not None for value in item.values()) else None
