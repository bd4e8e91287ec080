"""A search's result: the summary of its best plan, with the chance of running dry and how it was found."""

from typing import cast

from rulecurve.engine import __version__
from rulecurve.engine.basics.risk import risk_share
from rulecurve.engine.basics.years import read_years
from rulecurve.engine.jobs import Figures
from rulecurve.engine.optimise.calm import travel
from rulecurve.engine.optimise.objective import training_system
from rulecurve.engine.optimise.origin import origin_of_search
from rulecurve.engine.optimise.results import SearchResult, Standing
from rulecurve.engine.optimise.settings import SearchSettings
from rulecurve.engine.records.held_out import summarise
from rulecurve.engine.records.risk import assess
from rulecurve.engine.schema import parse_plan, validated
from rulecurve.engine.system import System


def result_of(
    system: System, settings: SearchSettings, standing: Standing, stopped_by: str | None, threads: int = 1
) -> SearchResult:
    curves = system.layout.from_plan(parse_plan(standing["plan"]))
    trained = training_system(system, settings)
    origin = origin_of_search(system, settings)
    risk = assess(trained, curves, threads)
    if risk and settings.risk:
        risk["asked"] = risk_share(settings.risk, len(trained.record.years))
    result: SearchResult = {
        **summarise(system, curves, settings.train, settings.engine, read_years(origin["seen"])),
        **standing,
        "travel": float(travel(system.layout, curves)),
        "algorithm": settings.algorithm,
        "seed": settings.seed,
        "stopped_by": stopped_by,
        "version": __version__,
    }
    result["plan"] = standing["plan"] | {"origin": origin}
    result["risk"] = risk
    return result


def result_so_far(system: System, settings: Figures, snapshot: Figures) -> SearchResult:
    """Of a search that has not ended, from what the store keeps of it."""
    standing = cast(Standing, {key: snapshot[key] for key in Standing.__annotations__})
    return result_of(system, validated(SearchSettings, settings), standing, None)
