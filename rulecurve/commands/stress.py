from pathlib import Path
from typing import Annotated

import typer

import rulecurve as rc
from rulecurve.engine.basics.errors import in_file
from rulecurve.engine.basics.wording import multiple_of_demand, percent_down
from rulecurve.engine.sentences.analyses import stress_headline
from rulecurve.engine.sentences.names import chance_of_meeting, target_rows
from rulecurve.options import AsJson, ProjectFile, ScenarioName, Seed, Threads
from rulecurve.output import print_json, print_likeness, print_table


def command(
    project: ProjectFile,
    plan: Annotated[
        list[Path] | None, typer.Option(metavar="PLAN", help="Repeat for each; else standard operation.")
    ] = None,
    records: Annotated[int, typer.Option(metavar="N", help="How many synthetic records.")] = 500,
    seed: Seed = 1,
    threads: Threads = None,
    scenario: ScenarioName = None,
    as_json: AsJson = False,
) -> None:
    """Run plans over many synthetic records, and find their safe yields."""
    system = rc.load(project, scenario)
    with in_file(str(project)):
        result = rc.stress(system, *plan or (), records=records, seed=seed, threads=threads).summary
    if as_json:
        print_json(result)
        return
    for outcome in result["plans"]:
        print(stress_headline(outcome, records))
        print(f"Its yield at the targets, dry steps or not, is {multiple_of_demand(outcome['yield_at_targets'])}.\n")
        rows = (
            [row.name, row.target]
            + [percent_down(value, 1) for value in row.figures["reliability"][::2]]
            + [chance_of_meeting(row.figures)]
            for row in target_rows(outcome["users"]).values()
        )
        print_table("Reliability", ["User", "Target", "5th pct", "Median", "95th pct", "Meets target"], rows)
    print_likeness(result["likeness"], result["unit"])
