"""What was understood of an uploaded file, and the choices that it leaves."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from rulecurve.components import theme
from rulecurve.components.blocks import Content, bullets, chart, notice, table
from rulecurve.components.controls import Field, field, fields
from rulecurve.components.figures.base import plain, volume_unit
from rulecurve.components.figures.results import dated_figure
from rulecurve.engine.authoring import intake
from rulecurve.engine.basics.units import FLOW_UNITS, VOLUME_UNITS, unit_label
from rulecurve.engine.basics.wording import counted, quantity
from rulecurve.engine.readers import FILL_METHODS, Column, Pick, Reading, spell_options
from rulecurve.engine.system import System
from rulecurve.engine.system.build import column_key

_SPARE = "spare"
_UNITS = {unit: unit_label(unit) for unit in FLOW_UNITS} | {
    unit: f"{unit_label(unit)} per row" for unit in VOLUME_UNITS
}
_COLOURS = [theme.BLUE, theme.ORANGE, theme.GREEN, theme.PINK]
_MONTHS = {str(number): str(number) for number in range(1, 13)}

OPTIONS = [
    Field("sheet", "Sheet", placeholder="any", kind="text"),
    Field("range", "Cell range", placeholder="such as A4:M74", kind="text"),
    Field("encoding", "Encoding", placeholder="detected", kind="text"),
    Field("separator", "Separator", placeholder="detected", kind="text"),
    Field("decimal", "Decimal sign", kind="optional choice", options={"point": "Point", "comma": "Comma"}),
    Field("missing", "Missing-value mark", placeholder="the usual ones", kind="text"),
    Field(
        "date_order",
        "Date order",
        kind="optional choice",
        options={"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"},
    ),
    Field(
        "dates_mark",
        "Dates mark the",
        kind="optional choice",
        options={"start": "Start of a step", "end": "End of a step"},
    ),
    Field("century", "Century", placeholder="of two-digit years"),
    Field("year_starts", "The file's years start in month", kind="optional choice", options=_MONTHS),
    Field("year_named", "A year is named for its", kind="optional choice", options={"start": "Start", "end": "End"}),
]
CHOSEN_OPTIONS = {spec.key for spec in OPTIONS if spec.options}
_REPAIRS = [
    Field(
        "fill",
        "Fill gaps with",
        kind="optional choice",
        options={key: text.capitalize() for key, text in FILL_METHODS.items()},
        placeholder="nothing",
    ),
    Field("first", "Shorten: from", placeholder="1956 or 1956-10", kind="text"),
    Field("last", "Shorten: to", placeholder="2007 or 2007-09", kind="text"),
]


def in_page_words(text: str) -> str:
    labels = {spec.key: spec.label for spec in (*OPTIONS, *_REPAIRS)}
    text = re.sub(r"series\.(first|last|fill)", r"`\1`", text.removeprefix("series.csv: "))
    text = re.sub(r"set (`fill`) to .*", r"choose a method under \1.", text)
    return spell_options(text, lambda option: f"“{labels.get(option, option)}”")


def _gaps(column: Column) -> str:
    spans = [f"{first}" if first == last else f"{first} to {last}" for first, last in column.gaps]
    return (
        f"{column.missing:,} missing: {', '.join(spans[:4])}{f' and {len(spans) - 4} more' if len(spans) > 4 else ''}"
        if spans
        else "none"
    )


def choices(form: str, system: System, reading: Reading) -> list[Content]:
    """A series whose name is that of a column in use, or of a reservoir, is offered for the same use."""
    targets = intake.targets(system)
    uses = {json.dumps(target): name for target, name in targets.items()} | {_SPARE: "Keep for later"}
    by_name = {column_key(target[1]): json.dumps(target) for target in targets if target[2] == "inflow"}
    for name in system.series.columns:
        by_name |= {column_key(name): key for key, use in uses.items() if use in intake.uses(system, name)}
    rows = [
        [
            column.name,
            f"by {column.step}, {column.first} to {column.edges[-1] - 1}",
            quantity(column.mean) + (f" {unit_label(column.stated_unit)}" if column.stated_unit else ""),
            _gaps(column),
            field(form, Field(f"unit.{k}", "", kind="choice", options=_UNITS, placeholder="Which unit?"), column.unit),
            field(
                form,
                Field(f"use.{k}", "", kind="optional choice", options=uses, placeholder="Leave out"),
                next(filter(None, map(by_name.get, map(column_key, (column.name, *column.aliases)))), None),
            ),
        ]
        for k, column in enumerate(reading.series)
    ]
    remarks = [in_page_words(text) for text in (*reading.assumptions, *reading.remarks)]
    return [
        notice(bullets(remarks, 8)) if remarks else None,
        table(["Series", "Step and period", "Mean", "Gaps", "Unit", "Use as"], rows, text=(0, 1, 3, 4, 5)),
        fields(form, _REPAIRS),
    ]


def assignments(file: str, reading: Reading, values: Mapping[str, Any]) -> list[intake.Assignment]:
    """Those given a use. One whose unit is still open has an empty unit."""
    uses = values.get("use", {})
    return [
        intake.Assignment(
            Pick(column, column.name, values.get("unit", {}).get(str(k), ""), file),
            None if uses[str(k)] == _SPARE else tuple(json.loads(uses[str(k)])),
        )
        for k, column in enumerate(reading.series)
        if str(k) in uses
    ]


def plots(system: System, picks: Sequence[Pick]) -> list[Content]:
    charts = []
    for pick, colour in zip(picks, _COLOURS * 2, strict=False):
        column, title = pick.column, pick.name
        if pick.unit:
            volume = column.annual_volume(pick.unit, system.project.units.volume)
            title += f": {quantity(volume)} {volume_unit(system)} a year on average"
        figure = dated_figure(
            column.dates, [(plain(pick.name), colour, column.values)], _UNITS.get(pick.unit, "As written"), 200
        )
        if column.gaps:
            title += f", {counted(len(column.gaps), 'gap')}"
        charts.append(chart(title, figure))
    return charts
