"""Vertical advection in one column by a flux of dry air that is the same at all heights."""

import numpy as np

from parcelbin.constants import Array, Indices
from parcelbin.processes.transport import level_at, load_rows, locate_rows, shift, store_rows
from parcelbin.simd.compiler import entry_point
from parcelbin.simd.lanes import WIDTH, lane_zeros
from parcelbin.simd.tiles import form_tiles, load, store


def advect(number: Array, mass: Array, air_mass: Array, lifted: float, inflow: Array) -> Array:
    """Move `number[bin, level, 1]` and `mass[component, bin, level, 1]` with the air, in place.

    `lifted` [kg m-2] of air, at most any layer's `air_mass`, passes upward through every level.
    The air that enters holds `inflow[field, bin]` per kg. Returns the column's gain per m2, in
    the same shape.
    """
    gain = np.empty_like(inflow)
    _advect(form_tiles(np.arange(number.shape[0])), number, mass, air_mass, lifted, inflow, gain)
    return gain


@entry_point
def _advect(
    tiles: Indices,
    number: Array,
    mass: Array,
    air_mass: Array,
    lifted: float,
    inflow: Array,
    gain: Array,
) -> None:
    n_components, n_levels, downward = mass.shape[0], air_mass.size, lifted < 0.0
    amounts, flux = lane_zeros((n_levels, 1 + n_components)), lane_zeros((1 + n_components,))
    layers, courant = lane_zeros((n_levels,)), lane_zeros((n_levels,))
    for position in range(n_levels):
        layers[position] = air_mass[level_at(position, n_levels, downward)]
        courant[position] = abs(lifted) / layers[position]
    places = np.empty((2, WIDTH), dtype=np.intp)
    for tile in range(tiles.shape[0]):
        rows = tiles[tile]
        locate_rows(rows, n_levels, 1, places)
        for field in range(1 + n_components):
            load_rows(mass[field - 1] if field else number, places[0], downward, field, amounts)
            flux[field] = abs(lifted) * load(inflow[field], rows)
        shift(amounts, layers, courant, load(inflow[0], rows), flux)
        for field in range(1 + n_components):
            store_rows(mass[field - 1] if field else number, places[0], downward, field, amounts)
            store(gain[field], rows, abs(lifted) * load(inflow[field], rows) - flux[field])
