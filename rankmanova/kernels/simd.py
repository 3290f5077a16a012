"""Fixed-length vectors for Numba, with the usual arithmetic operators.

These are LLVM's portable vector types: the compiler splits them into whatever registers the
processor has (AVX-512, AVX2, SSE, NEON). No loop then depends on the auto-vectoriser's mood.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, register_model

from rankmanova.kernels.arrays import Array
from rankmanova.kernels.compiler import kernel

intrinsic: Any = extending.intrinsic  # its type hints keep the first argument, which callers do not pass


@kernel
def aligned(shape: tuple[int, ...]) -> Array:
    """Zeros that start on a cache line, so that no vector of eight straddles two."""
    size = 1
    for length in shape:
        size *= length
    spare = np.zeros(size + 7)
    skip = -np.int64(spare.ctypes.data) % 64 // 8
    return spare[skip : skip + size].reshape(shape)


class Vector(types.Type):
    """The Numba type of `lanes` numbers of one dtype."""

    def __init__(self, dtype: Any, lanes: int) -> None:
        self.dtype, self.lanes = dtype, lanes
        super().__init__(name=f"Vector({dtype}, {lanes})")


@register_model(Vector)
class VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.lanes))


def _address(context: Any, builder: Any, signature: Any, args: Any, vector: Vector) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    offset = context.cast(builder, args[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(data, [offset]), context.get_value_type(vector).as_pointer())


def _shuffle(builder: Any, value: Any, lanes: Any) -> Any:
    picks = list(lanes)
    return builder.shuffle_vector(value, value, ir.Constant(ir.VectorType(ir.IntType(32), len(picks)), picks))


def _broadcast(context: Any, builder: Any, value: Any, source: Any, vector: Vector) -> Any:
    if isinstance(source, Vector):
        return value
    blank = ir.Constant(context.get_value_type(vector), None)
    scalar = context.cast(builder, value, source, vector.dtype)
    return _shuffle(builder, builder.insert_element(blank, scalar, cgutils.int32_t(0)), [0] * vector.lanes)


@intrinsic(prefer_literal=True)
def load(_: Any, array: Any, offset: Any, lanes: Any) -> Any:
    """array.flat[offset : offset + lanes], unchecked."""
    if array.layout != "C" or not isinstance(lanes, types.IntegerLiteral):
        return None
    vector = Vector(array.dtype, lanes.literal_value)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args, vector), align=1)

    return vector(array, offset, lanes), emit


@intrinsic
def store(_: Any, array: Any, offset: Any, vector: Any) -> Any:
    """array.flat[offset : offset + lanes] = vector, unchecked."""
    if array.layout != "C" or array.dtype != vector.dtype:
        return None

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args, vector), align=1)

    return types.void(array, offset, vector), emit


@intrinsic
def add(_: Any, array: Any, offset: Any, vector: Any) -> Any:
    """array.flat[offset : offset + lanes] += vector, unchecked; for floats."""
    if array.layout != "C" or array.dtype != vector.dtype:
        return None

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = _address(context, builder, signature, args, vector)
        builder.store(
            builder.fadd(builder.load(address, align=1), args[2], flags=["contract"]), address, align=1
        )

    return types.void(array, offset, vector), emit


@intrinsic
def prefetch(_: Any, array: Any, offset: Any) -> Any:
    """Start fetching array.flat[offset] from memory."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = _address(context, builder, signature, args, Vector(array.dtype, 1))
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        read, keep, data = map(cgutils.int32_t, (0, 3, 1))
        builder.call(function, [builder.bitcast(address, cgutils.voidptr_t), read, keep, data])

    return types.void(array, offset), emit


@intrinsic(prefer_literal=True)
def splat(_: Any, value: Any, lanes: Any) -> Any:
    """The same number in every lane."""
    if not isinstance(lanes, types.IntegerLiteral):
        return None
    vector = Vector(types.unliteral(value), lanes.literal_value)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _broadcast(context, builder, args[0], value, vector)

    return vector(value, lanes), emit


@intrinsic
def astype(_: Any, vector: Any, dtype: Any) -> Any:
    """Convert a vector to wider floats, or one of integers to floats or to integers of another width."""
    source, result = vector.dtype, Vector(dtype.instance_type, vector.lanes)
    if isinstance(source, types.Float):
        instruction = "fpext"
    elif isinstance(result.dtype, types.Float):
        instruction = "sitofp" if source.signed else "uitofp"
    elif result.dtype.bitwidth < source.bitwidth:
        instruction = "trunc"
    else:
        instruction = "sext" if source.signed else "zext"

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return getattr(builder, instruction)(args[0], context.get_value_type(result))

    return result(vector, dtype), emit


@intrinsic
def view(_: Any, vector: Any, dtype: Any) -> Any:
    """The same bits, read as another dtype."""
    target = dtype.instance_type
    result = Vector(target, vector.lanes * vector.dtype.bitwidth // target.bitwidth)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(args[0], context.get_value_type(result))

    return result(vector, dtype), emit


@intrinsic
def total(_: Any, vector: Any) -> Any:
    """The sum of the lanes, whose number is a power of two."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        plus = builder.fadd if isinstance(vector.dtype, types.Float) else builder.add
        value, half = args[0], vector.lanes // 2
        while half:
            value = plus(
                _shuffle(builder, value, range(half)), _shuffle(builder, value, range(half, 2 * half))
            )
            half //= 2
        return builder.extract_element(value, cgutils.int32_t(0))

    return vector.dtype(vector), emit


def _lane_by_lane(operation: str, letter: str) -> Any:
    @intrinsic
    def apply(_: Any, vector: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            name = f"llvm.{operation}.v{vector.lanes}{letter}{vector.dtype.bitwidth}"
            kind = ir.FunctionType(args[0].type, [args[0].type])
            return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)

        return vector(vector), emit

    return apply


count_ones = _lane_by_lane("ctpop", "i")  # the number of bits set in each lane
square_root = _lane_by_lane("sqrt", "f")


@intrinsic
def equals(_: Any, vector: Any, value: Any) -> Any:
    """1 in the lanes that hold this integer, and 0 in the others."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        same = builder.icmp_unsigned("==", args[0], _broadcast(context, builder, args[1], value, vector))
        return builder.zext(same, args[0].type)

    return vector(vector, value), emit


def _compare(context: Any, builder: Any, vector: Vector, left: Any, right: Any) -> Any:
    if isinstance(vector.dtype, types.Float):
        return builder.fcmp_ordered("<", left, right)
    return (builder.icmp_signed if vector.dtype.signed else builder.icmp_unsigned)("<", left, right)


@intrinsic
def any_below(_: Any, vector: Any, bound: Any) -> Any:
    """Whether some lane is less than the bound."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        below = _compare(
            context, builder, vector, args[0], _broadcast(context, builder, args[1], bound, vector)
        )
        return cgutils.is_not_null(builder, builder.bitcast(below, ir.IntType(vector.lanes)))

    return types.boolean(vector, bound), emit


@intrinsic
def where_below(_: Any, vector: Any, bound: Any, yes: Any, no: Any) -> Any:
    """np.where(vector < bound, yes, no); `no` is a vector, `bound` and `yes` may be numbers."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        below = _compare(
            context, builder, vector, args[0], _broadcast(context, builder, args[1], bound, vector)
        )
        return builder.select(below, _broadcast(context, builder, args[2], yes, no), args[3])

    return no(vector, bound, yes, no), emit


def _define(operators: tuple[Callable[..., Any], ...], for_integers: str, for_floats: str = "") -> None:
    """Typed and lowered directly: an overload would be compiled anew for each pair of types."""

    def result(left: Any, right: Any) -> Vector | None:
        vectors = {side for side in (left, right) if isinstance(side, Vector)}
        return vectors.pop() if len(vectors) == 1 else None

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = signature.return_type
        operands = [
            _broadcast(context, builder, *pair, vector) for pair in zip(args, signature.args, strict=True)
        ]
        if isinstance(vector.dtype, types.Float):
            return getattr(builder, for_floats)(*operands, flags=["contract"])
        return getattr(builder, for_integers)(*operands)

    for function in operators:
        extending.type_callable(function)(lambda _: result)
        for sides in ((Vector, types.Any), (types.Number, Vector)):
            extending.lower_builtin(function, *sides)(emit)


_define((operator.add, operator.iadd), "add", "fadd")
_define((operator.sub, operator.isub), "sub", "fsub")
_define((operator.mul, operator.imul), "mul", "fmul")
_define((operator.truediv,), "", "fdiv")
_define((operator.xor, operator.ixor), "xor")
_define((operator.or_,), "or_")
_define((operator.and_,), "and_")
_define((operator.lshift,), "shl")
_define((operator.rshift,), "lshr")
