"""Elementary functions that are NumPy's in Python, and vector instructions in compiled code."""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import overload

from parcelbin.simd.compiler import INNER, formula
from parcelbin.simd.lanes import (
    VECTOR,
    WIDTH,
    Lanes,
    Mask,
    Real,
    call_llvm,
    define,
    lanes_type,
    mask_type,
)
from parcelbin.simd.lanes import broadcast as broadcast

TINY = 1e-280  # keeps a divisor from zero, and leaves room for the quotient

_LONG = ir.VectorType(ir.IntType(64), WIDTH)
_SHORT = ir.VectorType(ir.IntType(32), WIDTH)
_OPTIONS = INNER | {"forceinline": True}


def where(condition: Mask, chosen: Real, otherwise: Real) -> Real:
    return np.where(condition, chosen, otherwise)


def minimum(first: Real, second: Real) -> Real:
    return np.minimum(first, second)


def maximum(first: Real, second: Real) -> Real:
    return np.maximum(first, second)


def multiply_add(first: Real, second: Real, addend: Real) -> Real:
    """The product plus the addend. In compiled code it is one instruction, which rounds once."""
    return first * second + addend


def sqrt(x: Real) -> Real:
    return np.sqrt(x)


def floor(x: Real) -> Real:
    return np.floor(x)


def exp(x: Real) -> Real:
    return np.exp(x)


def log(x: Real) -> Real:
    """Natural logarithm of a positive number."""
    return np.log(x)


def cbrt(x: Real) -> Real:
    """Cube root of a number that is not negative."""
    return np.cbrt(x)


def arctan(x: Real) -> Real:
    """Arc tangent of a number that is not negative. In compiled code it is good to 1e-5."""
    return np.arctan(x)


def any_lane(mask: Mask) -> bool:
    return bool(np.any(mask))


def with_lane(lanes: Lanes, index: int, value: float) -> Lanes:
    """The lanes with one of them replaced."""
    return np.where(np.arange(WIDTH) == index, value, lanes)


def _power_of_two(exponent: Real) -> Real:
    return np.exp2(exponent)


def _binary_exponent(x: Real) -> Real:
    return np.floor(np.log2(x))


def _rough_inverse_cbrt(x: Real) -> Real:
    """The inverse cube root within 3.5 %, from a third of the exponent's bits."""
    return 1.0 / np.cbrt(x)


def _emit_power_of_two(builder: Any, exponent: Any) -> Any:
    biased = builder.add(builder.fptosi(exponent, _SHORT), _SHORT(1023))
    return builder.bitcast(builder.shl(builder.zext(biased, _LONG), _LONG(52)), VECTOR)


def _emit_binary_exponent(builder: Any, x: Any) -> Any:
    biased = builder.trunc(builder.lshr(builder.bitcast(x, _LONG), _LONG(52)), _SHORT)
    return builder.sitofp(builder.sub(biased, _SHORT(1023)), VECTOR)


def _emit_rough_inverse_cbrt(builder: Any, x: Any) -> Any:
    bits = builder.bitcast(call_llvm(builder, "fabs", x), _LONG)
    high = builder.trunc(builder.lshr(bits, _LONG(32)), _SHORT)
    # Four thirds of the exponent bias, lowered to centre the error of reading bits as a logarithm.
    guess = builder.sub(_SHORT(int((1364 - 0.066) * 2**20)), builder.udiv(high, _SHORT(3)))
    return builder.bitcast(builder.shl(builder.zext(guess, _LONG), _LONG(32)), VECTOR)


def _emit_any_lane(builder: Any, mask: Any) -> Any:
    bits = ir.IntType(WIDTH)
    return builder.icmp_unsigned("!=", builder.bitcast(mask, bits), bits(0))


def emit_choice(symbol: str) -> Any:
    return lambda builder, x, y: builder.select(builder.fcmp_ordered(symbol, x, y), x, y)


