"""`/`: making, opening and keeping projects."""

import time
from typing import Any

from dash import Input, Output, State, html

from rulecurve.components.blocks import Content, answer, card, columns, download, hint, link, refusal, row, stack, table
from rulecurve.components.controls import Field, action, blank_store, button, drop_zone, fields
from rulecurve.engine.authoring.templates import BLANK, TEMPLATES, UNIT_SETS, new_project
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.basics.wording import counted, moment
from rulecurve.engine.files.uploads import read_upload
from rulecurve.pages.support.callbacks import Click, Ids, on_action, uploaded
from rulecurve.pages.support.context import Visit, backend, go, href
from rulecurve.pages.support.forms import form_state, form_values, marking
from rulecurve.pages.support.subjects import every_plan
from rulecurve.store.projects import ProjectEntry, renamed

_WHAT_IS_KEPT = "Duplicate and Download take every plan along, those of runs too. Excel has the system and its series."
_STEPS = [
    ("Describe the system", "Reservoirs, users and transfers under System; your records under Inflows.", "/system"),
    ("Search for rule curves", "Optimise finds when to ration and when to transfer, while you watch.", "/optimize"),
    ("Try them and test them", "Drag the curves, compare plans, and stress them with unseen droughts.", "/curves"),
]
_UNIT_SETS = {
    key: ", ".join(units.label(kind) for kind in ("volume", "flow", "level")) for key, units in UNIT_SETS.items()
}


class Id(Ids, page="projects"):
    new: str
    create: str
    faults: str
    upload: str
    upload_faults: str
    action: str


def layout(visit: Visit) -> Content:
    entries = backend().store.projects.all()
    first = visit.query.get("project") or next((entry.id for entry in entries), None)
    steps = [
        html.Div(
            [html.Span(number, className="number"), html.Div([link(title, href(path, first)), hint(text)])],
            className="step",
        )
        for number, (title, text, path) in enumerate(_STEPS, 1)
    ]
    specs = [
        Field("name", "Name", placeholder="My system", kind="text"),
        Field("template", "Start from", kind="choice", options=TEMPLATES | {BLANK: "A blank project"}),
        Field("units", "Units", kind="choice", options=_UNIT_SETS),
    ]
    new = card(
        "New project",
        fields(Id.new, specs, {"template": "single", "units": "metric"}),
        html.Div(id=Id.faults),
        row(button("Create", Id.create, "primary")),
        note="Templates come with synthetic inflows, to be replaced by your own.",
        className="card submits",
    )
    upload = card(
        "Upload a project",
        drop_zone(Id.upload, "Drop files here, or click to choose them", multiple=True),
        html.Div(id=Id.upload_faults),
        note="A project file together with its series and any plans; or a zip or Excel workbook downloaded from here.",
    )
    listing = (
        table(["Project", "Plans", "Runs", "Last edited", ""], map(_row, entries))
        if entries
        else hint("None yet. Make one below.")
    )
    return stack(
        answer("When to ration and when to transfer, in three steps", "info", columns(*steps, least=280)),
        card(counted(len(entries), "project"), listing, note=_WHAT_IS_KEPT if entries else None),
        columns(new, upload),
        blank_store(Id.action),
    )


def _row(entry: ProjectEntry) -> list[Content]:
    gone = f"Delete “{entry.name}” for good, with {counted(entry.plans, 'plan')} and {counted(entry.runs, 'run')}?"
    buttons = [
        link("Open", href("/system", entry.id), "button primary"),
        action("Duplicate", Id.action, ["duplicate", entry.id]),
        action("Rename", Id.action, ["rename", entry.id], prompt="A new name for this project", initial=entry.name),
        download("Download", href("/download/project.zip", entry.id)),
        download("Excel", href("/download/project.xlsx", entry.id)),
        action("Delete", Id.action, ["delete", entry.id], confirm=gone),
    ]
    edited = moment(entry.updated)
    return [
        link(entry.name, href("/system", entry.id)),
        entry.plans,
        entry.runs,
        edited,
        html.Div(buttons, className="row end"),
    ]


@on_action(Input(Id.create, "n_clicks"), form_state(Id.new), running=[(Output(Id.create, "disabled"), True, False)])
def create(clicks: int, _: Any) -> None:
    with marking(Id.new, Id.faults):
        values = form_values(Id.new)
        outline = new_project(values["template"], values["name"], UNIT_SETS[values["units"]])
        go(href("/system", backend().store.projects.add(outline)))


@on_action(
    Output(Id.upload_faults, "children"),
    Output(Id.upload, "contents"),
    Input(Id.upload, "contents"),
    State(Id.upload, "filename"),
)
def upload(contents: list[str], names: list[str]) -> tuple[Content, None]:
    try:
        go(href("/system", backend().store.projects.add(*read_upload(uploaded(names, contents)))))
    except InputError as error:
        return refusal(error), None  # emptied, so that the mended file can be dropped again
    return None, None


@on_action(Input(Id.action, "data"))
def manage(click: Click[tuple[str, str]]) -> None:
    verb, project_id = click["value"]
    store = backend().store
    if verb == "rename":
        store.projects.rename(project_id, click["text"])
    elif verb == "duplicate":
        outline = store.projects.get(project_id).outline
        store.projects.add(renamed(outline, f"{outline.project.name[:490]} (copy)"), every_plan(project_id))
    elif verb == "delete":
        store.projects.delete(project_id)
    go(href("/", None, changed=int(1000 * time.time())))
