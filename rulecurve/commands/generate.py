from typing import Annotated

import typer

import rulecurve as rc
from rulecurve.engine.basics.errors import Fault, InputError, in_file
from rulecurve.options import AsJson, OutFile, ProjectFile, ScenarioName, Seed, spare_inputs
from rulecurve.output import print_json, print_likeness, print_remarks


def command(
    project: ProjectFile,
    out: OutFile,
    years: Annotated[int, typer.Option(metavar="N", min=1, help="How many water years.")] = 1000,
    seed: Seed = 1,
    scenario: ScenarioName = None,
    as_json: AsJson = False,
) -> None:
    """Write a synthetic series (CSV) with the project's columns, unit and step."""
    from rulecurve.api.records import generate_file

    system = rc.load(project, scenario).core
    spare_inputs(project, system, out)
    if out.suffix.lower() in (".xlsx", ".xls"):
        raise InputError(Fault("the series is written as CSV, so its name should end in .csv", file=str(out)))
    with in_file(str(project)):
        likeness = generate_file(system, out, years, seed=seed)
    if options := sorted(set(system.project.series.to_dict()) - {"file", "unit", "history", "origins"}):
        print_remarks({"notes": [f"To use this file in the project, take {', '.join(options)} out of its series."]})
    if as_json:
        about = {
            "file": str(out),
            "years": years,
            "seed": seed,
            "step": system.series.step,
            "unit": system.project.series_unit,
        }
        print_json(about | {"likeness": likeness})
    else:
        print(f"{years:,} synthetic years are in {out}.\n")
        print_likeness(likeness, system.project.units.volume)
