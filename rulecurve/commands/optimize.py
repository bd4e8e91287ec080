import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rulecurve.engine.basics.errors import in_file
from rulecurve.options import AsJson, PlanOut, Threads, spare_inputs, thread_count, writable
from rulecurve.output import print_search, progress_bar
from rulecurve.searching import with_search_options

if TYPE_CHECKING:
    from rulecurve.engine.system import System

_SAVE_EVERY = 5.0  # seconds


@with_search_options
def command(
    project: Path,
    system: "System",
    settings: dict[str, Any],
    threads: Threads = None,
    out: PlanOut = None,
    state: Annotated[
        Path | None,
        typer.Option(metavar="FILE", callback=writable, help="Keep the search here, to resume it or take it further."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Search for the best plan, in this process."""
    from rulecurve.engine.files.documents import read_file, write_file
    from rulecurve.engine.jobs import checked_settings, open_job

    spare_inputs(project, system, out, state)
    settings = checked_settings("optimize", system, settings)
    with in_file(str(state or project)):
        checkpoint = read_file(state) if state and state.exists() else None
        search = open_job("optimize", system, settings, checkpoint, thread_count(threads))
    saved = time.monotonic()
    with progress_bar("Searching") as show:
        while not search.done:
            search.advance()
            show(search.progress)
            if state and (search.done or time.monotonic() - saved > _SAVE_EVERY):
                write_file(unfinished := state.with_name(f"{state.name}.part"), search.checkpoint())
                unfinished.replace(state)
                saved = time.monotonic()
    print_search(search.result(), out, as_json)
