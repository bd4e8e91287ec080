"""The stress test: plans run over many synthetic records, as a job."""

from typing import Annotated, TypedDict, cast

import numpy as np
from pydantic import Field

from rulecurve.engine import __version__
from rulecurve.engine.analysis.results import PlanChances, PlanSensitivity, StressResult, StressSnapshot
from rulecurve.engine.analysis.sensitivity import sensitivity
from rulecurve.engine.basics import limits
from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.basics.errors import in_file
from rulecurve.engine.jobs import pack, unpack_for
from rulecurve.engine.optimise.settings import Seed
from rulecurve.engine.records.likeness import likeness
from rulecurve.engine.records.pool import FOR_STRESS_TESTS
from rulecurve.engine.records.synthetic import check_learnable, ensemble_of, record_generator
from rulecurve.engine.schema import Plan
from rulecurve.engine.schema.values import Model, Whole
from rulecurve.engine.simulate import Evaluator, score
from rulecurve.engine.system import System

PERCENTILES = (5, 25, 50, 75, 95)

_VALUES_AT_ONCE = 4_000_000  # steps times flows times records
_BINS = 400  # of storage: bands come from counts, which take the same room for any number of records


class StressSettings(Model):
    plans: Annotated[tuple[Plan, ...], Field(min_length=1, max_length=12)]
    records: Annotated[Whole, Field(ge=2, le=10_000)] = 500
    seed: Seed = 1


class StressFacts(TypedDict):
    """The job's state, besides its arrays."""

    run: int  # records, so far
    scaled: list[PlanSensitivity]  # of the plans, so far


