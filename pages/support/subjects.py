"""Plans by reference: `standard`, `plan:ID`, `run:ID`, or `run:ID:N` for a point of a trade-off."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from rulecurve.components import theme
from rulecurve.components.comparison import Outcome
from rulecurve.engine.analysis.comparison import changed_inputs
from rulecurve.engine.analysis.subject import Subject
from rulecurve.engine.authoring.editing import adapt
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.jobs.run import Run
from rulecurve.engine.optimise.origin import origin_of_search
from rulecurve.engine.optimise.settings import SearchSettings
from rulecurve.engine.schema import Plan, parse_plan, validated
from rulecurve.pages.support.context import OpenProject, backend
from rulecurve.store import NotFound
from rulecurve.store.database import unused_name
from rulecurve.store.memo import Memo

STANDARD = "standard"
_RUNS_OFFERED = 200

_subjects = Memo(2)  # a large system's trace takes over 100 MB


class Misfit(InputError):
    """A saved plan that its project has grown out of."""


def plan_options(project_id: str, *also: str | None) -> dict[str, str]:
    """References and their names, for a list to choose from. `also` are listed even if they are old."""
    return {
        reference: f"Run: {name}" if reference.startswith("run:") else name
        for reference, name in plan_names(project_id, *also).items()
    }


def plan_names(project_id: str, *also: str | None, most_runs: int | None = _RUNS_OFFERED) -> dict[str, str]:
    """The plans of `plan_options` under their own names, without the mark that runs have in a list."""
    store = backend().store
    options = {f"plan:{plan.id}": plan.name for plan in store.plans.of_project(project_id)}
    runs = store.runs.find(project_id, "optimize", statuses=("done", "cancelled", "paused"), limit=most_runs)
    best_of_each_batch_first = sorted(runs, key=lambda run: (-run.created, not run.feasible, run.fitness or 0))
    for run in best_of_each_batch_first:
        if run.fitness is not None:
            options[f"run:{run.id}"] = run.name
    options[STANDARD] = "Standard operation"
    return options | {
        reference: stored_plan(reference)[0] for reference in also if reference and reference not in options
    }


def latest_plan(options: dict[str, str]) -> str:
    return next((reference for reference in options if reference.startswith("run:")), next(iter(options)))


def _as_stored(reference: str) -> tuple[str, Plan, Run | None]:
    kind, key, point, *_ = [*reference.split(":"), "", ""]
    if kind == "plan":
        saved = backend().store.plans.get(key)
        return saved.name, saved.plan, None
    if kind != "run":
        raise NotFound(f"The address names no plan: '{reference}'.")
    run, figures = backend().live(backend().store.runs.get(key))
    name = run.name
    points = figures.get("points", ())
    if point.isdecimal() and 0 < int(point) <= len(points):
        name = f"{run.name}, point {point}"
        figures = points[int(point) - 1]
    if not figures.get("plan"):
        raise NotFound(f"The run “{run.name}” has no plan yet.")
    plan = parse_plan(figures["plan"])
    if not plan.origin:  # a search on its way, or a front of the first release
        runs = backend().store.runs
        origin = origin_of_search(
            runs.system(run.id), validated(SearchSettings, runs.settings(run.id) if run.kind == "optimize" else {})
        )
        plan = plan.model_copy(update={"origin": origin if run.kind == "optimize" else {"seen": origin["seen"]}})
    return name, plan, run


def stored_plan(reference: str) -> tuple[str, Plan]:
    """The name and curves behind a reference other than `standard`, whether or not they fit the project today.

    They are in the project's present ids and unit.
    """
    name, plan, run = _as_stored(reference)
    for edit in backend().store.projects.edits_since(run.project_id, run.created) if run else ():
        plan = edit(plan)
    return name, plan


def every_plan(project_id: str) -> dict[str, Plan]:
    """The saved plans and those of the searches, by distinct names."""
    taken: set[str] = set()
    references = [each for each in plan_names(project_id, most_runs=None) if each != STANDARD]
    return {unused_name(name, taken): plan for name, plan in map(stored_plan, references)}


def current_plan(project: OpenProject, reference: str) -> Plan:
    """A plan that is to run on the project as it is now."""
    if reference == STANDARD:
        return Subject.standard(project.system).plan("Standard operation")
    name, plan = stored_plan(reference)
    try:
        project.system.layout.from_plan(plan)
    except InputError as error:
        advice = f"“{name}” no longer fits this system. Open it under Curves to adapt it."
        raise Misfit(advice, *(str(fault) for fault in error.faults)) from None
    return plan.model_copy(update={"name": name})


def colour_of(project_id: str, reference: str) -> str:
    """It goes by the order in which the project's plans were made, so it is the same on every page."""
    if reference == STANDARD:
        return theme.STANDARD_COLOUR
    store = backend().store
    made = [(plan.created, f"plan:{plan.id}") for plan in store.plans.of_project(project_id)]
    made += [(run.created, f"run:{run.id}") for run in store.runs.find(project_id, "optimize")]
    references = [each for _, each in sorted(made, key=lambda pair: pair[0])]
    if reference not in references:  # a point of a trade-off
        return theme.plan_colour(None, len(references))
    is_run = reference.startswith("run:")
    algorithm = store.runs.settings(reference.removeprefix("run:"))["algorithm"] if is_run else None
    return theme.plan_colour(algorithm, references.index(reference))


def subject(project: OpenProject, reference: str, train: str | None = None) -> Subject:
    """A run is shown on its own copy of the inputs, unless a scenario is chosen; anything else on the project."""
    colour = colour_of(project.id, reference)
    if reference == STANDARD:
        return replace(Subject.standard(project.system, train), colour=colour)
    name, plan, run = _as_stored(reference)
    runs = backend().store.runs
    if run is None or (project.scenario and changed_inputs(runs.system(run.id), project.system)):
        return replace(Subject.of_plan(name, project.system, current_plan(project, reference), train), colour=colour)
    search = backend().live(run)[1] if run.kind == "optimize" else None
    return replace(Subject.of_plan(name, runs.system(run.id), plan, train), search=search, colour=colour)


def remembered_subject(project: OpenProject, reference: str, train: str | None = None) -> Subject:
    """For a page whose callbacks all show the same plan: it is simulated once."""
    fresh = subject(project, reference, train)
    inputs = [project.reference, project.stored.revision, reference, train, fresh.name, fresh.colour]
    return _subjects.get(
        [inputs, fresh.curves.tolist(), bool(fresh.search and "version" in fresh.search)], lambda: fresh
    )


def in_each_scenario(
    project: OpenProject, references: Sequence[str]
) -> Iterator[tuple[str, list[Subject] | InputError]]:
    """Plans on the project as it is, and in each of its scenarios. Curves are held within a scenario's bounds."""
    plans = [None if reference == STANDARD else stored_plan(reference)[1] for reference in references]
    for name in (None, *(scenario.name for scenario in project.stored.system.project.scenarios)):
        try:
            system = OpenProject(project.stored, name).system
        except InputError as error:
            yield name or "", error
            continue
        layout = system.layout
        yield (
            name or "As it is",
            [Subject("", system, adapt(plan, layout) if plan else layout.standard()) for plan in plans],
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
