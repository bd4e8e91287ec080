"""`/system`: the schematic, and a form for whatever is selected in it."""

import time
from typing import Any

from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, dcc, html, set_props

from rulecurve.components.blocks import Content, answer, bullets, card, hint, link, notice, row, stack
from rulecurve.components.controls import action, blank_store, button, field_id
from rulecurve.components.figures.base import volume_unit
from rulecurve.components.schematic import schematic, stylesheet
from rulecurve.components.summary import notes_notice
from rulecurve.components.system_form import NEW, SystemForm, branch_aliases, item_from
from rulecurve.engine.authoring import editing
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.basics.wording import counted, quantity
from rulecurve.engine.jobs import Json
from rulecurve.engine.schema.places import SINGULAR
from rulecurve.engine.system import System, advice, build_system
from rulecurve.pages.support.context import Ids, Visit, backend, go, href, prevent_update_unless, toast
from rulecurve.pages.support.forms import form_state, form_values, marking, nested
from rulecurve.pages.support.saving import SETTINGS, check_unchanged, part_of, path_of, save_part
from rulecurve.store.projects import StoredProject


class Id(Ids, page="system"):
    project: str
    schematic: str
    pick: str
    selected: str
    panel: str
    form: str
    editing: str
    faults: str
    save: str
    remove: str


def layout(visit: Visit) -> Content:
    project = visit.project
    document = project.system.project.to_dict()
    kind, item_id = visit.query.get("kind", "reservoirs"), visit.query.get("id")
    if kind != SETTINGS and (kind not in NEW or part_of(document, kind, item_id) is None):
        kind, item_id = "reservoirs", document["reservoirs"][0]["id"]
    lists = [
        html.Div(
            [
                html.B(each.capitalize()),
                row(
                    action(f"+ Add {SINGULAR[each]}", Id.pick, [each, None], "chip add"),
                    *(
                        action(item.get("name") or item["id"], Id.pick, [each, item["id"]], "chip")
                        for item in document[each]
                    ),
                ),
            ],
            className="part-list",
        )
        for each in NEW
    ]
    settings = action("Calendar, units and weights", Id.pick, [SETTINGS, None])
    key = "▲ reservoir   ▬ reach   ◆ transfer   ● user. Click one to edit it."
    return stack(
        _answer(project.system),
        *_remarks(project),
        html.Div(
            [
                card("Schematic", schematic(Id.schematic, project.system.project), hint(key), *lists, tools=settings),
                html.Div(id=Id.panel),
            ],
            className="halves",
        ),
        dcc.Store(id=Id.project, data=project.id),
        blank_store(Id.pick),
        dcc.Store(id=Id.selected, data=[kind, item_id]),
    )


def _answer(system: System) -> Content:
    project, years = system.project, len(system.record.years)
    parts = [counted(len(getattr(project, kind)), SINGULAR[kind], kind) for kind in NEW if getattr(project, kind)]
    demand, inflow = quantity(system.annual_demand.sum()), quantity(system.record.inflow.sum() / years)
    water = f"{demand} {volume_unit(system)} a year asked of {inflow}"
    return answer(f"{', '.join(parts)}; {water} flowing in, over {counted(years, 'year')}")


def _remarks(project: StoredProject) -> list[Content]:
    remarks = [notes_notice(advice.cut(project.system))]
    if warnings := advice.warnings(project.system):
        remarks.append(notice(bullets(warnings, 6), "warn"))
    for saved in backend().store.plans.of_project(project.id):
        try:
            project.system.layout.from_plan(saved.plan)
        except InputError:
            adapt = link("Adapt it", href("/curves", project.id, plan=f"plan:{saved.id}"), "button small")
            remarks.append(notice(f"The plan “{saved.name}” no longer fits this system.", "warn", adapt))
    return remarks


clientside_callback(
    ClientsideFunction("rulecurve", "selectPart"),
    Output(Id.selected, "data"),
    Input(Id.schematic, "tapNodeData"),
    Input(Id.pick, "data"),
    prevent_initial_call=True,
)


