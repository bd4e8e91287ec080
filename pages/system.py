"""`/system`: the schematic, and a form for whatever is selected in it."""

import json
import time
from typing import Any, NotRequired, TypedDict

from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, dcc, html, set_props

from rulecurve.components.blocks import Content, answer, bullets, card, hint, link, notice, row, stack
from rulecurve.components.controls import action, blank_store, button, field_id
from rulecurve.components.figures.base import volume_unit
from rulecurve.components.schematic import schematic_to_edit
from rulecurve.components.system_form import NEW, ON_NEW_UNITS, SystemForm, branch_aliases, item_from
from rulecurve.engine.authoring import editing, linking
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.basics.wording import counted, quantity
from rulecurve.engine.jobs import Json
from rulecurve.engine.schema.places import SINGULAR
from rulecurve.engine.system import System, advice
from rulecurve.pages.support.callbacks import Click, Ids, on_action, state_store, toast
from rulecurve.pages.support.context import OpenProject, Visit, backend, href, open_project, show_saved
from rulecurve.pages.support.forms import form_state, form_values, marking, nested
from rulecurve.pages.support.references import PlanReference
from rulecurve.pages.support.saving import (
    SETTINGS,
    check_unchanged,
    editing_the_base,
    part_of,
    path_of,
    save_document,
    save_part,
    save_settings,
)

_MOST_REMARKS = 6


class Id(Ids, page="system"):
    project: str
    drawn: str
    pick: str
    selected: str
    panel: str
    form: str
    editing: str
    faults: str
    save: str
    remove: str


class Selected(TypedDict):
    kind: str  # one of the project's lists, or SETTINGS
    id: str | None  # None for a new part
    proposed: NotRequired[Json]  # for a link that was drawn, the part as it is to be


class Editing(Selected):
    project: str
    before: Json | None  # the part as the form was opened on it; None for a new one


def layout(visit: Visit) -> Content:
    project = visit.project
    outline = visit.project.stored.outline
    document = outline.project.to_dict()
    kind = visit.query.get("kind", "reservoirs")
    item_id = visit.query.get("id")
    if kind != SETTINGS and (kind not in NEW or part_of(document, kind, item_id) is None):
        kind = "reservoirs"
        item_id = next((item["id"] for item in document[kind]), None)
    lists = [
        html.Div(
            [
                html.B(each.capitalize()),
                row(
                    action(f"+ Add {SINGULAR[each]}", Id.pick, Selected(kind=each, id=None), "chip add"),
                    *(
                        action(item.get("name") or item["id"], Id.pick, Selected(kind=each, id=item["id"]), "chip")
                        for item in document[each]
                    ),
                ),
            ],
            className="part-list",
        )
        for each in NEW
    ]
    tidy = action("Tidy", Id.drawn, {"places": []}) if outline.project.schematic else None
    tools = row(tidy, action("Calendar, units and weights", Id.pick, Selected(kind=SETTINGS, id=None)))
    key = (
        "▲ reservoir   ▬ reach   ◆ transfer   ● user. Click one to edit it, drag it to move it, or drag its ○ to "
        "link it."
    )
    selected = Selected(kind=kind, id=item_id)
    marked: dict[str, Any] = {"data-selected": json.dumps(selected)}
    drawing = html.Div(schematic_to_edit(outline.project, project.id, Id.pick, Id.drawn), **marked)
    return stack(
        _answer(project),
        *_remarks(project),
        html.Div(
            [card("Schematic", drawing, hint(key), *lists, tools=tools), html.Div(id=Id.panel)], className="halves"
        ),
        dcc.Store(id=Id.project, data=project.reference),
        *(blank_store(store) for store in (Id.pick, Id.drawn)),
        state_store(Id.selected, selected),
    )


def _answer(project: OpenProject) -> Content:
    outline = project.stored.outline
    lists = {kind: getattr(outline.project, kind) for kind in NEW}
    parts = ", ".join(counted(len(items), SINGULAR[kind], kind) for kind, items in lists.items() if items)
    if outline.complete is None:
        return answer(f"{parts or 'No reservoir yet'}: the project cannot run yet", "warn", bullets(outline.lacks))
    years = counted(len(outline.system.record.years), "year")
    return answer(f"{parts}; {water_asked(outline.system)} flowing in, over {years}")


def water_asked(system: System) -> str:
    inflow = system.record.inflow.sum() / len(system.record.years)
    return f"{quantity(system.annual_demand.sum())} {volume_unit(system)} a year asked of {quantity(inflow)}"


def _remarks(project: OpenProject) -> list[Content]:
    remarks = [editing_the_base(project)]
    system = project.stored.outline.complete
    if system is None:
        return remarks
    if warnings := advice.warnings(system):
        remarks.append(notice(bullets(warnings, 6), "warn"))
    for saved in backend().store.plans.of_project(project.id):
        try:
            system.layout.from_plan(saved.plan)
        except InputError:
            address = href("/curves", project.id, plan=PlanReference("plan", saved.id))
            adapt = link("Adapt it", address, "button small")
            remarks.append(notice(f"The plan “{saved.name}” no longer fits this system.", "warn", adapt))
    return remarks[:_MOST_REMARKS]


