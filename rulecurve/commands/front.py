from pathlib import Path
from typing import Annotated

import typer

import rulecurve as rc
from rulecurve.engine.analysis.results import AIMS, Against
from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.engine.basics.wording import quantity
from rulecurve.options import AsJson, ProjectFile, ScenarioName, Seed, Threads, TrialEvaluations
from rulecurve.output import print_json, print_table


def command(
    project: ProjectFile,
    against: Annotated[Against, typer.Option(help="What supply is traded against.")] = "spill",
    levels: Annotated[int, typer.Option(help="Searches between the two ends of the front.")] = 6,
    evaluations: TrialEvaluations = 40_000,
    seed: Seed = 1,
    threads: Threads = None,
    out: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Write each point's plan here.")] = None,
    scenario: ScenarioName = None,
    as_json: AsJson = False,
) -> None:
    """Find the feasible plans that trade supply against waste, transfer, energy or cost."""
    system = rc.load(project, scenario)
    if out and any(out.glob("point-*.json")):
        raise InputError(Fault("already holds the plans of a front; choose another folder", file=str(out)))
    if out:
        try:
            out.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(Fault(f"cannot be made: {error.strerror}", file=str(out))) from None
    found = rc.front(system, against, levels=levels, evaluations=evaluations, seed=seed, threads=threads)
    result = found.summary
    points = list(enumerate(result["points"], 1))
    if out:
        for number, plan in enumerate(found.plans, 1):
            plan.save(out / f"point-{number}.json")
    if as_json:
        print_json(result)
    elif points:
        rows = ([str(number), quantity(point["supply"], 6), quantity(point[against], 6)] for number, point in points)
        print_table(f"Feasible plans ({result['unit']} a year)", ["Point", "Supply", AIMS[against]], rows)
    else:
        print("No feasible plan was found. `rulecurve diagnose` says why.")
