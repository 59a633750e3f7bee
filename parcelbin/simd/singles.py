"""Lanes in single precision, for sums that need few digits: a register holds twice as many."""

import operator
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_cast, models, register_model

from parcelbin.simd.functions import multiply_add
from parcelbin.simd.lanes import (
    VECTOR,
    WIDTH,
    Lanes,
    VectorType,
    call_llvm,
    define,
    fill_lanes,
    lanes_type,
)

Singles: TypeAlias = Any

_SINGLE_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)


class _SinglesType(VectorType):
    """Only a float32 converts to it, so no precision is lost unasked."""

    def fills(self, other: Any) -> bool:
        return bool(other == types.float32)


singles_type = _SinglesType("singles")
lower_cast(types.float32, _SinglesType)(fill_lanes)
register_model(_SinglesType)(
    lambda manager, kind: models.PrimitiveModel(manager, kind, _SINGLE_VECTOR)
)


def narrow(lanes: Lanes) -> Singles:
    return np.float32(lanes)


def widen(singles: Singles) -> Lanes:
    return np.float64(singles)


def stow(singles: Singles) -> Lanes:
    """The bits as they are, in a form that an array of lanes can keep for `unstow`."""
    return np.tile(singles, 2).view(np.float64)


def unstow(lanes: Lanes) -> Singles:
    return lanes.view(np.float32)[:WIDTH]


@intrinsic
def single_view(typing_context: Any, array: Any, start: Any) -> Any:
    """A pointer to the singles that a float64 array holds, from the one numbered `start` on."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(array)(context, builder, values[0]).data
        return builder.gep(builder.bitcast(data, ir.FloatType().as_pointer()), [values[1]])

    return types.CPointer(types.float32)(array, types.intp), emit


def _first(builder: Any, vector: Any, count: int) -> Any:
    indices = ir.VectorType(ir.IntType(32), count)([index % WIDTH for index in range(count)])
    return builder.shuffle_vector(vector, vector, indices)


def _emit_stow(builder: Any, singles: Any) -> Any:
    return builder.bitcast(_first(builder, singles, 2 * WIDTH), VECTOR)


def _emit_unstow(builder: Any, lanes: Any) -> Any:
    return _first(builder, builder.bitcast(lanes, ir.VectorType(ir.FloatType(), 2 * WIDTH)), WIDTH)


define(narrow, singles_type, (lanes_type,), lambda builder, x: builder.fptrunc(x, _SINGLE_VECTOR))
define(widen, lanes_type, (singles_type,), lambda builder, x: builder.fpext(x, VECTOR))
define(stow, lanes_type, (singles_type,), _emit_stow)
define(unstow, singles_type, (lanes_type,), _emit_unstow)
define(operator.mul, singles_type, (singles_type,) * 2, lambda builder, x, y: builder.fmul(x, y))
define(
    multiply_add,
    singles_type,
    (singles_type,) * 3,
    lambda builder, *values: call_llvm(builder, "fmuladd", *values),
)
