"""The shape of a search's result: what `rulecurve optimize --json` prints and the store keeps."""

from typing import Any, TypedDict

from rulecurve.engine.simulate.summary import Summary

PlanDocument = dict[str, Any]  # a plan as its file holds it; `engine.schema.Plan` defines and checks it


class SearchProgress(TypedDict):
    """How far a search has come, and its best plan so far."""

    iterations: int
    evaluations: int
    seconds: float
    history: dict[str, list[float]]  # by the names in `history.COLUMNS`
    plan: PlanDocument


class SearchSnapshot(SearchProgress):
    """What a watcher sees of a search on its way."""

    fitness: float
    feasible: bool


class SearchResult(Summary, SearchProgress):
    """The summary of the best plan, with how it was found."""

    travel: float  # as `calm.travel` measures it
    algorithm: str
    seed: int
    stopped_by: str | None  # "budget", "time_limit" or "no_progress"; None if it has not ended by itself
    version: str
