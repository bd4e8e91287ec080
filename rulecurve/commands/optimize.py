from pathlib import Path
from typing import Annotated, Any

import typer

from rulecurve.options import AsJson, PlanOut, ProjectFile, Threads, thread_count, writable
from rulecurve.output import print_search, run_with_progress
from rulecurve.searching import with_search_options


@with_search_options
def command(
    project: ProjectFile,
    settings: dict[str, Any],
    threads: Threads = None,
    out: PlanOut = None,
    state: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", callback=writable, help="Keep the search here; a larger budget then continues it."
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Search for the best plan, in this process."""
    from engine.files.documents import read_file, write_file
    from engine.files.projects import load_system
    from engine.jobs import open_job

    checkpoint = read_file(state) if state and state.exists() else None
    search = open_job("optimize", load_system(project), settings, checkpoint, thread_count(threads))
    run_with_progress(search, "Searching")
    print_search(search.result(), out, as_json)
    if state:
        write_file(state, search.checkpoint())
