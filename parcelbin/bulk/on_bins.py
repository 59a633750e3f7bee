"""The same two distributions on the bin grid, for one short step of the bin model."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import cast

import numpy as np

from parcelbin.bulk import quadrature
from parcelbin.bulk.species import Species, area_root, speed
from parcelbin.config.validation import value_mistake
from parcelbin.constants import STANDARD_PRESSURE, WATER_SPHERE, Array, Indices
from parcelbin.core.categories import ICE, LIQUID, NAMES, pairings
from parcelbin.core.grid import Grid
from parcelbin.core.process import Field
from parcelbin.core.state import State
from parcelbin.errors import InputError
from parcelbin.groups import grid as grid_group
from parcelbin.model.fields import CLOUD_FIELDS, array_shapes, process_fields
from parcelbin.model.initial import as_state
from parcelbin.numerics.air_lattice import AirLattice
from parcelbin.particles.layout import FieldLayout
from parcelbin.physics import spectra
from parcelbin.processes.collisions.laws import CollisionLaws
from parcelbin.processes.collisions.method import Update
from parcelbin.processes.collisions.process import Collisions, Scheme
from parcelbin.processes.collisions.settings import Coagulation
from parcelbin.processes.collisions.solvers import SOLVERS

_LOST_SHARE = 1e-7  # of the collected particles in the step, so that its rates are the initial ones
_NUMBER = 1e6  # m-3; the mean kernels do not depend on it
_TEMPERATURE = 270.0  # K; nor on the air


@dataclass(frozen=True)
class _Laws:
    """What `Collisions` asks of `CollisionLaws`. The collected species takes the place of the
    liquid, and the collector that of the ice."""

    collector: Species
    collected: Species
    fragments = None
    spontaneous = has_frozen_properties = False
    has_frozen_tables = True
    sweeping, rebound = (0.0, 0.0), np.zeros((0, 0))

    @property
    def pairings(self) -> Indices:
        return pairings(1 if self.collector == self.collected else len(NAMES))

    def collection_kernel(
        self, categories: tuple[int, int], masses: tuple[Array, Array], air: tuple[float, float]
    ) -> Array:
        if self.collector != self.collected and set(categories) != {LIQUID, ICE}:
            return np.zeros_like(masses[0])
        one, other = (self.collected if kind == LIQUID else self.collector for kind in categories)
        reach = area_root(one, masses[0]) + area_root(other, masses[1])
        return reach**2 * np.abs(speed(one, masses[0]) - speed(other, masses[1]))

    def staying_share(self, categories: tuple[int, int], temperature: Array) -> Array:
        return np.ones_like(temperature)


def _grid(edges: Array, bins_per_doubling: float) -> Grid:
    """A grid from the millionth of the number to the end of the tail, with room for products."""
    low, high = np.cbrt(np.exp([edges[:, 1].min(), edges[:, -2].max()]) / WATER_SPHERE)
    grid = Grid.holding(low, 1.3 * high, bins_per_doubling)
    if grid.n_bins > grid_group.MOST_BINS:
        raise InputError(
            f"these sizes need {grid.n_bins} bins, and {grid_group.MOST_BINS} is the most. Lower "
            "bins_per_doubling, or give a narrower range of sizes."
        )
    return grid


def empty_state(fields: Iterable[Field], sizes: Mapping[str, int]) -> State:
    """A state of zeros, whose air and particles the caller sets."""
    return as_state({name: np.zeros(shape) for name, shape in array_shapes(fields, sizes).items()})


def check_settings(solver: str, bins_per_doubling: float) -> None:
    for group, key, value in (
        (Coagulation, "solver", solver),
        (grid_group.Grid, "bins_per_doubling", bins_per_doubling),
    ):
        if mistake := value_mistake(key, group.described()[key], value):
            raise InputError(mistake)
    if SOLVERS[solver].update == Update.NET:
        raise InputError(f"{solver} cannot tell two species apart. Choose another solver.")


def mean_kernels(
    species: tuple[Species, Species],
    mean_masses: tuple[Array, Array],
    solver: str,
    bins_per_doubling: float,
) -> Array:
    """The mean kernels [m3 s-1] of the collected number and mass, as (number or mass, state)."""
    grid = _grid(
        np.vstack(list(map(quadrature.panel_edges, species, mean_masses))), bins_per_doubling
    )
    laws = _Laws(*species)
    n_states = mean_masses[0].size
    is_self = laws.collector == laws.collected
    sizes = {"category": 1 if is_self else len(NAMES), "bin": grid.n_bins, "column": n_states}
    state = empty_state([*CLOUD_FIELDS, *process_fields({})], sizes | {"component": 1, "level": 1})
    state.temperature[:], state.pressure[:] = _TEMPERATURE, STANDARD_PRESSURE
    # The density scales the rates, so each state loses the same share in a step of one second.
    scale = _LOST_SHARE / quadrature.mean_kernels(species, mean_masses).max(axis=0)
    state.dry_air_density[0] = scale / _NUMBER
    for category, one, means in zip(
        (LIQUID if is_self else ICE, LIQUID), species, mean_masses, strict=True
    ):
        for cell, mean in enumerate(means):
            radius = np.cbrt(mean / WATER_SPHERE)
            state.number[category, :, 0, cell], state.mass[category, 0, :, 0, cell] = spectra.gamma(
                grid.radius_edges, _NUMBER * mean, radius, one.gamma_nu, one.gamma_xi
            )

    before = state.copy()
    settings = Coagulation(solver=solver, time_scheme="euler", g_min=0.0)
    scheme = Scheme.from_settings(settings)
    lattice = AirLattice(_TEMPERATURE, STANDARD_PRESSURE)
    arguments = cast(CollisionLaws, laws), scheme, lattice
    Collisions(grid, FieldLayout(2, 2, 2), *arguments, 1).step(state, 1.0, state.air)
    number = (before.number - state.number)[LIQUID].sum(axis=(0, 1)) * (2.0 if is_self else 1.0)
    mass = (before.mass - state.mass)[LIQUID].sum(axis=(0, 1, 2)) / mean_masses[1]
    return np.array([number, mass]) / (_NUMBER * scale)
