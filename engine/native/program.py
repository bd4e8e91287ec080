"""What a recorder noted: one time step's work, as lists of statements.

A statement is a `Symbol` to work out, or one of the classes here. Ledgers live in numbered cells of memory.
"""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from rulecurve.engine.native.symbols import Symbol


class Store(NamedTuple):
    cell: int
    value: Any


class Reload(NamedTuple):
    """Bring back a value that an earlier function worked out and stored."""

    cell: int
    value: Symbol


class Output(NamedTuple):
    """Write a value to a column of the table of outputs, in the row of this step."""

    column: int
    value: Any


class Call(NamedTuple):
    function: int


class Skippable(NamedTuple):
    """A block that runs if the condition holds in any lane.

    Each of `merges` stands afterwards for its first argument if the block was skipped, and for its second if it ran.
    """

    condition: Symbol
    body: "list[Statement]"
    merges: list[Symbol]


Statement = Symbol | Store | Reload | Output | Call | Skippable


class Program(NamedTuple):
    step: list[Statement]
    shared_functions: list[list[Statement]]  # those that a `Call` names
    cells: int
    results: list[int]  # the cells that are handed back after the last step
    outputs: int  # columns


def nested(body: Iterable[Statement]) -> Iterator[Statement]:
    """The statements, and those inside them."""
    for statement in body:
        yield statement
        if isinstance(statement, Skippable):
            yield from nested(statement.body)


def values_taken(statement: Statement) -> Iterator[Symbol]:
    """The symbols that a statement, or any inside it, works on."""
    for each in nested([statement]):
        values: Iterable[Any] = ()
        if isinstance(each, Symbol):
            values = each.arguments
        elif isinstance(each, Store | Output):
            values = [each.value]
        elif isinstance(each, Skippable):
            values = [each.condition, *(argument for merge in each.merges for argument in merge.arguments)]
        yield from (value for value in values if isinstance(value, Symbol))
