"""Explicit, portable SIMD for numba: a value of type `Lanes` holds one float per frequency.

Arithmetic and comparisons work lane by lane, and plain numbers stand for the same number in
every lane. Each operation becomes LLVM vector code, which LLVM maps to AVX-512, AVX2,
SSE2 or NEON. Only compiled code can call these functions.
"""

import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from qfa_kernel.arrays import FloatArray

_FEATURES = cpu_target.target_context.codegen().magic_tuple()[2].split(",")
LANES = 8 if "+avx512f" in _FEATURES else 4
"""With more, the kernels' running sums would no longer fit in the registers."""

Lanes: TypeAlias = Any
Mask: TypeAlias = Any
"""One truth value per lane."""

# Callers leave out an intrinsic's first parameter, which numba's annotations do not say.
_operation: Callable[[Any], Any] = intrinsic
_CACHE_LINE = 64
_INDEX = ir.IntType(32)
_FLOATS = ir.VectorType(ir.DoubleType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(64), LANES)
_BITS = ir.VectorType(ir.IntType(1), LANES)


def aligned_zeros(*shape: int) -> FloatArray:
    """An array whose rows of lanes never straddle two cache lines."""
    length = math.prod(shape)
    memory = np.zeros(length + _CACHE_LINE)
    start = -memory.ctypes.data % _CACHE_LINE // memory.itemsize
    return memory[start : start + length].reshape(shape)


class _VectorType(types.Type):
    pass


_lanes, _mask = _VectorType("Lanes"), _VectorType("Mask")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, _FLOATS if kind == _lanes else _BITS)


def _operands(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """Plain numbers become lanes."""
    operands = []
    for kind, value in zip(signature.args, values, strict=True):
        if isinstance(kind, types.Number):
            value = _broadcast(builder, context.cast(builder, value, kind, types.float64))
        operands.append(value)
    return operands


def _broadcast(builder: Any, number: Any) -> Any:
    first = builder.insert_element(_FLOATS(ir.Undefined), number, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, LANES)(None))


def _llvm(builder: Any, name: str, *operands: Any) -> Any:
    kind = ir.FunctionType(_FLOATS, [_FLOATS] * len(operands))
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
    return builder.call(function, operands)


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    return lambda context, builder, signature, values: emit(
        builder, *_operands(context, builder, signature, values)
    )


def _unary(function: Any, kind: _VectorType, emit: Callable[..., Any]) -> None:
    type_callable(function)(lambda _: lambda a: kind if a == kind else None)
    lower_builtin(function, _VectorType)(_lowering(emit))


def _binary(function: Any, kind: _VectorType, result: Any, emit: Callable[..., Any]) -> None:
    type_callable(function)(lambda _: lambda a, b: result if kind in (a, b) else None)
    for pair in (_VectorType,) * 2, (_VectorType, types.Number), (types.Number, _VectorType):
        lower_builtin(function, *pair)(_lowering(emit))


_unary(operator.neg, _lanes, lambda b, x: b.fneg(x))
_unary(abs, _lanes, lambda b, x: _llvm(b, "fabs", x))
_unary(operator.invert, _mask, lambda b, x: b.xor(x, _BITS([1] * LANES)))
_binary(operator.add, _lanes, _lanes, lambda b, x, y: b.fadd(x, y))
_binary(operator.sub, _lanes, _lanes, lambda b, x, y: b.fsub(x, y))
_binary(operator.mul, _lanes, _lanes, lambda b, x, y: b.fmul(x, y))
_binary(operator.truediv, _lanes, _lanes, lambda b, x, y: b.fdiv(x, y))
_binary(operator.lt, _lanes, _mask, lambda b, x, y: b.fcmp_ordered("<", x, y))
_binary(operator.le, _lanes, _mask, lambda b, x, y: b.fcmp_ordered("<=", x, y))
_binary(operator.gt, _lanes, _mask, lambda b, x, y: b.fcmp_ordered(">", x, y))
_binary(operator.ge, _lanes, _mask, lambda b, x, y: b.fcmp_ordered(">=", x, y))
_binary(operator.eq, _lanes, _mask, lambda b, x, y: b.fcmp_ordered("==", x, y))
_binary(operator.and_, _mask, _mask, lambda b, x, y: b.and_(x, y))
_binary(operator.or_, _mask, _mask, lambda b, x, y: b.or_(x, y))


def _pick(builder: Any, comparison: str, x: Any, y: Any) -> Any:
    return builder.select(builder.fcmp_ordered(comparison, x, y), x, y)


def _fold(builder: Any, combine: Callable[..., Any], x: Any) -> Any:
    for power in range(LANES.bit_length() - 1):
        partners = ir.VectorType(_INDEX, LANES)([lane ^ 1 << power for lane in range(LANES)])
        x = combine(x, builder.shuffle_vector(x, x, partners))
    return builder.extract_element(x, _INDEX(0))


@_operation
def spread(_: Any, number: Any) -> Any:
    return _lanes(number), _lowering(lambda b, x: x)


