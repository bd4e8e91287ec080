"""Arguments and options that several commands share."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.engine.native.threads import core_count

if TYPE_CHECKING:
    from rulecurve.engine.system import System
    from rulecurve.worker.backend import Backend


def writable(path: Path | None) -> Path | None:
    """Found out before the work, and not after it."""
    if path and (
        path.is_dir() or not path.parent.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK)
    ):
        raise InputError(Fault("cannot be written: it must be a file in a folder that exists", file=str(path)))
    return path


def spare_inputs(project: Path, system: "System", *outputs: Path | None) -> None:
    """Refuse to write over the project, its series, or another output."""
    taken = {project.resolve(): "the project", (project.parent / system.project.series.file).resolve(): "its series"}
    for path in filter(None, outputs):
        if (what := taken.get(path.resolve())) and (path.exists() or what == "another output"):
            raise InputError(Fault(f"would be written over {what}; choose another name", file=str(path)))
        taken[path.resolve()] = "another output"


def thread_count(threads: int | None) -> int:
    return threads or core_count()


def open_backend(data_dir: Path | None) -> "Backend":
    from rulecurve.worker.backend import Backend
    from rulecurve.worker.setup import Setup

    return Backend(Setup.from_environment(data_dir))


ProjectFile = Annotated[Path, typer.Argument(metavar="PROJECT", help="The project file.")]
ScenarioName = Annotated[str | None, typer.Option("--scenario", metavar="NAME", help="One of the project's scenarios.")]
PlanFile = Annotated[Path | None, typer.Option("--plan", metavar="PLAN", help="A plan file; else standard operation.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
EngineName = Annotated[Literal["compiled", "numpy"], typer.Option("--engine", help="The simulator.")]
Threads = Annotated[int | None, typer.Option("--threads", min=1, max=256, help="Threads to use; else every core.")]
DataDir = Annotated[Path | None, typer.Option("--data-dir", metavar="D", help="Where projects and runs are kept.")]
Seed = Annotated[int, typer.Option("--seed", min=0, help="The same seed gives the same result.")]
Train = Annotated[
    str | None,
    typer.Option("--train", metavar="YEARS", help="Water years, such as 1956-1991; the rest are for testing."),
]
RunId = Annotated[str, typer.Argument(metavar="ID", help="A run's id, as `submit` and `runs` print it.")]
PlanOut = Annotated[Path | None, typer.Option("--out", metavar="PLAN", callback=writable, help="Write the plan here.")]
OutFile = Annotated[Path, typer.Option("--out", metavar="FILE", callback=writable, help="The file to write.")]
TrialEvaluations = Annotated[int, typer.Option("--evaluations", metavar="N", help="For each of its searches.")]


def pairs(assignments: list[str] | None, flag: str) -> dict[str, str]:
    """Options such as `--storage ID=VOLUME`, by name."""
    found: dict[str, str] = {}
    for assignment in assignments or ():
        name, equals, value = assignment.rpartition("=")
        if not equals or name.strip() in found:
            cause = "is given twice" if equals else "must look like NAME=VALUE"
            raise InputError(Fault(f"'{name or assignment}' {cause}", flag))
        found[name.strip()] = value.strip()
    return found
