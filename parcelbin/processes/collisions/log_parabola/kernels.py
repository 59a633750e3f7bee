"""The kernel in one cell. A pair's values are worked out when the sums first reach it."""

from typing import NamedTuple

import numpy as np

from parcelbin.constants import Array, Indices
from parcelbin.numerics.air_lattice import Placement
from parcelbin.particles import geometry as names
from parcelbin.physics.impaction import FallingParticle, swept_volume
from parcelbin.processes.collisions.log_parabola.densities import MARGIN
from parcelbin.processes.collisions.log_parabola.tables import (
    POINTS_PER_PAIR,
    Tables,
)
from parcelbin.processes.collisions.method import LARGE, LAW, SMALL, CoagulationCells, Method
from parcelbin.simd.blocks import bins_from
from parcelbin.simd.compiler import allocator, inline, routine, unsigned
from parcelbin.simd.functions import clip, multiply_add, ratio, where
from parcelbin.simd.lanes import WIDTH, LaneArray, Lanes, lane_zeros
from parcelbin.simd.memory import load_from, scalars, singles_at
from parcelbin.simd.singles import WIDE, SinglesArray, narrow, singles_array
from parcelbin.simd.tiles import look_up

NEAR_POINTS, FAR_POINTS, REMOTE_POINTS = POINTS_PER_PAIR
_DENSITY = 3  # in `Kernels.weights`, after the three corners


class Kernels(NamedTuple):
    """A slot is a tabulated law, or after those a pairing whose shapes give its kernel."""

    values: SinglesArray  # (slot, point), times the density of the air
    known: Indices  # (slot, row of large bins, first or end distance)
    rows: Indices  # (corner), of the lattice
    weights: Array  # (corner or _DENSITY)
    staying: Array  # (law)
    geometry: LaneArray  # (category, measure, bin after the margin)


@allocator
def new_kernels(method: Method, tables: Tables, n_categories: int, n_wide: int) -> Kernels:
    n_predicted = len(method.pairings) - method.n_tabulated
    n_slots = method.kernel.shape[0] + n_predicted
    return Kernels(
        singles_array((n_slots, tables.row_starts[-1]), False),
        np.empty((n_slots, len(tables.row_starts), 2), dtype=np.intp),
        np.empty(3, dtype=np.intp),
        np.empty(_DENSITY + 1),
        np.empty(n_categories * n_categories),
        lane_zeros((n_categories if n_predicted else 0, 1 + names.N_MEASURES, 2 * n_wide)),
    )


@routine
def start_cell(state: CoagulationCells, placement: Placement, cell: int, kernels: Kernels) -> None:
    for slot in range(kernels.known.shape[0]):
        for row in range(kernels.known.shape[1]):
            kernels.known[slot, row, 0] = kernels.known[slot, row, 1] = 0
    for corner in range(3):
        weight = placement.weights[cell, corner]
        kernels.rows[corner] = placement.rows[placement.nodes[cell, corner]] if weight > 0.0 else 0
        kernels.weights[corner] = weight * state.density[cell]
    kernels.weights[_DENSITY] = state.density[cell]
    for law in range(len(state.staying)):
        kernels.staying[law] = state.staying[law, cell]
    for category in range(kernels.geometry.shape[0]):
        for measure in range(names.N_MEASURES):
            target = scalars(kernels.geometry[category, 1 + measure])
            for k in range(state.geometry.mass.shape[2]):
                target[MARGIN + k] = state.geometry.mass[category, measure, k, cell]


@inline
def first_point(distance: int, tables: Tables) -> int:
    """The first point of the pairs at this distance, within their row."""
    near, far = min(distance, tables.far_distance), min(distance, tables.remote_distance)
    return NEAR_POINTS * near + FAR_POINTS * (far - near) + REMOTE_POINTS * (distance - far)


@inline
def _falling_particle(geometry: LaneArray, place: int) -> FallingParticle:
    return FallingParticle(
        load_from(geometry[names.RADIUS], place),
        load_from(geometry[names.SPEED], place),
        load_from(geometry[names.SPREAD], place),
        load_from(geometry[names.STOKES_FACTOR], place),
    )


@routine
def _factors(geometry: LaneArray, pairing: Indices, j: int, distance: int, method: Method) -> Lanes:
    """The factors that `ice/factors.py` describes, for eight large bins from j on."""
    small, large, at = geometry[pairing[SMALL]], geometry[pairing[LARGE]], MARGIN + j
    kernel = swept_volume(
        _falling_particle(small, at - distance), _falling_particle(large, at), method.sweeping
    )
    wetness = load_from(large[names.WETNESS], at)
    if pairing[SMALL] < names.count_liquids(geometry):
        n_bins = len(method.rebound)
        places = clip(bins_from(float(j)) * (n_bins + 1) - distance, 0.0, n_bins * n_bins - 1.0)
        kernel *= 1.0 - wetness * look_up(scalars(method.rebound), places)
    mass = load_from(small[names.MASS], at - distance)
    return where(mass > 0.0, ratio(kernel, mass + load_from(large[names.MASS], at)), 0.0)


@inline
def _blend(
    tables: Array, kernels: Kernels, share: float, start: int, end: int, out: SinglesArray
) -> None:
    """Interpolate the tables, which hold singles, to the cell's air."""
    first, second, third = tables[kernels.rows[0]], tables[kernels.rows[1]], tables[kernels.rows[2]]
    a, b = np.float32(share * kernels.weights[0]), np.float32(share * kernels.weights[1])
    c = np.float32(share * kernels.weights[2])
    for point in range(start, end):
        value = multiply_add(singles_at(second, point), b, singles_at(first, point) * a)
        out[unsigned(point)] = multiply_add(singles_at(third, point), c, value)


@routine
def need_kernel(
    pairing: int, row: int, first: int, end: int, method: Method, tables: Tables, kernels: Kernels
) -> int:
    """Fill in these distances for a row of large bins. Returns the pairing's slot."""
    law, is_tabulated = method.pairings[pairing, LAW], pairing < method.n_tabulated
    slot = law if is_tabulated else method.kernel.shape[0] + pairing - method.n_tabulated
    known, values, origin = kernels.known[slot, row], kernels.values[slot], tables.row_starts[row]
    if known[0] == known[1]:
        known[0] = known[1] = first
    for start, stop in ((first, known[0]), (known[1], end)):
        if is_tabulated:
            points = origin + first_point(start, tables), origin + first_point(stop, tables)
            _blend(method.kernel[law], kernels, kernels.staying[law], *points, values)
            continue
        share, kinds = kernels.staying[law] * kernels.weights[_DENSITY], method.pairings[pairing]
        for distance in range(start, stop):
            factor = narrow(
                share * _factors(kernels.geometry, kinds, WIDE * row, distance, method),
                share * _factors(kernels.geometry, kinds, WIDE * row + WIDTH, distance, method),
            )
            for point in range(first_point(distance, tables), first_point(distance + 1, tables)):
                values[origin + point] = factor * singles_at(method.sum_kernel, origin + point)
    known[0], known[1] = min(first, known[0]), max(end, known[1])
    return slot
