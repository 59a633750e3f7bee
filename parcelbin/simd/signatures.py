"""Lets functions that are called by their address share one signature.

The signature follows from annotations. Named tuples of tables, which differ from one function to
the next, are packed into two arrays.
"""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar, get_type_hints

import numpy as np
from numba import types
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array

from parcelbin.constants import Array, Indices
from parcelbin.simd.lanes import LaneArray, lane_array_type

Named = TypeVar("Named")
Array2D = Annotated[Array, 2]
Array3D = Annotated[Array, 3]
LaneArray2D = Annotated[LaneArray, 2]
# The values end to end, and a directory with the start and the three extents of each table.
PackedTables = tuple[Array3D, Array3D]

_TYPES: dict[Any, Any] = {
    bool: types.boolean,
    int: types.intp,
    float: types.float64,
    Indices: types.intp[::1],
    Array: types.float64[::1],
    Array2D: types.float64[:, ::1],
    Array3D: types.float64[:, :, ::1],
    LaneArray: lane_array_type(1),
    LaneArray2D: lane_array_type(2),
    PackedTables: types.UniTuple(types.float64[:, :, ::1], 2),
}


def _numba_type(annotation: Any) -> Any:
    if annotation in _TYPES:
        return _TYPES[annotation]
    fields = get_type_hints(annotation, include_extras=True).values()
    return types.BaseTuple.from_types([_numba_type(field) for field in fields], annotation)


def signature_of(*arguments: type) -> Any:
    """The signature of a function that takes these named tuples and gives no result."""
    return types.void(*map(_numba_type, arguments))


def pack(tables: tuple[Any, ...]) -> PackedTables:
    """Pack a named tuple of numbers and arrays of floats, for `unpack`."""
    fields = [np.array(field, float, ndmin=3) for field in tables]
    starts = np.cumsum([0, *(field.size for field in fields[:-1])])
    directory = [(start, *field.shape) for start, field in zip(starts, fields, strict=True)]
    values = np.concatenate(fields, axis=None)
    return np.array(values, ndmin=3), np.array(directory, float, ndmin=3)


@intrinsic
def _unpack(typing_context: Any, names: Any, tables: Any) -> Any:
    result = _numba_type(names.instance_class)

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        values, directory = (
            context.make_array(kind)(context, builder, builder.extract_value(given[1], n)).data
            for n, kind in enumerate(tables)
        )
        size = context.get_value_type(types.intp)

        def field(index: int, kind: Any) -> Any:
            entries = (builder.gep(directory, [size(4 * index + n)]) for n in range(4))
            start, *extents = (builder.fptosi(builder.load(entry), size) for entry in entries)
            data = builder.gep(values, [start])
            if not isinstance(kind, types.Array):
                return context.cast(builder, builder.load(data), types.float64, kind)
            shape, strides = extents[-kind.ndim :], [size(8)]
            for extent in shape[:0:-1]:
                strides.insert(0, builder.mul(strides[0], extent))
            view = context.make_array(kind)(context, builder)
            populate_array(view, data, shape, strides, itemsize=size(8), meminfo=None)
            return view._getvalue()

        return context.make_tuple(builder, result, [field(*one) for one in enumerate(result)])

    return result(names, tables), emit


# In compiled code, this gives back the named tuple from its class and what `pack` made of it.
unpack: Callable[[type[Named], PackedTables], Named] = _unpack
