"""Eight neighbouring entries of an array as one value, which a processor handles at once.

The loops of the kernels are some thirteen steps long. A compiler does not vectorise those, and
spelling it out makes them about three times as fast. Values add, subtract and multiply, also with
a number. Arrays are padded to `rounded_up`; once compiled, only NUMBA_BOUNDSCHECK=1 checks that.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from tramo.arrays import Array
from tramo.jit import address, inner


def eight(x: Array, *at: int) -> Array:
    """The entry x[at] and the next seven of its row."""
    return _entries(x, at).copy()


def put(values: Array, x: Array, *at: int) -> None:
    _entries(x, at)[:] = values


def add(values: Array, x: Array, *at: int) -> None:
    _entries(x, at)[:] += values


def zeros() -> Array:
    return np.zeros(8)


def total(values: Array) -> float:
    return float(values.sum())


def leading(values: Array) -> float:
    return float(values[0])


@inner
def rounded_up(size: int) -> int:
    return (size + 7) // 8 * 8


def _entries(x: Array, at: tuple[int, ...]) -> Array:
    if min(at) < 0 or at[-1] + 8 > x.shape[-1]:
        raise IndexError(f"Eight entries from {at} leave an array of the shape {x.shape}.")
    return np.asarray(x[at[:-1]][at[-1] : at[-1] + 8])


# What follows tells Numba the same.


class _Lanes(types.Type):  # type: ignore[misc]
    pass


_LANES, _VECTOR = _Lanes("eight float64"), ir.VectorType(ir.DoubleType(), 8)
_INDICES, _FIRST = types.VarArg(types.Integer), ir.IntType(32)(0)
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _is_place(x: Any, *at: Any) -> bool:
    places = [types.unliteral(place) for place in at if place]
    return bool(x.layout == "C" and x.dtype == types.float64 and places == [types.int64] * x.ndim)


def _pointer(context: Any, builder: Any, kinds: Any, values: Any) -> Any:
    array, *at = values
    if context.enable_boundscheck:
        address(context, builder, kinds[0], array, [*at[:-1], builder.add(at[-1], at[-1].type(7))])
    entry = address(context, builder, kinds[0], array, at)
    return builder.bitcast(entry, _VECTOR.as_pointer())


def _sum(builder: Any, left: Any, right: Any, negated: bool = False) -> Any:
    """A product that is added in the same expression is rounded once, where a processor can."""
    if getattr(right, "opname", "") != "fmul":
        return builder.fsub(left, right) if negated else builder.fadd(left, right)
    kind = ir.FunctionType(_VECTOR, [_VECTOR] * 3)
    fused = cgutils.get_or_insert_function(builder.module, kind, "llvm.fmuladd.v8f64")
    first, second = right.operands
    return builder.call(fused, [builder.fneg(first) if negated else first, second, left])


def _typed(function: Any, typer: Callable[..., Any]) -> None:
    type_callable(function)(lambda context: typer)


_typed(eight, lambda x, i, j=None, k=None: _LANES if _is_place(x, i, j, k) else None)
_typed(put, lambda values, x, i, j=None, k=None: types.none if _is_place(x, i, j, k) else None)
_typed(add, lambda values, x, i, j=None, k=None: types.none if _is_place(x, i, j, k) else None)
_typed(zeros, lambda: _LANES)
_typed(total, lambda values: types.float64)
_typed(leading, lambda values: types.float64)
lower_builtin(leading, _Lanes)(
    lambda context, builder, signature, values: builder.extract_element(values[0], _FIRST)
)
lower_builtin(zeros)(lambda *_: ir.Constant(_VECTOR, [0.0] * 8))


@lower_builtin(eight, types.Array, _INDICES)  # type: ignore[untyped-decorator]
def _eight(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_pointer(context, builder, signature.args, values), align=8)


@lower_builtin(put, _Lanes, types.Array, _INDICES)  # type: ignore[untyped-decorator]
def _put(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    builder.store(values[0], _pointer(context, builder, signature.args[1:], values[1:]), align=8)
    return context.get_dummy_value()


@lower_builtin(add, _Lanes, types.Array, _INDICES)  # type: ignore[untyped-decorator]
def _add(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    pointer = _pointer(context, builder, signature.args[1:], values[1:])
    builder.store(_sum(builder, builder.load(pointer, align=8), values[0]), pointer, align=8)
    return context.get_dummy_value()


@lower_builtin(total, _Lanes)  # type: ignore[untyped-decorator]
def _total(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    terms = [builder.extract_element(values[0], ir.IntType(32)(j)) for j in range(8)]
    while half := len(terms) // 2:
        terms = [builder.fadd(terms[j], terms[half + j]) for j in range(half)]
    return terms[0]


def _arithmetic(operation: Any, instruction: str) -> None:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        left, right = values
        if signature.args[0] != _LANES:
            first = builder.insert_element(ir.Constant(_VECTOR, None), left, _FIRST)
            everywhere = ir.Constant(ir.VectorType(ir.IntType(32), 8), None)
            left = builder.shuffle_vector(first, first, everywhere)
        if instruction == "fmul":
            return builder.fmul(left, right)
        return _sum(builder, left, right, instruction == "fsub")

    _typed(operation, lambda a, b: _LANES if b == _LANES and a in (b, types.float64) else None)
    lower_builtin(operation, _Lanes, _Lanes)(lower)
    lower_builtin(operation, types.float64, _Lanes)(lower)


for _operation, _instruction in (
    (operator.add, "fadd"), (operator.iadd, "fadd"),
    (operator.sub, "fsub"), (operator.isub, "fsub"),
    (operator.mul, "fmul"),
):  # fmt: skip
    _arithmetic(_operation, _instruction)
