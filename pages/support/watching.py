"""Runs on their way: their lines on a page, and the buttons on those lines."""

import time
from collections.abc import Mapping, Sequence
from contextlib import suppress

from dash import Input, set_props

from rulecurve.components.blocks import Content, bullets, notice
from rulecurve.components.runs import run_line
from rulecurve.engine.analysis.comparison import changed_inputs
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.jobs.run import ACTIVE, Run
from rulecurve.engine.optimise.search import further
from rulecurve.engine.system import System
from rulecurve.pages.support.callbacks import Click, Shell, on_action
from rulecurve.pages.support.context import OpenProject, backend, go, href, open_project
from rulecurve.pages.support.kinds import PAGE_OF_KIND, SEARCH, search_settings
from rulecurve.store.runs import RunRequest

POLL_MS = 1000


def run_address(run: Run, project: str | None = None) -> str:
    """`project` is a reference that keeps a scenario."""
    return href(PAGE_OF_KIND[run.kind], project or run.project_id, run=run.id)


def outdated(project: OpenProject, run_id: str, here: str = "Here it is shown on its own inputs.") -> Content:
    """A run keeps its own copy of the inputs.

    Say how that differs from the project, and which of them is shown `here`.
    """
    if project.stored.outline.complete is None:
        return None
    then = backend().store.runs.system(run_id)
    changes = changed_inputs(then, project.system)
    if not changes:
        return None
    for name in (None, *(scenario.name for scenario in project.stored.system.project.scenarios)):
        with suppress(InputError):
            if not changed_inputs(then, OpenProject(project.stored, name).system):
                made_for = f"the scenario “{name}”" if name else "the project without a scenario"
                return notice(f"This run was made for {made_for}. {here}")
    return notice([f"The project has changed since this run. {here}", bullets(changes, 4)], "warn")


def signature(runs: Sequence[Run]) -> list[list[object]]:
    """Changes whenever there is something new to show."""
    return [[run.id, run.name, run.status, run.progress] for run in runs]


def run_lines(runs: Sequence[Run], colours: Mapping[str, str]) -> list[Content]:
    """`colours` are by run id."""
    sharing = 1.0
    if any(run.status == "running" for run in runs):
        store = backend().store
        sharing = len(store.runs.find(statuses=["running"])) / max(len(store.workers.alive()), 1)
    return [run_line(run, Shell.run_action, sharing, colours.get(run.id)) for run in runs]


def start(project: OpenProject, system: System, request: RunRequest) -> None:
    """Submit a run, and open its page."""
    [run_id] = backend().submit(project.id, system, [request], once=True)
    go(href(PAGE_OF_KIND[request.kind], project.reference, run=run_id))


def _continue(run_id: str) -> None:
    runs = backend().store.runs
    run = runs.get(run_id)
    if reached := SEARCH.result(run):
        settings = further(search_settings(run_id), reached)
        name = f"{run.name.partition(', continued')[0]}, continued"
        request = RunRequest(run.kind, name, settings, runs.checkpoint(run_id))
        start(open_project(run.project_id), runs.system(run_id), request)


def _cancel_batch(batch: str) -> None:
    runs = backend().store.runs
    for run in runs.find(batch=batch, statuses=(*ACTIVE, "paused")):
        runs.cancel(run.id)


@on_action(Input(Shell.run_action, "data"))
def steer(click: Click[tuple[str, str]]) -> None:
    verb, run_id = click["value"]
    runs = backend().store.runs
    verbs = {
        "pause": runs.pause,
        "cancel": runs.cancel,
        "cancel batch": _cancel_batch,
        "delete": runs.delete,
        "rename": lambda run_id: runs.rename(run_id, click["text"]),
        "resume": backend().resume,
        "continue": _continue,
    }
    verbs[verb](run_id)
    set_props(Shell.runs_changed, {"data": time.time()})
