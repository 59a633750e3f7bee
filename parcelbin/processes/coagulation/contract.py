"""What a solver of the collection equation is given, and what it must provide.

A solver sees two spectra on one tile. For every pair of a bin i of the `small` spectrum and a bin
j >= i of the `large` one (at half the rate for i = j) it adds to `Transfers` how fast number and
mass move from which bin to which. It includes what stays in the same bin, because the product
may belong to another category. Categories, components, limits and time steps are not its concern.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from parcelbin.constants import Array
from parcelbin.grid import Grid
from parcelbin.processes.air_lattice import Blend
from parcelbin.simd.compiler import callback
from parcelbin.simd.lanes import LaneArray, lane_array_type

N_TABLES = 4
Tables = tuple[Array, ...]


class Spectrum(NamedTuple):
    """Amounts per kg of air. Both are zero in an empty bin, and positive in any other."""

    number: LaneArray  # (bin)
    mass: LaneArray  # (bin)
    first: int  # no lane has anything before this bin,
    end: int  # or from this one on


class Kernel(NamedTuple):
    """At a point, it is the sum over n of `blend.weights[n] * values[blend.rows[n], point]`."""

    values: Array  # (row, point), at the points that `Solver.kernel_masses` asked for
    blend: Blend


class Transfers(NamedTuple):
    """Rates per kg of air and second, none negative. A target is never below its source."""

    small_mass: LaneArray  # (target, source)
    small_number: LaneArray  # (source): these particles end inside their partners
    large_mass: LaneArray  # (target, source)
    large_number: LaneArray  # (source, target - source): these live on as the products


@dataclass(frozen=True)
class Solver:
    """One method. Only `add_transfers` is compiled."""

    # The two masses [kg] of every point at which the method needs the kernel.
    kernel_masses: Callable[[Grid], tuple[Array, Array]]
    # Up to N_TABLES arrays of the method's own, each with three dimensions.
    tables: Callable[[Grid], Tables]
    # (small, large, mass_edges, kernel, tables, work, transfers); work is (bin, work_per_bin).
    add_transfers: Callable[[Spectrum, Spectrum, Array, Kernel, Tables, LaneArray, Transfers], None]
    work_per_bin: int = 0
    # From the kernel at those points to the row of values that `add_transfers` gets.
    prepare_kernel: Callable[[Grid, Array], Array] = lambda grid, kernel: kernel

    def padded_tables(self, grid: Grid) -> Tables:
        tables = [np.ascontiguousarray(table, dtype=np.float64) for table in self.tables(grid)]
        return (*tables, *[np.empty((0, 0, 0))] * (N_TABLES - len(tables)))

    def address(self) -> int:
        """Where the compiled `add_transfers` is."""
        return int(callback(self.add_transfers, SIGNATURE).address)


_VECTOR, _MATRIX = lane_array_type(1), lane_array_type(2)
_SPECTRUM = types.NamedTuple((_VECTOR, _VECTOR, types.intp, types.intp), Spectrum)
_BLEND = types.NamedTuple((types.intp[::1], _VECTOR), Blend)
SIGNATURE = types.void(
    _SPECTRUM,
    _SPECTRUM,
    types.float64[::1],
    types.NamedTuple((types.float64[:, ::1], _BLEND), Kernel),
    types.UniTuple(types.float64[:, :, ::1], N_TABLES),
    _MATRIX,
    types.NamedTuple((_MATRIX, _VECTOR, _MATRIX, _MATRIX), Transfers),
)


@intrinsic
def call_solver(typing_context: Any, address: Any, arguments: Any) -> Any:
    """Call the `add_transfers` at an address with a tuple of its arguments."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        given = [builder.extract_value(values[1], index) for index in range(len(arguments))]
        result = context.get_value_type(types.void)
        function = ir.FunctionType(result, [value.type for value in given])
        return builder.call(builder.inttoptr(values[0], function.as_pointer()), given)

    return types.void(types.intp, types.Tuple(SIGNATURE.args)), emit
