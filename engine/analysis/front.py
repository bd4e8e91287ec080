"""The trade-off between supply and one other aim, among feasible plans: waste, transfer, energy or cost.

By the ε-constraint method: one search for the most supply, one for the best of the other, and then searches for the
most supply under limits spaced between the two. The front is what no feasible plan, of all that were seen, beats.
"""

from functools import cached_property
from typing import Annotated, cast

import numpy as np
from pydantic import Field

from rulecurve.engine import __version__
from rulecurve.engine.analysis.results import Against, FrontPoint, FrontResult, FrontSnapshot
from rulecurve.engine.analysis.trials import TrialFacts, Trials, TrialSettings
from rulecurve.engine.basics.arrays import Floats, Ints
from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.engine.optimise.origin import found_plan
from rulecurve.engine.optimise.space import Judgement
from rulecurve.engine.schema.values import Whole
from rulecurve.engine.simulate import Scores
from rulecurve.engine.system import System

_KEPT = 40
_TIE_BREAK = 1e-3  # the weight of the aim that a trial does not pursue
_OVER_LIMIT = 50.0  # the cost of a unit over the limit, in units of supply
_RESOLUTION = 1e-7  # of demand: smaller differences are rounding


class FrontSettings(TrialSettings):
    against: Against = "spill"
    levels: Annotated[Whole, Field(ge=0, le=50)] = 6  # searches between the two ends


def undominated(gain: Floats, cost: Floats, resolution: float = 0.0) -> Ints:
    """The points that none beats on both counts, by rising cost."""
    if resolution:
        gain = np.round(gain / resolution)
        cost = np.round(cost / resolution)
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


def aims_of(system: System) -> list[Against]:
    """What this system's supply can be set against."""
    project = system.project
    has_costs = any(user.backup and user.backup.cost for user in project.users) or any(
        transfer.cost for transfer in project.transfers
    )
    possible: dict[Against, bool] = {
        "spill": True,
        "transfer": bool(project.transfers),
        "energy": any(reservoir.plant for reservoir in project.reservoirs),
        "cost": has_costs,
    }
    return [aim for aim, has_it in possible.items() if has_it]


class FrontFacts(TrialFacts):
    limit: float | None  # on the other aim, in the present trial


class FrontSearch(Trials[FrontFacts]):
    """`points` and `curves` are the plans that are kept. `seen` is the whole front so far, without its plans."""

    Settings = FrontSettings

    @classmethod
    def check(cls, system: System, settings: FrontSettings) -> TrialSettings:
        if settings.against not in aims_of(system):
            lacks = {"transfer": "transfer", "energy": "hydropower plant", "cost": "transfer or backup with a cost"}
            raise InputError(Fault(f"this system has no {lacks[settings.against]}", "against", path=("against",)))
        return super().check(system, settings)

    def begin(self) -> None:
        self.facts["limit"] = None
        self.arrays = {"points": np.empty((0, 2)), "curves": np.empty((0, *self.system.layout.shape))}

    @property
    def progress(self) -> float:
        return 1.0 if self.done else (self.facts["trial"] + self.trial_progress) / (self.settings.levels + 2)

    def _other(self, scores: Scores) -> Floats:
        """The other aim, of which less is better: energy is counted negative."""
        if self.settings.against == "cost":  # without the weight on pumping, which is a preference and no expense
            return scores.cost - self.system.project.weights.pumping * scores.sent
        return {"spill": scores.waste, "transfer": scores.sent, "energy": -scores.energy}[self.settings.against]

    @cached_property
    def _water_for_a_unit(self) -> float:
        """Puts energy or money on about the scale of supply, so that the same penalties suit them."""
        if self.settings.against in ("spill", "transfer"):
            return 1.0
        layout = self.system.layout
        typical = np.abs(self._other(self.evaluator(np.array([layout.standard(), layout.ceiling])))).max()
        return float(self.system.annual_demand.sum() / typical) if typical and self.system.annual_demand.any() else 1.0

    def judge(self, curves: Floats) -> tuple[Judgement, bool]:
        scores = self.evaluator(curves)
        other = self._other(scores)
        self._collect(np.column_stack([scores.supply, other])[scores.feasible], curves[scores.feasible])
        as_water = self._water_for_a_unit * other
        seeks_the_other = self.facts["trial"] == 1
        cost = as_water - _TIE_BREAK * scores.supply if seeks_the_other else _TIE_BREAK * as_water - scores.supply
        breach = scores.violation
        if (limit := self.facts["limit"]) is not None:
            breach = breach + _OVER_LIMIT * self._water_for_a_unit * np.maximum(other - limit, 0)
        return Judgement(cost + breach, cost, breach), False

    def _collect(self, points: Floats, curves: Floats) -> None:
        """A new plan must beat all that were seen, and not only those that thinning has left."""
        if not len(points):
            return
        kept = self.arrays["points"]
        everything = np.vstack([kept, self.arrays.get("seen", kept), points])
        resolution = _RESOLUTION * self.system.annual_demand.sum()
        front = undominated(everything[:, 0], self._water_for_a_unit * everything[:, 1], resolution)
        first_new = len(everything) - len(points)
        if front.max() < first_new:
            return
        old = front[front < len(kept)]
        new = front[front >= first_new] - first_new
        points = np.vstack([kept[old], points[new]])
        curves = np.concatenate([self.arrays["curves"][old], curves[new]])
        order = np.argsort(points[:, 1], kind="stable")
        order = order[_thinned(points[order], _KEPT)]
        self.arrays = {"points": points[order], "curves": curves[order], "seen": everything[front]}

    def conclude(self) -> bool:
        level = self.facts["trial"]
        costs = self.arrays["points"][:, 1]
        if level == 0:
            return True
        if level > self.settings.levels or len(costs) < 2:
            return False
        self.facts["limit"] = float(costs[0] + (costs[-1] - costs[0]) * level / (self.settings.levels + 1))
        return True

    def snapshot(self) -> FrontSnapshot:
        against = self.settings.against
        keys = ("spill", "waste") if against == "spill" else (against,)
        points = [
            cast(FrontPoint, {"supply": supply} | dict.fromkeys(keys, -other if against == "energy" else other))
            for supply, other in self.arrays["points"].tolist()
        ]
        return {**super().snapshot(), "against": against, "unit": self.system.project.units.volume, "points": points}

    def result(self) -> FrontResult:
        result: FrontResult = {**self.snapshot(), "seed": self.settings.seed, "version": __version__}
        for point, curves in zip(result["points"], self.arrays["curves"], strict=True):
            point["plan"] = found_plan(self.system, curves).to_dict()
        return result
