"""Threads that share the blocks of a swarm, again and again, without Python's lock.

A search hands out a swarm every few milliseconds. Waking a sleeping thread each time, on a core that has gone cold,
would cost much of what the thread gains. So helpers stay in compiled code between swarms, and watch a row of tickets,
one for each block.

Another program may take a helper's core in the middle of a block, for far longer than a swarm lasts. So the caller
never waits for a block that is being simulated: once no block is left open, it races the helper through that block.
Whoever ends first hands in the results, which are the same, and the other gives up.
"""

import ctypes
import sys
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from rulecurve.engine.basics.arrays import Floats, Ints
from rulecurve.engine.native.compiling import compiled, inlined
from rulecurve.engine.native.frame import Directory
from rulecurve.engine.native.running import Batch, Simulator
from rulecurve.engine.native.threads import Fill, pool

# A ticket is 4 times the number of the swarm, plus one of these. So a ticket from an earlier swarm never matches.
_OPEN, _CLAIMED, _HANDING_IN, _DONE = range(4)
_STATES = 4

_LOOKS_BEFORE_SLEEP = 5000  # by a helper that finds nothing to do: a few milliseconds


class _Brief(NamedTuple):
    """What a thread is told. All but `lanes` are addresses, the first three of functions."""

    simulate: int
    hand_in: int
    give_way: int
    directory: int
    work: int
    lanes: int


class Crew:
    """The calling thread and its helpers. It has room for swarms up to the size that it was made for."""

    def __init__(self, simulator: Simulator, shape: tuple[int, ...], threads: int) -> None:
        self.room = shape[0]
        self._batch = Batch(simulator, np.empty(shape), self.room)
        blocks = self._batch.blocks(self.room)
        self._tickets = np.full(blocks, _DONE, np.int64)
        self._swarm = 0  # the ticket of this swarm's open blocks
        self._works = [self._batch.new_work() for _ in range(min(threads, blocks))]
        shared = {"simulate": simulator.code.simulate_address, "hand_in": simulator.code.hand_in_address}
        shared |= {"give_way": _give_way_address(), "directory": self._batch.directory.ctypes.data}
        self._briefs = [_Brief(**shared, work=work.ctypes.data, lanes=self._batch.lanes) for work in self._works]
        self._helpers: dict[int, Future[None]] = {}

    def run(self, plans: Floats, fill: Fill) -> Floats:
        """The results, as `[result, candidate]`. The helpers start on the first plans while the rest are filled in."""
        for helper in range(1, len(self._briefs)):
            if helper not in self._helpers or self._helpers[helper].done():
                self._helpers[helper] = pool().submit(self._help, helper)
        self._swarm += _STATES
        batch = self._batch
        count = len(plans)
        batch.directory[Directory.CANDIDATES] = count
        head_start = min((len(self._briefs) - 1) * batch.lanes, count)  # a block for each helper
        for rows in (slice(0, head_start), slice(head_start, count)):
            fill(rows)
            batch.plans[rows] = plans[rows]
            _open(self._tickets[batch.blocks(rows.start) : batch.blocks(rows.stop)], self._swarm)
        _lead(self._briefs[0], self._tickets[: batch.blocks(count)], self._swarm)
        return batch.results[:, :count].copy()

    def _help(self, helper: int) -> None:
        """A method, so that the crew and all its memory live for as long as a helper runs."""
        _follow(self._briefs[helper], self._tickets)


def _give_way_address() -> int:
    """Of the system's function that lets another thread have this core, if any is waiting for it."""
    if sys.platform == "win32":
        function = ctypes.windll.kernel32.SwitchToThread
    else:
        function = ctypes.CDLL(None).sched_yield
    return ctypes.cast(function, ctypes.c_void_p).value or 0


# What Numba lacks: atomic access to a ticket, and calling a function by its address.

_INTEGER = ir.IntType(64)
_intrinsic: Callable[[Any], Any] = intrinsic  # callers leave out the first argument, which mypy cannot know


@_intrinsic
def _peek(_: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load_atomic(builder.inttoptr(values[0], _INTEGER.as_pointer()), "acquire", 8)

    return types.int64(types.int64), generate


@_intrinsic
def _replace(_: Any, address: Any, old: Any, new: Any) -> Any:
    """Put `new` in place of `old`, and say whether `old` was there."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        ticket = builder.inttoptr(values[0], _INTEGER.as_pointer())
        return builder.extract_value(builder.cmpxchg(ticket, values[1], values[2], "acq_rel", "acquire"), 1)

    return types.boolean(types.int64, types.int64, types.int64), generate


@_intrinsic
def _call(_: Any, address: Any, arguments: Any) -> Any:
    """Call with a tuple of integers or addresses, for an integer that a function without a result leaves undefined."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(_INTEGER, [_INTEGER] * len(arguments))
        unpacked = [builder.extract_value(values[1], place) for place in range(len(arguments))]
        return builder.call(builder.inttoptr(values[0], kind.as_pointer()), unpacked)

    return types.int64(types.int64, arguments), generate


@inlined
def _address(tickets: Ints, block: int) -> int:
    return np.int64(tickets.ctypes.data) + 8 * block  # type: ignore[return-value]


@inlined
def _do_block(brief: _Brief, tickets: Ints, block: int, swarm: int) -> None:
    ticket = _address(tickets, block)
    first = block * brief.lanes
    ended = _call(brief.simulate, (brief.directory, brief.work, first, ticket, swarm + _CLAIMED))
    if ended and _replace(ticket, swarm + _CLAIMED, swarm + _HANDING_IN):
        _call(brief.hand_in, (brief.directory, brief.work, first))
        _replace(ticket, swarm + _HANDING_IN, swarm + _DONE)


@inlined
def _do_open_blocks(brief: _Brief, tickets: Ints) -> bool:
    """Returns whether there were any."""
    found = False
    for block in range(len(tickets)):
        ticket = _peek(_address(tickets, block))
        if ticket % _STATES == _OPEN and _replace(_address(tickets, block), ticket, ticket + _CLAIMED):
            _do_block(brief, tickets, block, ticket)
            found = True
    return found


@compiled
def _open(tickets: Ints, swarm: int) -> None:
    for block in range(len(tickets)):
        _replace(_address(tickets, block), _peek(_address(tickets, block)), swarm + _OPEN)


@compiled
def _lead(brief: _Brief, tickets: Ints, swarm: int) -> None:
    _do_open_blocks(brief, tickets)
    for block in range(len(tickets)):
        if _peek(_address(tickets, block)) == swarm + _CLAIMED:
            _do_block(brief, tickets, block, swarm)
        while _peek(_address(tickets, block)) != swarm + _DONE:
            _call(brief.give_way, ())


@compiled
def _follow(brief: _Brief, tickets: Ints) -> None:
    looks = 0
    while looks < _LOOKS_BEFORE_SLEEP:
        looks = 0 if _do_open_blocks(brief, tickets) else looks + 1
        _call(brief.give_way, ())
