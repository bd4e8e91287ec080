"""Forms for the parts of a system, with each field's unit and a line of help."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from dash import html

from rulecurve.components.blocks import Content
from rulecurve.components.controls import Field, fields, grid_field, typed
from rulecurve.components.search_form import weight_fields
from rulecurve.engine.basics.calendar import MONTHS, period_labels
from rulecurve.engine.basics.units import FLOW_UNITS, VOLUME_UNITS, unit_label
from rulecurve.engine.jobs import Json
from rulecurve.engine.system import System

NEW = {
    "reservoirs": {"capacity": "", "dead_storage": 0},
    "reaches": {},
    "transfers": {"capacity": "", "loss": 0, "partial": "linear"},
    "users": {"demand": "", "priority": 1, "ration": 0.7, "target_reliability": 0, "reliability_basis": "period"},
}
_GEOMETRY = ("storage", "area", "level")
_GRIDS = ("capacity", "inflow", "min_release", "evaporation", "seepage", "demand", "geometry")
_NAMES = [
    Field("id", "Id", "How other parts and plans refer to it.", kind="text"),
    Field("name", "Name", "Shown in place of the id.", kind="text"),
]


def _branch_key(reservoir: str) -> str:
    """By name and not by position, which changes as recipients are chosen."""
    return f"to.{reservoir.encode().hex()}.capacity"


def branch_aliases(values: Mapping[str, Any]) -> dict[str, str]:
    """From the places of faults in a transfer to its form's keys."""
    return {f"to.{position}.capacity": _branch_key(name) for position, name in enumerate(values.get("to") or ())}


