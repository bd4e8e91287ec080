"""A plan's verdict on the record and beyond it, which decides the colour of its answer."""

from typing import Literal

from rulecurve.engine.records.risk import is_low_enough
from rulecurve.engine.simulate.summary import Summary

Soundness = Literal["sound", "risky", "untested", "infeasible"]


def soundness(summary: Summary) -> Soundness:
    if not summary["feasible"]:
        return "infeasible"
    risk = summary.get("risk")
    if not risk:
        return "untested"
    return "sound" if is_low_enough(risk) else "risky"
