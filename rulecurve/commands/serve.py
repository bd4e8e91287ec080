from pathlib import Path
from typing import Annotated

import typer

from rulecurve.options import DataDir


def command(
    project: Annotated[Path | None, typer.Argument(metavar="[PROJECT]", help="A project file to open.")] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8050,
    host: Annotated[str, typer.Option(help="Any but a loopback address needs RULECURVE_PASSWORD.")] = "127.0.0.1",
    data_dir: DataDir = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open a browser.")] = False,
) -> None:
    """Run the dashboard, and a worker unless a broker is configured."""
    from rulecurve.server.launch import serve
    from rulecurve.worker.setup import Setup

    serve(Setup.from_environment(data_dir), host, port, project, open_browser=not no_browser)
