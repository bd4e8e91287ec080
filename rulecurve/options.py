"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

import typer

ProjectFile = Annotated[Path, typer.Argument(metavar="PROJECT", help="The project file.")]
PlanFile = Annotated[Path | None, typer.Option("--plan", metavar="PLAN", help="A plan file; else standard operation.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
EngineName = Annotated[Literal["compiled", "numpy"], typer.Option("--engine", help="The simulator.")]
Threads = Annotated[int | None, typer.Option("--threads", min=1, max=256, help="Threads to use; else every core.")]