@callback(
    Output(Id.panel, "children"),
    Output(Id.schematic, "stylesheet"),
    Input(Id.selected, "data"),
    State(Id.project, "data"),
)
def show_form(selected: list[Any], project_id: str) -> tuple[Content, Any]:
    kind, item_id = selected
    system = backend().store.projects.get(project_id).system
    document = system.project.to_dict()
    item = part_of(document, kind, item_id)
    if item is None and item_id is not None:
        return notice(
            "This was renamed or removed in another tab. Reload to see the system as it is.", "warn"
        ), stylesheet()
    buttons = [button("Save", Id.save, "primary")]
    if kind == SETTINGS:
        title = "Calendar, units and weights"
    elif item is None:
        title = f"New {SINGULAR[kind]}"
    else:
        title = f"{SINGULAR[kind].capitalize()} {item.get('name') or item_id}"
        effects = editing.remove(document, kind, item_id)[1]
        question = "\n".join([f"Remove {title[0].lower()}{title[1:]}?", *(effects or ["Nothing else depends on it."])])
        buttons.append(action("Remove", Id.remove, effects, confirm=question))
    form = html.Div(SystemForm(Id.form, system).of(kind, item or NEW[kind]), className="stack guarded")
    state = dcc.Store(id=Id.editing, data={"project": project_id, "kind": kind, "id": item_id, "before": item})
    footer = html.Div([html.Div(id=Id.faults), row(*buttons)], className="form-footer")
    return card(title, form, footer, state, blank_store(Id.remove), key=str(time.time())), stylesheet(kind, item_id)


@callback(
    Output(f"{Id.form}-branches", "children"),
    Input(field_id(Id.form, "to"), "value"),
    State(Id.editing, "data"),
    form_state(Id.form),
    prevent_initial_call=True,
)
def show_branches(names: list[str], state: Json, _: Any) -> Content:
    """A capacity for each recipient, keeping what was typed for those that stay."""
    system = backend().store.projects.get(state["project"]).system
    return SystemForm(Id.form, system).typed_branches(names, form_values(Id.form))


def _settings_from(values: Json) -> Json:
    """A weight or calendar field left blank is cleared, so that it has its default again."""
    settings = nested(values)
    for key, value in values.items():
        group, _, name = key.partition(".")
        if value is None and group in ("calendar", "weights"):
            settings[group][name] = None
    return settings


def _show_saved(project_id: str, kind: str | None, item_id: str | None) -> None:
    go(href("/system", project_id, kind=kind, id=item_id, saved=int(1000 * time.time())))


@callback(Input(Id.save, "n_clicks"), State(Id.editing, "data"), form_state(Id.form), prevent_initial_call=True)
def save(clicks: int, state: Json, _: Any) -> None:
    prevent_update_unless(clicks)
    project, kind = backend().store.projects.get(state["project"]), state["kind"]
    document, values = project.system.project.to_dict(), form_values(Id.form)
    now = part_of(document, kind, state["id"])
    with marking(Id.form, Id.faults, path_of(document, kind, state["id"]), branch_aliases(values)):
        set_props(Id.editing, {"data": state | {"before": now}})  # told once, the user may then overwrite
        check_unchanged(now, state["before"])
        item = _settings_from(values) if kind == SETTINGS else item_from(kind, values, now)
        save_part(project, kind, state["id"], item)
        toast("Saved.")
        _show_saved(project.id, kind, item.get("id"))


@callback(Input(Id.remove, "data"), State(Id.editing, "data"), prevent_initial_call=True)
def remove(order: Json, state: Json) -> None:
    prevent_update_unless(order)
    with marking(Id.form, Id.faults):
        project = backend().store.projects.get(state["project"])
        document = project.system.project.to_dict()
        unchanged = part_of(document, state["kind"], state["id"]) == state["before"]
        document, effects = editing.remove(document, state["kind"], state["id"]) if unchanged else (document, None)
        if effects != order["value"]:
            raise InputError("Not removed: the system was changed in another tab or by someone else. Reload first.")
        backend().store.projects.save(project.id, project.revision, build_system(document, project.system.series))
        _show_saved(project.id, None, None)
