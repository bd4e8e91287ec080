"""`/scenarios`: named sets of changes over the project."""

import json
from typing import Any

from dash import Input, State, html

from rulecurve.components.blocks import Content, answer, card, hint, link, refusal, row, stack, table
from rulecurve.components.controls import Field, action, blank_store, button, fields
from rulecurve.engine.authoring import scenarios
from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.engine.basics.wording import counted
from rulecurve.engine.schema import Scenario
from rulecurve.engine.system import System
from rulecurve.engine.system.scenarios import change_in_words
from rulecurve.pages.support.callbacks import Click, Ids, on_action, state_store
from rulecurve.pages.support.context import OpenProject, Visit, backend, href, open_project, show_saved
from rulecurve.pages.support.forms import form_state, form_values, marking
from rulecurve.pages.support.saving import Revision
from rulecurve.pages.system import water_asked

_ABOUT = (
    "A scenario is a named set of changes, such as “Demand in 2050” or “10% drier”. It follows later edits to "
    "the project. "
    "Choose one at the top of any page to work in it; Compare sets plans against all of them."
)


class Id(Ids, page="scenarios"):
    where: str
    form: str
    faults: str
    add: str
    action: str


def layout(visit: Visit) -> Content:
    project = visit.project
    base = visit.project.stored.system.project
    amounts = {json.dumps(amount): name for amount, name in scenarios.amounts(base).items()}
    specs = [
        Field("name", "Scenario", "A new name starts a new one.", "text", placeholder="such as Demand in 2050"),
        Field("amount", "What changes", kind="choice", options=amounts),
        Field("change", "Change", "Such as +20% or -10%; or the new value, or a series' name.", "text"),
    ]
    usual = {"name": visit.query.get("name"), "amount": next(iter(amounts))}
    form = card(
        "Add a change",
        *(fields(Id.form, [spec], usual) for spec in specs),
        html.Div(id=Id.faults),
        row(button("Add the change", Id.add, "primary")),
        className="card submits",
    )
    title = (
        counted(len(base.scenarios), "scenario") if base.scenarios else "What if demand grows, or the rivers shrink?"
    )
    compare = row(link("Compare plans in them", href("/compare", project.id), "button")) if base.scenarios else None
    listing = stack(
        answer(title, "info", stack(hint(_ABOUT), compare)), *(_card(project, each) for each in base.scenarios)
    )
    where = state_store(Id.where, Revision(project=project.reference, revision=project.stored.revision))
    return html.Div([form, listing, where, blank_store(Id.action)], className="with-side")


def _card(project: OpenProject, scenario: Scenario) -> Content:
    name = scenario.name
    base = project.stored.system
    within = OpenProject(project.stored, name)
    try:
        outcome = hint(f"{water_asked(within.system)} flowing in. Without it: {water_asked(base)}.")
    except InputError as error:
        outcome = refusal(error)
    rows = [
        [change_in_words(base.project, change), action("Remove", Id.action, ["remove", name, position])]
        for position, change in enumerate(scenario.changes)
    ]
    tools = row(
        link("Results in it", href("/results", within.reference), "button small"),
        link("Add to it", href("/scenarios", project.reference, name=name), "button small"),
        action("Rename", Id.action, ["rename", name, 0], "button small", prompt="A new name for it", initial=name),
        action("Delete", Id.action, ["delete", name, 0], "button small", confirm=f"Delete the scenario “{name}”?"),
    )
    return card(name, table(["Change", ""], rows) if rows else None, outcome, tools=tools)


def _save(where: Revision, system: System, **query: str | None) -> None:
    project = open_project(where["project"])
    backend().store.projects.save(project.id, where["revision"], system)
    is_still_there = project.scenario in [scenario.name for scenario in system.project.scenarios]
    show_saved("/scenarios", project.reference if is_still_there else project.id, **query)


@on_action(Input(Id.add, "n_clicks"), State(Id.where, "data"), form_state(Id.form))
def add(clicks: int, where: Revision, _: Any) -> None:
    with marking(Id.form, Id.faults):
        values = form_values(Id.form)
        if not values["name"]:
            raise InputError(Fault("is missing", path=("name",)))
        change = scenarios.typed_change(scenarios.Amount(*json.loads(values["amount"])), values["change"])
        base = open_project(where["project"]).stored.system
        _save(where, scenarios.with_change(base, values["name"], change), name=values["name"])


@on_action(Input(Id.action, "data"), State(Id.where, "data"))
def manage(click: Click[tuple[str, str, int]], where: Revision) -> None:
    verb, name, position = click["value"]
    base = open_project(where["project"]).stored.system
    if verb == "remove":
        _save(where, scenarios.without_change(base, name, position))
    elif verb == "rename":
        _save(where, scenarios.with_scenario_renamed(base, name, click["text"]))
    else:
        _save(where, scenarios.without_scenario(base, name))
