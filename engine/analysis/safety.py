"""What must be said of a plan beside its verdict on the record: how near it comes to empty, and how often it would."""

from typing import Literal

from rulecurve.engine.basics.risk import how_often
from rulecurve.engine.basics.wording import chance, share_down
from rulecurve.engine.records.risk import is_low_enough
from rulecurve.engine.simulate.summary import LowestStorage, Summary

Soundness = Literal["sound", "risky", "untested", "infeasible"]


def soundness(summary: Summary) -> Soundness:
    if not summary["feasible"]:
        return "infeasible"
    risk = summary.get("risk")
    if not risk:
        return "untested"
    return "sound" if is_low_enough(risk) else "risky"


def lowest_in_words(lowest: LowestStorage) -> str:
    text = f"At its lowest, on {lowest['date']}, the system holds {share_down(lowest['share'])} of its live storage"
    if lowest["reservoir_share"] < lowest["share"] - 0.005:
        text += f"; {lowest['reservoir']} falls to {share_down(lowest['reservoir_share'])}"
    return f"{text}."


def risk_in_words(summary: Summary) -> str:
    risk = summary.get("risk")
    if not risk:
        return "Its chance of running dry is unknown: that needs 8 years or more of an inflow series."
    has_reserve = any("breaches" in dam for dam in summary["reservoirs"].values())
    fails = "runs dry or breaches a reserve" if has_reserve else "runs dry"
    records = f"{risk['records']:,} fresh synthetic records of {risk['years']} years"
    often = how_often(risk["chance"], risk["years"])
    return f"It {fails} in {chance(risk['chance'])} of {records}{f', {often}' if often else ''}."
