"""`/inflows`: the project's dated series, and new ones from a planner's own files."""

from functools import lru_cache
from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, html, no_update, set_props

from rulecurve.components import intake as parts
from rulecurve.components.blocks import Content, answer, bullets, card, chart, notice, refusal, row, stack, table
from rulecurve.components.controls import action, blank_store, drop_zone, field_id, fields, fold, select
from rulecurve.components.figures.timeline import timeline_figure
from rulecurve.engine.authoring import intake
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.basics.wording import counted
from rulecurve.engine.basics.years import spans
from rulecurve.engine.readers import Pick, Question, Reading, ReadOptions, Repairs, Role, first_look, read_table
from rulecurve.engine.schema import validated
from rulecurve.engine.system import advice
from rulecurve.engine.system.origins import column_origins, origin_in_words
from rulecurve.engine.system.outline import Outline
from rulecurve.pages.support.callbacks import Click, Ids, on_action, prevent_update_unless, state_store, toast, uploaded
from rulecurve.pages.support.context import Visit, backend, open_project, show_saved
from rulecurve.pages.support.forms import form_state, form_values, nested
from rulecurve.pages.support.saving import Revision, editing_the_base


class Id(Ids, page="inflows"):
    where: str
    shown: str
    plot: str
    change: str
    upload: str
    files: str
    options: str
    answer: str
    reading: str
    choices: str
    preview: str
    accept: str


def layout(visit: Visit) -> Content:
    project = visit.project
    outline = visit.project.stored.outline
    new = card(
        "Add or replace series",
        drop_zone(
            Id.upload, "Drop files here as they are (CSV, text or Excel), or click to choose them", multiple=True
        ),
        html.Div(id=Id.files, className="stack"),
        note="Each series keeps all its dates, and is converted to the project's unit.",
        topic="data-files",
    )
    return stack(
        _answer(outline),
        editing_the_base(project),
        new,
        *(_present(outline) if outline.series.columns else ()),
        state_store(Id.where, Revision(project=project.reference, revision=project.stored.revision)),
        *(blank_store(store) for store in (Id.change, Id.answer, Id.accept)),
    )


def _years_in_words(outline: Outline) -> str:
    years = outline.system.record.years
    return f"{counted(len(years), 'whole water year')}, {spans(years)}"


def _answer(outline: Outline) -> Content:
    count = (
        f"{len(outline.series.columns)} series by {outline.series.step}" if outline.series.columns else "No series yet"
    )
    if outline.complete is None:
        return answer(count, "warn", bullets(outline.lacks))
    return answer(f"{count}: {_years_in_words(outline)}")


def _present(outline: Outline) -> list[Content]:
    project = outline.project
    uses = intake.uses(project)
    origins = column_origins(project, outline.series)
    rows = []
    for name in outline.series.columns:
        pick = intake.column_of(outline, name)
        buttons = [action("Rename", Id.change, ["rename", name], prompt="A new name for this series", initial=name)]
        if name not in uses:
            buttons.append(action("Remove", Id.change, ["remove", name], confirm=f"Remove the series “{name}”?"))
        dates = f"{pick.column.first} to {pick.column.edges[-1] - 1}" if pick.column.valid else "–"
        facts = [", ".join(uses.get(name, ["Not used"])), dates, parts.mean_in_words(project, pick)]
        rows.append([name, *facts, origin_in_words(origins[name]), html.Div(buttons, className="row end")])
    choose = action(
        "Choose the years…",
        Id.change,
        ["years", None],
        prompt="Water years to simulate, such as 1956-1970, 1980-1991. Blank is all that the series in use share.",
        initial=project.calendar.years or "",
    )
    cut = " ".join(advice.cut(outline.system)) if outline.complete else None
    return [
        card(
            "The years simulated", chart("Dates of each series", timeline_figure(outline, uses)), note=cut, tools=choose
        ),
        card(
            "In the project",
            table(["Series", "Used as", "Dates", "Mean", "From", ""], rows, text=(0, 1, 4)),
            select(Id.shown, "Column to plot", {name: name for name in outline.series.columns}, next(iter(uses), None)),
            html.Div(id=Id.plot),
        ),
    ]


