"""The projection of `particles/projection.py`, with one cell's bins in the lanes."""

from typing import NamedTuple

from parcelbin.constants import TRACE_NUMBER, Array
from parcelbin.particles.layout import FieldLayout, bin_of, mean_mass, total_mass
from parcelbin.simd.blocks import scatter
from parcelbin.simd.compiler import routine
from parcelbin.simd.functions import any_lane, maximum, minimum, ratio, where
from parcelbin.simd.lanes import LaneArray
from parcelbin.simd.memory import scalars
from parcelbin.simd.tiles import look_up


class Projection(NamedTuple):
    """The cohorts of each cell of a tile, and where they lie on the grid."""

    cohorts: LaneArray  # (cell, 1, block, field)
    places: LaneArray  # (cell, block of cohorts)
    masses: LaneArray  # (cell, block)


@routine
def project(own: Projection, lane: int, layout: FieldLayout, edges: Array, bins: LaneArray) -> None:
    cohorts, places = own.cohorts[lane, 0], own.places[lane]
    for block in range(bins.shape[0]):
        for field in range(bins.shape[1]):
            bins[block, field] = 0.0
    for block in range(cohorts.shape[0]):
        occupied, places[block] = cohorts[block, 0] > TRACE_NUMBER, -1.0
        if any_lane(occupied):
            index = bin_of(mean_mass(cohorts[block], layout.first_property), edges)
            places[block] = where(occupied, index, -1.0)
            scatter(cohorts[block], where(occupied, 1.0, 0.0), index, bins)
    for block in range(bins.shape[0]):
        own.masses[lane, block] = total_mass(bins, block, layout)


@routine
def share_losses(own: Projection, lane: int, layout: FieldLayout, bins: LaneArray) -> None:
    cohorts, places, kept = own.cohorts[lane, 0], own.places[lane], own.masses[lane]
    for block in range(bins.shape[0]):
        kept[block] = minimum(ratio(total_mass(bins, block, layout), kept[block]), 1.0)
    for block in range(cohorts.shape[0]):
        if any_lane(places[block] >= 0.0):
            share = look_up(scalars(kept), maximum(places[block], 0.0))
            for field in range(cohorts.shape[1]):
                cohorts[block, field] *= where(places[block] >= 0.0, share, 1.0)
