"""What was understood of an uploaded file, and the choices that it leaves."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from dash import html

from rulecurve.components import theme
from rulecurve.components.blocks import Content, bullets, chart, hint, notice, row, stack, table
from rulecurve.components.controls import Field, field, fields, fold
from rulecurve.components.figures.base import plain
from rulecurve.components.figures.results import dated_figure
from rulecurve.engine.authoring import intake
from rulecurve.engine.basics.units import DEPTH_UNITS, DEPTHS_PER_ROW, FLOW_UNITS, VOLUME_UNITS, unit_label
from rulecurve.engine.basics.wording import counted, quantity
from rulecurve.engine.readers import FILL_METHODS, Column, Excerpt, Pick, Reading, Role, spell_options
from rulecurve.engine.readers.opening.grid import column_letters
from rulecurve.engine.readers.parsing.stated import depth_unit, heading_unit, is_water
from rulecurve.engine.readers.parsing.words import spaced
from rulecurve.engine.schema import Project
from rulecurve.engine.system.build import column_key

_SPARE = "spare"
_UNITS = {unit: unit_label(unit) for unit in (*FLOW_UNITS, *DEPTH_UNITS)}
_UNITS |= {unit: f"{unit_label(unit)} per row" for unit in (*VOLUME_UNITS, *DEPTHS_PER_ROW)}
_PLAIN_NAMES = {"value", "flow", "inflow", "discharge", "q", "流量"}
_ROLES = {
    Role.VALUE: "values",
    Role.DATE: "dates",
    Role.FLAG: "flags and labels",
    Role.TOTAL: "totals",
    Role.HEADING: "headings",
    Role.LEFT_OVER: "numbers left over",
}
_MONTHS = {str(number): str(number) for number in range(1, 13)}


def _typed(key: str, label: str, placeholder: str) -> Field:
    return Field(key, label, kind="text", placeholder=placeholder)


def _chosen(key: str, label: str, options: dict[str, str], placeholder: str = "") -> Field:
    return Field(key, label, kind="optional choice", options=options, placeholder=placeholder)


OPTIONS = [
    _typed("sheet", "Sheet", "any"),
    _typed("range", "Cell range", "such as A4:M74"),
    _typed("encoding", "Encoding", "detected"),
    _typed("separator", "Separator", "detected"),
    _chosen("decimal", "Decimal sign", {"point": "Point", "comma": "Comma"}),
    _typed("missing", "Missing-value mark", "the usual ones"),
    _chosen("date_order", "Date order", {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}),
    _chosen("dates_mark", "Dates mark the", {"start": "Start of a step", "end": "End of a step"}),
    Field("century", "Century", placeholder="of two-digit years"),
    _chosen("year_starts", "The file's years start in month", _MONTHS),
    _chosen("year_named", "A year is named for its", {"start": "Start", "end": "End"}),
]
PLACES = [
    _typed("values_in", "Values are in", "such as C4:N34"),
    _typed("years_in", "Years are in", "A, 1987 or sheet"),
    _typed("months_in", "Months are in", "such as row 3"),
    _typed("days_in", "Days are in", "such as B"),
    _typed("dekads_in", "Dekads are in", "such as B"),
    _typed("starts_on", "Undated values start on", "1990-10-01"),
    _chosen("step", "Their step", {"day": "Day", "dekad": "Dekad", "month": "Month"}),
    _chosen("left_over", "Numbers left over", {"ignore": "Ignore them"}, "ask"),
]
REPAIRS = [
    _chosen("fill", "Fill gaps with", {key: text.capitalize() for key, text in FILL_METHODS.items()}, "nothing"),
    _typed("first", "Shorten: from", "1956 or 1956-10"),
    _typed("last", "Shorten: to", "2007 or 2007-09"),
]


def in_page_words(text: str) -> str:
    labels = {spec.key: spec.label for spec in (*OPTIONS, *PLACES, *REPAIRS)}
    return spell_options(text, lambda option: f"“{labels.get(option, option)}”")


def file_options(form: str, number: int) -> Content:
    """The reading options of one of the uploaded files."""

    def own(specs: list[Field]) -> Content:
        return fields(form, [replace(spec, key=f"{number}.{spec.key}") for spec in specs])

    where = hint("For a table that is not made out, say where things are: a column (A), a row (row 2) or a cell (B1).")
    return fold("Reading options", own(OPTIONS), where, own(PLACES))


def excerpt_table(excerpt: Excerpt) -> Content:
    """The file's own cells, coloured by what each was taken for."""
    width = max(map(len, excerpt.cells), default=0)
    head = html.Tr([html.Th(excerpt.sheet), *(html.Th(column_letters(column)) for column in range(width))])
    rows = []
    for before, line, cells in zip([0, *excerpt.lines], excerpt.lines, excerpt.cells, strict=False):
        if line > before + 1:
            rows.append(html.Tr(html.Th("⋮")))
        shown = [html.Td(text, className=f"role-{role.name.lower()}" if text else "") for text, role in cells]
        rows.append(html.Tr([html.Th(line), *shown]))
    key = [
        html.Span([html.Span(className=f"swatch role-{role.name.lower()}"), name])
        for role, name in _ROLES.items()
        if excerpt.counts[role]
    ]
    return stack(html.Div(html.Table([html.Thead(head), html.Tbody(rows)]), className="table excerpt"), row(*key))