class SystemForm:
    def __init__(self, form: str, system: System) -> None:
        self.form, self.system, self.project = form, system, system.project
        self.volume, self.flow = unit_label(self.project.units.volume), unit_label(self.project.units.flow)
        self.dams = {reservoir.id: reservoir.label for reservoir in self.project.reservoirs}

    def of(self, kind: str, item: Json) -> list[Content]:
        builders = {
            "reservoirs": self._reservoir,
            "reaches": self._reach,
            "transfers": self._transfer,
            "users": self._user,
        }
        return [fields(self.form, _NAMES, item), *builders[kind](item)] if kind in builders else self._settings(item)

    def _seasonal(
        self, key: str, label: str, advice: str, value: Any, dated: bool = False, dekads: bool = True
    ) -> Content:
        """`dated` values may be a column of the series."""
        cells = (
            {"column": value}
            if isinstance(value, str) and value
            else [typed(v) for v in (value if isinstance(value, list) else [value])]
        )
        record, slots = self.system.record, self.system.record.slots
        columns: dict[str, list[float]] | None = None
        if dated:  # with the monthly means of those in use, for the small plot
            month = record.period * 12 // self.system.layout.periods
            columns = {name: [] for name in self.system.series.columns} | {
                name: [
                    float(record.flows[month == m, slots.values.index(name)].sum() / record.days[month == m].sum())
                    for m in range(12)
                ]
                for name in slots.columns()
            }
        options = {"labels": {12: MONTHS, 36: period_labels(36)}, "dekads": dekads, "columns": columns}
        return grid_field(self.form, Field(key, label, advice), cells, "seasonal", **options)

    def _river(self, item: Json, release: str) -> list[Content]:
        others = {node.id: node.label for node in self.project.nodes if node.id != item.get("id")}
        below = Field(
            "downstream",
            "Flows into",
            "Where its release and spill go.",
            "optional choice",
            others,
            "out of the system",
        )
        return [
            self._seasonal(
                "inflow",
                f"Inflow ({self.flow})",
                "Its own, without what comes from upstream.",
                item.get("inflow", 0),
                True,
            ),
            self._seasonal("min_release", f"Minimum flow ({self.flow})", release, item.get("min_release", 0), True),
            fields(self.form, [below], item),
        ]

    def _reservoir(self, item: Json) -> list[Content]:
        storage = [
            Field("dead_storage", f"Dead storage ({self.volume})", "Cannot be released."),
            Field("initial_storage", f"Initial storage ({self.volume})", "As the record begins.", placeholder="full"),
        ]
        geometry = item.get("geometry", {})
        points = [[typed(value) for value in geometry.get(key, ())] for key in _GEOMETRY]
        shape = Field(
            "geometry", "Geometry", "Area gives evaporation; level, which is optional, gives charts by water level."
        )
        dekads = self.system.layout.periods == 36
        return [
            self._seasonal(
                "capacity",
                f"Capacity ({self.volume})",
                "A lower flood-season limit goes here.",
                item["capacity"],
                dekads=dekads,
            ),
            fields(self.form, storage, item),
            *self._river(item, "Released before any user is served."),
            self._seasonal(
                "evaporation",
                "Evaporation (mm a day)",
                "Net of rain. Needs the geometry.",
                item.get("evaporation", 0),
                True,
            ),
            self._seasonal("seepage", "Seepage (share of storage a day)", "Such as 0.00005.", item.get("seepage", 0)),
            grid_field(
                self.form, shape, points, "geometry", headings=[f"Storage ({self.volume})", "Area (km²)", "Level (m)"]
            ),
        ]

    def _reach(self, item: Json) -> list[Content]:
        return self._river(item, "An environmental flow, kept up by the nearest reservoirs above.")

    def _transfer(self, item: Json) -> list[Content]:
        nodes = {node.id: node.label for node in self.project.nodes}
        rules = {"linear": "A share of capacity", "demand": "The recipient's demand"}
        specs = [
            Field("from", "From", "A reservoir; or a reach, for a river intake.", "choice", nodes),
            Field("to", "To", "One or more recipients.", "choices", self.dams),
            Field("loss", "Loss (share)", "Lost on the way, such as 0.03."),
            Field("partial", "In zone V, ask for", "Between the recipient's curves.", "choice", rules),
        ]
        recipients = item.get("to", ())
        return [
            fields(self.form, specs, item | {"to": [to["reservoir"] for to in recipients]}),
            self._seasonal("capacity", f"Capacity ({self.flow})", "Measured before the loss.", item["capacity"], True),
            html.Div(self.branches(recipients), id=f"{self.form}-branches", className="stack"),
        ]

    def typed_branches(self, names: Sequence[str], values: Mapping[str, Any]) -> list[Content]:
        return self.branches(
            [{"reservoir": name, "capacity": from_grid("capacity", values.get(_branch_key(name)))} for name in names]
        )

    def branches(self, recipients: Sequence[Json]) -> list[Content]:
        return [
            self._seasonal(
                _branch_key(to["reservoir"]),
                f"Capacity to {self.dams.get(to['reservoir'], to['reservoir'])} ({self.flow})",
                "Blank: the transfer's.",
                to.get("capacity"),
                True,
            )
            for to in recipients
        ]

    def _user(self, item: Json) -> list[Content]:
        reaches = {reach.id: reach.label for reach in self.project.reaches}
        bases = {"period": "Steps", "year": "Water years"}
        specs = [
            Field("sources", "Sources", "Users with the same sources share a chart.", "choices", self.dams),
            Field("reach", "Reach", "River water that is used first.", "optional choice", reaches, "none"),
            Field("priority", "Priority", "1 is served first and rationed last."),
            Field("ration", "Ration (share)", "Of demand, aimed at when rationed."),
            Field("target_reliability", "Target reliability (%)", "How often demand must be met in full."),
            Field("reliability_basis", "Counted in", "A year fails if any of its steps does.", "choice", bases),
            Field("reliability_weight", "Weight of a miss", "Blank: the project's.", placeholder="the project's"),
        ]
        if "id" in item and not isinstance(item.get("ration"), int | float):  # it has stages, none, or a seasonal one
            specs = [spec for spec in specs if spec.key != "ration"]
        demand = self._seasonal("demand", f"Demand ({self.flow})", "What the user asks for.", item["demand"], True)
        return [demand, fields(self.form, specs, item)]

    def _settings(self, document: Json) -> list[Content]:
        def choice(key: str, label: str, advice: str, options: Mapping[str, str]) -> Field:
            return Field(key, label, advice, "choice", options)

        def units(*names: str) -> dict[str, str]:
            return {name: unit_label(name) for name in names}

        unconverted = "Numbers are not converted when this changes."
        specs = [
            Field("name", "Project name", kind="text"),
            choice(
                "calendar.step",
                "Step",
                "Curves have 12 periods by month, else 36.",
                {"day": "Day", "dekad": "Dekad", "month": "Month"},
            ),
            choice(
                "calendar.year_starts",
                "The water year starts in",
                "The record is cut to whole years.",
                {str(m): name for m, name in enumerate(MONTHS, 1)},
            ),
            choice("units.volume", "Volume unit", unconverted, units(*VOLUME_UNITS)),
            choice("units.flow", "Flow unit", unconverted, units(*FLOW_UNITS)),
            choice(
                "series.unit", "Unit of the series", "A flow, or a volume per row.", units(*FLOW_UNITS, *VOLUME_UNITS)
            ),
            choice(
                "reliability_formula",
                "Reliability formula",
                "m of n steps or years did not fail.",
                {"fraction": "m / n", "weibull": "m / (n + 1), Weibull"},
            ),
            choice(
                "deep_failure_formula",
                "Deep failure formula",
                "How running dry is charged.",
                {"volume": "Volume a year", "mean_square": "Mean square (the paper's)"},
            ),
        ]
        values = {
            f"{key}.{part}": value
            for key, group in document.items()
            if isinstance(group, dict)
            for part, value in group.items()
        }
        values |= document | {"series.unit": self.project.series_unit}
        return [
            fields(self.form, specs, values),
            html.H3("Weights of the fitness"),
            fields(self.form, weight_fields(self.system), values),
        ]


def from_grid(key: str, carried: str | None) -> Any:
    """A grid's cells as the project file would hold them. A cell that is not a number stays, to be marked."""
    cells = json.loads(carried or "null")
    if key == "geometry":
        rows = [
            row
            for row in zip(*(column + [""] * (max(map(len, cells)) - len(column)) for column in cells), strict=True)
            if any(row)
        ]
        return {
            name: list(column) for name, column in zip(_GEOMETRY, zip(*rows, strict=True), strict=False) if any(column)
        } or None
    if isinstance(cells, dict):
        return cells["column"]
    if not cells or len(cells) > 1:
        return cells or None
    try:
        return float(cells[0])  # as text, it might be taken for a column named so
    except ValueError:
        return cells[0] or None


def item_from(values: Mapping[str, Any], before: Json | None = None) -> Json:
    """One object of a project, from its form's values by key."""
    item = {key: from_grid(key, value) if key in _GRIDS else value for key, value in values.items() if "." not in key}
    item = (before or {}) | item  # fields that the form does not show stay as they are
    if "to" in item:
        kept = {to["reservoir"]: to for to in (before or {}).get("to", ())}
        item["to"] = [
            kept.get(name, {}) | {"reservoir": name, "capacity": from_grid("capacity", values.get(_branch_key(name)))}
            for name in item["to"]
        ]
    return item
