"""A program as text in LLVM's assembly language (https://llvm.org/docs/LangRef.html).

The text holds no number of the project: those are read from tables at run time, so editing one changes no code.
Arithmetic is plain IEEE, lane by lane, with nothing fused or reordered. That is why every processor, at every vector
width, gives the same result as NumPy does.
"""

import struct
from itertools import count
from typing import Any, NamedTuple

from rulecurve.engine.native.arranging import Function, is_large, passes
from rulecurve.engine.native.frame import STEP_ARGUMENTS, STEP_PARAMETERS, Pass, Sizes, frame_text
from rulecurve.engine.native.program import Call, Output, Program, Reload, Skippable, Statement, Store
from rulecurve.engine.native.symbols import GIVE_FLAGS, Symbol, Varies

_ARITHMETIC = {"add": "fadd", "sub": "fsub", "mul": "fmul", "div": "fdiv", "lt": "fcmp olt", "le": "fcmp ole"}
_PIECE = ("x", "y", "slope")  # a row of `operations.polyline`


class Listing(NamedTuple):
    """The text, and what its tables must hold."""

    text: str
    sizes: Sizes
    numbers: list[Symbol]
    tables: list[list[Symbol]]  # for each pass over the record, the columns of its table, which has one row a step


def listing(program: Program, lanes: int) -> Listing:
    """`lanes` is the most that the processor likes. A large pass gets fewer, or its values would crowd the caches."""
    arranged = passes(program)
    if any(map(is_large, arranged)):
        lanes = min(lanes, 8)
    writer = _Writer(program, lanes)
    written = [writer.one_pass(number, functions) for number, functions in enumerate(arranged)]
    sizes = Sizes(lanes, cells=len(writer.cells), results=len(program.results), outputs=program.outputs)
    text = "\n".join([frame_text(sizes, written), *writer.lines])
    return Listing(text, sizes, numbers=list(writer.numbers), tables=list(map(list, writer.tables)))