def _outline(where: Revision) -> Outline:
    return open_project(where["project"]).stored.outline


@callback(Output(Id.plot, "children"), Input(Id.shown, "value"), State(Id.where, "data"))
def plot(name: str, where: Revision) -> Content:
    outline = _outline(where)
    picks = [intake.column_of(outline, name)] if name in outline.series.columns else []
    return parts.plots(outline.project, [pick for pick in picks if pick.column.valid])


@on_action(Output(Id.files, "children"), Input(Id.upload, "contents"), State(Id.upload, "filename"))
def lay_out_files(contents: list[str], names: list[str]) -> Content:
    """One upload's answers are not another's, so its options start blank."""
    files = [
        stack(
            html.H3(name), html.Div(id={Id.reading: number}, className="stack"), parts.file_options(Id.options, number)
        )
        for number, name in enumerate(uploaded(names, contents))
    ]
    return [*files, fields(Id.choices, parts.REPAIRS), html.Div(id=Id.preview, className="stack")]


@lru_cache(maxsize=8)
def _read_once(data: bytes, options: ReadOptions) -> Reading:
    return read_table(data, options)


def _options_of(number: int) -> ReadOptions:
    return validated(ReadOptions, nested(form_values(Id.options)).get(str(number), {}))


def _refusal(error: InputError) -> Content:
    return refusal(InputError(*(parts.in_page_words(str(fault)) for fault in error.faults)))


def _understood(outline: Outline, number: int, name: str, data: bytes) -> Content:
    options = ReadOptions()
    try:
        options = _options_of(number)
        reading = _read_once(data, options)
    except InputError as error:
        excerpt = (error.excerpt if isinstance(error, Question) else None) or first_look(data, options)
        said = _question(number, name, error) if isinstance(error, Question) else _refusal(error)
        return [said, parts.excerpt_table(excerpt) if excerpt else None]
    has_strays = any(excerpt.counts[Role.LEFT_OVER] for excerpt in reading.excerpts)
    cells = fold(
        "What each cell was taken for", *map(parts.excerpt_table, reading.excerpts), opened=has_strays or not number
    )
    return [*parts.choices(Id.choices, number, name, outline.project, reading), cells]


def _question(number: int, name: str, asked: Question) -> Content:
    answers = [action(choice.label, Id.answer, [f"{number}.{asked.option}", choice.value]) for choice in asked.choices]
    place = ", ".join(filter(None, [name, asked.faults[0].place]))
    way = "" if answers else parts.in_page_words(f" Give it as `{asked.option}`, under Reading options.")
    return notice(f"{place}: {parts.in_page_words(asked.question)}{way}", "warn", row(*answers))


_FILES = State(Id.upload, "contents"), State(Id.upload, "filename"), State(Id.where, "data"), form_state(Id.options)


@callback(Output({Id.reading: ALL}, "children"), Input(field_id(Id.options, ALL), "value"), *_FILES)
def read(options: list[Any], contents: list[str], names: list[str], where: Revision, _: Any) -> list[Content]:
    """An option that is changed reads only its own file again, so that the choices made for the others stay."""
    prevent_update_unless(options)
    changed = {each["key"].partition(".")[0] for each in ctx.triggered_prop_ids.values()}
    return [
        _understood(_outline(where), number, name, data) if str(number) in changed or not changed else no_update
        for number, (name, data) in enumerate(uploaded(names, contents).items())
    ]


@on_action(Input(Id.answer, "data"))
def take_answer(click: Click[tuple[str, str]]) -> None:
    option, value = click["value"]
    set_props(field_id(Id.options, option), {"value": value})


