"""`/curves`: drag a plan's curves, and see what follows."""

import time
from typing import TypedDict

import numpy as np
from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, html, set_props

from rulecurve.components import editor
from rulecurve.components.blocks import Content, answer, bullets, card, chart, empty, hint, link, notice, row, stack
from rulecurve.components.controls import action, blank_store, drop_zone, segments, select, widget
from rulecurve.components.figures.base import Figure
from rulecurve.components.figures.zones import scales
from rulecurve.components.summary import verdict
from rulecurve.engine.analysis.subject import Subject
from rulecurve.engine.authoring.editing import adapt
from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.files.plans import read_plan
from rulecurve.engine.jobs import Json
from rulecurve.engine.optimise.origin import asked_risk, derived
from rulecurve.engine.optimise.rounding import rounded, typed_step
from rulecurve.engine.schema import Plan
from rulecurve.engine.simulate import simulate
from rulecurve.engine.system import System
from rulecurve.pages.support.callbacks import (
    Click,
    Ids,
    Shell,
    on_action,
    prevent_update_unless,
    state_store,
    toast,
    uploaded,
)
from rulecurve.pages.support.context import OpenProject, Visit, backend, go, href, open_project, show_saved
from rulecurve.pages.support.decisions import after_editing
from rulecurve.pages.support.references import STANDARD, PlanReference
from rulecurve.pages.support.subjects import latest_plan, plan_names, plan_options, stored_plan
from rulecurve.pages.support.watching import outdated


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
    simulated: str


class Where(TypedDict):
    project: str
    plan: str
    name: str
    key: str  # of the draft that the browser keeps
    opened: list[list[float]]  # the curves before any edit
    adapted: bool  # to a system that the stored plan no longer fits
    risk: float | str | None  # that its search was to keep within


class Draft(TypedDict):
    """As assets/editor.js sends it."""

    curves: list[list[float]]
    chart: int  # the position of the one on show
    edit: int  # counts up


def _opened(project: OpenProject, reference: PlanReference) -> tuple[Floats, Content]:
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


def _tools(system: System, reference: PlanReference, name: str) -> list[Content]:
    is_saved = reference.kind == "plan"
    units = system.project.units
    step = (
        f"Round every point to a multiple of what? Give a volume, such as 5 {units.volume}; or a level, such as 0.5 "
        f"{units.level}."
    )
    tools = [
        action("Save", Id.action, "overwrite", "button primary") if is_saved else None,
        action(
            "Save as…",
            Id.action,
            "save",
            "button" if is_saved else "button primary",
            prompt="A name for this plan",
            initial=f"{name}, edited",
        ),
        action("Optimise from here", Id.action, "optimise"),
        action("Results in full", Id.action, "results"),
        action("Round for publication…", Id.action, "round", prompt=step, initial=""),
        drop_zone(Id.upload, "Upload a plan", kind="button"),
    ]
    if is_saved:
        tools.append(action("Rename", Id.action, "rename", prompt="A new name for this plan", initial=name))
        tools.append(action("Delete", Id.action, "delete", confirm=f"Delete the plan “{name}”?"))
    return tools


def layout(visit: Visit) -> Content:
    project = visit.project
    system = visit.project.system
    if not system.layout.curves:
        advice = "No user draws on a reservoir, and there is no transfer."
        return empty("This system has no curves", advice, link("System", href("/system", project.reference), "button"))
    names = plan_names(project.id, visit.plan())
    reference = visit.plan() or latest_plan(names)
    curves, misfit = _opened(project, reference)
    name = names[reference]
    views = {
        view: text
        for view, text in editor.VIEWS.items()
        if any(view in scales(system, each) for each in system.layout.charts)
    }
    tools = [select(Id.plan, "Plan", plan_options(names), str(reference)), *_tools(system, reference, name)]
    key = f"{project.reference}:{reference}:{system.project.units.volume}"
    model = editor.editor_model(system, curves) | {"graph": Id.graph, "draft": Id.draft, "key": key}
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
    origin = None if reference == STANDARD else stored_plan(reference).plan.origin
    where = Where(
        project=project.reference,
        plan=str(reference),
        name=name,
        key=key,
        opened=curves.tolist(),
        adapted=misfit is not None,
        risk=asked_risk(origin),
    )
    here = "Here its plan runs on the project as it is now, so its verdict may differ from the one under Results."
    return stack(
        html.Div(answer("Simulating…", "info", html.P("…")), id=Id.answer),
        misfit,
        outdated(project, reference.id, here) if reference.kind == "run" else None,
        html.Div([main, card(None, row(*tools), html.Div(id=Id.numbers, className="stack"))], className="editor"),
        state_store(Id.where, where),
        *(blank_store(store) for store in (Id.draft, Id.action, Id.simulated)),
    )


