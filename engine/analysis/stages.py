"""How often, and for how long, each drought stage applies."""

from dataclasses import dataclass

import numpy as np

from rulecurve.engine.basics.arrays import stretches
from rulecurve.engine.simulate import Result


@dataclass(frozen=True)
class StageUse:
    years: int  # water years in which it applied
    spells: int
    longest_days: int


def stage_use(result: Result, stage: int) -> StageUse:
    """`stage` is a place in `Network.stages`. A spell does not run on across years that are left out."""
    record = result.system.record
    starts = np.flatnonzero(record.restarts)[1:]
    unbroken = zip(np.split(result.trace.in_stage[:, stage] > 0, starts), np.split(record.days, starts), strict=True)
    lengths = [int(days[first:end].sum()) for applies, days in unbroken for first, end in stretches(applies)]
    return StageUse(int(result.totals.stage_years[stage, 0]), len(lengths), max(lengths, default=0))
