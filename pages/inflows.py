"""`/inflows`: the project's dated series, and new ones from a planner's own files."""

import time
from functools import lru_cache
from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, dcc, html, set_props

from rulecurve.components import intake as parts
from rulecurve.components.blocks import Content, answer, bullets, card, hint, notice, refusal, row, stack, table
from rulecurve.components.controls import action, blank_store, drop_zone, field_id, fields, fold, select
from rulecurve.components.figures.base import volume_unit
from rulecurve.engine.authoring import intake
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.basics.wording import counted, quantity
from rulecurve.engine.jobs import Json
from rulecurve.engine.readers import Column, Pick, Question, Reading, ReadOptions, Repairs, read_table
from rulecurve.engine.records.held_out import spans
from rulecurve.engine.schema import validated
from rulecurve.engine.system import System, advice
from rulecurve.pages.support.context import Ids, Visit, backend, go, href, prevent_update_unless, toast, uploaded
from rulecurve.pages.support.forms import form_state, form_values, nested


class Id(Ids, page="inflows"):
    where: str
    shown: str
    plot: str
    drop: str
    upload: str
    options: str
    answer: str
    reading: str
    choices: str
    preview: str
    accept: str


def _column(system: System, name: str) -> Column:
    return Column(name, system.series.step, system.series.first, system.series.columns[name])


def layout(visit: Visit) -> Content:
    project, system = visit.project, visit.project.system
    rows = []
    for name in system.series.columns:
        column, uses = _column(system, name), intake.uses(system, name)
        volume = (
            quantity(column.annual_volume(system.project.series_unit, system.project.units.volume))
            if column.valid
            else "–"
        )
        unused = ["Not used ", action("Remove", Id.drop, name, "button small", confirm=f"Remove the column “{name}”?")]
        rows.append([name, ", ".join(uses) or unused, volume])
    history = system.project.series.history
    present = card(
        "In the project",
        table(["Column", "Used as", f"Mean ({volume_unit(system)} a year)"], rows, text=(0, 1)),
        select(Id.shown, "Column to plot", {name: name for name in system.series.columns}),
        html.Div(id=Id.plot),
        fold("Where they came from", bullets(history)) if history else None,
    )
    new = card(
        "Add or replace series",
        drop_zone(Id.upload, "Drop a file here as it is (CSV, text or Excel), or click to choose one"),
        html.Div(id=Id.reading, className="stack"),
        fold(
            "Reading options",
            hint("Needed only if the file is not read as you meant."),
            fields(Id.options, parts.OPTIONS),
        ),
        note="Files in other units and steps are converted, and combined over the years that they share.",
    )
    years = system.record.years
    return stack(
        answer(
            f"{len(rows)} series by {system.series.step}: {counted(len(years), 'whole water year')}, {spans(years)}"
        ),
        *map(notice, advice.cut(system)),
        new,
        present,
        dcc.Store(id=Id.where, data={"project": project.id, "revision": project.revision}),
        *(blank_store(store) for store in (Id.drop, Id.answer, Id.accept)),
    )


@callback(Output(Id.plot, "children"), Input(Id.shown, "value"), State(Id.where, "data"))
def plot(name: str, where: Json) -> Content:
    system = backend().store.projects.get(where["project"]).system
    known = name in system.series.columns and _column(system, name).valid
    return parts.plots(system, [Pick(_column(system, name), name, system.project.series_unit)]) if known else None


@lru_cache(maxsize=2)
def _read_once(data: bytes, options: ReadOptions) -> Reading:
    return read_table(data, options)


def _reading(name: str, contents: str) -> Reading:
    return _read_once(uploaded(name, contents)[name], validated(ReadOptions, form_values(Id.options)))


def _refusal(error: InputError) -> Content:
    return refusal(InputError(*(parts.in_page_words(str(fault)) for fault in error.faults)))


_FILE = State(Id.upload, "contents"), State(Id.upload, "filename"), State(Id.where, "data"), form_state(Id.options)


