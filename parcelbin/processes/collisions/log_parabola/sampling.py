"""Shows the cells of a tile to the census after each sub-step. Only `&rates` needs this."""

from typing import NamedTuple

import numpy as np

from parcelbin.constants import Array, Indices
from parcelbin.numerics.air_lattice import Blend, Placement
from parcelbin.particles.amounts import add_to_tallies
from parcelbin.particles.geometry import N_TRAITS
from parcelbin.processes.collisions.accumulators import EXPECTED
from parcelbin.processes.collisions.integrals import Census, Counting, new_census, take_census
from parcelbin.processes.collisions.method import Cells, Method
from parcelbin.processes.collisions.published.loading import LoadedTile, load_tile, new_tile
from parcelbin.simd.blocks import place_of
from parcelbin.simd.compiler import allocator, routine
from parcelbin.simd.functions import with_lane
from parcelbin.simd.lanes import WIDTH, LaneArray, Lanes, lane_zeros
from parcelbin.simd.memory import scalars


class Watch(NamedTuple):
    tile: LoadedTile
    census: Census
    n_nodes: Indices  # (1), of the tile's blend


@allocator
def new_watch(state: Cells, method: Method, counting: Counting | None) -> Watch | None:
    if counting is None:
        return None
    tile = new_tile(state, method)
    n_described = tile.amounts.shape[1] * (len(method.pairings) > method.n_tabulated)
    traits = lane_zeros((len(tile.amounts), n_described, 1 + N_TRAITS))
    return Watch(tile, new_census(counting, traits), np.empty(1, dtype=np.intp))


@routine
def start_watch(
    watch: Watch | None, state: Cells, cells: Indices, placement: Placement, method: Method
) -> bool:
    """Says whether there is one."""
    if watch is None:
        return False
    watch.n_nodes[0] = load_tile(state, cells, placement, method, watch.tile, watch.census)
    return True


@routine
def watch_substep(
    watch: Watch | None, amounts: LaneArray, count: int, elapsed: Lanes, method: Method
) -> None:
    """Of the first `count` of `amounts[cell, category, block, field]`."""
    if watch is None:
        return
    tile, n_fields, n_nodes = watch.tile, amounts.shape[3], watch.n_nodes[0]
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
    take_census(tile.amounts, elapsed, method, blend, watch.census)


@routine
def end_watch(watch: Watch | None, cells: Indices, tallies: Array) -> None:
    if watch is not None:
        add_to_tallies(watch.census.expected, EXPECTED, cells, tallies)