@_operation
def lane_numbers(_: Any) -> Any:
    return _lanes(), _lowering(lambda b: _FLOATS([float(lane) for lane in range(LANES)]))


@_operation
def where(_: Any, mask: Any, yes: Any, no: Any) -> Any:
    return _lanes(mask, yes, no), _lowering(lambda b, *operands: b.select(*operands))


@_operation
def multiply_add(_: Any, x: Any, y: Any, z: Any) -> Any:
    """x·y + z, in one instruction where the processor has it."""
    return _lanes(x, y, z), _lowering(lambda b, *operands: _llvm(b, "fmuladd", *operands))


@_operation
def root(_: Any, x: Any) -> Any:
    return _lanes(x), _lowering(lambda b, x: _llvm(b, "sqrt", x))


@_operation
def rough_inverse(_: Any, x: Any) -> Any:
    """1/x to within 13 %, by negating the exponent. Applied twice, it gives x back exactly."""

    def emit(builder: Any, x: Any) -> Any:
        bits = builder.sub(_INTEGERS([0x7FE << 52] * LANES), builder.bitcast(x, _INTEGERS))
        return builder.bitcast(bits, _FLOATS)

    return _lanes(x), _lowering(emit)


@_operation
def larger(_: Any, x: Any, y: Any) -> Any:
    """y where x is NaN."""
    return _lanes(x, y), _lowering(lambda b, x, y: _pick(b, ">", x, y))


@_operation
def smaller(_: Any, x: Any, y: Any) -> Any:
    """y where x is NaN."""
    return _lanes(x, y), _lowering(lambda b, x, y: _pick(b, "<", x, y))


@_operation
def highest(_: Any, x: Any) -> Any:
    return types.float64(x), _lowering(lambda b, x: _fold(b, partial(_pick, b, ">"), x))


@_operation
def lowest(_: Any, x: Any) -> Any:
    return types.float64(x), _lowering(lambda b, x: _fold(b, partial(_pick, b, "<"), x))


@_operation
def total(_: Any, x: Any) -> Any:
    return types.float64(x), _lowering(lambda b, x: _fold(b, b.fadd, x))


@_operation
def count(_: Any, mask: Any) -> Any:
    def emit(builder: Any, mask: Any) -> Any:
        return builder.ctpop(builder.zext(builder.bitcast(mask, ir.IntType(LANES)), ir.IntType(64)))

    return types.int64(mask), _lowering(emit)


def _address(context: Any, builder: Any, signature: Any, values: Any, offset: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.gep(data, [offset], inbounds=True)


def _row_address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    offset = builder.mul(values[1], values[1].type(LANES))
    address = _address(context, builder, signature, values, offset)
    return builder.bitcast(address, _FLOATS.as_pointer())


@_operation
def load(_: Any, table: Any, row: Any) -> Any:
    """A row of a contiguous array, taken as a table with one column per lane."""
    return _lanes(table, types.intp), lambda context, builder, *call: builder.load(
        _row_address(context, builder, *call), align=8, typ=_FLOATS
    )


@_operation
def store(_: Any, table: Any, row: Any, x: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _row_address(context, builder, signature, values), align=8)

    return types.void(table, types.intp, x), emit


@_operation
def load_shared(_: Any, array: Any, index: Any) -> Any:
    """array[index] in every lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature, values, values[1])
        return _broadcast(builder, builder.load(address))

    return _lanes(array, types.intp), emit


def _lane_addresses(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """Each lane's own row: in its own column of a table, or in a plain array."""
    offsets = builder.fptosi(values[1], ir.VectorType(_INDEX, LANES))
    if signature.args[0].ndim == 2:
        offsets = builder.mul(offsets, offsets.type([LANES] * LANES))
        offsets = builder.add(offsets, offsets.type(list(range(LANES))))
    each = (builder.extract_element(offsets, _INDEX(lane)) for lane in range(LANES))
    wide = (builder.zext(offset, ir.IntType(64)) for offset in each)
    return [_address(context, builder, signature, values, offset) for offset in wide]


@_operation
def gather(_: Any, array: Any, rows: Any) -> Any:
    """Each lane reads its own row."""

    def emit(context: Any, builder: Any, *call: Any) -> Any:
        result = _FLOATS(ir.Undefined)
        for lane, address in enumerate(_lane_addresses(context, builder, *call)):
            result = builder.insert_element(result, builder.load(address), _INDEX(lane))
        return result

    return _lanes(array, rows), emit


@_operation
def clear(_: Any, table: Any, rows: Any) -> Any:
    """Each lane sets its own row to 0."""

    def emit(context: Any, builder: Any, *call: Any) -> None:
        for address in _lane_addresses(context, builder, *call):
            builder.store(ir.DoubleType()(0), address)

    return types.void(table, rows), emit


@_operation
def lane_of(_: Any, x: Any, lane: Any) -> Any:
    return types.float64(
        x, types.intp
    ), lambda context, builder, signature, values: builder.extract_element(*values)