@callback(
    Output(Id.reading, "children"),
    Input(Id.upload, "contents"),
    Input(field_id(Id.options, ALL), "value"),
    *_FILE[1:],
    prevent_initial_call=True,
)
def read(contents: str, _: Any, name: str, where: Json, __: Any) -> Content:
    prevent_update_unless(contents)
    if ctx.triggered_id == Id.upload and any(form_values(Id.options).values()):
        for key in form_values(Id.options):  # one file's answers are not another's; clearing them reads it again
            set_props(field_id(Id.options, key), {"value": None if key in parts.CHOSEN_OPTIONS else ""})
        return None
    try:
        reading = _reading(name, contents)
    except Question as asked:
        answers = (action(choice.label, Id.answer, [asked.option, choice.value]) for choice in asked.choices)
        place = asked.faults[0].place
        return notice(
            f"{name}{f', {place}' * bool(place)}: {parts.in_page_words(asked.question)}", "warn", row(*answers)
        )
    except InputError as error:
        return [html.H3(name), _refusal(error)]
    system = backend().store.projects.get(where["project"]).system
    return [html.H3(name), *parts.choices(Id.choices, system, reading), html.Div(id=Id.preview, className="stack")]


@callback(Input(Id.answer, "data"), prevent_initial_call=True)
def take_answer(order: Json) -> None:
    prevent_update_unless(order)
    option, value = order["value"]
    set_props(field_id(Id.options, option), {"value": value})


def _taken_in(system: System, name: str, reading: Reading) -> tuple[System, list[str]]:
    values = nested(form_values(Id.choices))
    assignments = parts.assignments(name, reading, values)
    if unsure := [each.pick.name for each in assignments if not each.pick.unit]:
        raise InputError(f"The file does not say which unit {', '.join(unsure)} is in. Choose it above.")
    return intake.take_in(
        system, assignments, validated(Repairs, {key: values.get(key) for key in Repairs.model_fields})
    )


@callback(Output(Id.preview, "children"), Input(field_id(Id.choices, ALL), "value"), *_FILE, form_state(Id.choices))
def preview(choices: list[Any], contents: str, name: str, where: Json, *_: Any) -> Content:
    prevent_update_unless(choices)
    system, reading = backend().store.projects.get(where["project"]).system, _reading(name, contents)
    picks = [each.pick for each in parts.assignments(name, reading, nested(form_values(Id.choices)))]
    if not picks:
        first = reading.series[0]
        return [
            notice("Under “Use as”, say what each series is for."),
            *parts.plots(system, [Pick(first, first.name, first.unit or "")]),
        ]
    try:
        changed, history = _taken_in(system, name, reading)
    except InputError as error:
        return [_refusal(error), *parts.plots(system, picks)]
    years, warnings = changed.record.years, advice.warnings(changed)
    lost = sorted(set(system.record.years) - set(years))
    loss = f"The project's present data for {spans(lost)} will be gone, unless you download the project first."
    accept = action("Accept", Id.accept, True, "button primary", **({"confirm": loss} if lost else {}))
    outcome = f"The record will have {counted(len(years), 'whole water year')}, {spans(years)}."
    return [
        notice(
            [html.B(outcome), bullets([*history, *advice.cut(changed), *([loss] if lost else [])])],
            "warn" if lost else "good",
            accept,
        ),
        notice(bullets(warnings), "warn") if warnings else None,
        *parts.plots(system, picks),
    ]


def _save(where: Json, system: System) -> None:
    backend().store.projects.save(where["project"], where["revision"], system)
    toast("Saved.")
    go(href("/inflows", where["project"], saved=int(1000 * time.time())))


@callback(Input(Id.accept, "data"), *_FILE, form_state(Id.choices), prevent_initial_call=True)
def accept(order: Json, contents: str, name: str, where: Json, *_: Any) -> None:
    prevent_update_unless(order)
    _save(where, _taken_in(backend().store.projects.get(where["project"]).system, name, _reading(name, contents))[0])


@callback(Input(Id.drop, "data"), State(Id.where, "data"), prevent_initial_call=True)
def drop_column(order: Json, where: Json) -> None:
    prevent_update_unless(order)
    _save(where, intake.without_column(backend().store.projects.get(where["project"]).system, order["value"]))
