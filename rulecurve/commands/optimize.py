from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import rulecurve as rc
from rulecurve.options import AsJson, PlanOut, Threads, spare_inputs, writable
from rulecurve.output import print_options, print_search
from rulecurve.searching import with_search_options

if TYPE_CHECKING:
    from rulecurve.engine.system import System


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
    spare_inputs(project, system, out, state)
    found = rc.optimize(system, threads=threads, state=state, **settings)
    print_search(found.summary, out, as_json)
    if not as_json:
        print_options(found)
