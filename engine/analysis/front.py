"""The trade-off between supply and spill, or supply and transfer, among feasible plans.

By the ε-constraint method: one search for the most supply, one for the least of the other, and then searches for the
most supply under limits spaced between the two. The front is what no feasible plan, of all that were seen, beats.
"""

from typing import Annotated, Literal, cast

import numpy as np
from pydantic import Field

from rulecurve.engine import __version__
from rulecurve.engine.analysis.results import FrontResult
from rulecurve.engine.analysis.trials import Trials, TrialSettings
from rulecurve.engine.basics.arrays import Floats, Ints
from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.engine.jobs import Json
from rulecurve.engine.optimise.space import Judgement
from rulecurve.engine.schema.values import Whole
from rulecurve.engine.system import System

_KEPT = 40
_TIE_BREAK = 1e-3  # the weight of the aim that a trial does not pursue
_OVER_LIMIT = 50.0  # the cost of a unit over the limit, in units of supply
_RESOLUTION = 1e-7  # of demand: smaller differences are rounding


class FrontSettings(TrialSettings):
    against: Literal["spill", "transfer"] = "spill"
    levels: Annotated[Whole, Field(ge=0, le=50)] = 6  # searches between the two ends


def undominated(gain: Floats, cost: Floats, resolution: float = 0.0) -> Ints:
    """The points that none beats on both counts, by rising cost."""
    if resolution:
        gain, cost = np.round(gain / resolution), np.round(cost / resolution)
    order = np.lexsort((-gain, cost))
    best_before = np.maximum.accumulate(np.insert(gain[order], 0, -np.inf))[:-1]
    return order[gain[order] > best_before]


def _thinned(points: Floats, most: int) -> Ints:
    """Drop the most crowded points one by one; the two ends stay."""
    scaled = points / np.where(np.ptp(points, axis=0) > 0, np.ptp(points, axis=0), 1.0)
    kept = np.arange(len(points))
    while len(kept) > most:
        kept = np.delete(kept, 1 + (scaled[kept[2:]] - scaled[kept[:-2]]).sum(axis=1).argmin())
    return kept


class FrontSearch(Trials):
    Settings = FrontSettings

    @classmethod
    def check(cls, system: System, settings: FrontSettings) -> TrialSettings:
        if settings.against == "transfer" and not system.project.transfers:
            raise InputError(Fault("this system has no transfer", "against", path=("against",)))
        return super().check(system, settings)

    def begin(self) -> None:
        self.facts["limit"] = None
        self.arrays = {"points": np.empty((0, 2)), "curves": np.empty((0, *self.system.layout.shape))}

    @property
    def progress(self) -> float:
        return 1.0 if self.done else (self.facts["trial"] + self.trial_progress) / (self.settings.levels + 2)

    def judge(self, curves: Floats) -> tuple[Judgement, bool]:
        scores = self.evaluator(curves)
        other = scores.waste if self.settings.against == "spill" else scores.sent
        self._collect(np.column_stack([scores.supply, other])[scores.feasible], curves[scores.feasible])
        least_other = self.facts["trial"] == 1
        cost = other - _TIE_BREAK * scores.supply if least_other else _TIE_BREAK * other - scores.supply
        breach = scores.violation
        if self.facts["limit"] is not None:
            breach = breach + _OVER_LIMIT * np.maximum(other - self.facts["limit"], 0)
        return Judgement(cost + breach, cost, breach), False

    def _collect(self, points: Floats, curves: Floats) -> None:
        if not len(points):
            return
        old = self.arrays["curves"]
        points = np.vstack([self.arrays["points"], points])
        kept = undominated(points[:, 0], points[:, 1], _RESOLUTION * self.system.annual_demand.sum())
        kept = kept[_thinned(points[kept], _KEPT)]
        if (kept >= len(old)).any():
            self.arrays = {"points": points[kept], "curves": np.concatenate([old, curves])[kept]}

    def conclude(self) -> bool:
        level, costs = self.facts["trial"], self.arrays["points"][:, 1]
        if level == 0:
            return True
        if level > self.settings.levels or len(costs) < 2:
            return False
        self.facts["limit"] = float(costs[0] + (costs[-1] - costs[0]) * level / (self.settings.levels + 1))
        return True

    def snapshot(self) -> Json:
        points = [{"supply": supply, self.settings.against: other} for supply, other in self.arrays["points"].tolist()]
        about = {"against": self.settings.against, "unit": self.system.project.units.volume}
        return super().snapshot() | about | {"points": points}

    def result(self) -> FrontResult:
        result: Json = self.snapshot() | {"seed": self.settings.seed, "version": __version__}
        for point, curves in zip(result["points"], self.arrays["curves"], strict=True):
            point["plan"] = self.system.layout.to_plan(curves).to_dict()
        return cast(FrontResult, result)
