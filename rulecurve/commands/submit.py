from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from rulecurve.options import AsJson, DataDir, open_backend
from rulecurve.output import print_json
from rulecurve.searching import with_search_options

if TYPE_CHECKING:
    from rulecurve.engine.system import System


@with_search_options
def command(
    project: Path,
    system: "System",
    settings: dict[str, Any],
    name: Annotated[str | None, typer.Option(help="What to call the run.")] = None,
    threads: Annotated[int | None, typer.Option(hidden=True)] = None,  # as for optimize, but each worker has its own
    data_dir: DataDir = None,
    as_json: AsJson = False,
) -> None:
    """Queue a search for the workers, and print its id."""
    from rulecurve.engine.jobs import checked_settings
    from rulecurve.engine.optimise.settings import StoredSettings, name_for_what_was_asked, search_name
    from rulecurve.store.runs import RunRequest

    settings = checked_settings("optimize", system, settings)
    backend = open_backend(data_dir)
    stored = cast(StoredSettings, settings)
    usual_name = name_for_what_was_asked(system, stored) if "risk" in settings else search_name(stored)
    request = RunRequest("optimize", name or usual_name, settings)
    [run_id] = backend.submit(backend.store.projects.find_or_add(system), system, [request])
    if as_json:
        print_json({"id": run_id})
    else:
        print(run_id)
