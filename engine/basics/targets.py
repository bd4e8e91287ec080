"""Targets as planners say them. A restriction in "1 year in 20" is a reliability of 95% of years."""

import re

_IN_YEARS = re.compile(r"(once|one|\d+)(?: years?)? in (\d+(?:\.\d+)?)(?: years)?")
_MOST_FAILURES_NAMED = 3


def target_of_years(value: object) -> float | None:
    """The reliability, in percent, that text such as "1 year in 20" asks for. None for anything else."""
    match = _IN_YEARS.fullmatch(" ".join(value.lower().split())) if isinstance(value, str) else None
    if match is None:
        return None
    failures = int(match[1]) if match[1].isdecimal() else 1
    if not 0 < float(match[2]) >= failures:
        raise ValueError(f"'{value}' allows more failures than there are years")
    return 100 * (1 - failures / float(match[2]))


def in_years(target: float) -> str | None:
    """Such as "1 year in 20" for 95, and "2 years in 25" for 92. None where no such words give the target."""
    if not 0 < target < 100:
        return None
    for failures in range(1, _MOST_FAILURES_NAMED + 1):
        years = round(failures / (1 - target / 100))
        if abs(100 * (1 - failures / years) - target) < 1e-9:
            return f"{failures} {'year' if failures == 1 else 'years'} in {years}"
    return None


def target_text(target: float, basis: str) -> str:
    """Such as "95% of periods", or "95% of years (1 year in 20)"."""
    if not target:
        return "none"
    allowed = in_years(target) if basis == "year" else None
    return f"{target:.4g}% of {basis}s" + (f" ({allowed})" if allowed else "")
