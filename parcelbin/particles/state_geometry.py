"""The size, area and fall speed of a state's frozen particles, outside the kernels."""

import numpy as np

from parcelbin.constants import TRACE_NUMBER, Indices
from parcelbin.core.case import Case
from parcelbin.core.categories import ICE
from parcelbin.core.frozen_properties import OF_GEOMETRY
from parcelbin.core.state import FROZEN_PARTS, Air, State, by_cell
from parcelbin.particles import geometry
from parcelbin.particles.layout import Bins
from parcelbin.particles.populations import cohort_bins, particle_bins
from parcelbin.physics.fall_speed import drag_terms
from parcelbin.physics.rimed_ice import (
    FrozenGeometry,
    RimeFractions,
    frozen_geometry,
    rime_fractions,
)
from parcelbin.physics.thermodynamics import density_if_dry
from parcelbin.simd.functions import ratio
from parcelbin.simd.threads import share_tiles
from parcelbin.simd.tiles import form_tiles

_THINNEST_AIR = 100.0  # Pa


def rime_fractions_in(state: State, category: int) -> RimeFractions:
    """The rime fractions of a category, each by (bin, level, column)."""
    water = np.maximum(state.mass[category, 0], 0.0)
    frozen_properties = (
        state[FROZEN_PARTS][category - ICE, OF_GEOMETRY]
        if state.has_frozen_properties
        else [np.zeros_like(water)] * 3
    )
    return rime_fractions(water, *frozen_properties)


def frozen_geometry_in(case: Case, state: State, category: int) -> FrozenGeometry:
    """The geometry of the mean particle of each (bin, level, column)."""
    mass = ratio(np.add.accumulate(state.mass[category])[-1], state.number[category])
    air = state.temperature, np.maximum(state.pressure, _THINNEST_AIR)
    return frozen_geometry(
        np.clip(mass, 1e-24, 10.0),
        rime_fractions_in(state, category),
        case.habits[category - ICE],
        density_if_dry(*air),
        drag_terms(*air, case.groups["liquid"].has_fixed_speeds),
    )


def icy_tiles(state: State) -> Indices:
    return form_tiles(np.flatnonzero(by_cell(state.number[ICE:]).max(axis=(0, 1)) > TRACE_NUMBER))


def described(state: State, tiles: Indices, falling: geometry.Falling, threads: int) -> Bins:
    """The geometry of the bins in these cells, and zeros elsewhere."""
    bins, density = particle_bins(state), by_cell(state.dry_air_density)
    n_categories = len(bins.number) + (1 if cohort_bins(state).number.size else 0)
    number = np.zeros((n_categories, *bins.number.shape[1:]))
    values = np.zeros((len(number), geometry.N_MEASURES, *number.shape[1:]))
    result = Bins(number, values, values[:, :0], values[:, :0])
    arguments = bins, cohort_bins(state), Air(*map(by_cell, state.air)), density, falling, result
    share_tiles(geometry.describe, len(tiles), threads, tiles, *arguments)
    return result
