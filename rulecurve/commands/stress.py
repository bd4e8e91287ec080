from pathlib import Path
from typing import Annotated

import typer

import rulecurve as rc
from rulecurve.engine.basics.errors import in_file
from rulecurve.engine.basics.wording import stress_headline
from rulecurve.options import AsJson, ProjectFile, Seed, Threads
from rulecurve.output import print_json, print_likeness, print_table


def command(
    project: ProjectFile,
    plan: Annotated[
        list[Path] | None, typer.Option(metavar="PLAN", help="Repeat for each; else standard operation.")
    ] = None,
    records: Annotated[int, typer.Option(metavar="N", help="How many synthetic records.")] = 500,
    seed: Seed = 1,
    threads: Threads = None,
    as_json: AsJson = False,
) -> None:
    """Run plans over many synthetic records, and find their safe yields."""
    system = rc.load(project)
    with in_file(str(project)):
        result = rc.stress(system, *plan or (), records=records, seed=seed, threads=threads).summary
    if as_json:
        print_json(result)
        return
    for outcome in result["plans"]:
        print(stress_headline(dict(outcome), records), end="\n\n")
        rows = (
            [
                user["name"],
                *(f"{value:.1f}" for value in (user["target"], *user["reliability"][::2])),
                f"{user['chance_of_target']:.0%}",
            ]
            for user in outcome["users"].values()
        )
        print_table("Reliability (%)", ["User", "Target", "5th pct", "Median", "95th pct", "Meets target"], rows)
    print_likeness(result["likeness"], result["unit"])
