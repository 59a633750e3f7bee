"""What a solver of the collection equation is given, and what it must provide.

A solver sees two spectra on one tile. For every pair of a bin i of the `small` spectrum and a bin
j >= i of the `large` one (at half the rate for i = j) it adds to `Transfers` how fast number and
mass move from which bin to which. It includes what stays in the same bin, because the product
may belong to another category. Categories, components, limits and time steps are not its concern.
"""

from typing import NamedTuple

from parcelbin.constants import Array
from parcelbin.numerics.air_lattice import Blend
from parcelbin.simd.compiler import inline, unsigned
from parcelbin.simd.functions import broadcast, multiply_add
from parcelbin.simd.lanes import LaneArray, Lanes
from parcelbin.simd.signatures import Array2D, LaneArray2D, PackedTables, signature_of

STEP, DRY_AIR_DENSITY = range(2)  # the entries of `Tile.cells`, in s and kg m-3


class Spectrum(NamedTuple):
    """Amounts per kg of air. The number is zero in a bin that takes no part."""

    number: LaneArray  # (bin)
    mass: LaneArray  # (bin)
    first: int  # no lane has a number before this bin,
    end: int  # or from this one on


class Kernel(NamedTuple):
    values: Array2D  # (row, point), at the points that `Solver.kernel_masses` asked for
    blend: Blend
    blended: LaneArray  # (point): the tile's own values, for an implicit solver
    factors: LaneArray2D  # (large bin, small bin): see `pair_factor`


class Tile(NamedTuple):
    """What a solver sees. Spectra of the same category are the same arrays."""

    small: Spectrum
    large: Spectrum
    product: Spectrum
    mass_edges: Array
    kernel: Kernel
    tables: PackedTables  # for `unpack`
    work: LaneArray2D  # (bin, work_per_bin)
    cells: LaneArray  # (STEP or DRY_AIR_DENSITY)


class Transfers(NamedTuple):
    """Rates per kg of air and second, none negative. A target is never below its source."""

    small_mass: LaneArray2D  # (target, source)
    small_number: LaneArray  # (source): these particles end inside their partners
    large_mass: LaneArray2D  # (target, source)
    large_number: LaneArray2D  # (source, target - source): these live on as the products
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
    """The factor on the kernel of a pair of bins, if shapes differ from cell to cell.

    `Kernel.blended` has it already.
    """
    return kernel.factors[unsigned(j), unsigned(i)] if kernel.factors.size else broadcast(1.0)


SIGNATURE = signature_of(Tile, Transfers)