def _readings(contents: list[str], names: list[str]) -> tuple[dict[int, tuple[str, Reading]], list[str]]:
    """Of the files that could be read, by their numbers; and the names of the others."""
    readings = {}
    unread = []
    for number, (name, data) in enumerate(uploaded(names, contents).items()):
        try:
            readings[number] = (name, _read_once(data, _options_of(number)))
        except InputError:
            unread.append(name)
    return readings, unread


def _taken_in(outline: Outline, assignments: list[intake.Assignment]) -> Outline:
    if unsure := [each.pick.name for each in assignments if not each.pick.unit]:
        raise InputError(f"The file does not say which unit {', '.join(unsure)} is in. Choose it above.")
    values = form_values(Id.choices)
    return intake.take_in(
        outline, assignments, validated(Repairs, {key: values.get(key) for key in Repairs.model_fields})
    )


@callback(Output(Id.preview, "children"), Input(field_id(Id.choices, ALL), "value"), *_FILES, form_state(Id.choices))
def preview(choices: list[Any], contents: list[str], names: list[str], where: Revision, *_: Any) -> Content:
    prevent_update_unless(choices)
    outline = _outline(where)
    readings, unread = _readings(contents, names)
    assignments = parts.assignments(readings, nested(form_values(Id.choices)))
    if not assignments:
        firsts = [(file, reading.series[0]) for file, reading in readings.values()]
        picks = [Pick(first, first.name if first.headed else file, first.unit or "") for file, first in firsts]
        charts = parts.plots(outline.project, picks)
        return [notice("Under “Use as”, say what each series is for."), *charts] if readings else None
    charts = parts.plots(outline.project, [each.pick for each in assignments])
    try:
        return [*_outcome(outline, _taken_in(outline, assignments), unread), *charts]
    except InputError as error:
        return [_refusal(error), *charts]


def _outcome(before: Outline, after: Outline, unread: list[str]) -> list[Content]:
    old, new = (column_origins(each.project, each.series) for each in (before, after))
    fresh = [name for name in new if new[name] != old.get(name)]
    facts = [f"{name}: {origin_in_words(new[name])}" for name in fresh]
    facts += [f"{name} is not read yet, and is left out." for name in unread]
    loss = " ".join(f"The series “{name}” will be replaced." for name in old if name not in new or name in fresh)
    accept = action("Accept", Id.accept, None, "button primary", **({"confirm": loss} if loss else {}))
    if after.complete is None:
        return [notice(bullets([*facts, *after.lacks]), "warn", accept)]
    outcome = html.B(f"The record will have {_years_in_words(after)}.")
    warnings = advice.warnings(after.system)
    return [
        notice([outcome, bullets([*facts, *advice.cut(after.system), *filter(None, [loss])])], "good", accept),
        notice(bullets(warnings), "warn") if warnings else None,
    ]


def _save(where: Revision, outline: Outline) -> None:
    backend().store.projects.save(open_project(where["project"]).id, where["revision"], outline)
    toast("Saved.")
    show_saved("/inflows", where["project"])


@on_action(Input(Id.accept, "data"), *_FILES, form_state(Id.choices))
def accept(click: Click[None], contents: list[str], names: list[str], where: Revision, *_: Any) -> None:
    assignments = parts.assignments(_readings(contents, names)[0], nested(form_values(Id.choices)))
    _save(where, _taken_in(_outline(where), assignments))


@on_action(Input(Id.change, "data"), State(Id.where, "data"))
def change(click: Click[tuple[str, str]], where: Revision) -> None:
    verb, name = click["value"]
    outline = _outline(where)
    if verb == "rename":
        _save(where, intake.with_column_renamed(outline, name, click["text"]))
    elif verb == "remove":
        _save(where, intake.without_column(outline, name))
    else:
        _save(where, intake.with_years(outline, click["text"].strip() or None))
