"""Runs on their way: their lines on a page, and the buttons on those lines."""

import time
from collections.abc import Sequence

from dash import Input, callback, set_props

from rulecurve.components.blocks import Content, notice
from rulecurve.components.runs import run_line
from rulecurve.engine.jobs import Json
from rulecurve.engine.optimise.search import further
from rulecurve.pages.support.context import Shell, backend, go, href, prevent_update_unless
from rulecurve.store.runs import Order, Run

POLL_MS = 1000
PAGE_OF_KIND = {"optimize": "/optimize", "stress": "/stress", "front": "/tradeoff", "diagnose": "/diagnose"}


def run_address(run: Run) -> str:
    return href(PAGE_OF_KIND[run.kind], run.project_id, run=run.id)


def outdated(run_id: str) -> Content:
    """A run keeps its own copy of the inputs. Say so where that is no longer the project's."""
    store = backend().store
    if (
        store.runs.system(run_id).fingerprint
        == store.projects.get(store.runs.get(run_id).project_id).system.fingerprint
    ):
        return None
    return notice("This run had other inputs or weights than the project has now. It is shown on its own.", "warn")


def signature(runs: Sequence[Run]) -> list[list[object]]:
    """Changes whenever there is something new to show."""
    return [[run.id, run.name, run.status, run.progress] for run in runs]


def run_lines(runs: Sequence[Run], colours: Sequence[str | None] = (), more: Sequence[Content] = ()) -> list[Content]:
    sharing = 1.0
    if any(run.status == "running" for run in runs):
        store = backend().store
        sharing = len(store.runs.find(statuses=["running"])) / max(len(store.workers.alive()), 1)
    padded = zip(runs, [*colours, *[None] * len(runs)], [*more, *[None] * len(runs)], strict=False)
    return [run_line(run, Shell.run_action, sharing, colour, extra) for run, colour, extra in padded]


def _continue(run_id: str) -> None:
    runs = backend().store.runs
    run = runs.get(run_id)
    settings = further(runs.settings(run_id), runs.result(run_id) or {})
    order = Order(run.kind, f"{run.name.partition(', continued')[0]}, continued", settings, runs.checkpoint(run_id))
    [new_id] = backend().submit(run.project_id, runs.system(run_id), [order], once=True)
    go(run_address(runs.get(new_id)))


@callback(Input(Shell.run_action, "data"), prevent_initial_call=True)
def steer(order: Json) -> None:
    prevent_update_unless(order)
    (verb, *ids), runs = order["value"], backend().store.runs
    verbs = {
        "pause": runs.pause,
        "cancel": runs.cancel,
        "delete": runs.delete,
        "resume": backend().resume,
        "continue": _continue,
    }
    if verb == "cancel batch":
        verb, ids = "cancel", [run.id for run in runs.find(batch=ids[0], statuses=("queued", "running", "paused"))]
    for run_id in ids:
        if verb == "rename":
            runs.rename(run_id, order["text"])
        else:
            verbs[verb](run_id)
    set_props(Shell.runs_changed, {"data": time.time()})
