"""How often, and for how long, each drought stage applies."""

from dataclasses import dataclass

from rulecurve.engine.simulate import Result
from rulecurve.engine.simulate.measures import spells


@dataclass(frozen=True)
class StageUse:
    years: int  # water years in which it applied
    spells: int
    longest_days: int


def stage_use(result: Result, stage: int) -> StageUse:
    """`stage` is a place in `Network.stages`."""
    record = result.system.record
    lengths = [int(record.days[steps].sum()) for steps in spells(record, result.trace.in_stage[:, stage] > 0)]
    return StageUse(int(result.totals.stage_years[stage, 0]), len(lengths), max(lengths, default=0))
