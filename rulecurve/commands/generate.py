from typing import Annotated

import typer

from rulecurve.engine.basics.errors import Fault, InputError, in_file
from rulecurve.options import AsJson, OutFile, ProjectFile, Seed, spare_inputs
from rulecurve.output import print_json, print_likeness, print_remarks


def command(
    project: ProjectFile,
    out: OutFile,
    years: Annotated[int, typer.Option(metavar="N", min=1, help="How many water years.")] = 1000,
    seed: Seed = 1,
    as_json: AsJson = False,
) -> None:
    """Write a synthetic series (CSV) with the project's columns, unit and step."""
    from rulecurve.engine.basics.series import csv_parts
    from rulecurve.engine.files.documents import write_file
    from rulecurve.engine.files.projects import load_system
    from rulecurve.engine.records.likeness import series_likeness
    from rulecurve.engine.records.synthetic import synthetic_series

    system = load_system(project)
    spare_inputs(project, system, out)
    if out.suffix.lower() in (".xlsx", ".xls"):
        raise InputError(Fault("the series is written as CSV, so its name should end in .csv", file=str(out)))
    with in_file(str(project)):
        series = synthetic_series(system, years, seed)
        likeness = series_likeness(system, series)
    write_file(out, csv_parts(series.dates, list(series.columns.items())))
    if options := sorted(set(system.project.series.to_dict()) - {"file", "unit", "history"}):
        print_remarks({"notes": [f"To use this file in the project, take {', '.join(options)} out of its series."]})
    if as_json:
        about = {
            "file": str(out),
            "years": years,
            "seed": seed,
            "step": series.step,
            "unit": system.project.series_unit,
        }
        print_json(about | {"likeness": likeness})
    else:
        print(f"{years:,} synthetic years are in {out}.\n")
        print_likeness(likeness, system.project.units.volume)
