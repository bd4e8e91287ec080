"""`/outlook`: what the rules order today, and what the coming months may bring."""

import datetime
from typing import Any, TypedDict

import numpy as np
from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, dcc, html, no_update

from rulecurve.components import outlook as parts
from rulecurve.components.addresses import public_address
from rulecurve.components.blocks import Content, answer, card, hint, row, stack
from rulecurve.components.controls import Field, blank_store, button, drop_zone, fields, fold, page_of, pager
from rulecurve.engine.analysis.outlook import Forecast, OutlookResult, OutlookSettings, outlook
from rulecurve.engine.analysis.outlook.today import licensed, window
from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.engine.files.forecasts import read_forecast
from rulecurve.engine.jobs import Json
from rulecurve.engine.schema import Transfer, User, validated
from rulecurve.engine.system import System
from rulecurve.pages.support.callbacks import Ids, on_action, prevent_update_unless, state_store, uploaded
from rulecurve.pages.support.context import Visit, href, open_project
from rulecurve.pages.support.exports import file_name
from rulecurve.pages.support.forms import form_state, form_values, marking, nested
from rulecurve.pages.support.references import PlanReference
from rulecurve.pages.support.subjects import current_plan, latest_plan, plan_names, plan_options

_CHARTS_A_PAGE = 6
_INFLOWS = {"record": "Each year of the record", "synthetic": "Synthetic years", "forecast": "The uploaded forecast"}
_KEPT = {"false": "All of them", "true": "Only the driest third"}
_ABOUT = (
    "Enter today's date and storages. This says what the plan orders now, and then runs the coming months under each "
    "year of the record, to give the chances of a restriction, of running dry and of refilling."
)


class Id(Ids, page="outlook"):
    where: str
    form: str
    faults: str
    submit: str
    upload: str
    uploaded: str
    result: str
    shown: str
    address: str
    page: str
    charts: str
    bulletin: str
    file: str


class Where(TypedDict):
    project: str
    is_filled_in: bool  # by the address, so that the outlook is shown at once


class Shown(TypedDict):
    project: str
    name: str  # the plan's
    curves: list[list[float]]
    result: OutlookResult


def _licensed(system: System) -> list[User | Transfer]:
    """Transfers come first: addresses hold licences by these positions."""
    return sorted(licensed(system), key=lambda part: isinstance(part, User))


def layout(visit: Visit) -> Content:
    project = visit.project.system.project
    volume = project.units.label("volume")
    plans = plan_names(visit.project.id, visit.plan())
    usual = {"plan": latest_plan(plans), "date": datetime.date.today(), "months": 12, "inflows": "record"}
    values = usual | {"driest_third": "false", **visit.query}
    storages = [
        Field(f"storage.{n}", f"{dam.label} ({volume})", placeholder=f"of {np.max(dam.capacity):,.6g}")
        for n, dam in enumerate(project.reservoirs)
    ]
    about_licence = "Of its licence, in this water year."
    licences = [
        Field(f"licence.{k}", f"{part.label} has used ({volume})", about_licence, placeholder="0")
        for k, part in enumerate(_licensed(visit.project.system))
    ]
    inflows = Field("inflows", "Inflows", kind="choice", options=_INFLOWS)
    kept = Field("driest_third", "Years to keep", kind="choice", options=_KEPT)
    trials = [
        Field("months", "Months ahead"),
        Field("by", "Chances by", kind="text", placeholder="the end"),
        Field("cut", "Cut demand by (%)", placeholder="to try it"),
    ]
    form = card(
        "Today",
        fields(Id.form, [Field("plan", "Plan", kind="choice", options=plan_options(plans))], values),
        fields(Id.form, [Field("date", "Date", kind="text"), *storages, *licences], values),
        hint(
            f"A storage may also be a share of capacity, as in 60%; or a water level, as in 412 {project.units.level}."
        ),
        *(fields(Id.form, specs, values) for specs in ([inflows], [kept], trials)),
        fold(
            "Upload a forecast",
            drop_zone(Id.upload, "A dated table, with a column for each member"),
            html.Div(id=Id.uploaded),
        ),
        html.Div(
            [html.Div(id=Id.faults), row(button("Show the outlook", Id.submit, "primary"))], className="form-footer"
        ),
        className="card submits",
        topic="outlook",
    )
    opening = answer("What do the rules order today, and what may the coming months bring?", "info", hint(_ABOUT))
    is_filled_in = all(spec.key in visit.query for spec in storages)
    where = state_store(Id.where, Where(project=visit.project.reference, is_filled_in=is_filled_in))
    stores: list[Content] = [where, blank_store(Id.address), dcc.Download(id=Id.file)]
    return html.Div([form, html.Div(opening, id=Id.result), *stores], className="with-side answer-first")


