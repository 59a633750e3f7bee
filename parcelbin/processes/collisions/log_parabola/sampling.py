"""Samples a tile for the collision integrals after each sub-step. Only `&rates` needs this."""

from typing import NamedTuple

import numpy as np

from parcelbin.constants import Array, Indices
from parcelbin.numerics.air_lattice import Blend, Placement
from parcelbin.particles.amounts import add_to_accumulators
from parcelbin.particles.geometry import N_MEASURES
from parcelbin.processes.collisions.accumulators import EXPECTED
from parcelbin.processes.collisions.integrals import (
    CollisionIntegrals,
    add_integrals,
    new_integrals,
)
from parcelbin.processes.collisions.method import CoagulationCells, IntegralTables, Method
from parcelbin.processes.collisions.published.loading import LoadedTile, load_tile, new_tile
from parcelbin.simd.blocks import place_of
from parcelbin.simd.compiler import allocator, routine
from parcelbin.simd.functions import with_lane
from parcelbin.simd.lanes import WIDTH, LaneArray, Lanes, lane_zeros
from parcelbin.simd.memory import scalars


class Sampler(NamedTuple):
    tile: LoadedTile
    integrals: CollisionIntegrals
    n_nodes: Indices  # (1), of the tile's blend


@allocator
def new_sampler(
    state: CoagulationCells, method: Method, integral_tables: IntegralTables | None
) -> Sampler | None:
    if integral_tables is None:
        return None
    tile = new_tile(state, method)
    n_described = tile.amounts.shape[1] if len(method.pairings) > method.n_tabulated else 0
    geometry = lane_zeros((len(tile.amounts), n_described, 1 + N_MEASURES))
    return Sampler(tile, new_integrals(integral_tables, geometry), np.empty(1, dtype=np.intp))


@routine
def start_sampling(
    sampler: Sampler | None,
    state: CoagulationCells,
    cells: Indices,
    placement: Placement,
    method: Method,
) -> bool:
    """Load the tile into the sampler, and say whether there is a sampler."""
    if sampler is None:
        return False
    sampler.n_nodes[0] = load_tile(state, cells, placement, method, sampler.tile, sampler.integrals)
    return True


@routine
def sample_substep(
    sampler: Sampler | None, amounts: LaneArray, count: int, elapsed: Lanes, method: Method
) -> None:
    """Add the integrals of the first `count` cells of `amounts[cell, category, block, field]`."""
    if sampler is None:
        return
    tile, n_fields, n_nodes = sampler.tile, amounts.shape[3], sampler.n_nodes[0]
    for lane in range(WIDTH):
        cell = min(lane, count - 1)
        elapsed = with_lane(elapsed, lane, elapsed[cell])
        for category in range(tile.amounts.shape[0] if elapsed[lane] > 0.0 else 0):
            own, shown = scalars(amounts[cell, category]), scalars(tile.amounts[category])
            for k in range(tile.amounts.shape[1]):
                for field in range(method.layout.first_property):
                    value = own[place_of(k, n_fields) + WIDTH * field]
                    shown[WIDTH * (k * n_fields + field) + lane] = value
    blend = Blend(tile.nodes.rows[:n_nodes], tile.nodes.weights[:n_nodes])
    add_integrals(tile.amounts, elapsed, method, blend, sampler.integrals)


@routine
def end_sampling(sampler: Sampler | None, cells: Indices, accumulators: Array) -> None:
    if sampler is not None:
        add_to_accumulators(sampler.integrals.expected, EXPECTED, cells, accumulators)