_ONE, _TWO = (lanes_type,), (lanes_type, lanes_type)
define(where, lanes_type, (mask_type, *_TWO), lambda builder, *values: builder.select(*values))
define(minimum, lanes_type, _TWO, emit_choice("<"))
define(maximum, lanes_type, _TWO, emit_choice(">"))
define(
    multiply_add,
    lanes_type,
    (lanes_type,) * 3,
    lambda builder, *values: call_llvm(builder, "fmuladd", *values),
)
define(sqrt, lanes_type, _ONE, lambda builder, x: call_llvm(builder, "sqrt", x))
define(floor, lanes_type, _ONE, lambda builder, x: call_llvm(builder, "floor", x))
define(any_lane, types.boolean, (mask_type,), _emit_any_lane)
define(
    with_lane,
    lanes_type,
    (lanes_type, types.intp, types.float64),
    lambda builder, lanes, index, value: builder.insert_element(lanes, value, index),
)
define(_power_of_two, lanes_type, _ONE, _emit_power_of_two)
define(_binary_exponent, lanes_type, _ONE, _emit_binary_exponent)
define(_rough_inverse_cbrt, lanes_type, _ONE, _emit_rough_inverse_cbrt)


@formula
def clip(x: Real, lowest: Real, highest: Real) -> Real:
    return minimum(maximum(x, lowest), highest)


@formula
def ratio(numerator: Real, denominator: Real) -> Real:
    """The quotient, or zero where the denominator is not positive."""
    return where(denominator > TINY, numerator / maximum(denominator, TINY), 0.0)


@formula
def polynomial(x: Real, coefficients: tuple[float, ...]) -> Real:
    """Horner's rule; the constant term comes first."""
    total = coefficients[-1]
    for index in range(len(coefficients) - 2, -1, -1):
        total = multiply_add(total, x, coefficients[index])
    return total


_LN2 = math.log(2.0)
_EXP_SERIES = tuple(1.0 / math.factorial(n) for n in range(13))
# Abramowitz and Stegun (1964), 4.4.47.
_ARCTAN_FIT = (0.9998660, -0.3302995, 0.1801410, -0.0851330, 0.0208351)
_ARTANH_SERIES = tuple(2.0 / (2 * n + 1) for n in range(10))


@overload(exp, jit_options=_OPTIONS, strict=False)
def _exp_of_lanes(x: Any) -> Any:
    def compute(x: Lanes) -> Lanes:
        bounded = clip(x, -700.0, 700.0)
        doublings = floor(bounded * (1.0 / _LN2) + 0.5)
        return polynomial(bounded - doublings * _LN2, _EXP_SERIES) * _power_of_two(doublings)

    return compute


@overload(log, jit_options=_OPTIONS, strict=False)
def _log_of_lanes(x: Any) -> Any:
    def compute(x: Lanes) -> Lanes:
        doublings = _binary_exponent(x * 2.0**0.5)
        near_one = x * _power_of_two(-doublings)
        t = (near_one - 1.0) / (near_one + 1.0)
        return doublings * _LN2 + t * polynomial(t * t, _ARTANH_SERIES)

    return compute


@overload(arctan, jit_options=_OPTIONS, strict=False)
def _arctan_of_lanes(x: Any) -> Any:
    def compute(x: Lanes) -> Lanes:
        t = minimum(x, 1.0) / maximum(x, 1.0)
        angle = t * polynomial(t * t, _ARCTAN_FIT)
        return where(x > 1.0, 0.5 * math.pi - angle, angle)

    return compute


@overload(cbrt, jit_options=_OPTIONS, strict=False)
def _cbrt_of_lanes(x: Any) -> Any:
    def compute(x: Lanes) -> Lanes:
        inverse = _rough_inverse_cbrt(x)
        for _ in range(4):  # Newton's method for the inverse root needs no division
            miss = multiply_add(-x * inverse, inverse * inverse, 1.0)
            inverse = multiply_add(inverse * (1.0 / 3.0), miss, inverse)
        return x * inverse * inverse

    return compute
