"""Numbers and lists in words, the same on the command line, on pages and in reports."""

import math
import time
from collections.abc import Sequence


def quantity(value: float, digits: int = 4) -> str:
    """At least `digits` significant figures, with thousands marked: 4,056 and 12.35; 1.235e+12 when huge."""
    if abs(value) < 1e-9:
        return "0"
    if abs(value) >= 1e12:
        return f"{value:.{digits - 1}e}"
    power = int(f"{value:.{digits - 1}e}".partition("e")[2])  # once rounded, so that 9.99996 reads as 10 does
    return f"{value:,.{min(max(digits - 1 - power, 0), 6)}f}"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def duration(seconds: float) -> str:
    minutes, whole = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours} h {minutes} min" if hours else f"{minutes} min {whole} s" if minutes else f"{whole} s"


def encodable(text: str) -> str:
    """A name from the command line may hold bytes that are no characters."""
    return text.encode(errors="replace").decode().replace("\0", "")


def moment(seconds: float) -> str:
    return time.strftime("%Y-%m-%d %H:%M", time.localtime(seconds))


def chance(share: float) -> str:
    """Never rounded to 0% or 100% unless it is that."""
    return "<1%" if 0 < share < 0.005 else ">99%" if 0.995 <= share < 1 else f"{share:.0%}"


def percent_down(value: float, decimals: int = 2) -> str:
    """A reliability, rounded down: a miss must never print as its target."""
    return f"{math.floor(value * 10**decimals + 1e-6) / 10**decimals:.{decimals}f}%"


def multiple_of_demand(multiple: float | None) -> str:
    return "none" if multiple is None else f"{math.floor(1000 * multiple + 1e-6) / 1000:.3f} × demand"


def listing(names: Sequence[str], most: int = 6) -> str:
    """Such as "A, B and C"."""
    shown = list(names) if len(names) <= most else [*names[: most - 1], f"{len(names) - most + 1} others"]
    return f"{', '.join(shown[:-1])} and {shown[-1]}" if len(shown) > 1 else "".join(shown)


def share_down(share: float) -> str:
    """A share of storage, rounded down: what is nearly empty must not look fuller."""
    return percent_down(100 * share, 1 if share < 0.1 else 0)
