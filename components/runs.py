"""Runs and workers, as a watcher sees them."""

from collections.abc import Sequence
from typing import Any

from dash import html

from rulecurve.components.blocks import Content, Tone, card, notice, tag
from rulecurve.components.controls import action
from rulecurve.engine.basics.wording import counted, duration, quantity
from rulecurve.engine.jobs.run import Run

_TONES: dict[str, Tone] = {"done": "good", "failed": "bad", "cancelled": "warn", "paused": "warn"}


def status_tag(run: Run) -> Content:
    return tag(run.status, _TONES.get(run.status, "info"))


def seconds_left(run: Run, sharing: float) -> float | None:
    """`sharing` is how many runs take turns on each worker."""
    return run.seconds * (1 - run.progress) / run.progress * max(sharing, 1) if run.progress > 0.01 else None


def progress_bar(share: float, colour: str | None = None) -> Content:
    aria: dict[str, Any] = {"aria-valuenow": str(round(100 * share))}
    fill = html.Div(style={"width": f"{100 * share:.1f}%", "background": colour})
    return html.Div(fill, className="progress", role="progressbar", **aria)


def fitness_so_far(run: Run) -> Content:
    if run.fitness is None:
        return ""
    return [quantity(run.fitness, 6), " ", tag("feasible") if run.feasible else tag("not feasible", "bad")]


def timing(run: Run, sharing: float) -> str:
    if run.status == "done":
        return f"took {duration(run.seconds)}"
    left = seconds_left(run, sharing) if run.status == "running" else None
    return f"{run.progress:.0%}" + ("" if left is None else f", about {duration(max(left, 1))} left")


def run_actions(run: Run, to: str, manage: bool = False) -> list[Content]:
    def send(text: str, verb: str, **dialog: str) -> Content:
        return action(text, to, [verb, run.id], "button small", **dialog)

    buttons = []
    if run.active:
        buttons.append(send("Pause", "pause"))
    if run.status in ("paused", "failed"):
        buttons.append(send("Resume" if run.status == "paused" else "Try again", "resume"))
    if run.active or run.status == "paused":
        buttons.append(send("Cancel", "cancel"))
    if manage:
        buttons.append(send("Rename", "rename", prompt="A new name for this run", initial=run.name))
        buttons.append(send("Delete", "delete", confirm=f"Delete the run “{run.name}” and its result?"))
    return buttons


def run_line(run: Run, to: str, sharing: float, colour: str | None = None) -> Content:
    return html.Div(
        [
            html.B(run.name),
            status_tag(run),
            progress_bar(run.progress, colour),
            html.Span(timing(run, sharing), className="timing"),
            html.Span(fitness_so_far(run)),
            html.Span(run_actions(run, to), className="row end"),
            notice(f"It failed: {run.error}", "bad") if run.status == "failed" else None,
        ],
        className="run-line",
    )


def batch_progress(runs: Sequence[Run], to: str) -> Content:
    """Nothing once every run is done."""
    done = sum(run.status == "done" for run in runs)
    if any(run.active for run in runs):
        count = html.B(f"{done} of {len(runs)} runs are done")
        bar = progress_bar(sum(run.progress for run in runs) / len(runs))
        cancel = action("Cancel the rest", to, ["cancel batch", runs[0].batch], "button small")
        return card(None, html.Div([count, bar, cancel], className="run-line"))
    left_out = f"{len(runs) - done} of the {len(runs)} runs did not finish, and are left out. See Runs."
    return notice(left_out, "warn") if done < len(runs) else None


def trouble(
    doing: Sequence[str], database_error: str | None, redis_answers: bool, own_worker: bool, stalled: int = 0
) -> Content:
    """What stands between a submitted run and its result, and what to do. `doing` has an entry for each worker."""
    if database_error:
        return notice(f"There is no database. {database_error} This page will recover when it is back.", "bad")
    if not redis_answers:
        return notice("Redis does not answer. Runs are safe in the store, and go on when it is back.", "bad")
    if stalled:
        return notice("A worker has stopped taking work, and is restarting. Its runs are safe in the store.", "warn")
    if not doing:
        advice = (
            "It starts with the dashboard; if this stays, see the terminal."
            if own_worker
            else "Start one with “rulecurve worker”."
        )
        return notice(f"There is no worker, so runs will wait. {advice}", "warn")
    if set(doing) == {"compiling"}:
        return notice(
            "The optimisers are being compiled, which takes some seconds on the first start. Runs begin after it."
        )
    return None


def workload(workers: int, running: int, waiting: int) -> str:
    parts = [counted(workers, "worker")] + [
        f"{count} {state}" for count, state in ((running, "running"), (waiting, "queued")) if count
    ]
    return " · ".join(parts)
