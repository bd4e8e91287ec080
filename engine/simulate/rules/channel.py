"""The river from one node to the next. This is the only place that says how water passes downstream.

Spill, catches, waste, returns, the accounts and the ceiling all ask here, so a change made here holds for them all.
"""

from rulecurve.engine.native.operations import Value
from rulecurve.engine.simulate.rules.givens import Givens


def arriving(given: Givens, n: int, outflow: Value, spill: Value) -> Value:
    """How much of a node's outflow, of which `spill` is spill, reaches the node below: all of it, in the same step.

    Keep it proportional to the two amounts, since `spill_behind` and the ceiling work from its shares.
    """
    return outflow


def spill_behind(given: Givens, n: int, arrived: Value) -> Value:
    """How much a node must spill for so much to arrive below."""
    return arrived / arriving(given, n, 1.0, spill=1.0)
