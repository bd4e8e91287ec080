"""A page for one kind of job: a form that submits it, its progress, its result, and the earlier ones."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from dash import Input, Output, State, callback, dcc, html, no_update

from rulecurve.components.blocks import Content, answer, card, hint, link, row, stack
from rulecurve.components.controls import button
from rulecurve.engine.basics.wording import moment
from rulecurve.engine.jobs import Json
from rulecurve.engine.jobs.run import Run
from rulecurve.pages.support.callbacks import Shell, prevent_update_unless
from rulecurve.pages.support.context import OpenProject, Visit, backend, go, href, open_project
from rulecurve.pages.support.forms import form_state, form_values, marking, nested
from rulecurve.pages.support.watching import PAGE_OF_KIND, POLL_MS, outdated, run_address, run_lines
from rulecurve.store.runs import RunRequest

_EARLIER = 8


@dataclass(frozen=True)
class JobPage:
    kind: str  # also the name of its form
    question: str
    about: str
    verb: str
    form: Callable[[Visit, Json], Content]  # given the settings of the run on show
    request: Callable[[OpenProject, Json], RunRequest]
    show: Callable[[OpenProject, Run, Any], Content]  # given a result of its kind

    def _id(self, name: str) -> str:
        return f"{self.kind}-{name}"

    def layout(self, visit: Visit) -> Content:
        store = backend().store
        earlier = store.runs.find(visit.project.id, self.kind, limit=_EARLIER)
        latest = earlier[0] if earlier and "plan" not in visit.query else None
        run = store.runs.get(visit.query["run"]) if "run" in visit.query else latest
        form = card(
            self.verb,
            self.form(visit, store.runs.settings(run.id) if run else {}),
            html.Div(id=self._id("faults")),
            button(self.verb, self._id("submit"), "primary"),
        )
        links = [
            row(link(each.name, run_address(each, visit.project.reference)), hint(moment(each.created)))
            for each in earlier
        ]
        return html.Div(
            [
                stack(form, card("Earlier", *links) if links else None),
                stack(
                    html.Div(id=self._id("progress")),
                    html.Div(answer(self.question, "info", hint(self.about)), id=self._id("result")),
                ),
                dcc.Store(id=self._id("where"), data={"project": visit.project.reference, "run": run and run.id}),
                dcc.Interval(id=self._id("poll"), interval=POLL_MS, disabled=True),
            ],
            className="with-side",
        )

    def register(self) -> None:
        where = State(self._id("where"), "data")
        callback(Input(self._id("submit"), "n_clicks"), where, form_state(self.kind), prevent_initial_call=True)(
            self._submit
        )
        callback(
            Output(self._id("progress"), "children"),
            Output(self._id("result"), "children"),
            Output(self._id("poll"), "disabled"),
            Input(self._id("poll"), "n_intervals"),
            Input(Shell.runs_changed, "data"),
            where,
        )(self._watch)

    def _submit(self, clicks: int, where: Json, _: Any) -> None:
        prevent_update_unless(clicks)
        with marking(self.kind, self._id("faults")):
            project = open_project(where["project"])
            request = self.request(project, nested(form_values(self.kind)))
            request = replace(request, name=project.named(request.name))
            [run_id] = backend().submit(project.id, project.system, [request], once=True)
            go(href(PAGE_OF_KIND[self.kind], project.reference, run=run_id))

    def _watch(self, _: int, __: float, where: Json) -> tuple[Content, Content, bool]:
        found = backend().store.runs.find(ids=[where["run"]]) if where["run"] else []
        if not found:
            return None, no_update, True
        run, figures = backend().live(found[0])
        if run.status != "done":
            return card(None, *run_lines([run], {})), no_update, not run.active
        project = open_project(where["project"])
        return outdated(project, run.id), self.show(project, run, figures), True
