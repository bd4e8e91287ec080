"""One colour for each zone and each plan, on every page: Okabe and Ito's, for colour-blind readers."""

from itertools import cycle

from rulecurve.engine.optimise.registry import OPTIMISERS
from rulecurve.engine.system.zones import Zone

FONT = 'system-ui, -apple-system, "Segoe UI", "Noto Sans", "PingFang SC", "Microsoft YaHei", sans-serif'
INK = "#1f2933"
GRID = "#e6ebf0"
BLUE = "#0072b2"
ORANGE = "#e69f00"
GREEN = "#009e73"
RED = "#d55e00"
PINK = "#cc79a7"
SKY = "#56b4e9"
GREY = "#8a949e"

ALGORITHM_COLOURS = dict(zip(OPTIMISERS, cycle([GREEN, BLUE, RED, ORANGE, PINK])))  # in the registry's order
STANDARD_COLOUR = GREY
_USUAL_ALGORITHM = next(iter(OPTIMISERS))
_PLAN_COLOURS = [GREEN, "#4b3f91", "#8c6d31", SKY, "#a03a6e", INK]
SERIES_COLOURS = [BLUE, ORANGE, GREEN, PINK, SKY, RED, GREY]  # for things other than plans
DASHES = ["solid", "dash", "dot", "dashdot", "longdash"]

DEAD_COLOUR = "#8a949e"
_ZONE_COLOURS = {"I": SKY, "III": RED, "IV": GREEN, "V": "#d9d04a", "VI": "#9a6bb3"}
_ZONE_II_SHADES = ["#f7e84a", ORANGE, "#8c6d1f"]


def zone_colour(zone: Zone, position_from_top: int) -> str:
    if zone.numeral == "II":
        return ORANGE
    return _ZONE_COLOURS.get(zone.numeral) or _ZONE_II_SHADES[(position_from_top - 1) % len(_ZONE_II_SHADES)]


def faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def plan_colour(algorithm: str | None, rank: int) -> str:
    """The paper's swarms have their own. Any other plan's goes by its `rank`: how many were made before it."""
    if algorithm and algorithm != _USUAL_ALGORITHM:
        return ALGORITHM_COLOURS[algorithm]
    return _PLAN_COLOURS[rank % len(_PLAN_COLOURS)]


def repeats(colours: list[str]) -> list[int]:
    """How often each colour has come before, to pick a dash or a symbol that tells equal colours apart."""
    return [colours[:position].count(colour) for position, colour in enumerate(colours)]
