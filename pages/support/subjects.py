"""The plan that a reference stands for, and the system that it is shown on."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from rulecurve.components import theme
from rulecurve.components.comparison import Outcome
from rulecurve.engine.analysis.comparison import changed_inputs
from rulecurve.engine.analysis.subject import Subject
from rulecurve.engine.authoring.editing import adapt
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.jobs.run import Run
from rulecurve.engine.optimise.origin import origin_of_search
from rulecurve.engine.optimise.results import PlanDocument
from rulecurve.engine.optimise.settings import SearchSettings
from rulecurve.engine.schema import Plan, parse_plan, validated
from rulecurve.pages.support.context import OpenProject, backend
from rulecurve.pages.support.kinds import DIAGNOSIS, FRONT, SEARCH, live_search, search_settings
from rulecurve.pages.support.references import STANDARD, PlanReference
from rulecurve.store import NotFound
from rulecurve.store.database import unused_name
from rulecurve.store.memo import Memo

_RUNS_OFFERED = 200

_one_plan = Memo(2)  # few, since a large system's trace takes over 100 MB
_several_plans = Memo(1)


class NamedPlan(NamedTuple):
    name: str
    plan: Plan


def plan_names(
    project_id: str, *also: PlanReference | None, most_runs: int | None = _RUNS_OFFERED
) -> dict[PlanReference, str]:
    """The plans to choose from. `also` are listed even if they are old."""
    store = backend().store
    names = {PlanReference("plan", plan.id): plan.name for plan in store.plans.of_project(project_id)}
    runs = store.runs.find(project_id, SEARCH.name, statuses=("done", "cancelled", "paused"), limit=most_runs)
    best_of_each_batch_first = sorted(runs, key=lambda run: (-run.created, not run.feasible, run.fitness or 0))
    names |= {PlanReference("run", run.id): run.name for run in best_of_each_batch_first if run.fitness is not None}
    names[STANDARD] = "Standard operation"
    return names | {each: stored_plan(each).name for each in also if each and each not in names}


def plan_options(names: Mapping[PlanReference, str]) -> dict[str, str]:
    """As a list shows them, with a mark on the runs."""
    return {str(each): f"Run: {name}" if each.kind == "run" else name for each, name in names.items()}


def latest_plan(names: Mapping[PlanReference, str]) -> PlanReference:
    return next((each for each in names if each.kind == "run"), next(iter(names)))


def _found_by(run: Run, point: int | None) -> tuple[str, PlanDocument | None]:
    if front := FRONT.result(run):
        if point and point <= len(front["points"]):
            return f"{run.name}, point {point}", front["points"][point - 1].get("plan")
        return run.name, None
    _, search = live_search(run)
    figures = search or DIAGNOSIS.result(run)
    return run.name, figures["plan"] if figures else None


def _as_stored(reference: PlanReference) -> tuple[str, Plan, Run | None]:
    store = backend().store
    if reference.kind == "plan":
        saved = store.plans.get(reference.id)
        return saved.name, saved.plan, None
    run = store.runs.get(reference.id)
    name, document = _found_by(run, reference.point)
    if not document:
        raise NotFound(f"The run “{run.name}” has no plan yet.")
    plan = parse_plan(document)
    if not plan.origin:  # a search on its way, or a front of the first release
        is_search = run.kind == SEARCH.name
        settings = validated(SearchSettings, search_settings(run.id) if is_search else {})
        origin = origin_of_search(store.runs.system(run.id), settings)
        plan = plan.model_copy(update={"origin": origin if is_search else {"seen": origin["seen"]}})
    return name, plan, run


def stored_plan(reference: PlanReference) -> NamedPlan:
    """The name and curves behind a reference other than `standard`, whether or not they fit the project today.

    They are in the project's present ids and unit.
    """
    name, plan, run = _as_stored(reference)
    if run:
        for edit in backend().store.projects.edits_since(run.project_id, run.created):
            plan = edit(plan)
    return NamedPlan(name, plan)


def every_plan(project_id: str) -> dict[str, Plan]:
    """The saved plans and those of the searches, by distinct names."""
    taken: set[str] = set()
    references = [each for each in plan_names(project_id, most_runs=None) if each != STANDARD]
    return {unused_name(name, taken): plan for name, plan in map(stored_plan, references)}


def current_plan(project: OpenProject, reference: PlanReference) -> Plan:
    """A plan that is to run on the project as it is now."""
    if reference == STANDARD:
        return Subject.standard(project.system).plan("Standard operation")
    name, plan = stored_plan(reference)
    try:
        project.system.layout.from_plan(plan)
    except InputError as error:
        advice = f"“{name}” no longer fits this system. Open it under Curves to adapt it."
        raise InputError(advice, *(str(fault) for fault in error.faults)) from None
    return plan.model_copy(update={"name": name})


def colour_of(project_id: str, reference: PlanReference) -> str:
    """It goes by the order in which the project's plans were made, so it is the same on every page."""
    if reference == STANDARD:
        return theme.STANDARD_COLOUR
    store = backend().store
    made = [(plan.created, PlanReference("plan", plan.id)) for plan in store.plans.of_project(project_id)]
    made += [(run.created, PlanReference("run", run.id)) for run in store.runs.find(project_id, SEARCH.name)]
    references = [each for _, each in sorted(made, key=lambda pair: pair[0])]
    if reference not in references:  # a point of a trade-off
        return theme.plan_colour(None, len(references))
    algorithm = search_settings(reference.id)["algorithm"] if reference.kind == "run" else None
    return theme.plan_colour(algorithm, references.index(reference))