@callback(Input(Id.plan, "value"), State(Id.where, "data"), prevent_initial_call=True)
def open_plan(reference: str, where: Where) -> None:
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
    Output(Id.simulated, "data"),
    Input(Id.draft, "data"),
    Input(Id.view, "value"),
    Input(Id.backdrop, "value"),
    State(Id.where, "data"),
)
def resimulate(draft: Draft, view: str, backdrop: str, where: Where) -> tuple[Figure, Content, Content, Json]:
    prevent_update_unless(draft)
    system = open_project(where["project"]).system
    result, opened = (simulate(system, _checked(system, values)) for values in (draft["curves"], where["opened"]))
    summary = result.summary()
    mark: Json = {"data-edit": draft["edit"]}
    numbers = html.Div(editor.consequences(summary, opened.summary()), className="stack", **mark)
    figure = editor.editor_figure(result, draft["chart"], view, backdrop)
    return figure, numbers, verdict(summary, brief=True), {**draft, "at": time.time()}


@on_action(Output(Id.answer, "children", allow_duplicate=True), Input(Id.simulated, "data"), State(Id.where, "data"))
def add_risk(simulated: Draft, where: Where) -> Content:
    """After the drag's own numbers, since it takes a thousand simulations."""
    system = open_project(where["project"]).system
    curves = _checked(system, simulated["curves"])
    shown = Subject(where["name"], system, curves, {"risk": where["risk"]} if where["risk"] else None)
    return verdict(shown.with_risk, brief=True)


def _edited_plan(system: System, curves: Floats, reference: PlanReference) -> Plan:
    plan = system.layout.to_plan(curves)
    return plan if reference == STANDARD else derived(plan, stored_plan(reference).plan, system)


def _forget_draft(where: Where) -> None:
    set_props(Shell.saved_draft, {"data": {"key": where["key"], "at": time.time()}})


def _save_as(project: OpenProject, where: Where, curves: Floats, name: str, *notes: str) -> PlanReference:
    plans = backend().store.plans
    edited = _edited_plan(project.system, curves, PlanReference.parse(where["plan"]))
    saved = plans.get(plans.add(project.id, name, edited))
    _forget_draft(where)
    toast(" ".join([f"Saved as “{saved.name}”.", *notes]))
    return PlanReference("plan", saved.id)


def _manage(verb: str, text: str, project: OpenProject, where: Where, curves: Floats) -> None:
    """A saved plan."""
    plans = backend().store.plans
    reference = PlanReference.parse(where["plan"])
    if verb == "overwrite":
        if where["adapted"] or curves.tolist() != where["opened"]:  # or it would lose its origin for nothing
            plans.overwrite(reference.id, _edited_plan(project.system, curves, reference))
        _forget_draft(where)
        toast("Saved.")
    elif verb == "rename":
        plans.rename(reference.id, text)
    else:
        plans.delete(reference.id)
    show_saved("/curves", project.reference, plan=None if verb == "delete" else reference)


@on_action(Input(Id.action, "data"), State(Id.draft, "data"), State(Id.where, "data"))
def act(click: Click[str], draft: Draft, where: Where) -> None:
    verb = click["value"]
    project = open_project(where["project"])
    curves = _checked(project.system, draft["curves"])
    if verb in ("overwrite", "rename", "delete"):
        _manage(verb, click["text"], project, where, curves)
    elif verb == "round":
        found = rounded(project.system, curves, *typed_step(click["text"], project.system.project.units))
        reference = _save_as(project, where, found.curves, f"{where['name']}, rounded", *found.notes)
        go(href("/curves", project.reference, plan=reference))
    else:
        then = after_editing(verb, where["adapted"] or draft["curves"] != where["opened"])
        name = click["text"] or f"{where['name']}, edited"
        reference = _save_as(project, where, curves, name) if then.saves_first else PlanReference.parse(where["plan"])
        go(href(then.page, project.reference, **{then.plan_key: reference}))


@on_action(
    Output(Id.upload, "contents"), Input(Id.upload, "contents"), State(Id.upload, "filename"), State(Id.where, "data")
)
def upload(contents: str, name: str, where: Where) -> None:
    project = open_project(where["project"])
    try:
        plan = read_plan(name, uploaded(name, contents)[name], project.system)
        plan_id = backend().store.plans.add(project.id, plan.name or name.rpartition(".")[0] or name, plan)
        go(href("/curves", where["project"], plan=PlanReference("plan", plan_id)))
    except InputError as error:
        toast("\n".join(str(error).splitlines()[:8]), failed=True)
