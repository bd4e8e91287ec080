"""The measures of a plan, for one record or many. All that reports, and every search, asks here.

`rules.events` says what happens in one step, and `fitness` works out each reliability. docs/measures.md gives them all
in words.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rulecurve.engine.basics.arrays import Bools, Floats, Ints
from rulecurve.engine.simulate.accounts import Totals
from rulecurve.engine.simulate.fitness import Scores, Target, score, targets_of
from rulecurve.engine.system import Record, System


@dataclass(frozen=True, eq=False)
class Measures:
    """The last axis of each array is the simulation: of one plan on many records, or of many plans on one.

    A chance is a share of the simulations, from 0 to 1. For example, `measure(system, totals).chance_dry`.
    """

    targets: list[Target]
    reliability: Floats  # [target], in percent
    misses: Floats  # [target], in points; 0 where it is met
    dry: Bools  # [reservoir]: whether it ran dry in any step
    breached: Bools  # [reservoir]: whether it ended any step below its reserve
    lacking: Floats  # how deep the reservoirs ran dry or went into their reserves, as a volume a year
    supply: Floats  # mean annual, to all users
    feasible: Bools  # whether every target is met, and nothing is lacking

    def arrays(self) -> dict[str, Any]:
        return {name: values for name, values in vars(self).items() if name != "targets"}

    def stages_of(self, user: int) -> list[int]:
        """The numbers of the targets of a user's stages, from the mildest."""
        return [k for k, target in enumerate(self.targets) if target.user == user and target.stage is not None]

    @property
    def met(self) -> Bools:
        """`[target]`"""
        return self.misses == 0

    @property
    def all_met(self) -> Bools:
        return np.logical_and.reduce(self.met)

    @property
    def misses_by_user(self) -> Floats:
        """`[user]`: its own and those of its stages, added up."""
        users = [target.user for target in self.targets]
        misses = np.zeros((max(users) + 1, *self.supply.shape))
        np.add.at(misses, users, self.misses)
        return misses

    @property
    def dry_or_breached(self) -> Bools:
        """A reserve is the last water, so a risk counts reaching it as running dry."""
        return np.logical_or.reduce(self.dry | self.breached)

    @property
    def chance_dry(self) -> float:
        """The "chance of running dry" of every page."""
        return float(self.dry_or_breached.mean())

    def chance_of_target(self, target: int) -> float:
        return float(self.met[target].mean())


def measure(system: System, totals: Totals, scores: Scores | None = None) -> Measures:
    """`scores` saves working them out again."""
    scores = scores or score(system, totals)
    return Measures(
        targets=targets_of(system),
        reliability=np.concatenate([scores.reliability, scores.stage_reliability]),
        misses=np.concatenate([scores.misses, scores.stage_misses]),
        dry=totals.deep_failures > 0,
        breached=totals.breaches > 0,
        lacking=scores.depth + scores.breach,
        supply=scores.supply,
        feasible=scores.feasible,
    )


class LiveShares(NamedTuple):
    """Storage as a share of live storage, which is the room between dead storage and the largest capacity."""

    by_reservoir: Floats  # [step, reservoir, ...]
    together: Floats  # [step, ...]

    @property
    def lowest(self) -> Floats:
        """The "lowest storage" of every page."""
        return self.together.min(axis=0)

    @property
    def emptiest(self) -> int:
        """The reservoir that comes nearest to empty, in one record."""
        return int(self.by_reservoir.min(axis=0).argmin())

    @property
    def lowest_step(self) -> Ints:
        return self.together.argmin(axis=0)


def live_shares(system: System, storage: Floats) -> LiveShares:
    """`storage` is `[step, node]` or `[step, node, record]`, as each step ends."""
    dams = system.network.nodes[: len(system.network.reservoirs)]
    shape = (len(dams), *[1] * (storage.ndim - 2))
    dead = np.reshape([dam.dead_storage for dam in dams], shape)
    room = np.reshape([dam.capacity.max() for dam in dams], shape) - dead
    live = np.clip(storage[:, : len(dams)] - dead, 0, room)
    return LiveShares(live / room, live.sum(axis=1) / room.sum())


def spells(record: Record, happens: Bools, counts: Bools | None = None) -> list[Ints]:
    """The steps of each unbroken spell of something. None runs on across years that are left out.

    With `counts`, the other steps neither end a spell nor lengthen it.
    """
    steps = np.flatnonzero(happens)
    place = (np.arange(record.steps) if counts is None else np.cumsum(counts)) + np.cumsum(record.restarts)
    return np.split(steps, np.flatnonzero(np.diff(place[steps]) != 1) + 1) if len(steps) else []
