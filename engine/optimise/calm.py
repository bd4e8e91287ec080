"""Travel: how far a plan's curves rise and fall. An operator can follow a calm curve, and defend it."""

import numpy as np

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.system import Layout, System

_SHARE_OF_DEMAND = 0.01  # that a unit of travel costs
# A travel of 1 is one fall and rise a year over half of the live storage. As a plan nears that, more costs much more.
_RESTLESS = 0.9
_RESTLESS_COSTS = 5.0


def travel(layout: Layout, curves: Floats) -> Floats:
    """The sum of a curve's rises and falls round the year, over its chart's largest live storage.

    It is averaged over a plan's curves, which are the last two axes of `curves`.
    """
    moved = np.abs(np.diff(curves, append=curves[..., :1])).sum(axis=-1)
    return (moved / (layout.ceiling - layout.floor).max(axis=1)).mean(axis=-1)


def worth_of_water(system: System) -> float:
    """A unit of water a year, in units of fitness."""
    weights = system.project.weights
    return max(weights.supply, weights.spill) or 1.0


def cost_of_travel(system: System, curves: Floats) -> Floats:
    """In units of fitness."""
    moved = travel(system.layout, curves)
    charged = moved + _RESTLESS_COSTS * np.maximum(moved - _RESTLESS, 0)
    return _SHARE_OF_DEMAND * float(system.annual_demand.sum()) * worth_of_water(system) * charged
