"""The operations that rules are written in, so that the same lines can run on arrays or be compiled.

A `Value` stands for one number in each of many candidates. Besides the functions here it has + - * /, comparisons,
and & | on their results. Python's own `if`, `min` and `max` cannot look at a value, since the candidates may disagree:
use `where`, `lesser` and `greater`. Do use `if` and `for` on what all candidates and steps share, such as who is linked
to whom. Write `x = x - y` and not `x -= y` on a plain variable, which would change an array that others may hold.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import reduce
from operator import add
from typing import Any, Protocol

import numpy as np

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.native.symbols import apply

Value = Any  # a number, an array over the candidates, or a `Symbol`


def lesser(one: Value, other: Value) -> Value:
    return apply("min", one, other)


def greater(one: Value, other: Value) -> Value:
    return apply("max", one, other)


def where(condition: Value, if_true: Value, if_false: Value) -> Value:
    return apply("where", condition, if_true, if_false)


def total(values: Iterable[Value]) -> Value:
    """The sum, from first to last. The built-in `sum` may add in another way, which would change the last digit."""
    return reduce(add, values, 0.0)


def quotient(top: Value, bottom: Value) -> Value:
    """`top / bottom`, for the side of a `where` that is not taken wherever the bottom is 0."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return apply("div", top, bottom)


def ratio(part: Value, whole: Value) -> Value:
    """`part / whole`, or 0 where the whole is not above 0."""
    return where(whole > 0, quotient(part, whole), 0.0)


def split(amount: Value, weights: Sequence[Value]) -> list[Value]:
    """An amount in proportion to some weights. It must be 0 where they all are."""
    if len(weights) == 1:
        return [amount]
    for_each_unit = ratio(amount, total(weights))
    return [weight * for_each_unit for weight in weights]


def interpolate(line: Value, x: Value) -> Value:
    """The height at `x` of a line that `polyline` made."""
    return apply("interpolate", line, x)


def polyline(x: Sequence[float], y: Sequence[float]) -> Floats:
    """Straight pieces through some points, level beyond both ends.

    Each row is a piece: its first x, its first y and its slope. The last row only marks the end. There are at least two
    pieces before it, which spares the compiled loop over them a test.
    """
    rows = np.column_stack([x, y, np.append(np.diff(y) / np.diff(x), 0.0)])
    return np.vstack([*[rows[0]] * max(3 - len(rows), 0), rows])


class Values(Protocol):
    """A value for each of some items, to be read only."""

    def __getitem__(self, item: int, /) -> Value: ...


class Ledger(Values, Protocol):
    """A value for each of some items, such as the storage of each node."""

    def __setitem__(self, item: int, value: Value, /) -> None: ...

    def __len__(self) -> int: ...


class Machine(Protocol):
    """What runs the rules: `ArrayMachine` here and now, or a `Recorder` that compiles them."""

    def ledger(self, items: int) -> Ledger:
        """A new ledger of zeros. One that is made before the first step keeps its values from step to step."""

    def only_if_any(self, condition: Value) -> AbstractContextManager[None]:
        """A block that may be skipped, to save time, when the condition holds for no candidate.

        It is not an `if`: the block must change nothing for a candidate whose condition is false. It hands its results
        on through ledgers only.
        """

    def each(self, part: Callable[[int], None], items: Sequence[int], backwards: bool = False) -> None:
        """`for item in items: part(item)`, for a list that grows with the system.

        A part takes and leaves values through ledgers only. That lets all who walk down one long river share the
        compiled code that does so.
        """


class ArrayLedger(list[Value]):
    """Each item is an array over the candidates, or one number where they all agree."""

    def __getitem__(self, item: Any) -> Value:
        value = list.__getitem__(self, item)
        # A copy, or `ledger[n] += x` would change it for others too.
        return value.copy() if type(value) is np.ndarray else value


class ArrayMachine:
    """Runs rules with NumPy. It skips nothing, and so shows that skipping changes nothing."""

    def ledger(self, items: int) -> ArrayLedger:
        return ArrayLedger([0.0] * items)

    def only_if_any(self, condition: Value) -> AbstractContextManager[None]:
        return nullcontext()

    def each(self, part: Callable[[int], None], items: Sequence[int], backwards: bool = False) -> None:
        for item in reversed(items) if backwards else items:
            part(item)
