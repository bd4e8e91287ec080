"""A plan with all that is needed to show it, wherever it came from."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import cast

from rulecurve.engine import __version__
from rulecurve.engine.analysis.comparison import described
from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.basics.risk import risk_share
from rulecurve.engine.basics.years import spans
from rulecurve.engine.jobs import Json
from rulecurve.engine.optimise.origin import years_seen
from rulecurve.engine.optimise.registry import foreign_settings
from rulecurve.engine.optimise.results import SearchResult, SearchSnapshot
from rulecurve.engine.optimise.settings import SearchSettings, StoredSettings
from rulecurve.engine.records.held_out import split, summarise
from rulecurve.engine.records.risk import assess
from rulecurve.engine.schema import Plan, validated
from rulecurve.engine.simulate import Result, simulate
from rulecurve.engine.simulate.summary import Summary
from rulecurve.engine.system import System


@dataclass(frozen=True, eq=False)
class Subject:
    name: str
    system: System
    curves: Floats
    settings: StoredSettings | None = None  # of the search that found it
    search: SearchResult | SearchSnapshot | None = None  # that search's result, or its last snapshot
    train: str | None = None
    version: str = __version__  # that searched
    seen: frozenset[int] = frozenset()  # the water years that shaped it
    colour: str | None = None  # that it has on every page, if it is one of a stored project's plans

    @property
    def algorithm(self) -> str | None:
        return self.settings["algorithm"] if self.settings else None

    @property
    def found(self) -> SearchResult | None:
        """The result of its search, once that has one."""
        return cast(SearchResult, self.search) if self.search and "version" in self.search else None

    @cached_property
    def result(self) -> Result:
        """On the years that `summary` is about."""
        return simulate(split(self.system, self.train)[0] if self.train else self.system, self.curves)

    @cached_property
    def summary(self) -> Summary:
        if self.train:
            summary = summarise(self.system, self.curves, self.train, seen=self.seen)
        else:
            summary = self.result.summary()
        if self.found:  # what the search itself had to say
            summary["warnings"] = list(dict.fromkeys([*summary["warnings"], *self.found["warnings"]]))
            if "ensemble" in self.found:
                summary["ensemble"] = self.found["ensemble"]
        return summary

    @cached_property
    def with_risk(self) -> Summary:
        """The summary with the chance of running dry, which takes longer."""
        system = self.result.system
        is_the_searchs_own = self.settings and self.settings.get("train") == self.train
        stored = self.found.get("risk") if self.found and is_the_searchs_own else None
        if stored and system.network.stages and "stages" not in stored:  # an earlier release kept none
            stored = None
        risk = stored.copy() if stored else assess(system, self.curves)
        if risk and self.settings and self.settings.get("risk"):
            risk["asked"] = risk_share(self.settings["risk"], len(system.record.years))
        return {**self.summary, "risk": risk}

    def plan(self, name: str | None = None) -> Plan:
        origin: Json = {} if self.settings is None else {"version": self.version, "settings": self.settings}
        if self.seen:
            origin["seen"] = spans(sorted(self.seen))
        return self.system.layout.to_plan(self.curves, name).model_copy(update={"origin": origin or None})

    def provenance(self) -> dict[str, str]:
        """What is needed to get this plan and these figures again."""
        facts = {"simulated with": f"RuleCurve {__version__}", "inputs' fingerprint": self.system.fingerprint[:16]}
        facts |= described({"weights": self.system.project.weights.to_dict()})
        if self.settings is None:
            return facts | {"seed": "none: this plan does not record a search"}
        unused = foreign_settings(self.settings["algorithm"])
        used = {key: value for key, value in self.settings.items() if key not in unused}
        return facts | {"searched with": f"RuleCurve {self.version}"} | described(used)

    @classmethod
    def of_plan(cls, name: str, system: System, plan: Plan, train: str | None = None) -> "Subject":
        """A plan that a search wrote is shown with that search's settings and test years, where they still apply."""
        curves = system.layout.from_plan(plan)
        origin = plan.origin or {}
        settings = None
        with suppress(InputError):
            settings = cast(StoredSettings, validated(SearchSettings, origin.get("settings")).to_dict())
            if not train and "train" in settings:
                split(system, settings["train"])
                train = settings["train"]
        version = str(origin.get("version", __version__))
        return cls(
            name, system, curves, settings, None, train, version, frozenset(years_seen(plan, system.record.years))
        )

    @classmethod
    def standard(cls, system: System, train: str | None = None) -> "Subject":
        return cls("Standard operation", system, system.layout.standard(), train=train)
