"""What a solver of the collection equation is given, and what it must provide.

A solver sees two spectra on one tile. For every pair of a bin i of the `small` spectrum and a bin
j >= i of the `large` one (at half the rate for i = j) it adds to `Transfers` how fast number and
mass move from which bin to which. It includes what stays in the same bin, because the product
may belong to another category. Categories, components, limits and time steps are not its concern.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated, Any, NamedTuple, TypeVar, get_type_hints

import numpy as np
from numba import types
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array

from parcelbin.constants import Array
from parcelbin.core.grid import Grid
from parcelbin.numerics.air_lattice import Blend
from parcelbin.simd.compiler import callback, inline, unsigned
from parcelbin.simd.functions import broadcast, multiply_add
from parcelbin.simd.lanes import LaneArray, Lanes, lane_array_type

STEP, DRY_AIR_DENSITY = range(2)  # the entries of `Tile.cells`, in s and kg m-3

# A solver's named tables travel as two arrays, so that all solvers have one signature: their values
# end to end, and a directory with the start and the three extents of each.
N_TABLES = 2
Tables = tuple[Array, ...]
Named = TypeVar("Named")
Array2D = Annotated[Array, 2]
Array3D = Annotated[Array, 3]
_FIELD_TYPES: dict[Any, Any] = {
    bool: types.boolean,
    int: types.intp,
    float: types.float64,
    Array: types.float64[::1],
    Array2D: types.float64[:, ::1],
    Array3D: types.float64[:, :, ::1],
}


class Update(IntEnum):
    """What a solver's transfers mean."""

    RATES = 0  # tendencies, for any time scheme
    WHOLE_STEP = 1  # means over the step, through which the solver updates the masses itself
    IMPLICIT = 2  # per unit of the source's mass at the end of the step, for empty bins too
    NET = 3  # `net_mass` alone, which need not add up to zero


class Spectrum(NamedTuple):
    """Amounts per kg of air. The number is zero in a bin that takes no part."""

    number: LaneArray  # (bin)
    mass: LaneArray  # (bin)
    first: int  # no lane has a number before this bin,
    end: int  # or from this one on


class Kernel(NamedTuple):
    values: Array  # (row, point), at the points that `Solver.kernel_masses` asked for
    blend: Blend
    blended: LaneArray  # (point): the tile's own values, for an implicit solver
    factors: LaneArray  # (large bin, small bin): see `pair_factor`


class Tile(NamedTuple):
    """The spectra are the same arrays where their categories are the same."""

    small: Spectrum
    large: Spectrum
    product: Spectrum
    mass_edges: Array
    kernel: Kernel
    tables: Tables  # for `unpack`
    work: LaneArray  # (bin, work_per_bin)
    cells: LaneArray  # (STEP or DRY_AIR_DENSITY)


class Transfers(NamedTuple):
    """Rates per kg of air and second, none negative. A target is never below its source."""

    small_mass: LaneArray  # (target, source)
    small_number: LaneArray  # (source): these particles end inside their partners
    large_mass: LaneArray  # (target, source)
    large_number: LaneArray  # (source, target - source): these live on as the products
    net_mass: LaneArray  # (bin), of either sign


@inline
def kernel_at(kernel: Kernel, point: int) -> Lanes:
    """The kernel times the density of the dry air [kg s-1]."""
    value = 0.0
    for n in range(kernel.blend.rows.size):
        tabulated = kernel.values[unsigned(kernel.blend.rows[n]), unsigned(point)]
        value = multiply_add(kernel.blend.weights[n], tabulated, value)
    return value


@inline
def pair_factor(kernel: Kernel, i: int, j: int) -> Lanes:
    """On the kernel of a pair of bins, if the particles' shapes differ from cell to cell.

    `Kernel.blended` has it already.
    """
    return kernel.factors[unsigned(j), unsigned(i)] if kernel.factors.size else broadcast(1.0)


@intrinsic
def _unpack(typing_context: Any, names: Any, tables: Any) -> Any:
    hints = get_type_hints(names.instance_class, include_extras=True)
    kinds = [_FIELD_TYPES[hint] for hint in hints.values()]
    result = types.BaseTuple.from_types(kinds, names.instance_class)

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

        return context.make_tuple(builder, result, [field(*one) for one in enumerate(kinds)])

    return result(names, tables), emit


# In compiled code: the named tuple that `Solver.tables` made, from its class and `Tile.tables`.
unpack: Callable[[type[Named], Tables], Named] = _unpack


@dataclass(frozen=True)
class Solver:
    """One method. Only `add_transfers` is compiled."""

    add_transfers: Callable[[Tile, Transfers], None] | None
    # The two masses [kg] of every point at which the method needs the kernel.
    kernel_masses: Callable[[Grid], tuple[Array, Array]]
    # From the grid and the values of `keys` to a named tuple, with fields of the _FIELD_TYPES.
    tables: Callable[..., tuple[Any, ...]]
    keys: tuple[str, ...] = ()  # of &coagulation
    moments: int = 2  # with one, the solver moves mass alone
    update: Update = Update.RATES
    shifts_bins: bool = False  # after each step
    work_per_bin: int = 0
    # From the kernel at those points to the row of values that `add_transfers` gets.
    prepare_kernel: Callable[[Grid, Array], Array] = lambda grid, kernel: kernel
    # In place of `add_transfers`: an entry point that takes whole steps, like `tiles.coagulate`.
    coagulate: Callable[..., None] | None = None
    # Makes a copy for one model, of a solver that has a state.
    for_model: Callable[[Grid], "Solver"] | None = None
    # Raises what went wrong in a step, which compiled code cannot.
    raise_failure: Callable[[], None] = lambda: None

    @property
    def takes_any_time_scheme(self) -> bool:
        return self.update in (Update.RATES, Update.NET)

    def padded_tables(self, grid: Grid, **settings: Any) -> Tables:
        """As `Tile.tables` holds them."""
        fields = [np.array(field, float, ndmin=3) for field in self.tables(grid, **settings)]
        starts = np.cumsum([0, *(field.size for field in fields[:-1])])
        directory = [(start, *field.shape) for start, field in zip(starts, fields, strict=True)]
        values = np.concatenate(fields, axis=None)
        return np.array(values, ndmin=3), np.array(directory, float, ndmin=3)

    def address(self) -> int:
        """Where the compiled `add_transfers` is."""
        return int(callback(self.add_transfers, SIGNATURE).address) if self.add_transfers else 0


_VECTOR, _MATRIX = lane_array_type(1), lane_array_type(2)
_SPECTRUM = types.NamedTuple((_VECTOR, _VECTOR, types.intp, types.intp), Spectrum)
_BLEND = types.NamedTuple((types.intp[::1], _VECTOR), Blend)
_KERNEL = types.NamedTuple((types.float64[:, ::1], _BLEND, _VECTOR, _MATRIX), Kernel)
_TABLES = types.UniTuple(types.float64[:, :, ::1], N_TABLES)
SIGNATURE = types.void(
    types.NamedTuple(
        (*[_SPECTRUM] * 3, types.float64[::1], _KERNEL, _TABLES, _MATRIX, _VECTOR), Tile
    ),
    types.NamedTuple((_MATRIX, _VECTOR, _MATRIX, _MATRIX, _VECTOR), Transfers),
)
