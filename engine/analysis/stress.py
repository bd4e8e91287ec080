"""The stress test: plans run over many synthetic records, as a job."""

from dataclasses import replace
from typing import Annotated, Any, TypedDict, cast

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from rulecurve.engine import __version__
from rulecurve.engine.analysis.results import (
    PlanChances,
    PlanSensitivity,
    StressedReservoir,
    StressedTarget,
    StressedUser,
    StressResult,
    StressSnapshot,
)
from rulecurve.engine.analysis.sensitivity import sensitivity
from rulecurve.engine.basics import limits
from rulecurve.engine.basics.errors import InputError, in_file
from rulecurve.engine.jobs import pack, unpack_for
from rulecurve.engine.optimise.settings import Seed
from rulecurve.engine.records.likeness import likeness
from rulecurve.engine.records.pool import FOR_STRESS_TESTS, records_at_once
from rulecurve.engine.records.risk import why_unknown
from rulecurve.engine.records.synthetic import ensemble_of, record_generator
from rulecurve.engine.schema import Plan, User
from rulecurve.engine.schema.values import Model, Whole
from rulecurve.engine.simulate import Evaluator, Measures, measure
from rulecurve.engine.system import System
from rulecurve.engine.system.layout import stage_name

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
        if cause := why_unknown(system):
            raise InputError(cause)
        sites = system.record.slots.columns(system.record.slots.inflow)
        limits.RECORD_VALUES.check(settings.records * len(system.record.years) * len(sites), "records")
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
        self.facts = StressFacts(run=0, scaled=[])
        self.arrays: dict[str, NDArray[Any]] = {  # and each array of `Measures`, by plan
            "monthly": np.zeros((len(self.generator.sites), 12)),
            "storage": np.zeros((len(self.curves), len(self._dams), system.layout.periods, _BINS + 1), np.int64),
        }
        if checkpoint is not None:
            facts, saved = unpack_for(system, checkpoint)
            if "misses" in saved:
                self.facts = cast(StressFacts, facts)
                self.arrays = saved
            else:  # earlier releases kept nothing by stage, so what they had done is done again, on the same records
                while self.facts["run"] < facts["run"] or len(self.facts["scaled"]) < len(facts["scaled"]):
                    self.advance()

    @property
    def done(self) -> bool:
        return len(self.facts["scaled"]) == len(self.curves)

    @property
    def progress(self) -> float:
        return 0.8 * self.facts["run"] / self.settings.records + 0.2 * len(self.facts["scaled"]) / len(self.curves)

    def advance(self) -> None:
        first = self.facts["run"]
        if first < self.settings.records:
            count = records_at_once(self.system.record.flows.size, _VALUES_AT_ONCE)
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
            measures = measure(self.system, self.evaluator.across(curves, ensemble, storage))
            for name, values in measures.arrays().items():
                if name not in arrays:
                    arrays[name] = np.zeros((len(self.curves), *values.shape[:-1], self.settings.records), values.dtype)
                arrays[name][plan, ..., members] = values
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
        project = self.system.project
        on_record = self.evaluator.measure(self.curves[plan][None])
        measures = replace(on_record, **{name: self.arrays[name][plan] for name in on_record.arrays()})
        return {
            "name": self.settings.plans[plan].name or f"Plan {plan + 1}",
            "feasible_on_record": bool(on_record.feasible[0]),
            "chance_feasible": float(measures.feasible.mean()),
            "chance_all_targets": float(measures.all_met.mean()),
            "chance_dry": measures.chance_dry,
            "chance_deep_failure": float(measures.dry.any(axis=0).mean()),
            "mean_supply": float(measures.supply.mean()),
            "users": {user.id: _user(u, user, measures, on_record) for u, user in enumerate(project.users)},
            "reservoirs": {dam.id: self._reservoir(plan, n, measures) for n, dam in enumerate(project.reservoirs)},
        }

    def _reservoir(self, plan: int, n: int, measures: Measures) -> StressedReservoir:
        dam = self.system.project.reservoirs[n]
        counts = self.arrays["storage"][plan, n]
        below = counts.cumsum(axis=-1) / counts.sum(axis=-1, keepdims=True)
        bands = np.array([(below < level / 100).sum(axis=-1) for level in PERCENTILES]) / _BINS
        found: StressedReservoir = {
            "name": dam.label,
            "chance_deep_failure": float(measures.dry[n].mean()),
            "storage": (bands * self._tops[n]).tolist(),
        }
        if dam.reserve is not None:
            found["chance_breach"] = float(measures.breached[n].mean())
        return found


def _user(u: int, user: User, measures: Measures, on_record: Measures) -> StressedUser:
    def target(k: int, name: str) -> StressedTarget:
        return {
            "name": name,
            "target": measures.targets[k].percent,
            "on_record": float(on_record.reliability[k, 0]),
            "reliability": np.percentile(measures.reliability[k], PERCENTILES).tolist(),
            "chance_of_target": measures.chance_of_target(k),
        }

    return {
        **target(u, user.label),
        "chance_of_target": float((measures.misses_by_user[u] == 0).mean()),
        "chance_of_own_target": measures.chance_of_target(u),
        "basis": user.reliability_basis,
        "stages": [target(k, stage_name(user, position)) for position, k in enumerate(measures.stages_of(u))],
    }