class StressTest:
    Settings = StressSettings

    @classmethod
    def check(cls, system: System, settings: StressSettings) -> StressSettings:
        years = len(system.record.years)
        sites = system.record.slots.columns(system.record.slots.inflow)
        check_learnable(years, sites)
        limits.RECORD_VALUES.check(settings.records * years * len(sites), "records")
        for plan in settings.plans:
            with in_file(plan.name or "plan"):
                system.layout.from_plan(plan)
        return settings

    def __init__(
        self, system: System, settings: StressSettings, checkpoint: bytes | None = None, threads: int = 1
    ) -> None:
        self.system = system
        self.settings = settings
        self.curves = [system.layout.from_plan(plan) for plan in settings.plans]
        self.evaluator = Evaluator(system, threads=threads)
        self.generator = record_generator(system)
        self.years = self.generator.draw(settings.records, len(system.record.years), settings.seed + FOR_STRESS_TESTS)
        self._dams = system.network.nodes[: len(system.project.reservoirs)]
        self._tops = np.array([dam.top for dam in self._dams])
        plans = len(self.curves)
        users = len(system.project.users)
        self.facts = StressFacts(run=0, scaled=[])
        self.arrays = {
            "reliability": np.zeros((plans, users, settings.records)),
            "met": np.zeros((plans, users, settings.records), bool),
            "dry": np.zeros((plans, len(self._dams), settings.records), bool),
            "breached": np.zeros((plans, settings.records), bool),
            "monthly": np.zeros((len(self.generator.sites), 12)),
            "supply": np.zeros((plans, settings.records)),
            "storage": np.zeros((plans, len(self._dams), system.layout.periods, _BINS + 1), np.int64),
        }
        if checkpoint is not None:
            facts, saved = unpack_for(system, checkpoint)
            self.facts = cast(StressFacts, facts)
            self.arrays |= saved  # one from before there were reserves has no breaches

    @property
    def done(self) -> bool:
        return len(self.facts["scaled"]) == len(self.curves)

    @property
    def progress(self) -> float:
        return 0.8 * self.facts["run"] / self.settings.records + 0.2 * len(self.facts["scaled"]) / len(self.curves)

    def advance(self) -> None:
        first = self.facts["run"]
        if first < self.settings.records:
            count = max(_VALUES_AT_ONCE // self.system.record.flows.size // 16, 1) * 16
            self.facts["run"] = min(first + count, self.settings.records)
            self._run(slice(first, self.facts["run"]))
        else:
            curves = self.curves[len(self.facts["scaled"])]
            self.facts["scaled"].append(sensitivity(self.evaluator, curves))

    def _run(self, members: slice) -> None:
        record = self.system.record
        arrays = self.arrays
        ensemble = ensemble_of(self.generator, self.years.members(members))
        arrays["monthly"] += [self.generator.steps.by_month(ensemble.columns[site]) for site in self.generator.sites]
        storage = np.empty((record.steps, len(self._dams), ensemble.size))
        closes = np.append(np.diff(record.period) != 0, True)
        cell = np.arange(len(self._dams)) * self.system.layout.periods + record.period[closes, None]
        for plan, curves in enumerate(self.curves):
            totals = self.evaluator.across(curves, ensemble, storage)
            scores = score(self.system, totals)
            met = scores.meets_target
            for stage, misses in zip(self.system.network.stages, scores.stage_misses, strict=True):
                met[stage.user] &= misses == 0  # a user's targets include those of its stages
            arrays["reliability"][plan, :, members] = scores.reliability
            arrays["met"][plan, :, members] = met
            arrays["dry"][plan, :, members] = totals.deep_failures > 0
            arrays["breached"][plan, members] = scores.breach > 0
            arrays["supply"][plan, members] = scores.supply
            bins = np.rint(storage[closes] * (_BINS / self._tops)[:, None]).astype(np.int64).clip(0, _BINS)
            counts = arrays["storage"][plan]
            counts += np.bincount((cell[..., None] * (_BINS + 1) + bins).ravel(), minlength=counts.size).reshape(
                counts.shape
            )

    def snapshot(self) -> StressSnapshot:
        return {"records": self.facts["run"]}

    def checkpoint(self) -> bytes:
        return pack({**self.facts, "system": self.system.fingerprint}, self.arrays)

    def result(self) -> StressResult:
        return {
            "records": self.settings.records,
            "years": len(self.system.record.years),
            "seed": self.settings.seed,
            "version": __version__,
            "unit": self.system.project.units.volume,
            "percentiles": list(PERCENTILES),
            "likeness": likeness(self.system, self.years.totals.transpose(2, 0, 1), self.arrays["monthly"]),
            "plans": [{**self._outcome(plan), **scaled} for plan, scaled in enumerate(self.facts["scaled"])],
        }

    def _outcome(self, plan: int) -> PlanChances:
        """Chances are shares of the records, from 0 to 1."""
        project = self.system.project
        reliability, met, dry, supply, storage = (
            self.arrays[name][plan] for name in ("reliability", "met", "dry", "supply", "storage")
        )
        on_record = self.evaluator(self.curves[plan][None])
        below = storage.cumsum(axis=-1) / storage.sum(axis=-1, keepdims=True)
        bands = np.stack([(below < level / 100).sum(axis=-1) for level in PERCENTILES], axis=1) / _BINS
        return {
            "name": self.settings.plans[plan].name or f"Plan {plan + 1}",
            "feasible_on_record": bool(on_record.feasible[0]),
            "chance_feasible": float((met.all(axis=0) & ~dry.any(axis=0) & ~self.arrays["breached"][plan]).mean()),
            "chance_all_targets": float(met.all(axis=0).mean()),
            "chance_deep_failure": float(dry.any(axis=0).mean()),
            "mean_supply": float(supply.mean()),
            "users": {
                user.id: {
                    "name": user.label,
                    "target": user.target_reliability,
                    "on_record": float(on_record.reliability[u, 0]),
                    "reliability": _spread(reliability[u]),
                    "chance_of_target": float(met[u].mean()),
                }
                for u, user in enumerate(project.users)
            },
            "reservoirs": {
                reservoir.id: {
                    "name": reservoir.label,
                    "chance_deep_failure": float(dry[n].mean()),
                    "storage": (bands[n] * self._tops[n]).tolist(),  # [percentile][period], as each period ends
                }
                for n, reservoir in enumerate(project.reservoirs)
            },
        }


def _spread(values: Floats) -> list[float]:
    return np.percentile(values, PERCENTILES).tolist()