@on_action(
    Output(Id.uploaded, "children"), Output({"form": Id.form, "key": "inflows"}, "value"), Input(Id.upload, "filename")
)
def take_forecast(name: str | None) -> tuple[Content, str]:
    return hint(f"{name} is ready. Press Show the outlook."), "forecast"


def _settings(system: System, values: Json) -> OutlookSettings:
    """The form has reservoirs and licences by their positions, since an id may hold any sign."""
    asked = {key: value for key, value in values.items() if key in OutlookSettings.model_fields}
    asked["storage"] = {dam.id: values["storage"].get(str(n)) for n, dam in enumerate(system.project.reservoirs)}
    used = values.get("licence", {})
    asked["licence_used"] = {part.id: used[str(k)] for k, part in enumerate(_licensed(system)) if str(k) in used}
    asked["cut"] = str(asked.get("cut", 0)).removesuffix("%")
    return validated(OutlookSettings, asked | ({"inflows": "record"} if values["inflows"] == "forecast" else {}))


def _forecast(system: System, settings: OutlookSettings, name: str | None, contents: str | None) -> Forecast:
    if not (name and contents):
        raise InputError(Fault("upload one below, or choose other inflows", path=("inflows",)))
    return read_forecast(name, uploaded(name, contents)[name], system, window(system, settings))


@callback(
    Output(Id.result, "children"),
    Output(Id.address, "data"),
    Input(Id.submit, "n_clicks"),
    State(Id.where, "data"),
    State(Id.upload, "filename"),
    State(Id.upload, "contents"),
    form_state(Id.form),
)
def show(clicks: int, where: Where, name: str | None, contents: str | None, _: Any) -> Any:
    prevent_update_unless(clicks or where["is_filled_in"])
    with marking(Id.form, Id.faults):
        project = open_project(where["project"])
        values = nested(form_values(Id.form))
        system = project.system
        settings = _settings(system, values)
        forecast = _forecast(system, settings, name, contents) if values["inflows"] == "forecast" else None
        plan = current_plan(project, PlanReference.parse(values["plan"]))
        curves = system.layout.from_plan(plan)
        result = outlook(system, curves, settings, forecast)
        shown = Shown(project=project.reference, name=plan.name or "", curves=curves.tolist(), result=result)
        charts = len(result["charts"])
        content = stack(
            parts.outlook_answer(result),
            row(button("↓ Bulletin (one page)", Id.bulletin)),
            parts.orders_card(result),
            card("Storage over the zones", html.Div(id=Id.charts), tools=pager(Id.page, charts, _CHARTS_A_PAGE)),
            parts.chances_card(result),
            parts.worst_card(result),
            state_store(Id.shown, shown),
        )
        return content, public_address(href("/outlook", project.reference, **form_values(Id.form)))
    return no_update


clientside_callback(ClientsideFunction("rulecurve", "rememberAddress"), Input(Id.address, "data"))


@callback(Output(Id.charts, "children"), Input(Id.page, "value"), State(Id.shown, "data"))
def show_charts(page: int, shown: Shown) -> Content:
    system = open_project(shown["project"]).system
    positions = parts.lowest_first(system, shown["result"])[page_of(page, _CHARTS_A_PAGE)]
    return parts.fans(system, np.array(shown["curves"]), shown["result"], positions)


@on_action(Output(Id.file, "data"), Input(Id.bulletin, "n_clicks"), State(Id.shown, "data"))
def give_bulletin(clicks: int, shown: Shown) -> Json:
    system = open_project(shown["project"]).system
    page = parts.bulletin(system, shown["name"], np.array(shown["curves"]), shown["result"])
    return {"content": page, "filename": file_name(f"Outlook {shown['result']['date']}", ".html")}
