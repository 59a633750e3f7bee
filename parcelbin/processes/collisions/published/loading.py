"""Loads a tile for coagulation: its particles, cohorts, air and collision integrals."""

from typing import NamedTuple

import numpy as np

from parcelbin.constants import Indices
from parcelbin.numerics.air_lattice import MOST_NODES_PER_TILE, Blend, Placement, fill_blend
from parcelbin.particles import projection
from parcelbin.particles.layout import load_amounts, tile_amounts
from parcelbin.processes.collisions.integrals import CollisionIntegrals, class_cohorts, note_spectra
from parcelbin.processes.collisions.method import CoagulationCells, Method
from parcelbin.simd.compiler import allocator, routine
from parcelbin.simd.lanes import LaneArray, lane_zeros
from parcelbin.simd.tiles import load


class LoadedTile(NamedTuple):
    amounts: LaneArray  # (category, bin, field), with any projected cohorts first
    cohorts: LaneArray
    places: LaneArray  # (cohort): see `projection.project`
    masses: LaneArray  # (bin): likewise
    nodes: Blend  # with room for the most


@allocator
def new_tile(state: CoagulationCells, method: Method) -> LoadedTile:
    n_categories, n_bins, _ = state.bins.number.shape
    cohorts = tile_amounts(state.cohorts)
    return LoadedTile(
        lane_zeros((method.n_projected + n_categories, n_bins, method.layout.n_fields)),
        cohorts,
        lane_zeros((cohorts.shape[1],)),
        lane_zeros((n_bins,)),
        Blend(np.empty(MOST_NODES_PER_TILE, dtype=np.intp), lane_zeros((MOST_NODES_PER_TILE,))),
    )


@routine
def load_tile(
    state: CoagulationCells,
    cells: Indices,
    placement: Placement,
    method: Method,
    tile: LoadedTile,
    integrals: CollisionIntegrals,
) -> int:
    """Fill the tile, and return the count of its `nodes`."""
    layout, cohorts = method.layout, tile.cohorts[0]
    load_amounts(state.bins, cells, tile.amounts[method.n_projected :])
    if method.n_projected:
        load_amounts(state.cohorts, cells, tile.cohorts)
        projected = tile.amounts[0]
        projection.project(cohorts, layout, method.mass_edges, projected, tile.places, tile.masses)
        class_cohorts(cohorts, tile.places, layout, integrals)
    if len(state.staying) > 1:  # the second law is that of drops with ice
        integrals.staying[0] = load(state.staying[1], cells)
    if integrals.geometry.size:
        load_amounts(state.geometry, cells, integrals.geometry)
    note_spectra(tile.amounts, layout, 1.0, integrals)
    return fill_blend(placement, cells, state.density, tile.nodes)
