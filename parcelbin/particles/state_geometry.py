"""The size, area and fall speed of a state's frozen particles, outside the kernels."""

import numpy as np

from parcelbin.constants import TRACE_NUMBER, Indices
from parcelbin.core.case import Case
from parcelbin.core.categories import ICE
from parcelbin.core.frozen_properties import (
    OF_GEOMETRY,
)
from parcelbin.core.state import FROZEN_PARTS, Air, State, by_cell
from parcelbin.particles import geometry as traits
from parcelbin.particles.layout import Bins
from parcelbin.particles.populations import cohort_bins, particle_bins
from parcelbin.physics.fall_speed import drag_terms
from parcelbin.physics.rimed_ice import Body, Makeup, body_of, makeup_of
from parcelbin.physics.thermodynamics import density_if_dry
from parcelbin.simd.functions import ratio
from parcelbin.simd.threads import share_tiles
from parcelbin.simd.tiles import form_tiles

_THINNEST_AIR = 100.0  # Pa


def makeup_in(state: State, category: int) -> Makeup:
    """Each is (bin, level, column)."""
    water = np.maximum(state.mass[category, 0], 0.0)
    parts = (
        state[FROZEN_PARTS][category - ICE, OF_GEOMETRY]
        if state.has_parts
        else [np.zeros_like(water)] * 3
    )
    return makeup_of(water, *parts)


def bodies_in(case: Case, state: State, category: int) -> Body:
    """Of the mean particle of each (bin, level, column)."""
    mass = ratio(np.add.accumulate(state.mass[category])[-1], state.number[category])
    air = state.temperature, np.maximum(state.pressure, _THINNEST_AIR)
    return body_of(
        np.clip(mass, 1e-24, 10.0),
        makeup_in(state, category),
        case.habits[category - ICE],
        density_if_dry(*air),
        drag_terms(*air, case.groups["liquid"].has_fixed_speeds),
    )


def icy_tiles(state: State) -> Indices:
    return form_tiles(np.flatnonzero(by_cell(state.number[ICE:]).max(axis=(0, 1)) > TRACE_NUMBER))


def described(state: State, tiles: Indices, falling: traits.Falling, threads: int) -> Bins:
    """The traits of the bins in these cells, and zeros elsewhere."""
    bins, density = particle_bins(state), by_cell(state.dry_air_density)
    number = np.zeros(
        (len(bins.number) + bool(cohort_bins(state).number.size), *bins.number.shape[1:])
    )
    values = np.zeros((len(number), traits.N_TRAITS, *number.shape[1:]))
    result = Bins(number, values, values[:, :0], values[:, :0])
    arguments = bins, cohort_bins(state), Air(*map(by_cell, state.air)), density, falling, result
    share_tiles(traits.describe, len(tiles), threads, tiles, *arguments)
    return result
