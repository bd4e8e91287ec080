"""A plan's `origin`: the search that found it, and the years that shaped it.

A year that any search on the way to a plan has seen is no test of that plan.
"""

from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any, NotRequired, TypedDict, cast

from rulecurve.engine import __version__
from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.basics.risk import read_risk
from rulecurve.engine.basics.years import read_years, spans
from rulecurve.engine.optimise.settings import SearchSettings, StoredSettings
from rulecurve.engine.schema import Plan
from rulecurve.engine.system import System


class Origin(TypedDict):
    version: NotRequired[str]
    settings: NotRequired[StoredSettings]
    seen: str  # water years, such as 1956–1991


def origin_of_search(system: System, settings: SearchSettings) -> Origin:
    seen = set(read_years(settings.train) if settings.train else system.record.years)
    if settings.start:
        seen |= years_seen(settings.start, system.record.years)
    stored = cast(StoredSettings, settings.to_dict())
    return {"version": __version__, "settings": stored, "seen": spans(sorted(seen))}


def years_seen(plan: Plan, record_years: Collection[int]) -> set[int]:
    """Plans of the first release name only their settings. Without training years, those saw the whole record."""
    origin = plan.origin or {}
    with suppress(ValueError):
        if "seen" in origin:
            return set(read_years(str(origin["seen"])))
        if isinstance(settings := origin.get("settings"), dict):
            return set(read_years(str(settings["train"])) if settings.get("train") else record_years)
    return set()


def derived(plan: Plan, source: Plan, system: System) -> Plan:
    """A plan that was made from another. No search's settings give it again, but it has seen the same years."""
    seen = years_seen(source, system.record.years)
    return plan.model_copy(update={"origin": {"seen": spans(sorted(seen))} if seen else None})


def as_a_start(plan: Plan, system: System) -> Plan:
    """A plan for a search to start from. It keeps the years that it has seen, and drops the rest of its origin."""
    return derived(plan, plan, system)


def found_plan(system: System, curves: Floats) -> Plan:
    """The plan of a trade-off or a diagnosis, which search on every year."""
    return system.layout.to_plan(curves).model_copy(update={"origin": {"seen": spans(system.record.years)}})


def asked_risk(origin: Mapping[str, Any] | None) -> float | str | None:
    """The risk that a plan's search was to keep within, if its origin names one."""
    with suppress(ValueError, KeyError, TypeError):
        return read_risk((origin or {})["settings"]["risk"])
    return None