def subject(project: OpenProject, reference: PlanReference, train: str | None = None) -> Subject:
    """A run is shown on its own copy of the inputs, unless a scenario is chosen; anything else on the project."""
    colour = colour_of(project.id, reference)
    if reference == STANDARD:
        return replace(Subject.standard(project.system, train), colour=colour)
    name, plan, run = _as_stored(reference)
    runs = backend().store.runs
    if run is None or (project.scenario and changed_inputs(runs.system(run.id), project.system)):
        return replace(Subject.of_plan(name, project.system, current_plan(project, reference), train), colour=colour)
    _, search = live_search(run)
    return replace(Subject.of_plan(name, runs.system(run.id), plan, train), search=search, colour=colour)


def remembered_subjects(
    project: OpenProject, references: Sequence[PlanReference], train: str | None = None
) -> list[Subject]:
    """For a page whose callbacks all show the same plans: each is simulated once."""
    fresh = [subject(project, reference, train) for reference in references]
    inputs = [project.reference, project.stored.revision, list(map(str, references)), train]
    plans = [[each.name, each.colour, each.curves.tolist(), each.search] for each in fresh]
    return (_one_plan if len(fresh) == 1 else _several_plans).get([inputs, plans], lambda: fresh)


def in_each_scenario(
    project: OpenProject, references: Sequence[PlanReference]
) -> Iterator[tuple[str, list[Subject] | InputError]]:
    """Plans on the project as it is, and in each of its scenarios. Curves are held within a scenario's bounds."""
    plans = [None if reference == STANDARD else stored_plan(reference).plan for reference in references]
    for name in (None, *(scenario.name for scenario in project.stored.system.project.scenarios)):
        try:
            system = OpenProject(project.stored, name).system
        except InputError as error:
            yield name or "", error
            continue
        curves = [adapt(plan, system.layout) if plan else system.layout.standard() for plan in plans]
        yield name or "As it is", [Subject("", system, each) for each in curves]


def batch_outcomes(runs: list[Run]) -> list[tuple[Run, Outcome]]:
    """Of the searches that have finished."""
    done = [run for run in runs if run.status == "done" and run.kind == SEARCH.name]
    return [(run, Outcome(search_settings(run.id), run.fitness or 0.0, bool(run.feasible))) for run in done]


def best_of_each(outcomes: list[tuple[Run, Outcome]]) -> list[PlanReference]:
    """References to each algorithm's best run."""
    best: dict[str, Run] = {}
    for run, outcome in outcomes:
        held = best.setdefault(outcome.settings["algorithm"], run)
        if (not run.feasible, outcome.fitness) < (not held.feasible, held.fitness or 0.0):
            best[outcome.settings["algorithm"]] = run
    return [PlanReference("run", run.id) for run in best.values()]
