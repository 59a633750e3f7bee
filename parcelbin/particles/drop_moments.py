"""The radii and the sixth moment of the drops in each cell. All are (level, column)."""

from typing import NamedTuple

import numpy as np

from parcelbin.constants import CLEAR_AIR, TRACE_NUMBER, WATER_SPHERE, Array, Indices
from parcelbin.core.state import State, by_cell
from parcelbin.numerics.linear_density import fit_spread
from parcelbin.particles.cohorts import WIDEST_COHORT
from parcelbin.particles.layout import Bins
from parcelbin.particles.populations import cohort_bins, particle_bins
from parcelbin.simd.compiler import entry_point
from parcelbin.simd.functions import any_lane, broadcast, cbrt, maximum, minimum, ratio, sqrt, where
from parcelbin.simd.lanes import lane_zeros
from parcelbin.simd.tiles import all_tiles, load, store

SIXTH_POWER = (2000.0**3 / WATER_SPHERE) ** 2  # mm6 kg-2: of the diameter, over the squared mass


class Moments(NamedTuple):
    """The moments of the drops in the bins and the cohorts. The radii [m] are 0 in clear air."""

    effective_radius: Array  # the third moment over the second
    mean_radius: Array
    spectral_width: Array  # the standard deviation, with a linear density in each bin
    sixth_moment: Array  # mm6 kg-1, of the diameter


def drop_moments(state: State, mass_edges: Array) -> Moments:
    cohorts, found = cohort_bins(state), np.empty((len(Moments._fields), *state.vapour.shape))
    variance = by_cell(state.further.get("cohort_variance", state.aerosol_number[:0]))
    tiles = all_tiles(state.vapour.size)
    _sum_moments(tiles, particle_bins(state), cohorts, variance, mass_edges, by_cell(found))
    return Moments(*found)


@entry_point
def _sum_moments(
    tiles: Indices, bins: Bins, cohorts: Bins, variance: Array, edges: Array, found: Array
) -> None:
    """Fill `found[moment, cell]`. `variance[cohort, cell]` is that of the squared radius [m4]."""
    n_bins = bins.number.shape[1]
    occupied = lane_zeros((n_bins + cohorts.number.shape[1], 2))
    for cells in tiles:
        count = 0
        all_number = all_mass = radii = area = within = sixth = broadcast(0.0)
        for row in range(len(occupied)):
            own, k = (bins, row) if row < n_bins else (cohorts, row - n_bins)
            number, mass = maximum(load(own.number[0, k], cells), 0.0), broadcast(0.0)
            for component in range(own.mass.shape[1]):
                mass += maximum(load(own.mass[0, component, k], cells), 0.0)
            all_number, all_mass = all_number + number, all_mass + mass
            if not any_lane(number > 0.0):
                continue
            each = where(number > 1e-100, ratio(mass, number), 0.0)
            radius = where(each > 1e-100, cbrt(each * (1.0 / WATER_SPHERE)), 0.0)
            if row < n_bins:
                spread = fit_spread(edges[k], each, edges[k + 1])
                relative = minimum(ratio(spread.width, each + edges[0] * 1e-9), 3.0)
                width = radius * relative * (1.0 / 3.0)
                square = width * width * (1.0 / 12.0 - spread.tilt * spread.tilt * (1.0 / 36.0))
            else:
                square = load(variance[k], cells) if len(variance) else broadcast(0.0)
                widest = WIDEST_COHORT * radius
                square = minimum(ratio(square, 4.0 * radius * radius), widest * widest)
            radii, area = radii + number * radius, area + number * radius * radius
            within += number * square
            sixth += where(number > TRACE_NUMBER, mass * each, 0.0)
            occupied[count, 0], occupied[count, 1] = number, radius
            count += 1
        mean, is_cloudy = ratio(radii, all_number), all_mass > CLEAR_AIR
        for row in range(count):
            within += occupied[row, 0] * (occupied[row, 1] - mean) * (occupied[row, 1] - mean)
        store(found[0], cells, where(is_cloudy, ratio(all_mass, WATER_SPHERE * area), 0.0))
        store(found[1], cells, where(is_cloudy, mean, 0.0))
        store(found[2], cells, where(is_cloudy, sqrt(ratio(within, all_number)), 0.0))
        store(found[3], cells, SIXTH_POWER * sixth)
