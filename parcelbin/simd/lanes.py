"""A Numba type for eight values in a vector register: of eight cells, or of eight bins of one.

Compiled code treats such *lanes* like a float. Comparisons give a mask, which `&`, `|` and `~`
combine. No operator mixes lanes, so a cell's result never depends on its neighbours in the tile.
The compiler may not fuse or reorder operations either: it would do so differently in fresh and in
cached code.
"""

import operator
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model
from numba.np.arrayobj import populate_array

from parcelbin.simd.compiler import allocator

WIDTH = 8
_BYTES = 8 * WIDTH

# These exist in compiled code only, so for the type checker they are just names.
Lanes: TypeAlias = Any
Mask: TypeAlias = Any
LaneArray: TypeAlias = Any
Real: TypeAlias = Any  # a float, a NumPy array or lanes

VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class VectorType(types.Type):
    """A type to which some plain values convert by filling every lane."""

    def fills(self, other: Any) -> bool:
        raise NotImplementedError

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if self.fills(other) else None

    def unify(self, context: Any, other: Any) -> Any:
        return self if self.fills(other) else None


class LanesType(VectorType):
    def fills(self, other: Any) -> bool:
        return isinstance(other, (types.Float, types.Integer))


class MaskType(VectorType):
    def fills(self, other: Any) -> bool:
        return isinstance(other, types.Boolean)


lanes_type = LanesType("lanes")
mask_type = MaskType("mask")


@register_model(LanesType)
@register_model(MaskType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        element = ir.DoubleType() if numba_type == lanes_type else ir.IntType(1)
        super().__init__(manager, numba_type, ir.VectorType(element, WIDTH))


@lower_cast(types.Float, LanesType)
@lower_cast(types.Integer, LanesType)
@lower_cast(types.Boolean, MaskType)
def fill_lanes(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    if target == lanes_type:
        value = context.cast(builder, value, source, types.float64)
    vector = context.get_value_type(target)
    first = builder.insert_element(vector(ir.Undefined), value, ir.IntType(32)(0))
    return shuffle(builder, first, first, [0] * vector.count)


def shuffle(builder: Any, first: Any, second: Any, places: Iterable[int]) -> Any:
    """Emit the vector with these places of the two vectors end to end."""
    chosen = list(places)
    return builder.shuffle_vector(first, second, ir.VectorType(ir.IntType(32), len(chosen))(chosen))


def define(
    function: Any, result: Any, arguments: tuple[Any, ...], emit: Callable[..., Any]
) -> None:
    """Make `function` compile to the instructions that `emit(builder, *values)` writes."""
    built_in = function.__module__ in ("_operator", "builtins")

    class Template(AbstractTemplate):
        def generic(self, given: tuple[Any, ...], keywords: Any) -> Any:
            if len(given) != len(arguments):
                return None
            if built_in and not any(isinstance(kind, VectorType) for kind in given):
                return None
            fits = all(map(self.context.can_convert, given, arguments))
            return result(*arguments) if fits else None

    infer_global(function)(Template)
    lower_builtin(function, *arguments)(lambda _, builder, __, values: emit(builder, *values))


def call_llvm(builder: Any, name: str, *values: Any) -> Any:
    """Call one of LLVM's functions from vectors to a vector."""
    vector = values[0].type
    signature = ir.FunctionType(vector, [vector] * len(values))
    name = f"llvm.{name}.v{vector.count}{vector.element.intrinsic_name}"
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), values)


def _define_operators() -> None:
    def instruction(name: str, *leading: str) -> Callable[..., Any]:
        return lambda builder, *values: getattr(builder, name)(*leading, *values)

    two_lanes, two_masks = (lanes_type, lanes_type), (mask_type, mask_type)
    for name, code in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
        emit = instruction(code)
        define(getattr(operator, name), lanes_type, two_lanes, emit)
        define(getattr(operator, "i" + name), lanes_type, two_lanes, emit)
    for name, symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
        define(getattr(operator, name), mask_type, two_lanes, instruction("fcmp_ordered", symbol))
    define(operator.and_, mask_type, two_masks, instruction("and_"))
    define(operator.or_, mask_type, two_masks, instruction("or_"))
    define(operator.invert, mask_type, (mask_type,), instruction("not_"))
    define(operator.neg, lanes_type, (lanes_type,), instruction("fneg"))
    define(abs, lanes_type, (lanes_type,), lambda builder, x: call_llvm(builder, "fabs", x))
    define(
        operator.getitem, types.float64, (lanes_type, types.intp), instruction("extract_element")
    )


_define_operators()


def lane_array_type(dimensions: int) -> Any:
    """The Numba type of a contiguous array of lanes."""
    return types.Array(lanes_type, dimensions, "C")


@intrinsic
def view_as_vectors(typing_context: Any, buffer: Any, shape: Any, example: Any) -> Any:
    """An array of vectors like the example, which starts at the buffer's first whole cache line."""
    result = types.Array(example, len(shape), "C")

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        source = context.make_array(buffer)(context, builder, values[0])
        size = context.get_value_type(types.intp)
        address = builder.add(builder.ptrtoint(source.data, size), size(_BYTES - 1))
        extents = cgutils.unpack_tuple(builder, values[1])
        strides = [size(_BYTES)]
        for extent in extents[:0:-1]:
            strides.insert(0, builder.mul(strides[0], extent))
        view = context.make_array(result)(context, builder)
        populate_array(
            view,
            data=builder.inttoptr(builder.and_(address, size(-_BYTES)), view.data.type),
            shape=extents,
            strides=strides,
            itemsize=size(_BYTES),
            meminfo=source.meminfo,
        )
        context.nrt.incref(builder, buffer, values[0])
        return view._getvalue()

    return result(buffer, types.UniTuple(types.intp, len(shape)), example), emit


@allocator
def vector_buffer(count: int, is_cleared: bool) -> Any:
    """A buffer with room for so many vectors."""
    buffer = np.empty((count + 1) * WIDTH)
    for index in range(buffer.size if is_cleared else 0):
        buffer[index] = 0.0
    return buffer


@allocator
def product(shape: tuple[int, ...]) -> int:
    count = 1
    for extent in shape:
        count *= extent
    return count


def broadcast(value: float) -> Lanes:
    """The value in every lane."""
    return np.full(WIDTH, value)


define(broadcast, lanes_type, (lanes_type,), lambda builder, x: x)


@allocator
def lane_array(shape: tuple[int, ...], is_cleared: bool) -> LaneArray:
    """A new array of lanes."""
    return view_as_vectors(vector_buffer(product(shape), is_cleared), shape, broadcast(0.0))


@allocator
def lane_zeros(shape: tuple[int, ...]) -> LaneArray:
    return lane_array(shape, True)
