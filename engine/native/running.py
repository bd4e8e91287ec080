"""Running compiled code: filling its tables, and handing it candidates block by block."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np

from rulecurve.engine.basics.arrays import Floats, Ints
from rulecurve.engine.native.emitting import listing
from rulecurve.engine.native.frame import Directory
from rulecurve.engine.native.machine_code import Processor, machine_code
from rulecurve.engine.native.program import Program
from rulecurve.engine.native.pruning import pruned
from rulecurve.engine.native.symbols import WITH_NUMPY, Symbol, Varies
from rulecurve.engine.native.threads import pool

Lookup = Callable[[Hashable], Any]  # from the source of a given to its number, its values by step, or its line

_CACHE_LINE = 64  # bytes
_VALUES_AT_ONCE = 4_000_000  # bounds the memory of the workings while a long record's table is filled


class Compiled:
    """A program's machine code. It serves every system of the same build, whatever its numbers and its record."""

    def __init__(self, program: Program, processor: Processor, lanes: int) -> None:
        self.listing = listing(pruned(program), lanes)
        self.code = machine_code(self.listing.text, processor, tuned=lanes > 1)  # a lone plan waits most for the build
        self._workings = _in_order_of_need([*self.listing.numbers, *chain(*self.listing.tables)])

    def tables(self, lookup: Lookup, steps: int) -> tuple[Floats, Floats]:
        """All that is the same for every candidate, worked out with NumPy: the numbers, and the passes' tables."""
        values: dict[Symbol, Any] = {}
        ends = np.cumsum([steps * len(columns) for columns in self.listing.tables])
        joined = np.empty(ends[-1])
        tables = [table.reshape(steps, -1) for table in np.split(joined, ends[:-1])]
        steps_at_once = max(_VALUES_AT_ONCE // len(self._workings), 1)
        for first in range(0, steps, steps_at_once):
            rows = slice(first, first + steps_at_once)
            with np.errstate(divide="ignore", invalid="ignore"):
                for symbol in self._workings:
                    if symbol.operation != "given":
                        arguments = (values[each] if type(each) is Symbol else each for each in symbol.arguments)
                        values[symbol] = WITH_NUMPY[symbol.operation](*arguments)
                    elif symbol.varies == Varies.BY_STEP:
                        values[symbol] = lookup(symbol.source)[rows]
                    else:
                        values[symbol] = lookup(symbol.source)
            for table, columns in zip(tables, self.listing.tables, strict=True):
                by_column = np.empty(table[rows].shape[::-1])
                for column, symbol in enumerate(columns):
                    by_column[column] = values[symbol]
                table[rows] = by_column.T
        return _packed([values[symbol] for symbol in self.listing.numbers]), joined


def _in_order_of_need(wanted: list[Symbol]) -> list[Symbol]:
    """These symbols and all that they are made from, each after its arguments."""
    needed = set()
    waiting = list(wanted)
    while waiting:
        symbol = waiting.pop()
        if isinstance(symbol, Symbol) and symbol not in needed:
            needed.add(symbol)
            waiting += symbol.arguments
    return sorted(needed, key=lambda symbol: symbol.number)


def _packed(numbers: list[Any]) -> Floats:
    """A line is too long for its entry, so that holds the place, further on, of its count of rows and the rows."""

    def integer(value: int) -> Floats:
        return np.array([value], np.int64).view(np.float64)

    entries = []
    lines = []
    end = len(numbers)
    for number in numbers:
        if np.ndim(number):
            entries.append(integer(end))
            lines += [integer(len(number)), number.ravel()]
            end += 1 + number.size
        else:
            entries.append(np.array([number], np.float64))
    return np.concatenate([*entries, *lines])


class Simulator:
    """Compiled code with the tables of one system."""

    def __init__(self, compiled: Compiled, lookup: Lookup, period_of_step: Ints) -> None:
        self.code = compiled.code
        self.sizes = compiled.listing.sizes
        self.period_of_step = np.ascontiguousarray(period_of_step, np.int64)
        self.numbers, self.tables = compiled.tables(lookup, len(period_of_step))


class Batch:
    """Some candidates for a simulator, and room for their results.

    It holds on to every array whose address the compiled code is given. The caller sees to their shapes.
    """

    def __init__(
        self,
        simulator: Simulator,
        plans: Floats,
        candidates: int,
        varied: Sequence[Floats] = (),
        outputs: Floats | None = None,
    ) -> None:
        """`plans` is `[candidate, curve, period]`, or has one plan for all. `varied` has `[candidate, step]`s."""
        self.simulator = simulator
        self.lanes = simulator.sizes.lanes
        self.plans = np.require(plans, np.float64, ["C", "A"])
        self.results = np.empty((simulator.sizes.results, self.blocks(candidates) * self.lanes))
        self._varied = [np.require(table, np.float64, ["A"]) for table in varied]
        self._outputs = outputs
        entries = {
            Directory.STEPS: len(simulator.period_of_step),
            Directory.PERIOD_OF_STEP: simulator.period_of_step.ctypes.data,
            Directory.TABLES: simulator.tables.ctypes.data,
            Directory.NUMBERS: simulator.numbers.ctypes.data,
            Directory.CURVES: plans.shape[1],
            Directory.PERIODS: plans.shape[2],
            Directory.PLANS: self.plans.ctypes.data,
            Directory.PLAN_STRIDE: plans[0].size if len(plans) > 1 else 0,
            Directory.CANDIDATES: candidates,
            Directory.RESULTS: self.results.ctypes.data,
            Directory.RESULT_STRIDE: self.results.shape[1],
            Directory.OUTPUTS: 0 if outputs is None else outputs.ctypes.data,
        }
        directory = [entries[entry] for entry in sorted(entries)]
        for table in self._varied:
            directory += [table.ctypes.data, *(stride // table.itemsize for stride in table.strides)]
        self.directory = np.array(directory, np.int64)

    def blocks(self, candidates: int) -> int:
        return -(-candidates // self.lanes)

    def new_work(self) -> Floats:
        """One thread's memory. It starts on a cache line, as the compiled code's vectors must."""
        size = (self.simulator.sizes.cells + self.plans[0].size) * self.lanes
        spare = np.empty(size + 2 * _CACHE_LINE // 8)
        skip = -spare.ctypes.data % (2 * _CACHE_LINE) // 8
        return spare[skip : skip + size]

    def run(self, threads: int = 1) -> Floats:
        """The results, as `[result, candidate]`."""
        candidates = int(self.directory[Directory.CANDIDATES])
        firsts = iter(range(0, candidates, self.lanes))  # shared, so each thread takes the next block that is left
        helpers = [pool().submit(self._work_through, firsts) for _ in range(min(threads, self.blocks(candidates)) - 1)]
        self._work_through(firsts)
        for helper in helpers:
            helper.result()
        return self.results[:, :candidates]

    def _work_through(self, firsts: Iterator[int]) -> None:
        work = self.new_work()
        ticket = np.zeros(1, np.int64)  # nobody else takes this thread's blocks
        code = self.simulator.code
        directory_at = self.directory.ctypes.data
        work_at = work.ctypes.data
        ticket_at = ticket.ctypes.data
        for first in firsts:
            code.simulate(directory_at, work_at, first, ticket_at, 0)
            code.hand_in(directory_at, work_at, first)
