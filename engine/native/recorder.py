"""A `Machine` that notes what rules would do in one step, instead of doing it."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from typing import Any

from rulecurve.engine.native.operations import Ledger, Value
from rulecurve.engine.native.program import Call, Output, Program, Skippable, Statement, Store
from rulecurve.engine.native.symbols import Symbol, Varies, same, without_work

_PARTS_IN_A_SHARED_FUNCTION = 8


class _Block:
    """A function, or a skippable block within one, while it is being recorded."""

    def __init__(self, outer: "_Block | None" = None) -> None:
        self.outer = outer
        self.body: list[Statement] = []
        self.worked_out: dict[Hashable, Symbol] = {}
        self.cells: dict[int, Value] = {}  # what they are known to hold; None where that must be read from memory
        self.changed: dict[int, None] = {}  # the cells stored to, in order
        self.has_call = False  # after which nothing that outer blocks knew of the cells still holds

    def find(self, key: Hashable) -> Symbol | None:
        if key in self.worked_out or self.outer is None:
            return self.worked_out.get(key)
        return self.outer.find(key)

    def known(self, cell: int) -> Value:
        if cell in self.cells or self.has_call or self.outer is None:
            return self.cells.get(cell)
        return self.outer.known(cell)

    def forget_cells(self) -> None:
        self.cells.clear()
        self.has_call = True


class CellLedger:
    """A ledger in the compiled code's memory."""

    def __init__(self, recorder: "Recorder", cells: range) -> None:
        self._recorder = recorder
        self.cells = cells

    def __getitem__(self, item: int) -> Value:
        return self._recorder.load(self.cells[item])

    def __setitem__(self, item: int, value: Value) -> None:
        self._recorder.store(self.cells[item], value)

    def __len__(self) -> int:
        return len(self.cells)


class Recorder:
    """Make the ledgers that last, call `begin_step`, run the rules once, and take the `program`.

    Work that is asked for twice is recorded once, and a value read from a ledger is the one last put there wherever
    that is certain. So values stay in the processor's registers, although the rules pass them through ledgers.
    """

    def __init__(self) -> None:
        self.numbering = count()
        self._cells = 0
        self._outputs = 0
        self._in_step = False
        self._in_part = False
        self._for_all_candidates: dict[Hashable, Symbol] = {}
        self._block = _Block()
        self._functions: list[list[Statement]] = []
        self._function_numbers: dict[Hashable, int] = {}

    def begin_step(self) -> None:
        self._in_step = True

    def program(self, results: Iterable[Ledger]) -> Program:
        self._function_numbers.clear()  # its keys hold the rules, and through them a system that may be done with
        cells = [cell for ledger in results if isinstance(ledger, CellLedger) for cell in ledger.cells]
        return Program(self._block.body, self._functions, cells=self._cells, results=cells, outputs=self._outputs)

    # Inputs and outputs.

    def given(self, source: Hashable, varies: Varies) -> Symbol:
        """An input that is the same for all candidates."""
        return Symbol(self, "given", (), varies, source)

    def curve(self, row: int) -> Symbol:
        """A row of each candidate's plan, in the period of this step."""
        return self._symbol("curve", (), Varies.BY_CANDIDATE, row)

    def varied(self, table: int) -> Symbol:
        """This step's entry in one of the tables of `[candidate, step]` that a run is given."""
        return self._symbol("varied", (), Varies.BY_CANDIDATE, table)

    def output(self, ledger: Ledger) -> None:
        """Hand back a ledger at every step, as the next columns of the table of outputs."""
        for item in range(len(ledger)):
            self._block.body.append(Output(self._outputs, ledger[item]))
            self._outputs += 1

    # Arithmetic and memory.

    def record(self, operation: str, arguments: tuple[Any, ...]) -> Value:
        result = without_work(operation, arguments)
        if result is not None:
            return result
        varies = max(argument.varies for argument in arguments if type(argument) is Symbol)
        return self._symbol(operation, arguments, varies)

    def _symbol(self, operation: str, arguments: tuple[Any, ...], varies: Varies, source: Any = None) -> Symbol:
        key = (operation, source, *(each if type(each) is Symbol else float(each) for each in arguments))
        if varies != Varies.BY_CANDIDATE:
            if key not in self._for_all_candidates:
                self._for_all_candidates[key] = Symbol(self, operation, arguments, varies, source)
            return self._for_all_candidates[key]
        symbol = self._block.find(key)
        if symbol is None:
            symbol = self._block.worked_out[key] = Symbol(self, operation, arguments, varies, source)
            self._block.body.append(symbol)
        return symbol

    def load(self, cell: int) -> Value:
        value = self._block.known(cell)
        if value is None:
            value = self._block.cells[cell] = Symbol(self, "load", (), Varies.BY_CANDIDATE, cell)
            self._block.body.append(value)
        return value

    def store(self, cell: int, value: Value) -> None:
        held = self._block.known(cell)
        if held is None or not same(held, value):
            self._block.cells[cell] = value
            self._block.changed[cell] = None
            self._block.body.append(Store(cell, value))

    # What rules ask of a `Machine`.

    def ledger(self, items: int) -> CellLedger:
        cells = range(self._cells, self._cells + items)
        self._cells += items
        if self._in_step:  # memory is cleared only before the first step
            for cell in cells:
                self.store(cell, 0.0)
        return CellLedger(self, cells)

    @contextmanager
    def only_if_any(self, condition: Value) -> Iterator[None]:
        if type(condition) is not Symbol and condition:
            yield
            return
        outer = self._block
        inner = self._block = _Block(outer)
        yield
        self._block = outer
        if type(condition) is not Symbol:  # it can never hold, so the block is dropped
            return
        if inner.has_call:
            outer.forget_cells()
        merges = []
        for cell in inner.changed:
            skipped = outer.known(cell)
            ran = inner.known(cell)
            outer.changed[cell] = None
            outer.cells[cell] = None
            if skipped is not None and ran is not None:
                outer.cells[cell] = Symbol(self, "merge", (skipped, ran), Varies.BY_CANDIDATE)
                merges.append(outer.cells[cell])
        outer.body.append(Skippable(condition, inner.body, merges))

    def each(self, part: Callable[[int], None], items: Sequence[int], backwards: bool = False) -> None:
        if self._in_part:
            self._each_within_a_part(part, tuple(items), len(items) % _PARTS_IN_A_SHARED_FUNCTION, backwards)
            return
        self._in_part = True
        for item in reversed(items) if backwards else items:
            part(item)
        self._in_part = False

    def _each_within_a_part(
        self, part: Callable[[int], None], items: tuple[int, ...], in_place: int, backwards: bool
    ) -> None:
        """Write the first few parts in place, and call a function for the rest.

        Lists that end alike, as the courses of one river do, call the same functions. The code then grows with the
        length of the river, and not with its square.
        """
        head = items[:in_place]
        rest = items[in_place:]
        if not backwards:
            for item in head:
                part(item)
        if rest:
            self._block.body.append(Call(self._shared_function(part, rest, backwards)))
            self._block.forget_cells()
        if backwards:
            for item in reversed(head):
                part(item)

    def _shared_function(self, part: Callable[[int], None], items: tuple[int, ...], backwards: bool) -> int:
        key = (part, items, backwards)
        if key not in self._function_numbers:
            caller = self._block
            self._block = _Block()
            self._each_within_a_part(part, items, _PARTS_IN_A_SHARED_FUNCTION, backwards)
            self._function_numbers[key] = len(self._functions)
            self._functions.append(self._block.body)
            self._block = caller
        return self._function_numbers[key]
