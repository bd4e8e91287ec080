from pathlib import Path
from typing import Annotated

import typer

from rulecurve.engine.basics.errors import in_file
from rulecurve.options import AsJson, ProjectFile, Seed, Threads, thread_count
from rulecurve.output import print_json, print_likeness, print_table, run_with_progress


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
    from rulecurve.engine.basics.wording import encodable, stress_headline
    from rulecurve.engine.files.plans import load_curves
    from rulecurve.engine.files.projects import load_system
    from rulecurve.engine.jobs import open_job

    system = load_system(project)
    paths: list[Path | None] = [*plan] if plan else [None]
    plans = [
        system.layout.to_plan(load_curves(system, path), encodable(path.name) if path else "Standard operation")
        for path in paths
    ]
    with in_file(str(project)):
        job = open_job(
            "stress", system, {"plans": plans, "records": records, "seed": seed}, threads=thread_count(threads)
        )
    run_with_progress(job, "Testing")
    result = job.result()
    if as_json:
        print_json(result)
        return
    for outcome in result["plans"]:
        print(stress_headline(outcome, records), end="\n\n")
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
