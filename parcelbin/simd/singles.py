"""Sixteen values in single precision, for sums that need few digits. They fill one register."""

import operator
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_cast, models, register_model

from parcelbin.simd.compiler import allocator, inline
from parcelbin.simd.functions import emit_choice, maximum, minimum, multiply_add
from parcelbin.simd.lanes import (
    VECTOR,
    WIDTH,
    Lanes,
    VectorType,
    broadcast,
    call_llvm,
    define,
    fill_lanes,
    lanes_type,
    product,
    shuffle,
    vector_buffer,
    view_as_vectors,
)

Singles: TypeAlias = Any
SinglesArray: TypeAlias = Any

WIDE = 2 * WIDTH
ZERO = np.float32(0.0)


class _SinglesType(VectorType):
    """The type of sixteen singles. Only a float32 converts to it, so no digit is lost unasked."""

    def fills(self, other: Any) -> bool:
        return bool(other == types.float32)


singles_type = _SinglesType("singles")
lower_cast(types.float32, _SinglesType)(fill_lanes)
register_model(_SinglesType)(
    lambda manager, kind: models.PrimitiveModel(manager, kind, ir.VectorType(ir.FloatType(), WIDE))
)


def narrow(lower: Lanes, upper: Lanes) -> Singles:
    return np.append(lower, upper).astype(np.float32)


def lower_half(singles: Singles) -> Lanes:
    return np.float64(singles[:WIDTH])


def upper_half(singles: Singles) -> Lanes:
    return np.float64(singles[WIDTH:])


def _emit_narrow(builder: Any, *halves: Any) -> Any:
    lower, upper = (builder.fptrunc(one, ir.VectorType(ir.FloatType(), WIDTH)) for one in halves)
    return shuffle(builder, lower, upper, range(WIDE))


def _emit_half(start: int) -> Any:
    return lambda builder, x: builder.fpext(
        shuffle(builder, x, x, range(start, start + WIDTH)), VECTOR
    )


def _emit_instruction(name: str) -> Any:
    return lambda builder, x, y: getattr(builder, name)(x, y)


_TWO = (singles_type, singles_type)
define(narrow, singles_type, (lanes_type, lanes_type), _emit_narrow)
define(lower_half, lanes_type, (singles_type,), _emit_half(0))
define(upper_half, lanes_type, (singles_type,), _emit_half(WIDTH))
for _name, _code in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    define(getattr(operator, _name), singles_type, _TWO, _emit_instruction(_code))
    define(getattr(operator, "i" + _name), singles_type, _TWO, _emit_instruction(_code))
define(
    operator.getitem,
    types.float32,
    (singles_type, types.intp),
    _emit_instruction("extract_element"),
)
define(minimum, singles_type, _TWO, emit_choice("<"))
define(maximum, singles_type, _TWO, emit_choice(">"))
define(
    multiply_add,
    singles_type,
    (singles_type,) * 3,
    lambda builder, *values: call_llvm(builder, "fmuladd", *values),
)


@inline
def zeros() -> Singles:
    return narrow(broadcast(0.0), broadcast(0.0))


@allocator
def singles_array(shape: tuple[int, ...], is_cleared: bool) -> SinglesArray:
    return view_as_vectors(vector_buffer(product(shape), is_cleared), shape, zeros())