def _usual_use(project: Project, file: str, column: Column, is_alone: bool) -> intake.FedField | None:
    """The use of the column with the same name; or the inflow of the reservoir or reach that it, or its file, names."""
    targets = intake.targets(project)
    document = project.to_dict()
    own_names = [column_key(name) for name in (column.name, *column.aliases)]
    for name in intake.uses(project):
        if column_key(name) in own_names and column_key(name) not in _PLAIN_NAMES:
            return next((target for target in targets if intake.part_of(document, target)[target.field] == name), None)
    said = spaced(f"{column.name} {PurePath(file).stem}" if is_alone else column.name)
    nodes = {node.id: node for node in project.nodes}
    named = [
        target
        for target in targets
        if target.field == "inflow"
        for name in {target.id, nodes[target.id].label}
        if column_key(name) in own_names or (len(name) > 1 and spaced(name) in said)
    ]
    return named[0] if len(set(named)) == 1 else None


def choices(form: str, number: int, file: str, project: Project, reading: Reading) -> list[Content]:
    uses = {json.dumps(target): name for target, name in intake.targets(project).items()} | {_SPARE: "Keep for later"}
    rows = []
    for k, column in enumerate(reading.series):
        unit = column.unit or depth_unit(column.stated_unit)
        units = _UNITS | ({unit: _UNITS.get(unit, unit_label(unit))} if unit else {})
        use = _usual_use(project, file, column, len(reading.series) == 1)
        own = column.trimmed()
        rows.append(
            [
                column.name,
                f"by {column.step}, {own.first} to {own.edges[-1] - 1}",
                quantity(column.mean) + (f" {unit_label(column.stated_unit)}" if column.stated_unit else ""),
                f"{own.missing:,} missing: {own.gaps_in_words(4)}" if own.missing else "none",
                field(form, Field(f"unit.{number}-{k}", "", "", "choice", units, "Which unit?"), unit),
                field(form, _chosen(f"use.{number}-{k}", "", uses, "Leave out"), use and json.dumps(use)),
            ]
        )
    remarks = [in_page_words(text) for text in (*reading.assumptions, *reading.remarks)]
    return [
        notice(bullets(remarks, 8)) if remarks else None,
        table(["Series", "Step and period", "Mean", "Gaps", "Unit", "Use as"], rows, text=(0, 1, 3, 4, 5)),
    ]


def assignments(readings: Mapping[int, tuple[str, Reading]], values: Mapping[str, Any]) -> list[intake.Assignment]:
    """Those given a use. One whose unit is still open has an empty unit.

    A series whose heading says nothing, or is another file's too, is named for its file.
    """
    uses = values.get("use", {})
    units = values.get("unit", {})
    headings = Counter(column.name for _, reading in readings.values() for column in reading.series)
    found = []
    for number, (file, reading) in readings.items():
        for k, column in enumerate(reading.series):
            if use := uses.get(f"{number}-{k}"):
                name = heading_unit(column.name)[0] or column.name  # its unit will be the project's
                if headings[column.name] > 1 or column_key(name) in _PLAIN_NAMES:
                    name = PurePath(file).stem + (f" {name}" if len(reading.series) > 1 else "")
                pick = Pick(column, name[:190], units.get(f"{number}-{k}", ""), file)
                found.append(intake.Assignment(pick, None if use == _SPARE else intake.FedField(*json.loads(use))))
    return found


def mean_in_words(project: Project, pick: Pick) -> str:
    if not pick.column.valid or not pick.unit:
        return "–"
    if not is_water(pick.unit):
        return f"{quantity(pick.column.mean)} {pick.unit}"
    volume = pick.column.annual_volume(pick.unit, project.units.volume)
    return f"{quantity(volume)} {project.units.label('volume')} a year"


def plots(project: Project, picks: Sequence[Pick]) -> list[Content]:
    charts = []
    for pick, colour in zip(picks, theme.SERIES_COLOURS, strict=False):
        column = pick.column.trimmed()
        title = pick.name
        if pick.unit:
            title += f": {mean_in_words(project, pick)} on average"
        unit = _UNITS.get(pick.unit) or unit_label(pick.unit) or "As written"
        figure = dated_figure(column.dates, [(plain(pick.name), colour, column.values)], unit, 200)
        if column.gaps:
            title += f", {counted(len(column.gaps), 'gap')}"
        charts.append(chart(title, figure))
    return charts
