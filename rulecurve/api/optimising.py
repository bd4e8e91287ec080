"""The search for the best plan."""

import time
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from rulecurve.api.inputs import FilePath, Plan, PlanLike, SystemLike, as_plan, as_system
from rulecurve.api.progress import run_with_progress
from rulecurve.api.simulating import Result
from rulecurve.engine.basics.errors import Fault, in_file, refuse
from rulecurve.engine.files.documents import read_file, write_file
from rulecurve.engine.jobs import Job, checked_settings, open_job
from rulecurve.engine.native.threads import core_count
from rulecurve.engine.optimise.origin import as_a_start
from rulecurve.engine.optimise.registry import foreign_settings
from rulecurve.engine.optimise.results import SearchResult
from rulecurve.engine.schema import parse_plan

if TYPE_CHECKING:
    import pandas

_SAVE_EVERY = 5.0  # seconds


@dataclass(frozen=True, eq=False, repr=False)
class Found(Result):
    """The best plan of a search, with all that a `Result` has."""

    summary: SearchResult

    @property
    def history(self) -> "pandas.DataFrame":
        """The best, mean and worst fitness as the search went on."""
        import pandas

        return pandas.DataFrame(self.summary["history"])


def optimize(
    system: SystemLike,
    *,
    algorithm: str = "de",
    evaluations: int | None = None,
    iterations: int | None = None,
    seed: int = 1,
    start: PlanLike = None,
    train: str | None = None,
    goal: str | None = None,
    risk: float | str | None = None,
    calm: bool | None = None,
    threads: int | None = None,
    state: FilePath | None = None,
    progress: bool = True,
    **settings: Any,
) -> Found:
    """Search for the best plan. The same seed gives the same plan, on any number of threads.

    `goal` is "shortages", "pumping" or "water"; without one, the project's weights decide. `risk` is the chance of
    running dry to keep within, such as 0.1 or "once in 500 years". `calm` asks for curves without needless ups and
    downs, as a risk does too.

    The budget is `evaluations` (simulations) or `iterations`. `start` is a plan to search from, and `train` the water
    years to search on. With `state`, the search is kept in that file as it goes, and the same call resumes it. Any
    other setting of docs/optimisers.md may be given by name, such as `particles=60` or `max_change=0.1`.

    >>> found = rc.optimize(rc.EXAMPLE, evaluations=1000, seed=2)
    >>> found.plan
    <Plan for 'Four basins (synthetic inflows)': 18 curves>
    >>> found.plan.save("plan.json")
    >>> rc.simulate(rc.EXAMPLE, "plan.json").fitness == found.fitness
    True
    """
    system = as_system(system).with_goal(goal)
    given = settings | {"algorithm": algorithm, "evaluations": evaluations, "iterations": iterations}
    given |= {"seed": seed, "train": train, "risk": risk, "calm": calm}
    if start is not None:
        given["start"] = as_a_start(as_plan(system, start), system.core)
    checked = checked_settings("optimize", system.core, given)
    foreign = foreign_settings(checked["algorithm"])
    refuse(Fault(f"is not a setting of {checked['algorithm']}", name) for name in settings if name in foreign)

    file = None if state is None else Path(state)
    with in_file(str(file or "")):
        checkpoint = read_file(file) if file and file.exists() else None
        search = open_job("optimize", system.core, checked, checkpoint, threads or core_count())
    run_with_progress(search, "Searching", progress, _Keeper(file) if file else None)
    result = cast(SearchResult, search.result())
    return Found(Plan(system, parse_plan(result["plan"])), result, train)


class _Keeper:
    """Writes a search's checkpoint now and then, and at its end. The file is never left half written."""

    def __init__(self, file: Path) -> None:
        self._file = file
        self._saved = time.monotonic()

    def __call__(self, search: Job) -> None:
        if search.done or time.monotonic() - self._saved > _SAVE_EVERY:
            unfinished = self._file.with_name(f"{self._file.name}.part")
            write_file(unfinished, search.checkpoint())
            unfinished.replace(self._file)
            self._saved = time.monotonic()