class _Writer:
    def __init__(self, program: Program, lanes: int) -> None:
        self.lanes = lanes
        self.vector = f"<{lanes} x double>"
        self.flags = f"<{lanes} x i1>"
        self.lines: list[str] = []
        self.cells = {cell: place for place, cell in enumerate(program.results)}
        self.numbers: dict[Symbol, int] = {}
        self.tables: list[dict[Symbol, int]] = []
        self._shared_functions = program.shared_functions
        self._called: list[int] = []  # in this pass
        self._names = count()
        self._label = "entry"  # of the basic block being written

    def one_pass(self, number: int, functions: list[Function]) -> Pass:
        """Write the functions of a pass's step, and those that they call."""
        self.tables.append({})
        self._called = []
        names = [f"pass{number}.part{part}" for part in range(len(functions))]
        for name, body in zip(names, functions, strict=True):
            self._function(name, body)
        for function in self._called:  # it grows as it is walked
            self._function(self._shared_name(function), self._shared_functions[function])
        return Pass(columns=len(self.tables[-1]), functions=names)

    def _shared_name(self, function: int) -> str:
        return f"pass{len(self.tables) - 1}.shared{function}"

    def _function(self, name: str, body: list[Statement]) -> None:
        self.lines.append(f"define internal void @{name}({STEP_PARAMETERS}) #0 {{")
        self._begin("entry")
        self._statements(body)
        self.lines.append("  ret void\n}")

    def _begin(self, label: str) -> None:
        self._label = label
        self.lines.append(f"{label}:")

    def _do(self, instruction: str) -> None:
        self.lines.append(f"  {instruction}")

    def _let(self, instruction: str) -> str:
        """Write an instruction, and return the name of its result."""
        name = f"%t{next(self._names)}"
        self._do(f"{name} = {instruction}")
        return name

    def _statements(self, body: list[Statement]) -> None:
        for statement in body:
            if isinstance(statement, Symbol):
                self._do(f"%v{statement.number} = {self._instruction(statement)}")
            elif isinstance(statement, Store):
                self._do(f"store {self.vector} {self._value(statement.value)}, ptr {self._cell(statement.cell)}")
            elif isinstance(statement, Output):
                self._output(statement)
            elif isinstance(statement, Call):
                if statement.function not in self._called:
                    self._called.append(statement.function)
                self._do(f"call void @{self._shared_name(statement.function)}({STEP_ARGUMENTS})")
            elif isinstance(statement, Reload):
                self._do(f"%v{statement.value.number} = load {self.vector}, ptr {self._cell(statement.cell)}")
            else:
                self._skippable(statement)

    def _instruction(self, symbol: Symbol) -> str:
        operation = symbol.operation
        arguments = symbol.arguments
        vector = self.vector
        if operation in _ARITHMETIC:
            return f"{_ARITHMETIC[operation]} {vector} {self._value(arguments[0])}, {self._value(arguments[1])}"
        if operation in ("min", "max"):
            return self._extreme(operation, *map(self._value, arguments))
        if operation == "where":
            return self._select(self._flag(arguments[0]), self._value(arguments[1]), self._value(arguments[2]))
        if operation in ("and", "or"):
            return f"{operation} {self.flags} {self._flag(arguments[0])}, {self._flag(arguments[1])}"
        if operation == "load":
            return f"load {vector}, ptr {self._cell(symbol.source)}"
        if operation == "curve":
            return f"load {vector}, ptr {self._let(f'getelementptr {vector}, ptr %curves, i64 {symbol.source}')}"
        if operation == "varied":
            return f"call {vector} @varied(ptr %directory, i64 {symbol.source}, i64 %step, i64 %first)"
        return self._interpolation(*arguments)

    def _extreme(self, which: str, left: str, right: str) -> str:
        left_wins = self._let(f"fcmp {'olt' if which == 'min' else 'ogt'} {self.vector} {left}, {right}")
        return self._select(left_wins, left, right)

    def _select(self, flag: str, if_true: str, if_false: str) -> str:
        return f"select {self.flags} {flag}, {self.vector} {if_true}, {self.vector} {if_false}"

    # Where values come from.

    def _cell(self, cell: int) -> str:
        return self._let(f"getelementptr {self.vector}, ptr %work, i64 {self.cells.setdefault(cell, len(self.cells))}")

    def _scalar(self, table: str, place: object) -> str:
        address = self._let(f"getelementptr double, ptr {table}, i64 {place}")
        return self._let(f"load double, ptr {address}")

    def _from_tables(self, symbol: Symbol) -> str:
        if symbol.varies == Varies.NEVER:
            return self._scalar("%numbers", self.numbers.setdefault(symbol, len(self.numbers)))
        return self._scalar("%row", self.tables[-1].setdefault(symbol, len(self.tables[-1])))

    def _in_every_lane(self, scalar: str) -> str:
        one = self._let(f"insertelement {self.vector} poison, double {scalar}, i64 0")
        everywhere = f"<{self.lanes} x i32> zeroinitializer"
        return self._let(f"shufflevector {self.vector} {one}, {self.vector} poison, {everywhere}")

    def _value(self, value: Any) -> str:
        if not isinstance(value, Symbol):
            return f"splat (double 0x{struct.pack('>d', value).hex()})"
        if value.varies == Varies.BY_CANDIDATE:
            return f"%v{value.number}"
        return self._in_every_lane(self._from_tables(value))

    def _flag(self, value: Any) -> str:
        if isinstance(value, Symbol) and value.varies == Varies.BY_CANDIDATE and value.operation in GIVE_FLAGS:
            return f"%v{value.number}"
        return self._let(f"fcmp one {self.vector} {self._value(value)}, zeroinitializer")

    # Statements that take more than a line.

    def _skippable(self, block: Skippable) -> None:
        if block.condition.varies == Varies.BY_CANDIDATE:
            bits = self._let(f"bitcast {self.flags} {self._flag(block.condition)} to i{self.lanes}")
            holds = self._let(f"icmp ne i{self.lanes} {bits}, 0")
        else:  # the table holds 1.0 or 0.0, and comparing it as an integer leaves the vector units free
            bits = self._let(f"bitcast double {self._from_tables(block.condition)} to i64")
            holds = self._let(f"icmp ne i64 {bits}, 0")
        inside = f"inside{next(self._names)}"
        after = f"after{next(self._names)}"
        if_skipped = [f"[{self._value(merge.arguments[0])}, %{self._label}]" for merge in block.merges]
        self._do(f"br i1 {holds}, label %{inside}, label %{after}")
        self._begin(inside)
        self._statements(block.body)
        if_run = [f"[{self._value(merge.arguments[1])}, %{self._label}]" for merge in block.merges]
        self._do(f"br label %{after}")
        self._begin(after)
        for merge, skipped, run in zip(block.merges, if_skipped, if_run, strict=True):
            self._do(f"%v{merge.number} = phi {self.vector} {skipped}, {run}")

    def _interpolation(self, line: Symbol, at: Any) -> str:
        """A loop over the line's pieces, in which each lane keeps the last piece that starts at or before its x.

        The line's entry in the numbers says where in them its count of rows stands. The pieces follow that.
        """
        place = self._let(f"bitcast double {self._from_tables(line)} to i64")
        table = self._let(f"getelementptr double, ptr %numbers, i64 {place}")
        rows = self._let(f"load i64, ptr {table}")
        first_piece = self._let(f"getelementptr double, ptr {table}, i64 1")
        end = self._let(f"getelementptr [3 x double], ptr {table}, i64 {rows}, i64 -2")  # the last row
        second_piece = self._let(f"getelementptr double, ptr {first_piece}, i64 3")
        initial = self._piece(first_piece)
        x = self._let(self._extreme("max", self._value(at), initial["x"]))
        x = self._let(self._extreme("min", x, self._in_every_lane(self._scalar(end, _PIECE.index("x")))))

        before = self._label
        loop = f"pieces{next(self._names)}"
        self._do(f"br label %{loop}")
        self._begin(loop)
        piece = self._let(f"phi ptr [{second_piece}, %{before}], [%{loop}.next, %{loop}]")
        so_far = {
            field: self._let(f"phi {self.vector} [{initial[field]}, %{before}], [%{loop}.{field}, %{loop}]")
            for field in _PIECE
        }
        offered = self._piece(piece)
        reached = self._let(f"fcmp ole {self.vector} {offered['x']}, {x}")
        for field in _PIECE:
            self._do(f"%{loop}.{field} = {self._select(reached, offered[field], so_far[field])}")
        self._do(f"%{loop}.next = getelementptr double, ptr {piece}, i64 3")
        more = self._let(f"icmp ne ptr %{loop}.next, {end}")
        self._do(f"br i1 {more}, label %{loop}, label %{loop}.end")
        self._begin(f"{loop}.end")

        along = self._let(f"fsub {self.vector} {x}, %{loop}.x")
        rise = self._let(f"fmul {self.vector} {along}, %{loop}.slope")
        return f"fadd {self.vector} %{loop}.y, {rise}"

    def _piece(self, address: str) -> dict[str, str]:
        return {field: self._in_every_lane(self._scalar(address, place)) for place, field in enumerate(_PIECE)}

    def _output(self, output: Output) -> None:
        value = self._value(output.value)
        if self.lanes == 1:  # a call for each of a trace's many columns would take most of its time
            address = self._let(f"getelementptr double, ptr %outputs, i64 {output.column}")
            self._do(f"store {self.vector} {value}, ptr {address}")
        else:
            column = f"ptr %directory, ptr %outputs, i64 {output.column}"
            self._do(f"call void @output({column}, i64 %first, {self.vector} {value})")
