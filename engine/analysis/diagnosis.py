"""When no plan is feasible: which targets the water cannot meet, and how far demand would have to fall.

Every "can" here is proved by a plan. A "cannot" means only that a search found none, unless even perfect foresight runs
dry, which proves it.
"""

from typing import Literal, NotRequired, TypedDict

import numpy as np

from rulecurve.engine import __version__
from rulecurve.engine.analysis.ceiling import is_small_enough, least_deficit
from rulecurve.engine.analysis.results import DiagnosisResult, UnmetTarget, UnmetUser
from rulecurve.engine.analysis.sensitivity import safe_yield
from rulecurve.engine.analysis.trials import TrialFacts, Trials, TrialSettings
from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.basics.errors import Fault, refuse
from rulecurve.engine.optimise.origin import found_plan
from rulecurve.engine.optimise.space import Judgement
from rulecurve.engine.sentences.analyses import diagnosis_findings
from rulecurve.engine.simulate import Evaluator, Measures
from rulecurve.engine.simulate.fitness import targets_of
from rulecurve.engine.system import System, advice
from rulecurve.engine.system.layout import stage_name

_PRECISION = 0.005  # of demand
_HALVINGS = 8
_DRY_WEIGHT = 1000  # in points of reliability, of lacking a year's demand every year
_SETTLED = 1e4  # what is already settled outweighs what is on trial


class Unmet(TypedDict):
    user: int
    reached: float
    missed: NotRequired[list[UnmetTarget]]
    beside: list[int]  # the users whose targets were met meanwhile


class DiagnosisFacts(TrialFacts):
    stage: Literal["all", "wet", "targets", "demand"]
    targets: int  # how many users have any
    waiting: list[int]  # those whose targets are yet to be tried, by priority
    kept: list[int]  # those whose targets can be met together
    conflicts: list[Unmet]
    runs_dry: list[str]
    proved: NotRequired[bool]
    can: float  # the largest multiple of demand that a plan has served
    cannot: float  # and the least for which none was found
    halvings: int
    cost: float | None  # the lowest in the present trial; 0 once it has its answer


