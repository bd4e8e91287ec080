"""A vector type for Numba: one value for each of `WIDTH` candidates, held in SIMD registers.

Loops over candidates would pass through memory once for each line of the model. With this type the rules read like
scalar code, and their intermediate values never leave the registers. Arithmetic is plain IEEE, lane by lane.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 16

Lanes = Any  # for annotations: these exist only in compiled code
Rows = Any

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)


class _Primitive(types.Type):
    def __init__(self, name: str) -> None:
        super().__init__(name)


LANES, MASK, ROWS = _Primitive("Lanes"), _Primitive("Mask"), _Primitive("Rows")


@register_model(_Primitive)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        forms = {"Lanes": _VECTOR, "Mask": ir.VectorType(ir.IntType(1), WIDTH), "Rows": _VECTOR.as_pointer()}
        super().__init__(manager, kind, forms[kind.name])


def _widen(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    """A plain number stands for itself in every lane."""
    if kind in (LANES, MASK):
        return value
    first = builder.insert_element(_VECTOR(ir.Undefined), context.cast(builder, value, kind, types.float64), _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, WIDTH)(None))


def _generator(emit: Callable[..., Any]) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, *(_widen(context, builder, *pair) for pair in zip(values, signature.args, strict=True)))

    return generate


def _binary(result: Any, emit: Callable[..., Any], *operators: Any) -> Any:
    @intrinsic
    def function(_: Any, left: Any, right: Any) -> Any:
        return result(left, right), _generator(emit)

    def select(left, right):  # type: ignore[no-untyped-def]  # Numba wants the same signature as the lambda's
        return (lambda left, right: function(left, right)) if {left, right} & {LANES, MASK} else None

    for each in operators:
        overload(each, jit_options={"forceinline": True})(select)
    return function


_binary(LANES, lambda b, x, y: b.fadd(x, y), operator.add, operator.iadd)
_binary(LANES, lambda b, x, y: b.fsub(x, y), operator.sub, operator.isub)
_binary(LANES, lambda b, x, y: b.fmul(x, y), operator.mul)
_binary(LANES, lambda b, x, y: b.fdiv(x, y), operator.truediv)
_binary(MASK, lambda b, x, y: b.fcmp_ordered("<", x, y), operator.lt)
_binary(MASK, lambda b, x, y: b.fcmp_ordered("<=", x, y), operator.le)
_binary(MASK, lambda b, x, y: b.fcmp_ordered(">", x, y), operator.gt)
_binary(MASK, lambda b, x, y: b.fcmp_ordered(">=", x, y), operator.ge)
lesser: Any = _binary(LANES, lambda b, x, y: b.select(b.fcmp_ordered("<", x, y), x, y))
greater: Any = _binary(LANES, lambda b, x, y: b.select(b.fcmp_ordered(">", x, y), x, y))


def _where(_: Any, mask: Any, yes: Any, no: Any) -> Any:
    return LANES(mask, yes, no), _generator(lambda b, mask, yes, no: b.select(mask, yes, no))


def _every(_: Any, number: Any) -> Any:
    return LANES(number), _generator(lambda b, lanes: lanes)


def _anywhere(_: Any, mask: Any) -> Any:
    bits = ir.IntType(WIDTH)
    return types.boolean(mask), _generator(lambda b, mask: b.icmp_unsigned("!=", b.bitcast(mask, bits), bits(0)))


where: Any = intrinsic(_where)
every: Any = intrinsic(_every)  # a number, in every lane
anywhere: Any = intrinsic(_anywhere)  # whether a comparison holds in any lane


def _row(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.gep(values[0], [context.cast(builder, values[1], signature.args[1], types.intp)])


@intrinsic
def _load(_: Any, rows: Any, index: Any) -> Any:
    return LANES(rows, index), lambda context, b, *call: b.load(_row(context, b, *call), align=8)


@intrinsic
def _store(_: Any, rows: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(_widen(context, builder, values[2], value), _row(context, builder, signature, values), align=8)
        return context.get_dummy_value()

    return types.none(rows, index, value), generate


@overload(operator.getitem, jit_options={"forceinline": True})
def _getitem(rows, index):  # type: ignore[no-untyped-def]
    return (lambda rows, index: _load(rows, index)) if rows == ROWS else None


@overload(operator.setitem, jit_options={"forceinline": True})
def _setitem(rows, index, value):  # type: ignore[no-untyped-def]
    return (lambda rows, index, value: _store(rows, index, value)) if rows == ROWS else None


def splitter(fields: Any) -> Any:
    """A function that views `work[row, WIDTH]` as the named tuple `fields`, each field from its offset on."""
    named = types.NamedUniTuple(ROWS, len(fields._fields), fields)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        work, offsets = (
            context.make_array(kind)(context, builder, value).data
            for kind, value in zip(signature.args, values, strict=True)
        )
        base = builder.bitcast(work, _VECTOR.as_pointer())
        starts = [builder.load(builder.gep(offsets, [_INDEX(field)])) for field in range(named.count)]
        return context.make_tuple(builder, named, [builder.gep(base, [start]) for start in starts])

    return intrinsic(lambda _, work, offsets: (named(work, offsets), generate))
