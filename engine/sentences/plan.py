"""A plan's summary in words."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from typing import TYPE_CHECKING

from rulecurve.engine.basics.risk import how_often
from rulecurve.engine.basics.units import unit_label
from rulecurve.engine.basics.wording import chance, counted, listing, percent_down, quantity, share_down
from rulecurve.engine.sentences.names import runs_dry

if TYPE_CHECKING:
    from rulecurve.engine.simulate.summary import LowestStorage, ReservoirSummary, Summary, UserSummary


def headline(summary: Summary) -> str:
    """A plan's answer in one sentence."""
    users = len(summary["users"])
    missed = sum(not user["meets_target"] for user in summary["users"].values())
    dry = sum(reservoir["deep_failures"] > 0 for reservoir in summary["reservoirs"].values())
    supplied = f"{quantity(summary['totals']['supply'])} {unit_label(summary['unit'])} a year supplied"
    if summary["feasible"]:
        return f"{'The user meets its target' if users == 1 else f'All {users} users meet their targets'}; {supplied}"
    causes = []
    if missed:
        verb = "misses its target" if missed == 1 else "miss their targets"
        causes.append(f"{missed} of {counted(users, 'user')} {verb}")
    if dry:
        causes.append(f"{counted(dry, 'reservoir runs', 'reservoirs run')} dry")
    stages = [stage for user in summary["users"].values() for stage in user.get("stages", ())]
    if too_often := sum(not stage["meets_target"] for stage in stages):
        causes.append(f"{counted(too_often, 'stage applies', 'stages apply')} too often")
    if breached := sum(reservoir.get("breaches", 0) > 0 for reservoir in summary["reservoirs"].values()):
        causes.append(f"{counted(breached, 'reserve is', 'reserves are')} breached")
    return f"Not feasible: {listing(causes)}; {supplied}"


def misses(users: Collection[UserSummary], reservoirs: Iterable[ReservoirSummary]) -> Iterator[str]:
    """Why a plan is not feasible."""
    stages = [(f"{user['name']}, {stage['name']}", stage) for user in users for stage in user.get("stages", ())]
    for name, each in (*((user["name"], user) for user in users), *stages):
        if not each["meets_target"]:
            yield f"{name}: reliability {percent_down(each['reliability'])}, against a target of {each['target']:g}%."
    yield from reservoir_failures(reservoirs)


def reservoir_failures(reservoirs: Iterable[ReservoirSummary]) -> Iterator[str]:
    for dam in reservoirs:
        if steps := dam.get("breaches"):
            yield f"{dam['name']}: falls below its reserve in {counted(steps, 'step')}."
        if steps := dam["deep_failures"]:
            yield f"{dam['name']}: runs dry (a deep failure) in {counted(steps, 'step')}."


def held_out_verdict(test: Summary, years: str, seen_years: str) -> str:
    outcome = "meets every target" if test["feasible"] else "misses its targets"
    if seen_years:
        return (
            f"The years {years} are no test of this plan, since it was optimised on {seen_years}, or grew from one "
            f"that was. It {outcome} in them."
        )
    return " ".join([f"The plan {outcome} in the test years, {years}.", *test["misses"]])


def share_supplied(summary: Summary) -> str:
    totals = summary["totals"]
    return f"{percent_down(100 * totals['supply'] / totals['demand'] if totals['demand'] else 100, 1)} of demand"


def has_reserve(summary: Summary) -> bool:
    return any("breaches" in dam for dam in summary["reservoirs"].values())


def lowest_in_words(lowest: LowestStorage) -> str:
    text = f"At its lowest, on {lowest['date']}, the system holds {share_down(lowest['share'])} of its live storage"
    if lowest["reservoir_share"] < lowest["share"] - 0.005:
        text += f"; {lowest['reservoir']} falls to {share_down(lowest['reservoir_share'])}"
    return f"{text}."


def risk_in_words(summary: Summary) -> str:
    risk = summary.get("risk")
    if not risk:
        return "Its chance of running dry is unknown: that needs 8 years or more of an inflow series."
    records = f"{risk['records']:,} fresh synthetic records of {risk['years']} years"
    often = how_often(risk["chance"], risk["years"])
    return (
        f"It {runs_dry(has_reserve(summary))} in {chance(risk['chance'])} of {records}{f', {often}' if often else ''}."
    )
