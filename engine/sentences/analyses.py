"""A stress test, a ceiling and a diagnosis in words."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from rulecurve.engine.basics.units import unit_label
from rulecurve.engine.basics.wording import chance, listing, multiple_of_demand, percent_down, quantity
from rulecurve.engine.sentences.names import running_dry, runs_dry

if TYPE_CHECKING:
    from rulecurve.engine.analysis.results import CeilingResult, DiagnosisResult, StressedPlan


def counts_reserves(plan: StressedPlan) -> bool:
    return any("chance_breach" in dam for dam in plan["reservoirs"].values())


def chance_dry(plan: StressedPlan) -> float:
    """An earlier release's result has only the chance that leaves reserves out."""
    return plan.get("chance_dry", plan["chance_deep_failure"])


def stress_headline(plan: StressedPlan, records: int) -> str:
    return (
        f"{plan['name']} meets every target in {chance(plan['chance_all_targets'])} of {records:,} synthetic records, "
        f"and {runs_dry(counts_reserves(plan))} in {chance(chance_dry(plan))}; "
        f"its safe yield is {multiple_of_demand(plan['safe_yield'])}"
    )


def ceiling_headline(found: CeilingResult) -> str:
    unit = unit_label(found["unit"])
    if found["supply"] is None:
        return (
            "Even an operator who knew every inflow in advance would run dry: rationed demands and minimum flows lack "
            f"at least {quantity(found['least_deficit'])} {unit} over the record"
        )
    return (
        f"No operator could supply more than {quantity(found['supply'], 5)} {unit} a year without running dry, "
        f"of a demand of {quantity(found['demand'], 5)}"
    )


def where_more_would_help(found: CeilingResult) -> list[tuple[str, float]]:
    """What could be added, and the most that it would add to the ceiling."""
    unit = unit_label(found["unit"])
    flow = unit_label(found["flow_unit"])
    additions = [(f"1 {unit} more storage at {each['name']}", each["gain"]) for each in found["storage"]]
    additions += [(f"1 {flow} more through {each['name']}", each["gain"]) for each in found["transfers"]]
    return [(what, gain) for what, gain in additions if gain > 1e-9]


def diagnosis_findings(result: DiagnosisResult, is_finished: bool, has_reserve: bool) -> list[str]:
    if result["feasible"]:
        return ["There is a feasible plan: the water is enough for every target."]
    if not is_finished:
        findings = ["The diagnosis was stopped before its end, so it cannot say whether there is a feasible plan."]
    elif result["demand_multiple"]:
        fall = math.ceil(1000 * (1 - result["demand_multiple"])) / 10
        findings = [f"No feasible plan was found. All demands would have to fall by about {fall:g}%."]
    else:
        findings = ["No feasible plan was found, even with next to no demand: check the minimum flows and losses."]
    dams = listing(result["runs_dry"])
    if result["proved"]:
        fails = "empties, or takes below a reserve," if has_reserve else "empties"
        findings.append(
            "That is proved: even an operator who knew every inflow in advance would run dry. Rationed demands and "
            f"minimum flows need more water than there is. The best plan found {fails} {dams}."
        )
    elif result["runs_dry"]:
        findings.append(
            f"Whatever the targets, no plan was found that keeps {dams} from {running_dry(has_reserve)}: "
            "rationed demands and minimum flows need more water than there is."
        )
    for user in result["conflicts"]:
        beside = f" while meeting those of {listing(user['while_meeting'])}" if user["while_meeting"] else ""
        # A user's targets pull against each other, so with stages no figure is the most that could be reached.
        missed = [
            f"{_down(each['reached'])} {'free of ' + each['stage'] if each['stage'] else 'served in full'} "
            f"(target {each['target']:g}%)"
            for each in user.get("missed", ())
        ]
        findings.append(
            f"No plan was found that meets every target of {user['name']}{beside}. The nearest is {listing(missed)}."
            if missed
            else f"The target of {user['name']}, {user['target']:g}%, is in conflict with the water there is: the most "
            f"reached{beside} is {_down(user['reached'])}."
        )
    return findings


def _down(percent: float) -> str:
    return percent_down(percent, 1).replace(".0%", "%")
