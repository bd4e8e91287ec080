"""Arranging a large step so that it runs as fast, for its size, as a small one, and compiles in proportion to its size.

Work that shares nothing with the rest, such as an unconnected basin, is taken through the whole record in a pass of its
own, and so stays in the processor's nearest caches. Work that is still too long is cut into functions, since LLVM's
time grows faster than a function's length.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count

from rulecurve.engine.native.program import Call, Program, Reload, Skippable, Statement, Store, nested, values_taken
from rulecurve.engine.native.symbols import GIVE_FLAGS, Symbol, varies_by_candidate

_STATEMENTS_IN_A_PASS = 1200  # about what fits a processor's cache of decoded instructions
_STATEMENTS_IN_A_FUNCTION = 15_000

Function = list[Statement]


def passes(program: Program) -> list[list[Function]]:
    """For each pass over the record, the functions that make up its step."""
    needs = _needs(program)
    bundles: list[list[int]] = [[]]
    size = 0
    for part in _unconnected_parts(needs):
        part_size = sum(_size(program.step[place]) for place in part)
        if size and size + part_size > _STATEMENTS_IN_A_PASS:
            bundles.append([])
            size = 0
        bundles[-1] += part  # small parts share a pass: the processor overlaps their work
        size += part_size
    spare_cells = count(program.cells)
    return [_cut([program.step[place] for place in sorted(bundle)], spare_cells) for bundle in bundles]


def is_large(one_pass: list[Function]) -> bool:
    return sum(_size(statement) for function in one_pass for statement in function) > 2 * _STATEMENTS_IN_A_PASS


def _size(statement: Statement) -> int:
    return sum(1 for _ in nested([statement]))


def _defined(statement: Statement) -> list[Symbol]:
    """The values that a statement leaves for later ones."""
    if isinstance(statement, Skippable):
        return statement.merges
    return [statement] if isinstance(statement, Symbol) else []


def _touched(body: list[Statement], by_function: list[set[int]]) -> set[int]:
    """The cells that are read or written, in whatever is called too."""
    cells = set()
    for statement in nested(body):
        if isinstance(statement, Store):
            cells.add(statement.cell)
        elif isinstance(statement, Call):
            cells |= by_function[statement.function]
        elif isinstance(statement, Symbol) and statement.operation == "load":
            cells.add(statement.source)
    return cells


def _needs(program: Program) -> list[set[int]]:
    """For each statement of the step, the places of the earlier ones that must stay before it."""
    by_function: list[set[int]] = []
    for body in program.shared_functions:  # each calls only earlier ones
        by_function.append(_touched(body, by_function))

    defined_at: dict[Symbol, int] = {}
    last_touched_at: dict[int, int] = {}
    needs = []
    for place, statement in enumerate(program.step):
        earlier = {defined_at[value] for value in values_taken(statement) if value in defined_at}
        for cell in _touched([statement], by_function):
            earlier.add(last_touched_at.get(cell, place))
            last_touched_at[cell] = place
        needs.append(earlier - {place})
        defined_at.update(dict.fromkeys(_defined(statement), place))
    return needs


def _unconnected_parts(needs: list[set[int]]) -> list[list[int]]:
    neighbours = defaultdict(list)
    for place, earlier in enumerate(needs):
        for other in earlier:
            neighbours[place].append(other)
            neighbours[other].append(place)
    parts = []
    seen = set()
    for first in range(len(needs)):
        if first not in seen:
            seen.add(first)
            part = [first]
            for place in part:  # it grows as it is walked
                found = set(neighbours[place]) - seen
                seen |= found
                part += found
            parts.append(part)
    return parts


def _cut(statements: list[Statement], spare_cells: Iterator[int]) -> list[Function]:
    """Functions of bounded length. A value that a later function takes goes to it through a cell of its own."""
    functions: list[Function] = [[]]
    size = 0
    defined: set[Symbol] = set()
    cell_of: dict[Symbol, int] = {}
    at_hand: set[Symbol] = set()

    def fetch(value: Symbol) -> None:
        if value in at_hand or value not in defined:
            return
        at_hand.add(value)
        if value.operation in (*GIVE_FLAGS, "curve"):  # cells hold only numbers, and a curve is in memory already
            for argument in filter(varies_by_candidate, value.arguments):
                fetch(argument)
            functions[-1].append(value)
            return
        if value not in cell_of:
            cell_of[value] = next(spare_cells)
        functions[-1].append(Reload(cell_of[value], value))

    for statement in statements:
        if size > _STATEMENTS_IN_A_FUNCTION:
            functions.append([])
            at_hand.clear()
            size = 0
        for value in values_taken(statement):
            fetch(value)
        functions[-1].append(statement)
        size += _size(statement)
        defined.update(_defined(statement))
        at_hand.update(_defined(statement))
    return [list(_with_stores(function, cell_of)) for function in functions]


def _with_stores(function: Function, cell_of: dict[Symbol, int]) -> Iterator[Statement]:
    """Each value that a later function takes is stored at once, which frees its register."""
    for statement in function:
        yield statement
        for value in _defined(statement):
            if value in cell_of:
                yield Store(cell_of[value], value)