clientside_callback(
    ClientsideFunction("rulecurve", "selectPart"),
    Output(Id.selected, "data"),
    Input(Id.pick, "data"),
    prevent_initial_call=True,
)
clientside_callback(ClientsideFunction("rulecurve", "saveRefused"), Input(Id.faults, "children"))


@callback(Output(Id.panel, "children"), Input(Id.selected, "data"), State(Id.project, "data"))
def show_form(selected: Selected, reference: str) -> Content:
    kind = selected["kind"]
    item_id = selected["id"]
    outline = open_project(reference).stored.outline
    document = outline.project.to_dict()
    item = part_of(document, kind, item_id)
    if item is None and item_id is not None:
        return notice("This was renamed or removed in another tab. Reload to see the system as it is.", "warn")
    buttons = [button("Save", Id.save, "primary")]
    if kind == SETTINGS:
        title = "Calendar, units and weights"
    elif item is None:
        title = f"New {SINGULAR[kind]}"
    else:
        title = f"{SINGULAR[kind].capitalize()} {item.get('name') or item_id}"
        _, effects = editing.remove(document, kind, item["id"])
        question = "\n".join([f"Remove {title[0].lower()}{title[1:]}?", *(effects or ["Nothing else depends on it."])])
        buttons.append(action("Remove", Id.remove, effects, confirm=question))
    shown = (item or NEW[kind]) | selected.get("proposed", {})
    form = html.Div(SystemForm(Id.form, outline).of(kind, shown), className="stack guarded")
    state = state_store(Id.editing, Editing(project=reference, kind=kind, id=item_id, before=item))
    footer = html.Div([html.Div(id=Id.faults), row(*buttons)], className="form-footer")
    note = "To make the link, give its amount and save." if "proposed" in selected else None
    topic = f"project-file#{kind}"
    return card(title, form, footer, state, blank_store(Id.remove), note=note, topic=topic, key=str(time.time()))


@on_action(Input(Id.drawn, "data"), State(Id.project, "data"))
def take_drawing(click: Click[Json], reference: str) -> None:
    project = open_project(reference).stored
    drawn = click["value"]
    document = project.outline.project.to_dict()
    if "places" in drawn:
        save_document(project, document | {"schematic": drawn["places"]})
        if not drawn["places"]:
            show_saved("/system", reference)
        return
    made = linking.link(document, tuple(drawn["from"]), tuple(drawn["to"]), drawn["transfer"])
    if made.is_whole:
        save_part(project, made.kind, made.old_id, made.item)
        toast("Linked.")
        show_saved("/system", reference, kind=made.kind, id=made.old_id)
    else:
        set_props(Id.selected, {"data": Selected(kind=made.kind, id=made.old_id, proposed=made.item)})


@callback(
    Output(f"{Id.form}-branches", "children"),
    Input(field_id(Id.form, "to"), "value"),
    State(Id.editing, "data"),
    form_state(Id.form),
    prevent_initial_call=True,
)
def show_branches(names: list[str], state: Editing, _: Any) -> Content:
    """A capacity for each recipient, keeping what was typed for those that stay."""
    outline = open_project(state["project"]).stored.outline
    return SystemForm(Id.form, outline).typed_branches(names, form_values(Id.form))


def _settings_from(values: Json) -> Json:
    """A weight or calendar field left blank is cleared, so that it has its default again."""
    settings = nested(values)
    for key, value in values.items():
        group, _, name = key.partition(".")
        if value is None and group in ("calendar", "weights"):
            settings[group][name] = None
    return settings


@on_action(Input(Id.save, "n_clicks"), State(Id.editing, "data"), form_state(Id.form))
def save(clicks: int, state: Editing, _: Any) -> None:
    project = open_project(state["project"]).stored
    kind = state["kind"]
    document = project.outline.project.to_dict()
    values = form_values(Id.form)
    now = part_of(document, kind, state["id"])
    with marking(Id.form, Id.faults, path_of(document, kind, state["id"]), branch_aliases(values)):
        set_props(Id.editing, {"data": state | {"before": now}})  # told once, the user may then overwrite
        check_unchanged(now, state["before"])
        if kind == SETTINGS:
            converts = values.pop(ON_NEW_UNITS) == "convert"
            save_settings(project, _settings_from(values), converts)
        else:
            save_part(project, kind, state["id"], item_from(kind, values, now))
        toast("Saved.")
        show_saved("/system", state["project"], kind=kind, id=values.get("id"))


@on_action(Input(Id.remove, "data"), State(Id.editing, "data"))
def remove(click: Click[list[str]], state: Editing) -> None:
    with marking(Id.form, Id.faults):
        project = open_project(state["project"]).stored
        document = project.outline.project.to_dict()
        effects = None
        if state["id"] and part_of(document, state["kind"], state["id"]) == state["before"]:
            document, effects = editing.remove(document, state["kind"], state["id"])
        if effects != click["value"]:
            raise InputError("Not removed: the system was changed in another tab or by someone else. Reload first.")
        save_document(project, document)
        show_saved("/system", state["project"])
