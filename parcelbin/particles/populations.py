"""The particles of a state: the aerosol, each category on the grid, and the cohorts."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.categories import ICE, LIQUID
from parcelbin.core.state import FROZEN_PARTS, State, by_cell, once
from parcelbin.particles.layout import Bins

# The fields of their number, their mass and their properties.
AEROSOL = "aerosol_number", "aerosol_mass", "aerosol_properties"
ON_GRID = "number", "mass", "properties", FROZEN_PARTS
COHORTS = "cohort_number", "cohort_mass", "cohort_properties"
PARTICLE_FIELDS = AEROSOL, ON_GRID, COHORTS
Arrays = State | Mapping[str, Array]


class Population(NamedTuple):
    """Views of a state's arrays, whose last axes are (bin, level, column).

    All but the number have rows before those: perhaps none.
    """

    number: Array
    mass: Array
    properties: Array
    frozen_properties: Array
    category: int | None  # none for the aerosol
    is_on_grid: bool = False  # and not in the bins of dry size


def _in_dry_bins(arrays: Arrays, names: tuple[str, str, str], category: int | None) -> Population:
    number, mass = arrays[names[0]], arrays[names[1]]
    properties = arrays[names[2]] if names[2] in arrays else mass[:0]
    return Population(number, mass, properties, mass[:0], category)


def _on_grid(arrays: Arrays, category: int) -> Population:
    number, mass = arrays["number"][category], arrays["mass"][category]
    properties = arrays["properties"][category] if "properties" in arrays else mass[:0]
    is_frozen = category >= ICE and FROZEN_PARTS in arrays
    frozen_properties = arrays[FROZEN_PARTS][category - ICE] if is_frozen else mass[:0]
    return Population(number, mass, properties, frozen_properties, category, is_on_grid=True)


def aerosol_of(arrays: Arrays) -> Population:
    return _in_dry_bins(arrays, AEROSOL, None)


def cohorts_of(arrays: Arrays) -> Population:
    """The cohorts, which have no bins in a state without them."""
    if COHORTS[0] in arrays:
        return _in_dry_bins(arrays, COHORTS, LIQUID)
    number, mass, properties, frozen_properties = (
        one[..., :0, :, :] for one in aerosol_of(arrays)[:4]
    )
    return Population(number, mass, properties, frozen_properties, LIQUID)


def populations(arrays: Arrays) -> list[Population]:
    """The aerosol, each category and the cohorts."""
    on_grid = (_on_grid(arrays, category) for category in range(len(arrays["number"])))
    return [aerosol_of(arrays), *on_grid, cohorts_of(arrays)]


def all_drops(state: State) -> tuple[Array, Array]:
    """Copies of the number and the components' mass: in the bins, and then in any cohorts."""
    cohorts = cohorts_of(state)
    number = np.concatenate([state.number[LIQUID], cohorts.number])
    return number, np.concatenate([state.mass[LIQUID], cohorts.mass], axis=1)


@once
def particle_bins(state: State) -> Bins:
    """Views of the drops, the ice and the graupel, by cell."""
    mass = by_cell(state.mass)
    further = (by_cell(state[name]) if name in state else mass[:, :0] for name in ON_GRID[2:])
    return Bins(by_cell(state.number), mass, *further)


def _as_one_category(population: Population) -> Bins:
    return Bins(*(by_cell(values)[None] for values in population[:4]))


@once
def aerosol_bins(state: State) -> Bins:
    """Views of the aerosol by cell, as one category."""
    return _as_one_category(aerosol_of(state))


@once
def cohort_bins(state: State) -> Bins:
    """Views of the cohorts by cell, as one category."""
    return _as_one_category(cohorts_of(state))


def without_bins(bins: Bins) -> Bins:
    return Bins(bins.number[:, :0], *(values[:, :, :0] for values in bins[1:]))
