"""A search's result: the summary of its best plan, with the chance of running dry and how it was found."""

from typing import cast

from rulecurve.engine import __version__
from rulecurve.engine.basics.risk import risk_share
from rulecurve.engine.basics.years import read_years
from rulecurve.engine.jobs import Figures
from rulecurve.engine.optimise.calm import travel
from rulecurve.engine.optimise.objective import training_system
from rulecurve.engine.optimise.origin import origin_of_search
from rulecurve.engine.optimise.results import SearchProgress, SearchResult
from rulecurve.engine.optimise.settings import SearchSettings
from rulecurve.engine.records.held_out import summarise
from rulecurve.engine.records.risk import assess
from rulecurve.engine.schema import parse_plan, validated
from rulecurve.engine.system import System


def result_of(
    system: System, settings: SearchSettings, so_far: SearchProgress, stopped_by: str | None, threads: int = 1
) -> SearchResult:
    curves = system.layout.from_plan(parse_plan(so_far["plan"]))
    trained = training_system(system, settings)
    origin = origin_of_search(system, settings)
    risk = assess(trained, curves, threads)
    if risk and settings.risk:
        risk["asked"] = risk_share(settings.risk, len(trained.record.years))
    result: SearchResult = {
        **summarise(system, curves, settings.train, settings.engine, read_years(origin["seen"])),
        **so_far,
        "travel": float(travel(system.layout, curves)),
        "algorithm": settings.algorithm,
        "seed": settings.seed,
        "stopped_by": stopped_by,
        "version": __version__,
    }
    result["plan"] = so_far["plan"] | {"origin": origin}
    result["risk"] = risk
    return result


def result_so_far(system: System, settings: Figures, snapshot: Figures) -> SearchResult:
    """Of a search that has not ended, from what the store keeps of it."""
    so_far = cast(SearchProgress, {key: snapshot[key] for key in SearchProgress.__annotations__})
    return result_of(system, validated(SearchSettings, settings), so_far, None)
