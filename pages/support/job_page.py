"""A page for one kind of job: a form that submits it, its progress, its result, and the earlier ones."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Generic, TypedDict, TypeVar

from dash import Input, Output, State, callback, dcc, html, no_update

from rulecurve.components.blocks import Content, answer, card, hint, link, row, stack
from rulecurve.components.controls import button
from rulecurve.engine.basics.wording import moment
from rulecurve.engine.jobs import Json
from rulecurve.engine.jobs.run import Run
from rulecurve.engine.schema import validated
from rulecurve.engine.schema.values import Model
from rulecurve.pages.support.callbacks import Shell, on_action, state_store
from rulecurve.pages.support.context import OpenProject, Visit, backend, open_project
from rulecurve.pages.support.forms import form_state, form_values, marking, nested
from rulecurve.pages.support.kinds import Kind, Result
from rulecurve.pages.support.watching import POLL_MS, outdated, run_address, run_lines, start
from rulecurve.store.runs import RunRequest

_EARLIER = 8

Settings = TypeVar("Settings", bound=Model)


class Where(TypedDict):
    project: str
    run: str | None  # the one on show


@dataclass(frozen=True, kw_only=True)
class JobPage(Generic[Settings, Result]):
    kind: Kind[Result]  # whose name is also that of the form
    settings: type[Settings]
    question: str
    about: str
    verb: str
    form: Callable[[Visit, Settings | None], Content]  # given the settings of the run on show
    request: Callable[[OpenProject, Json], RunRequest]  # given the form's values
    show: Callable[[OpenProject, Run, Result], Content]

    def _id(self, name: str) -> str:
        return f"{self.kind.name}-{name}"

    def layout(self, visit: Visit) -> Content:
        store = backend().store
        earlier = store.runs.find(visit.project.id, self.kind.name, limit=_EARLIER)
        latest = earlier[0] if earlier and "plan" not in visit.query else None
        run = store.runs.get(visit.query["run"]) if "run" in visit.query else latest
        last = validated(self.settings, store.runs.settings(run.id)) if run and run.kind == self.kind.name else None
        form = card(
            self.verb,
            self.form(visit, last),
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
                state_store(self._id("where"), Where(project=visit.project.reference, run=run.id if run else None)),
                dcc.Interval(id=self._id("poll"), interval=POLL_MS, disabled=True),
            ],
            className="with-side",
        )

    def register(self) -> None:
        where = State(self._id("where"), "data")
        on_action(Input(self._id("submit"), "n_clicks"), where, form_state(self.kind.name))(self._submit)
        callback(
            Output(self._id("progress"), "children"),
            Output(self._id("result"), "children"),
            Output(self._id("poll"), "disabled"),
            Input(self._id("poll"), "n_intervals"),
            Input(Shell.runs_changed, "data"),
            where,
        )(self._watch)

    def _submit(self, clicks: int, where: Where, _: Any) -> None:
        with marking(self.kind.name, self._id("faults")):
            project = open_project(where["project"])
            request = self.request(project, nested(form_values(self.kind.name)))
            start(project, project.system, replace(request, name=project.named(request.name)))

    def _watch(self, _: int, __: float, where: Where) -> tuple[Content, Content, bool]:
        found = backend().store.runs.find(ids=[where["run"]]) if where["run"] else []
        if not found:
            return None, no_update, True
        run = found[0]
        result = self.kind.result(run) if run.status == "done" else None
        if result is None:
            run, _figures = backend().live(run)
            return card(None, *run_lines([run], {})), no_update, not run.active
        project = open_project(where["project"])
        return outdated(project, run.id), self.show(project, run, result), True
