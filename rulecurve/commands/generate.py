from typing import Annotated

import typer

from rulecurve.options import AsJson, OutFile, ProjectFile, Seed
from rulecurve.output import print_json, print_likeness


def command(
    project: ProjectFile,
    out: OutFile,
    years: Annotated[int, typer.Option(metavar="N", min=1, help="How many water years.")] = 1000,
    seed: Seed = 1,
    as_json: AsJson = False,
) -> None:
    """Write a synthetic series (CSV) with the project's columns, unit and step."""
    from engine.analysis.likeness import series_likeness
    from engine.analysis.synthetic import synthetic_series
    from engine.files.documents import write_file
    from engine.files.projects import load_system

    system = load_system(project)
    series = synthetic_series(system, years, seed)
    write_file(out, series.to_csv())
    likeness = series_likeness(system, series)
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
