"""The kinds of run that have a page. The store holds JSON; here it gets the type that its kind of job wrote."""

from dataclasses import dataclass
from typing import Generic, TypeVar, cast

from rulecurve.engine.analysis.results import CeilingResult, DiagnosisResult, FrontResult, StressResult
from rulecurve.engine.jobs.run import Run
from rulecurve.engine.optimise.results import SearchResult, SearchSnapshot
from rulecurve.engine.optimise.settings import StoredSettings
from rulecurve.pages.support.context import backend

Result = TypeVar("Result")


@dataclass(frozen=True)
class Kind(Generic[Result]):
    name: str  # as in `engine.jobs.KINDS`
    page: str

    def result(self, run: Run) -> Result | None:
        """None until the run has ended, and for a run of another kind."""
        return cast(Result, backend().store.runs.result(run.id)) if run.kind == self.name else None


SEARCH = Kind[SearchResult]("optimize", "/optimize")
STRESS = Kind[StressResult]("stress", "/stress")
FRONT = Kind[FrontResult]("front", "/tradeoff")
DIAGNOSIS = Kind[DiagnosisResult]("diagnose", "/diagnose")
CEILING = Kind[CeilingResult]("ceiling", "/ceiling")
PAGE_OF_KIND = {kind.name: kind.page for kind in (SEARCH, STRESS, FRONT, DIAGNOSIS, CEILING)}


def search_settings(run_id: str) -> StoredSettings:
    return cast(StoredSettings, backend().store.runs.settings(run_id))


def live_search(run: Run) -> tuple[Run, SearchResult | SearchSnapshot | None]:
    """`Backend.live`, with figures only for a search that has some."""
    run, figures = backend().live(run)
    return run, cast("SearchResult | SearchSnapshot", figures) if figures and run.kind == SEARCH.name else None