class Diagnosis(Trials[DiagnosisFacts]):
    """Stages: `all` targets at once; staying `wet` with none; each of the `targets` by priority; then `demand`."""

    Settings = TrialSettings

    @classmethod
    def check(cls, system: System, settings: TrialSettings) -> TrialSettings:
        refuse(Fault(f"{text} No amount of water helps.") for text in advice.unreachable_targets(system))
        return super().check(system, settings)

    def begin(self) -> None:
        users = self.system.project.users
        with_targets = {target.user for target in targets_of(self.system) if target.percent}
        waiting = sorted(with_targets, key=lambda u: (users[u].priority, u))
        self.facts.update({"stage": "all", "waiting": waiting, "targets": len(waiting), "kept": [], "conflicts": []})
        self.facts.update({"runs_dry": [], "can": 0.0, "cannot": 1.0, "halvings": 0, "cost": None})

    @property
    def _multiple(self) -> float:
        return (self.facts["can"] + self.facts["cannot"]) / 2

    def trial_system(self) -> System:
        return self.system.scaled(demand=self._multiple) if self.facts["stage"] == "demand" else self.system

    @property
    def progress(self) -> float:
        facts = self.facts
        if self.done:
            return 1.0
        if facts["stage"] == "all":
            return 0.1 * self.trial_progress
        if facts["stage"] == "demand":
            return 0.5 + 0.5 * min((facts["halvings"] + self.trial_progress) / _HALVINGS, 1)
        return 0.1 + 0.4 * (1 - len(facts["waiting"]) / max(facts["targets"], 1))

    def judge(self, curves: Floats) -> tuple[Judgement, bool]:
        facts = self.facts
        measures = self.evaluator.measure(curves)
        misses = measures.misses_by_user
        cost = _DRY_WEIGHT * measures.lacking / max(self.evaluator.system.annual_demand.sum(), 1e-9)
        if facts["stage"] == "targets":
            cost = _SETTLED * (cost + misses[facts["kept"]].sum(axis=0)) + misses[facts["waiting"][0]]
        elif facts["stage"] != "wet":
            cost = cost + misses.sum(axis=0)
        best = int(cost.argmin())
        lowest = facts["cost"]
        if lowest is None or cost[best] < lowest:
            facts["cost"] = float(cost[best])
            self.arrays["best"] = curves[best]
        return Judgement.plain(cost), facts["cost"] == 0

    def conclude(self) -> bool:
        facts = self.facts
        best = self.arrays["best"]
        found = facts["cost"] == 0
        stage = facts["stage"]
        facts["cost"] = None
        if stage == "demand":
            facts["halvings"] += 1
            if not found:
                facts["cannot"] = self._multiple
        self._try_for_yield(best, self._multiple if stage == "demand" and found else 0.0)
        if stage == "all":
            facts["stage"] = "wet"
        elif stage == "wet" and not found:
            measures = self.evaluator.measure(best[None])
            failing = np.flatnonzero(measures.dry | measures.breached).tolist()
            facts["runs_dry"] = [self.system.project.reservoirs[n].label for n in failing]
            facts["proved"] = is_small_enough(self.system) and least_deficit(self.system) > 0
            facts["stage"] = "demand"
        elif stage != "demand":
            self._settle_targets(best, found, on_trial=stage == "targets")
        if facts["can"] >= 1:
            return False
        return facts["stage"] != "demand" or facts["cannot"] - facts["can"] > _PRECISION

    def _try_for_yield(self, curves: Floats, known: float) -> None:
        """Any plan met on the way may be the one that serves the most demand."""
        evaluator = Evaluator(self.system, threads=self.threads)
        if evaluator(curves[None]).feasible[0]:
            known = 1.0
        elif (multiple := safe_yield(evaluator, curves) or 0.0) < 1:
            known = max(known, multiple)
        if known > self.facts["can"]:
            self.facts["can"] = known
            self.arrays["plan"] = curves

    def _settle_targets(self, best: Floats, found: bool, on_trial: bool) -> None:
        facts = self.facts
        if found:
            self.arrays["witness"] = best
        waiting = facts["waiting"]
        both = self.evaluator.measure(np.array([self.arrays["witness"], best]))
        by_witness, by_best = both.misses_by_user.T
        if on_trial and not found:
            u = waiting.pop(0)
            is_fair = not by_best[facts["kept"]].any() and not both.dry_or_breached[1]
            nearer = int(is_fair and by_best[u] < by_witness[u])
            reached = float(both.reliability[u].max() if is_fair else both.reliability[u, 0])
            missed = self._missed(both, nearer, u) if both.stages_of(u) else []
            facts["conflicts"].append(Unmet(user=u, reached=reached, missed=missed, beside=list(facts["kept"])))
        while waiting and not by_witness[waiting[0]]:
            facts["kept"].append(waiting.pop(0))
        facts["stage"] = "targets" if waiting else "demand"

    def _missed(self, measures: Measures, plan: int, u: int) -> list[UnmetTarget]:
        user = self.system.project.users[u]
        return [
            {
                "stage": None if target.stage is None else stage_name(user, target.stage),
                "target": target.percent,
                "reached": float(measures.reliability[k, plan]),
            }
            for k, target in enumerate(measures.targets)
            if target.user == u and not measures.met[k, plan]
        ]

    def result(self) -> DiagnosisResult:
        facts = self.facts
        users = self.system.project.users
        feasible = facts["can"] >= 1
        conflicts: list[UnmetUser] = [
            {
                "user": users[conflict["user"]].id,
                "name": users[conflict["user"]].label,
                "target": users[conflict["user"]].target_reliability,
                "reached": conflict["reached"],
                "missed": conflict.get("missed", []),
                "while_meeting": [users[u].label for u in conflict["beside"]],
            }
            for conflict in ([] if feasible else facts["conflicts"])
        ]
        result: DiagnosisResult = {
            "feasible": feasible,
            "runs_dry": [] if feasible else facts["runs_dry"],
            "proved": facts.get("proved", False),
            "conflicts": conflicts,
            "demand_multiple": facts["can"] or None,
            "plan": found_plan(self.system, self.arrays["plan"]).to_dict() if "plan" in self.arrays else None,
            "evaluations": facts["evaluations"],
            "seed": self.settings.seed,
            "version": __version__,
            "findings": [],
        }
        result["findings"] = diagnosis_findings(result, self.done, self.system.project.has_reserve)
        return result
