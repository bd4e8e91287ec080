"""Plans by reference: `standard`, `plan:ID`, `run:ID`, or `run:ID:N` for a point of a trade-off."""

from dataclasses import replace

from rulecurve.components.comparison import Outcome
from rulecurve.engine.analysis.subject import Subject
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.schema import Plan, parse_plan
from rulecurve.pages.support.context import backend
from rulecurve.store import NotFound
from rulecurve.store.projects import StoredProject
from rulecurve.store.runs import Run

STANDARD = "standard"
_RUNS_OFFERED = 200


class Misfit(InputError):
    """A saved plan that its project has grown out of."""


def plan_options(project_id: str, *also: str | None) -> dict[str, str]:
    """References and their names, for a list to choose from. `also` are listed even if they are old."""
    return {
        reference: f"Run: {name}" if reference.startswith("run:") else name
        for reference, name in plan_names(project_id, *also).items()
    }


def plan_names(project_id: str, *also: str | None) -> dict[str, str]:
    """The plans of `plan_options` under their own names, without the mark that runs have in a list."""
    store = backend().store
    options = {f"plan:{plan.id}": plan.name for plan in store.plans.of_project(project_id)}
    runs = store.runs.find(project_id, "optimize", statuses=("done", "cancelled", "paused"), limit=_RUNS_OFFERED)
    for run in sorted(
        runs, key=lambda run: (-run.created, not run.feasible, run.fitness or 0)
    ):  # each batch's best first
        if run.fitness is not None:
            options[f"run:{run.id}"] = run.name
    options[STANDARD] = "Standard operation"
    return options | {
        reference: stored_plan(reference)[0] for reference in also if reference and reference not in options
    }


def latest_plan(options: dict[str, str]) -> str:
    return next((reference for reference in options if reference.startswith("run:")), next(iter(options)))


def stored_plan(reference: str) -> tuple[str, Plan]:
    """The name and curves behind a reference other than `standard`, whether or not they fit the project today."""
    kind, key, point, *_ = [*reference.split(":"), "", ""]
    if kind == "plan":
        saved = backend().store.plans.get(key)
        return saved.name, saved.plan
    if kind != "run":
        raise NotFound(f"The address names no plan: '{reference}'.")
    run, figures = backend().live(backend().store.runs.get(key))
    points = figures.get("points", ())
    if point.isdecimal() and 0 < int(point) <= len(points):
        run, figures = replace(run, name=f"{run.name}, point {point}"), points[int(point) - 1]
    if not figures.get("plan"):
        raise NotFound(f"The run “{run.name}” has no plan yet.")
    return run.name, parse_plan(figures["plan"])


def current_plan(project: StoredProject, reference: str) -> Plan:
    """A plan that is to run on the project as it is now."""
    if reference == STANDARD:
        return Subject.standard(project.system).plan("Standard operation")
    name, plan = stored_plan(reference)
    try:
        project.system.layout.from_plan(plan)
    except InputError as error:
        advice = f"“{name}” no longer fits this system. Open it under Curves to adapt it."
        raise Misfit(advice, *(str(fault) for fault in error.faults)) from None
    return plan.model_copy(update={"name": name, "origin": None})


def subject(project: StoredProject, reference: str, train: str | None = None) -> Subject:
    """A run is shown on its own copy of the inputs; anything else on the project as it is now."""
    if reference == STANDARD:
        return Subject.standard(project.system, train)
    name, plan = stored_plan(reference)
    if reference.startswith("plan:"):
        current_plan(project, reference)
        return Subject.of_plan(name, project.system, plan, train)
    runs = backend().store.runs
    run, figures = backend().live(runs.get(reference.split(":")[1]))
    system = runs.system(run.id)
    if run.kind != "optimize":
        return Subject.of_plan(name, system, plan, train)
    settings = runs.settings(run.id)
    return Subject(
        name, system, system.layout.from_plan(plan), settings, figures, train or settings.get("train"), run.version
    )


def batch_outcomes(runs: list[Run]) -> list[tuple[Run, Outcome]]:
    """Of the searches that have finished."""
    done = [run for run in runs if run.status == "done" and run.kind == "optimize"]
    return [
        (run, Outcome(backend().store.runs.settings(run.id), run.fitness or 0.0, bool(run.feasible))) for run in done
    ]


def best_of_each(outcomes: list[tuple[Run, Outcome]]) -> list[str]:
    """References to each algorithm's best run."""
    best: dict[str, Run] = {}
    for run, outcome in outcomes:
        held = best.setdefault(outcome.settings["algorithm"], run)
        if (not run.feasible, outcome.fitness) < (not held.feasible, held.fitness or 0.0):
            best[outcome.settings["algorithm"]] = run
    return [f"run:{run.id}" for run in best.values()]
