"""`/curves`: drag a plan's curves, and see what follows."""

import numpy as np
from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, dcc, html, set_props

from rulecurve.components import editor
from rulecurve.components.blocks import Content, answer, bullets, card, chart, hint, notice, row, stack
from rulecurve.components.controls import action, blank_store, drop_zone, segments, select, widget
from rulecurve.components.figures.base import Figure
from rulecurve.components.figures.zones import scales
from rulecurve.engine.authoring.editing import adapt
from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.basics.wording import headline
from rulecurve.engine.files.plans import read_plan
from rulecurve.engine.jobs import Json
from rulecurve.engine.simulate import simulate
from rulecurve.engine.system import System
from rulecurve.pages.support.context import Ids, Shell, Visit, backend, go, href, prevent_update_unless, toast, uploaded
from rulecurve.pages.support.decisions import after_editing
from rulecurve.pages.support.subjects import STANDARD, latest_plan, plan_names, plan_options, stored_plan
from rulecurve.store.projects import StoredProject


class Id(Ids, page="curves"):
    where: str
    plan: str
    draft: str
    view: str
    backdrop: str
    graph: str
    answer: str
    numbers: str
    action: str
    upload: str


def _opened(project: StoredProject, reference: str) -> tuple[Floats, Content]:
    """The curves to edit, and a notice if they had to be adapted."""
    layout = project.system.layout
    if reference == STANDARD:
        return layout.standard(), None
    name, plan = stored_plan(reference)
    try:
        return layout.from_plan(plan), None
    except InputError as error:
        text = (
            f"“{name}” no longer fits this system. It is shown adapted: curves are held within the new bounds, "
            "and new ones operate as standard. Save it to keep that."
        )
        return adapt(plan, layout), notice([text, bullets(map(str, error.faults), 4)], "warn")


def layout(visit: Visit) -> Content:
    project, system = visit.project, visit.project.system
    options = plan_options(project.id, visit.query.get("plan"))
    reference = visit.query.get("plan") or latest_plan(options)
    curves, misfit = _opened(project, reference)
    name = plan_names(project.id, reference)[reference]
    views = {
        view: text
        for view, text in editor.VIEWS.items()
        if any(view in scales(system, each) for each in system.layout.charts)
    }
    tools = [
        select(Id.plan, "Plan", options, reference),
        action(
            "Save as…", Id.action, "save", "button primary", prompt="A name for this plan", initial=f"{name}, edited"
        ),
        action("Optimise from here", Id.action, "optimise"),
        action("Results in full", Id.action, "results"),
        drop_zone(Id.upload, "Upload a plan", kind="button"),
        action("Delete", Id.action, "delete", confirm=f"Delete the plan “{name}”?")
        if reference.startswith("plan:")
        else None,
    ]
    model = editor.editor_model(system, curves) | {
        "graph": Id.graph,
        "draft": Id.draft,
        "key": f"{project.id}:{reference}",
    }
    how = "Drag a point. Or with the keys: ← → period, ↑ ↓ move (Shift: finely), Page Up and Down curve, Ctrl+Z undo."
    main = card(
        None,
        row(
            html.Div(className="editor-tools row"),
            segments(Id.view, views),
            select(
                Id.backdrop,
                "Storage behind the zones",
                editor.backdrop_options(system),
                size="xs",
                w=200,
                searchable=False,
            ),
        ),
        chart("", None, Id.graph, height=editor.HEIGHT),
        html.Div(className="editor-charts"),
        hint(how),
        widget("editor", model),
    )
    where = {
        "project": project.id,
        "plan": reference,
        "name": name,
        "opened": model["opened"],
        "adapted": misfit is not None,
    }
    return stack(
        html.Div(answer("Simulating…"), id=Id.answer),
        misfit,
        html.Div([main, card(None, row(*tools), html.Div(id=Id.numbers, className="stack"))], className="editor"),
        dcc.Store(id=Id.where, data=where),
        *(blank_store(store) for store in (Id.draft, Id.action)),
    )


@callback(Input(Id.plan, "value"), State(Id.where, "data"), prevent_initial_call=True)
def open_plan(reference: str, where: Json) -> None:
    prevent_update_unless(reference != where["plan"])
    go(href("/curves", where["project"], plan=reference))


clientside_callback(ClientsideFunction("rulecurve", "forgetDraft"), Input(Shell.saved_draft, "data"))


def _checked(system: System, values: list[list[float]]) -> Floats:
    """The browser holds curves in bounds and in order, but it is not trusted to."""
    curves = np.array(values, dtype=float)
    if curves.shape != system.layout.shape or not np.isfinite(curves).all():
        raise InputError("These curves do not fit the system, which may have been changed in another tab. Reload.")
    return system.layout.from_plan(system.layout.to_plan(curves))


@callback(
    Output(Id.graph, "figure"),
    Output(Id.numbers, "children"),
    Output(Id.answer, "children"),
    Input(Id.draft, "data"),
    Input(Id.view, "value"),
    Input(Id.backdrop, "value"),
    State(Id.where, "data"),
)
def resimulate(draft: Json | None, view: str, backdrop: str, where: Json) -> tuple[Figure, Content, Content]:
    prevent_update_unless(draft)
    assert draft is not None
    system = backend().store.projects.get(where["project"]).system
    result, opened = (simulate(system, _checked(system, values)) for values in (draft["curves"], where["opened"]))
    summary = result.summary()
    numbers = html.Div(
        editor.consequences(summary, opened.summary()), className="stack", **{"data-edit": draft["edit"]}
    )
    verdict = answer(headline(summary), "good" if result.feasible else "bad")
    return editor.editor_figure(result, draft["chart"], view, backdrop), numbers, verdict


@callback(Input(Id.action, "data"), State(Id.draft, "data"), State(Id.where, "data"), prevent_initial_call=True)
def act(order: Json, draft: Json, where: Json) -> None:
    prevent_update_unless(order)
    store, reference = backend().store, where["plan"]
    if order["value"] == "delete":
        store.plans.delete(reference.removeprefix("plan:"))
        return go(href("/curves", where["project"], deleted=reference))
    then = after_editing(order["value"], where["adapted"] or draft["curves"] != where["opened"])
    if then.saves_first:
        system = store.projects.get(where["project"]).system
        plan = system.layout.to_plan(_checked(system, draft["curves"]))
        saved = store.plans.get(
            store.plans.add(where["project"], order.get("text") or f"{where['name']}, edited", plan)
        )
        set_props(Shell.saved_draft, {"data": {"key": f"{where['project']}:{reference}", "as": saved.id}})
        reference = f"plan:{saved.id}"
        toast(f"Saved as “{saved.name}”.")
    return go(href(then.page, where["project"], **{then.plan_key: reference}))


@callback(
    Output(Id.upload, "contents"),
    Input(Id.upload, "contents"),
    State(Id.upload, "filename"),
    State(Id.where, "data"),
    prevent_initial_call=True,
)
def upload(contents: str, name: str, where: Json) -> None:
    prevent_update_unless(contents)
    store = backend().store
    try:
        plan = read_plan(name, uploaded(name, contents)[name], store.projects.get(where["project"]).system)
        plan_id = store.plans.add(where["project"], plan.name or name.rpartition(".")[0] or name, plan)
        go(href("/curves", where["project"], plan=f"plan:{plan_id}"))
    except InputError as error:
        toast("\n".join(str(error).splitlines()[:8]), failed=True)
