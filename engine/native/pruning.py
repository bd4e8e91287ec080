"""Dropping the work that no result depends on.

Rules keep all their workings, so that a page can say why a step went as it did. A search asks only for totals, and
pays only for those.
"""

from collections import defaultdict
from typing import Any

from rulecurve.engine.native.program import Call, Output, Program, Skippable, Statement, Store, nested
from rulecurve.engine.native.symbols import Symbol


def pruned(program: Program) -> Program:
    cells = _needed_cells(program)
    return program._replace(
        step=_needed_work(program.step, cells, set(), set()),
        shared_functions=[_needed_work(body, cells, set(), set()) for body in program.shared_functions],
    )


def _needed_cells(program: Program) -> set[int]:
    """The results, and every cell that is read on the way to them or to an output."""
    stored: dict[int, list[Any]] = defaultdict(list)
    waiting: list[Any] = []
    for body in (program.step, *program.shared_functions):
        for statement in nested(body):
            if isinstance(statement, Store):
                stored[statement.cell].append(statement.value)
            elif isinstance(statement, Output):
                waiting.append(statement.value)
            elif isinstance(statement, Skippable):
                waiting.append(statement.condition)

    cells = set(program.results)
    for cell in cells:
        waiting += stored[cell]
    seen = set()
    while waiting:
        value = waiting.pop()
        if isinstance(value, Symbol) and value not in seen:
            seen.add(value)
            waiting += value.arguments
            if value.operation == "load" and value.source not in cells:
                cells.add(value.source)
                waiting += stored[value.source]
    return cells


def _needed_work(body: list[Statement], cells: set[int], used: set[Any], overwritten: set[int]) -> list[Statement]:
    """Go backwards, so that it is known of each statement whether a later one needs it.

    `used` collects the values that later statements take. `overwritten` holds the cells that are sure to be stored to
    again before they are read.
    """
    kept: list[Statement] = []
    for statement in reversed(body):
        if isinstance(statement, Symbol):
            if statement not in used:
                continue
            used.update(statement.arguments)
            if statement.operation == "load":
                overwritten.discard(statement.source)
        elif isinstance(statement, Store):
            if statement.cell not in cells or statement.cell in overwritten:
                continue
            used.add(statement.value)
            overwritten.add(statement.cell)
        elif isinstance(statement, Output):
            used.add(statement.value)
        elif isinstance(statement, Call):
            overwritten.clear()
        elif isinstance(statement, Skippable):
            merges = [merge for merge in statement.merges if merge in used]
            used.update(argument for merge in merges for argument in merge.arguments)
            statement = Skippable(statement.condition, _needed_work(statement.body, cells, used, overwritten), merges)
            overwritten -= {each.cell for each in nested(statement.body) if isinstance(each, Store)}  # it may not run
            if not statement.body and not merges:
                continue
            used.add(statement.condition)
        kept.append(statement)
    return kept[::-1]
