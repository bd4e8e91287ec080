from pathlib import Path
from typing import Annotated

import typer

import rulecurve as rc
from rulecurve.options import OutFile, ProjectFile, ScenarioName, Train, spare_inputs


def command(
    project: ProjectFile,
    out: OutFile,
    plan: Annotated[
        list[Path] | None, typer.Option(metavar="PLAN", help="Else standard operation. Repeat to compare, in .html.")
    ] = None,
    train: Train = None,
    scenario: ScenarioName = None,
) -> None:
    """Write a plan's results as a workbook (.xlsx) or a printable report (.html), or its every step (.csv)."""
    system = rc.load(project, scenario)
    spare_inputs(project, system.core, out)
    rc.report(system, out, plan or (), train=train)
    print(f"The report is in {out}.")
