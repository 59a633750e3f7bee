"""What the kernels of coagulation are given: a solver that is set up, and the cells to step."""

from typing import NamedTuple

from parcelbin.constants import Array, Indices
from parcelbin.particles.layout import Bins, FieldLayout
from parcelbin.processes.collisions.published.contract import Tables


class Method(NamedTuple):
    """A solver, set up for a grid."""

    address: int
    tables: Tables
    work_per_bin: int
    moments: int
    update: int
    shifts_bins: bool
    tableau: Array  # of a fixed time scheme, or empty
    tolerance: float
    mass_edges: Array
    layout: FieldLayout
    reach: int  # a product lands fewer than this many bins above its larger partner
    pairings: Indices  # rows of the small, the large and the product's category, and the law
    kernel: Array  # (law, row, point)
    n_tabulated: int  # the later pairings have factors on the kernel of the two masses' sum
    sum_kernel: Array  # (1, point)
    sweeping: tuple[float, float]  # the weights of those factors
    rebound: Array  # and their table
    n_projected: int = 0  # categories before the liquid: one of cohorts, which only gives


class CoagulationCells(NamedTuple):
    bins: Bins
    cohorts: Bins
    geometry: Bins  # only read for pairings with factors
    density: Array
    staying: Array  # (law, cell): a factor on its kernel
    accumulators: Array
    duration: Array  # (cell), s
