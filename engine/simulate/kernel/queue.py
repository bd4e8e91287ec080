"""A queue of blocks that threads share without the interpreter's lock.

A search hands out a swarm every few milliseconds. Waking a sleeping thread each time, on a core that has gone cold,
would cost much of what the thread gains; so helpers stay in compiled code, and watch this queue between swarms.
"""

import platform
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from rulecurve.engine.basics.arrays import Ints
from rulecurve.engine.native.compiling import compiled, inlined

CANDIDATES, UNCLAIMED, UNFINISHED = range(3)

_CAN_PAUSE = platform.machine().lower() in ("x86_64", "amd64")
PATIENCE = 100_000 if _CAN_PAUSE else 2_000_000  # looks at the queue: a millisecond or two


def new_queue() -> Ints:
    return np.zeros(3, np.int64)


def _atomic(operation: str) -> Any:
    """A function of (queue, place, value) that gives what the place held before."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = builder.gep(context.make_array(signature.args[0])(context, builder, values[0]).data, [values[1]])
        if operation != "peek":
            return builder.atomic_rmw(operation, address, values[2], "acq_rel")
        if _CAN_PAUSE:  # leaves the core to its other hardware thread
            pause = cgutils.get_or_insert_function(
                builder.module, ir.FunctionType(ir.VoidType(), []), "llvm.x86.sse2.pause"
            )
            builder.call(pause, [])
        return builder.load_atomic(address, "acquire", 8)

    return intrinsic(lambda _, queue, place, value: (types.int64(queue, types.int64, types.int64), generate))


_peek, _put, _subtract = map(_atomic, ("peek", "xchg", "sub"))


@inlined
def fill(queue: Ints, candidates: int, blocks: int) -> None:
    queue[CANDIDATES], queue[UNFINISHED] = candidates, blocks
    _put(queue, UNCLAIMED, blocks)


@inlined
def claim(queue: Ints, patience: int) -> int:
    """The number of a block, or -1 if none turns up."""
    for _ in range(patience + 1):
        if _peek(queue, UNCLAIMED, 0) > 0:
            left = _subtract(queue, UNCLAIMED, 1)
            if left > 0:
                return left - 1
    return -1


@inlined
def hand_in(queue: Ints) -> None:
    _subtract(queue, UNFINISHED, 1)


@compiled
def finished(queue: Ints, patience: int) -> bool:
    for _ in range(patience + 1):  # noqa: SIM110  (Numba has no generator expressions)
        if _peek(queue, UNFINISHED, 0) == 0:
            return True
    return False
