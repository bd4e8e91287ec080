"""The search options that `optimize` and `submit` share."""

import functools
import inspect
import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Option

from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.engine.optimise.registry import OPTIMISERS, default_budgets, foreign_settings
from rulecurve.options import EngineName, ProjectFile, ScenarioName, Seed, Train

if TYPE_CHECKING:
    from rulecurve.engine.system import System

    Algorithm = str
else:
    Algorithm = Literal[*OPTIMISERS]  # Typer reads the choices from this


def _search(
    project: ProjectFile,
    goal: Annotated[
        Literal["shortages", "pumping", "water"] | None,
        Option(help="Mildest shortages, least pumping, or most water (the paper's); else the project's weights."),
    ] = None,
    risk: Annotated[
        str | None,
        Option(metavar="SHARE", help="The chance of running dry to keep within: 0.1, or 'once in 500 years'."),
    ] = None,
    calm: Annotated[bool | None, Option(help="Make needless ups and downs cost something, as --risk does.")] = None,
    scenario: ScenarioName = None,
    algorithm: Annotated[Algorithm, Option(help="de is recommended; the others are the paper's.")] = "de",
    iterations: Annotated[int | None, Option(metavar="K", help=f"Budget ({default_budgets('iterations')}).")] = None,
    evaluations: Annotated[
        int | None, Option(metavar="N", help=f"Budget in simulations ({default_budgets('evaluations')}).")
    ] = None,
    particles: Annotated[int | None, Option(metavar="M", help="The size of the swarm or population.")] = None,
    points: Annotated[int | None, Option(metavar="P", help="Values a curve that the search moves.")] = None,
    seed: Seed = 1,
    engine: EngineName = "compiled",
    start: Annotated[Path | None, Option(metavar="PLAN", help="Search from this plan.")] = None,
    lock: Annotated[
        list[str] | None, Option(metavar="CURVE[:PERIODS]", help="Keep part of --start, as in Q/1 or Q/1:4-9,12.")
    ] = None,
    max_change: Annotated[float | None, Option(help="Limit between periods, as a share of live storage.")] = None,
    time_limit: Annotated[float | None, Option(metavar="SECONDS", help="Stop after this long.")] = None,
    patience: Annotated[int | None, Option(help="Stop after this many iterations without progress.")] = None,
    train: Train = None,
    ensemble: Annotated[int, Option(metavar="N", help="Also suit this many synthetic records.")] = 0,
    other: Annotated[
        list[str] | None, Option("--set", metavar="NAME=VALUE", help="Any other setting, such as vmax=0.2.")
    ] = None,
) -> tuple["System", dict[str, Any]]:
    settings = {
        name: value for name, value in locals().items() if name not in ("project", "goal", "scenario", "lock", "other")
    }

    from rulecurve.api.inputs import as_plan, load
    from rulecurve.engine.optimise.origin import as_a_start

    loaded = load(project, scenario).with_goal(goal)
    system = loaded.core
    if start:
        settings["start"] = as_a_start(as_plan(loaded, start), system)
    settings["locks"] = [_lock(text) for text in lock or ()]
    return system, settings | assigned_settings(other or [], algorithm)


def assigned_settings(assignments: list[str], algorithm: str) -> dict[str, str]:
    """The settings given by `--set NAME=VALUE`. One that belongs to another optimiser is refused."""
    assigned = {}
    for assignment in assignments:
        name, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(Fault(f"'{assignment}' must look like NAME=VALUE", "--set"))
        assigned[name.strip().replace("-", "_")] = value.strip()
    algorithm = assigned.get("algorithm", algorithm).lower()
    for name in assigned:
        if algorithm in OPTIMISERS and name in foreign_settings(algorithm):
            owners = ", ".join(key for key, entry in OPTIMISERS.items() if name in entry.own_settings)
            raise InputError(Fault(f"{name} is a setting of {owners}; choose one with --algorithm", "--set"))
    return assigned


def _lock(text: str) -> dict[str, Any]:
    match = re.fullmatch(r"(.+):(\d{1,3}(?:-\d{1,3})?(?:,\d{1,3}(?:-\d{1,3})?)*)", text)
    if not match:
        return {"curve": text}
    spans = [[int(end) for end in span.split("-")] for span in match[2].split(",")]
    if any(span[0] > span[-1] for span in spans):
        raise InputError(Fault("periods must run forwards; over the year's end, write 34-36,1-3", "--lock"))
    return {"curve": match[1], "periods": [period for span in spans for period in range(span[0], span[-1] + 1)]}


def with_search_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options above. They reach it as its arguments `project`, `system` and `settings`."""
    shared = inspect.signature(_search).parameters
    own = inspect.signature(command).parameters
    parameters = [*shared.values(), *(own[name] for name in own if name not in ("project", "system", "settings"))]

    @functools.wraps(command)
    def wrapped(**arguments: Any) -> None:
        given = {name: arguments.pop(name) for name in shared}
        system, settings = _search(**given)
        command(project=given["project"], system=system, settings=settings, **arguments)

    wrapped.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapped.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapped
