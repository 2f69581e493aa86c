"""Twelve numbers as one value in numba: three registers of AVX2, and three chains of work.

Loops written with these keep their sums in registers, and fuse products with sums where the
processor can. Numba's own vectoriser does neither across an inner loop.
"""

import operator
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import (
    intrinsic,
    lower_builtin,
    models,
    register_jitable,
    register_model,
    type_callable,
)

from regiotool.arrays import Floats

_REGISTERS, _WIDTH = 3, 4  # kept apart, since LLVM takes one vector of twelve to pieces
LANES = _REGISTERS * _WIDTH
_FLOATS = ir.VectorType(ir.DoubleType(), _WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(64), _WIDTH)
_ALL = ir.ArrayType(_FLOATS, _REGISTERS)
_ZERO = ir.Constant(_FLOATS, None)

inlined: Callable[[Callable[..., Any]], Callable[..., Any]]
inlined = register_jitable(forceinline=True, error_model="numpy")


class _LanesType(types.Type):
    pass


_lanes = _LanesType("Lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _ALL))


def filled(number: float) -> Any:
    """One number in every lane."""
    raise TypeError("Lanes exist in compiled code only.")


def where_zero(lanes: Any, number: float) -> Any:
    """The number in the lanes that are zero, and zero in the others."""
    raise TypeError("Lanes exist in compiled code only.")


def times_power_of_two(lanes: Any, shifted: Any) -> Any:
    """``lanes`` times 2^k, for the whole number k that is in the lowest bits of ``shifted``."""
    raise TypeError("Lanes exist in compiled code only.")


def _registers(builder: Any, value: Any) -> Sequence[Any]:
    if value.type == _ALL:
        return list(cgutils.unpack_tuple(builder, value))
    index = ir.IntType(32)
    first = builder.insert_element(_ZERO, value, index(0))
    everywhere = ir.Constant(ir.VectorType(index, _WIDTH), None)
    return [builder.shuffle_vector(first, first, everywhere)] * _REGISTERS


def _define(function: Any, emit: Callable[..., Any], signatures: Sequence[tuple[Any, ...]]) -> None:
    """Let ``function`` give lanes, by ``emit`` on each register. A float stands for twelve."""

    def result(a: Any, b: Any = None) -> Any:
        return _lanes if ((a,) if b is None else (a, b)) in signatures else None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        operands = zip(*(_registers(builder, item) for item in arguments), strict=True)
        return cgutils.pack_array(builder, [emit(builder, *each) for each in operands])

    type_callable(function)(lambda context: result)
    for signature in signatures:
        lower_builtin(function, *signature)(lower)


def _arithmetic(name: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=["contract"])


def _choice(comparison: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(comparison, a, b), a, b)


def _emit_root(builder: Any, a: Any) -> Any:
    kind = ir.FunctionType(_FLOATS, [_FLOATS])
    root = cgutils.get_or_insert_function(builder.module, kind, f"llvm.sqrt.v{_WIDTH}f64")
    return builder.call(root, [a])


def _emit_where_zero(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("==", a, _ZERO), b, _ZERO)


def _emit_power_of_two(builder: Any, a: Any, b: Any) -> Any:
    exponent = builder.shl(builder.bitcast(b, _INTEGERS), ir.Constant(_INTEGERS, [52] * _WIDTH))
    return builder.bitcast(builder.add(builder.bitcast(a, _INTEGERS), exponent), _FLOATS)


_PAIRS = [pair for pair in product((_lanes, types.float64), repeat=2) if _lanes in pair]
_define(operator.add, _arithmetic("fadd"), _PAIRS)
_define(operator.iadd, _arithmetic("fadd"), _PAIRS)
_define(operator.sub, _arithmetic("fsub"), _PAIRS)
_define(operator.mul, _arithmetic("fmul"), _PAIRS)
_define(operator.truediv, _arithmetic("fdiv"), _PAIRS)
_define(np.minimum, _choice("<"), _PAIRS)
_define(np.maximum, _choice(">"), _PAIRS)
_define(where_zero, _emit_where_zero, _PAIRS)
_define(times_power_of_two, _emit_power_of_two, _PAIRS)
_define(operator.neg, lambda builder, a: builder.fneg(a), [(_lanes,)])
_define(np.sqrt, _emit_root, [(_lanes,)])
_define(filled, lambda builder, a: a, [(types.float64,)])


def _addresses(context: Any, builder: Any, kind: Any, array: Any, row: Any) -> list[Any]:
    data = context.make_array(kind)(context, builder, array).data
    rows = builder.bitcast(data, _ALL.as_pointer())
    return [builder.gep(rows, [row, row.type(k)]) for k in range(_REGISTERS)]


@intrinsic  # type: ignore[untyped-decorator]
def load(typing_context: Any, array: Any, row: Any) -> Any:
    """A row of a contiguous array that is taken as rows of twelve. Bounds are not checked."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        addresses = _addresses(context, builder, array, *arguments)
        return cgutils.pack_array(builder, [builder.load(at, align=8) for at in addresses])

    return _lanes(array, types.intp), lower


@intrinsic  # type: ignore[untyped-decorator]
def store(typing_context: Any, array: Any, row: Any, lanes: Any) -> Any:
    """The reverse of ``load``."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        addresses = _addresses(context, builder, array, *arguments[:2])
        for register, at in zip(_registers(builder, arguments[2]), addresses, strict=True):
            builder.store(register, at, align=8)

    return types.void(array, types.intp, _lanes), lower


@intrinsic  # type: ignore[untyped-decorator]
def prefetch(typing_context: Any, array: Any, row: Any) -> Any:
    """Have a row brought to the cache for a later ``load``. Past the end, it does no harm."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        whole = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, whole, whole, whole])
        fetch = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], kind)
        for at in _addresses(context, builder, array, *arguments)[::2]:
            to_read, keep_near, as_data = whole(0), whole(3), whole(1)
            builder.call(fetch, [builder.bitcast(at, kind.args[0]), to_read, keep_near, as_data])

    return types.void(array, types.intp), lower


@inlined
def zero_rows(count: int) -> Floats:
    """Rows of lanes, flat, that start on a line of the cache."""
    room = np.zeros(count * LANES + 8)
    skip = np.intp(room.ctypes.data) % 64 // 8
    return room[8 - skip :]


@intrinsic  # type: ignore[untyped-decorator]
def gather(typing_context: Any, table: Any, panel: Any, column: Any) -> Any:
    """A column of a panel's twelve rows of a table. Past the end, its last row repeats."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, whole = context.make_array(table)(context, builder, arguments[0]), arguments[1].type
        first = builder.mul(arguments[1], whole(LANES))
        last = builder.sub(builder.extract_value(array.shape, 0), whole(1))
        registers = [_ZERO] * _REGISTERS
        for lane in range(LANES):
            row = builder.add(first, whole(lane))
            row = builder.select(builder.icmp_signed("<", row, last), row, last)
            cell = cgutils.get_item_pointer(context, builder, table, array, [row, arguments[2]])
            k, place = divmod(lane, _WIDTH)
            registers[k] = builder.insert_element(registers[k], builder.load(cell), whole(place))
        return cgutils.pack_array(builder, registers)

    return _lanes(table, types.intp, types.intp), lower
