"""What both kinds of solver offer, and what their kernels are given."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from enum import IntEnum
from typing import Any, NamedTuple

from parcelbin.constants import Array, Indices
from parcelbin.core.grid import Grid
from parcelbin.numerics.air_lattice import Placement
from parcelbin.particles.amounts import Thresholds
from parcelbin.particles.layout import Bins, FieldLayout

# The columns of `Method.pairings`: three categories, and the law by which they collide.
SMALL, LARGE, PRODUCT, LAW = range(4)


class Update(IntEnum):
    """What a solver's transfers mean."""

    RATES = 0  # tendencies, for any time scheme
    WHOLE_STEP = 1  # means over the step, through which the solver updates the masses itself
    IMPLICIT = 2  # per unit of the source's mass at the end of the step, for empty
    holds_first_rates: bool  # the rates at the start serve the whole step bins too
    NET = 3  # `net_mass` alone, which need not add up to zero


class Method(NamedTuple):
    """The equation on a grid, and its steps in time."""

    tableau: Array  # of a fixed time scheme, or empty
    holds_first_rates: bool  # the rates at the start serve the whole step
    tolerance: float
    mass_edges: Array
    layout: FieldLayout
    pairings: Indices  # (pairing, SMALL or LARGE or PRODUCT or LAW)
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


class IntegralTables(NamedTuple):
    thresholds: Thresholds
    kernels: Array  # (drops with each category, row of the lattice, point, point)


class Problem(NamedTuple):
    """The arguments that the kernels of all solvers take first."""

    tiles: Indices
    cells: CoagulationCells
    placement: Placement
    method: Method
    integral_tables: IntegralTables


@dataclass(frozen=True)
class Solver(ABC):
    """A solver of the collection equation: a `PairSolver` or a `CellSolver`."""

    # This gives the two masses [kg] of every point at which the solver needs the kernel.
    kernel_masses: Callable[[Grid], tuple[Array, Array]]
    _: KW_ONLY
    # This turns the kernel at those points into a row of `Method.kernel`.
    prepare_kernel: Callable[[Grid, Array], Array] = lambda grid, kernel: kernel
    keys: tuple[str, ...] = ()  # of &coagulation
    update: Update = Update.RATES

    @property
    def takes_any_time_scheme(self) -> bool:
        return self.update in (Update.RATES, Update.NET)

    @property
    def prefers_like_air(self) -> bool:
        """Whether it is faster if the cells of a tile have similar air."""
        return False

    @abstractmethod
    def prepare(self, grid: Grid, settings: Mapping[str, Any]) -> Any:
        """Make what `step` needs in one model, from the values of `keys`."""

    @abstractmethod
    def step(self, prepared: Any, problem: Problem, threads: int) -> None:
        """Advance each cell by its duration."""
