"""A plan with all that is needed to show it, wherever it came from."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from rulecurve.engine import __version__
from rulecurve.engine.analysis.comparison import described
from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.jobs import Json
from rulecurve.engine.optimise.registry import foreign_settings
from rulecurve.engine.optimise.settings import SearchSettings
from rulecurve.engine.records.held_out import split, summarise
from rulecurve.engine.schema import Plan, validated
from rulecurve.engine.simulate import Result, simulate
from rulecurve.engine.simulate.summary import Summary
from rulecurve.engine.system import System


@dataclass(frozen=True, eq=False)
class Subject:
    name: str
    system: System
    curves: Floats
    settings: Json | None = None  # of the search that found it
    search: Json | None = None  # that search's result, or its last snapshot
    train: str | None = None
    version: str = __version__  # that searched

    @property
    def algorithm(self) -> str | None:
        return self.settings["algorithm"] if self.settings else None

    @cached_property
    def result(self) -> Result:
        """On the years that `summary` is about."""
        return simulate(split(self.system, self.train)[0] if self.train else self.system, self.curves)

    @cached_property
    def summary(self) -> Summary:
        summary = summarise(self.system, self.curves, self.train)
        if self.search and "ensemble" in self.search:
            summary["ensemble"] = self.search["ensemble"]
        return summary

    def plan(self, name: str | None = None) -> Plan:
        origin = None if self.settings is None else {"version": self.version, "settings": self.settings}
        return self.system.layout.to_plan(self.curves, name).model_copy(update={"origin": origin})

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
        curves, origin, settings = system.layout.from_plan(plan), plan.origin or {}, None
        with suppress(InputError):
            settings = validated(SearchSettings, origin.get("settings")).to_dict()
            if not train and "train" in settings:
                split(system, settings["train"])
                train = settings["train"]
        return cls(name, system, curves, settings, None, train, str(origin.get("version", __version__)))

    @classmethod
    def standard(cls, system: System, train: str | None = None) -> "Subject":
        return cls("Standard operation", system, system.layout.standard(), train=train)
