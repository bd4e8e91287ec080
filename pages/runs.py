"""`/runs`: the workers, the queue, and every run of every project."""

from typing import Any

from dash import Input, Output, State, callback, dcc, html, no_update

from rulecurve.components.blocks import Content, answer, card, download, hint, link, stack, table
from rulecurve.components.controls import blank_store, page_of, pager
from rulecurve.components.runs import fitness_so_far, progress_bar, run_actions, status_tag, workload
from rulecurve.engine.basics.wording import moment
from rulecurve.engine.jobs.run import ACTIVE, Run
from rulecurve.pages.support.callbacks import Ids, Shell
from rulecurve.pages.support.context import Visit, backend
from rulecurve.pages.support.downloads import export_address
from rulecurve.pages.support.watching import POLL_MS, run_address, signature
from rulecurve.store.files import EXPORT
from rulecurve.store.memo import digest
from rulecurve.store.workers import COMPILING, IDLE

_A_PAGE = 25


class Id(Ids, page="runs"):
    poll: str
    page: str
    live: str
    listing: str
    seen: str


def layout(_: Visit) -> Content:
    stored = sum(backend().store.runs.counts().values())
    return stack(
        html.Div(id=Id.live, className="stack"),
        card("All runs, newest first", html.Div(id=Id.listing), tools=pager(Id.page, stored, _A_PAGE)),
        blank_store(Id.seen),
        dcc.Interval(id=Id.poll, interval=2 * POLL_MS),
    )


def _name(run: Run) -> Content:
    if run.kind != EXPORT:
        return link(run.name, run_address(run))
    return download(f"↓ {run.name}", export_address(run.id)) if run.status == "done" else run.name


def _table(runs: list[Run], projects: dict[str, str], manage: bool) -> Content:
    rows = (
        [
            _name(run),
            projects.get(run.project_id, ""),
            moment(run.created),
            status_tag(run),
            run.error
            if run.status == "failed"
            else fitness_so_far(run)
            if run.status == "done"
            else progress_bar(run.progress),
            html.Div(run_actions(run, Shell.run_action, manage), className="row end"),
        ]
        for run in runs
    )
    return table(["Run", "Project", "Submitted", "Status", "Fitness or progress", ""], rows, text=(0, 1, 2, 3, 4))


@callback(
    Output(Id.live, "children"),
    Output(Id.listing, "children"),
    Output(Id.seen, "data"),
    Input(Id.poll, "n_intervals"),
    Input(Shell.runs_changed, "data"),
    Input(Id.page, "value"),
    State(Id.seen, "data"),
)
def refresh(_: int, __: float, page: int, seen: dict[str, str]) -> Any:
    store = backend().store
    health = backend().health()
    if health.database_error:
        return no_update  # the banner says so
    queue = sorted(store.runs.find(statuses=ACTIVE), key=lambda run: (run.status != "running", run.created))
    listed = store.runs.find(limit=_A_PAGE, offset=page_of(page, _A_PAGE).start)
    now = {"live": digest(signature(queue), list(map(vars, health.workers))), "listing": digest(signature(listed))}
    if now == seen:
        return no_update
    projects = {entry.id: entry.name for entry in store.projects.all()}
    names = {run.id: run.name for run in queue}
    workers = [
        [worker.id, worker.threads, names.get(worker.doing, COMPILING if worker.doing == COMPILING else IDLE)]
        for worker in health.workers
    ]
    more = hint(f"… and {len(queue) - 10} more.") if len(queue) > 10 else None
    live = [
        answer(
            workload(len(workers), health.running, health.waiting) + ("" if queue else " · nothing is waiting"),
            "info" if workers else "warn",
        ),
        card(
            "Workers",
            table(["Worker", "Threads", "Doing"], workers, text=(0, 1, 2)) if workers else hint("None is there."),
        ),
        card("Queue", _table(queue[:10], projects, False), more) if queue else None,
    ]
    listing = _table(listed, projects, True) if listed else hint("None yet. Start one under Optimise.")
    return live, no_update if seen and seen["listing"] == now["listing"] else listing, now
