"""What each figure is called, in every table that shows it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from rulecurve.engine.basics.targets import target_text
from rulecurve.engine.basics.wording import chance

NODE_VOLUMES = {
    "inflow": "Inflow",
    "supply": "Supply",
    "received": "Transfer in",
    "sent": "Transfer out",
    "release": "Release",
    "shortfall": "Minimum flow shortfall",
    "spill": "Spill",
    "waste": "Waste",
    "loss": "Losses",
}
TERM_NAMES = {
    "supply": "Supply",
    "spill": "Waste",
    "reliability": "Missed targets",
    "deep_failure": "Deep failures",
    "shortage": "Shortages",
    "cost": "Cost",
    "energy": "Energy",
    "reserve": "Reserves breached",
}
WASTE = (
    "Waste is spill that nobody below stores or uses. The fitness counts it at each dam that it passes, but for donors "
    "that receive no transfer, so it is not the water that the system loses."
)
FAILURE_KEY = (
    "Today is boxed. ✓ is feasible, a number is the worst miss in points of reliability, and * or “dry” marks running "
    "dry or breaching a reserve."
)
# Each with its name, and what it is.
TOTALS = {
    "demand": ("Demand", "Of all users."),
    "supply": ("Supply", "To all users, without their backups."),
    "sent": ("Transferred", "By all transfers, before their losses."),
    "spill": ("Spill, summed over the dams", "All that overflowed a dam, even if it was stored or used further down."),
    "waste": ("Waste, as the fitness counts it", WASTE),
    "lost": ("Spill lost to the system", "Spill that left the system unused, counted once. This is the water lost."),
}


def runs_dry(has_reserve: bool) -> str:
    """What a risk is the chance of."""
    return "runs dry or breaches a reserve" if has_reserve else "runs dry"


def running_dry(has_reserve: bool) -> str:
    return "running dry or breaching a reserve" if has_reserve else "running dry"


class TargetRow(NamedTuple):
    name: str
    target: str
    figures: Mapping[str, Any]  # the user's or the stage's own part of the result


def target_rows(users: Mapping[str, Mapping[str, Any]]) -> dict[tuple[str, int], TargetRow]:
    """For the users of a summary or a stress test: each one's own target as its number 0, then those of its stages."""
    rows = {}
    for key, user in users.items():
        for number, each in enumerate([user, *user.get("stages", ())]):
            target = target_text(each["target"], user["basis"]) if "basis" in user else f"{each['target']:g}%"
            rows[key, number] = TargetRow(f"↳ free of {each['name']}" if number else each["name"], target, each)
    return rows


def chance_of_meeting(figures: Mapping[str, Any]) -> str:
    """Of one row's own target. A dash where there is nothing to meet."""
    share = figures.get("chance_of_own_target", figures["chance_of_target"])
    return chance(share) if figures["target"] or share < 1 else "–"
