from pathlib import Path
from typing import Annotated, Literal

import typer

import rulecurve as rc
from rulecurve.options import AsJson, OutFile, ProjectFile, ScenarioName, spare_inputs
from rulecurve.output import print_remarks, print_summary


def command(
    project: ProjectFile,
    plan: Annotated[Path, typer.Option(metavar="PLAN", help="The plan to round.")],
    step: Annotated[float, typer.Option(help="In the project's unit of volume, or of level.")],
    out: OutFile,
    by: Annotated[Literal["volume", "level"], typer.Option(help="What is to be a multiple of the step.")] = "volume",
    scenario: ScenarioName = None,
    as_json: AsJson = False,
) -> None:
    """Round a plan for publication, keeping it feasible."""
    system = rc.load(project, scenario)
    spare_inputs(project, system.core, out)
    rounded = rc.simulate(system, plan).plan.rounded(step, by)
    rounded.save(out)
    result = rc.simulate(system, rounded)
    print_remarks({"notes": rounded.notes})
    print_summary({**result.summary, "risk": result.risk}, as_json)
