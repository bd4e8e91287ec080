"""Stand-ins for numbers. Arithmetic on a `Symbol` computes nothing, and gives a symbol that says what was asked."""

from collections.abc import Callable
from enum import IntEnum
from typing import TYPE_CHECKING, Any

import numpy as np

from rulecurve.engine.basics.arrays import Floats

if TYPE_CHECKING:
    from rulecurve.engine.native.recorder import Recorder


def _interpolate(line: Floats, x: Floats) -> Floats:
    x = np.minimum(np.maximum(x, line[0, 0]), line[-1, 0])
    first_x, first_y, slope = line[np.searchsorted(line[1:-1, 0], x, side="right")].T
    return first_y + (x - first_x) * slope


def _where(condition: Any, if_true: Any, if_false: Any) -> Any:
    if type(condition) is np.ndarray:
        return np.where(condition, if_true, if_false)
    return if_true if condition else if_false  # for a lone plan, and many times quicker


# What each operation means. The compiled code gives the same result to the last bit.
WITH_NUMPY: dict[str, Callable[..., Any]] = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": np.divide,
    "min": np.minimum,
    "max": np.maximum,
    "lt": np.less,
    "le": np.less_equal,
    "and": np.logical_and,
    "or": np.logical_or,
    "where": _where,
    "interpolate": _interpolate,
}
GIVE_FLAGS = ("lt", "le", "and", "or")


class Varies(IntEnum):
    """What a value depends on. Only those that vary by candidate are worked out by the compiled code."""

    NEVER = 0  # a number of the project, such as a dead storage
    BY_STEP = 1  # the same for all candidates, such as a demand
    BY_CANDIDATE = 2


def apply(operation: str, *arguments: Any) -> Any:
    """Record the operation if any argument is a symbol, and otherwise compute it."""
    for argument in arguments:
        if type(argument) is Symbol:
            return argument.recorder.record(operation, arguments)
    return WITH_NUMPY[operation](*arguments)


def _both_ways(operation: str) -> tuple[Callable[[Any, Any], Any], Callable[[Any, Any], Any]]:
    """The two methods of an operator: for `symbol - other`, and for `other - symbol`."""
    return (
        lambda symbol, other: apply(operation, symbol, other),
        lambda symbol, other: apply(operation, other, symbol),
    )


class Symbol:
    """The result of `operation` on `arguments`, which are symbols or plain numbers.

    An input has no arguments, and `source` says where it is read from.
    """

    __slots__ = ("arguments", "never_negative", "number", "operation", "recorder", "source", "varies")
    __array_ufunc__ = None  # NumPy's numbers then leave arithmetic with a symbol to us

    def __init__(
        self, recorder: "Recorder", operation: str, arguments: tuple[Any, ...], varies: Varies, source: Any = None
    ) -> None:
        self.recorder = recorder
        self.operation = operation
        self.arguments = arguments
        self.varies = varies
        self.source = source
        self.number = next(recorder.numbering)
        self.never_negative = _never_negative(operation, arguments)

    def __repr__(self) -> str:
        return f"v{self.number}"

    def __bool__(self) -> bool:
        raise TypeError("Rules cannot use if, min or max on a value: use where, lesser or greater.")

    __add__, __radd__ = _both_ways("add")
    __sub__, __rsub__ = _both_ways("sub")
    __mul__, __rmul__ = _both_ways("mul")
    __truediv__, __rtruediv__ = _both_ways("div")
    __lt__, __gt__ = _both_ways("lt")  # `symbol > other` is `other < symbol`
    __le__, __ge__ = _both_ways("le")
    __and__, __rand__ = _both_ways("and")
    __or__, __ror__ = _both_ways("or")


def varies_by_candidate(value: Any) -> bool:
    return type(value) is Symbol and value.varies == Varies.BY_CANDIDATE


def _is(value: Any, number: float) -> bool:
    return type(value) is not Symbol and bool(value == number)


def _at_least_zero(value: Any) -> bool:
    return value.never_negative if type(value) is Symbol else bool(value >= 0)


def _never_negative(operation: str, arguments: tuple[Any, ...]) -> bool:
    if operation == "max":
        return any(map(_at_least_zero, arguments))
    if operation in ("add", "mul", "min", "merge"):
        return all(map(_at_least_zero, arguments))
    if operation == "sub":  # x less the lesser of x and something
        whole, part = arguments
        return type(part) is Symbol and part.operation == "min" and any(each is whole for each in part.arguments)
    return False


def without_work(operation: str, arguments: tuple[Any, ...]) -> Any:
    """The result of an operation that needs no arithmetic, such as `x + 0`; or else None.

    This is why a reach, which has no storage, or an option that is switched off costs nothing.
    """
    if operation == "where":
        condition, if_true, if_false = arguments
        if type(condition) is not Symbol:
            return if_true if condition else if_false
        return if_true if same(if_true, if_false) else None
    if len(arguments) != 2:
        return None
    left, right = arguments
    if operation == "sub":
        return 0.0 if left is right else left if _is(right, 0) else None
    if operation == "div":
        return left if _is(right, 1) else None
    if left is right and operation in ("min", "max"):
        return left
    symbol, plain = (left, right) if type(left) is Symbol else (right, left)
    if _is(plain, 0):
        if operation in ("add", "or") or (operation == "max" and symbol.never_negative):
            return symbol
        if operation in ("mul", "and") or (operation == "min" and symbol.never_negative):
            return plain
    if _is(plain, 1) and operation in ("mul", "and"):
        return symbol
    return None


def same(one: Any, other: Any) -> bool:
    return one is other or (type(one) is not Symbol and _is(other, one))
