"""Breakup on tiles, and the steps in which it alternates with coalescence. See docs/breakup.md.

Several steps are symmetric. Each step h is

    breakup(h / 2), then coalescence(h), then breakup(h / 2),

and its last half is taken together with the first half of the next.
"""

from typing import NamedTuple

import numpy as np

from parcelbin.constants import USUAL_TOLERANCE, Array, Indices
from parcelbin.core.categories import LIQUID
from parcelbin.numerics.air_lattice import MOST_NODES_PER_TILE, Blend, Placement, fill_blend
from parcelbin.particles.amounts import N_LIQUID, Thresholds, add_drops, add_to_accumulators
from parcelbin.particles.layout import Bins, field_layout, load_category, store_category, total_mass
from parcelbin.processes.collisions.accumulators import BROKEN
from parcelbin.processes.collisions.breakup import collisional
from parcelbin.processes.collisions.breakup.spontaneous import break_spontaneously
from parcelbin.processes.collisions.breakup.tables import BreakupTables
from parcelbin.processes.collisions.step_control import ALMOST_ONE
from parcelbin.simd.compiler import routine, tile_kernel
from parcelbin.simd.functions import broadcast, maximum, where
from parcelbin.simd.lanes import LaneArray, Lanes, lane_zeros
from parcelbin.simd.tiles import drawn_tiles, even_step, load, store

# At the usual tolerance, breakup moves at most this share of the raindrops in a step,
_TURNOVER_PER_STEP = 0.03
# and a step is no longer than these [s]: with and without a notable share of the mass in raindrops.
_LONGEST_IN_RAIN, _LONGEST_STEP, _NOTABLE_SHARE = 15.0, 60.0, 1e-4


class Breaking(NamedTuple):
    tables: BreakupTables  # without rows if no collision breaks a drop
    spontaneous_shares: Array  # likewise
    mass_edges: Array
    mass_centres: Array
    tolerance: float  # zero for exactly one step
    alternates: bool  # with coalescence


class Times(NamedTuple):
    """The times [s] of each cell."""

    remaining: Array  # for coalescence, after the next step
    step: Array  # the next one
    owed: Array  # to breakup


@routine
def _steps_per_second(
    drops: LaneArray, end: int, breaking: Breaking, work: collisional.BreakupWorkspace
) -> Lanes:
    tables, shares, rate = breaking.tables, breaking.spontaneous_shares, broadcast(0.0)
    layout = work.layout
    if shares.size or breaking.alternates:
        mass, in_rain, first = 0.0, 0.0, min(tables.first, len(drops) - len(shares))
        for k in range(len(drops)):
            mass += total_mass(drops, k, layout)
            in_rain += total_mass(drops, k, layout) if k >= first else 0.0
        rate = where(in_rain > _NOTABLE_SHARE * mass, 1.0 / _LONGEST_IN_RAIN, 1.0 / _LONGEST_STEP)
    if end > tables.first:
        turnover = collisional.collisional_turnover(tables.first, end, breaking.mass_edges, work)
        rate = maximum(rate, turnover * (1.0 / _TURNOVER_PER_STEP))
    return rate * (USUAL_TOLERANCE / breaking.tolerance) ** 0.5


@routine
def _subtract(before: LaneArray, after: LaneArray) -> None:
    """Leave the change in `after`, and zeros in `before`."""
    for at in range(before.shape[0]):
        for row in range(before.shape[1]):
            before[at, row], after[at, row] = 0.0, after[at, row] - before[at, row]


@tile_kernel("collisions")
def break_up(
    counter: Indices,
    tiles: Indices,
    bins: Bins,
    air: tuple[Array, Placement],
    breaking: Breaking,
    times: Times,
    thresholds: Thresholds | None,
    accumulators: Array,
) -> None:
    density, placement = air
    tables, edges, centres = breaking.tables, breaking.mass_edges, breaking.mass_centres
    layout, n_bins = field_layout(bins), bins.number.shape[1]
    drops = lane_zeros((n_bins, layout.n_fields))
    work = collisional.breakup_workspace(tables, n_bins, layout)
    nodes = Blend(np.empty(MOST_NODES_PER_TILE, dtype=np.intp), lane_zeros((MOST_NODES_PER_TILE,)))
    shape = accumulators.shape[1], N_LIQUID
    before, after = lane_zeros(shape), lane_zeros(shape)
    for index in drawn_tiles(counter, len(tiles)):
        cells = tiles[index]
        load_category(bins, LIQUID, cells, drops)
        count = fill_blend(placement, cells, density, nodes)
        blend = Blend(nodes.rows[:count], nodes.weights[:count])
        end = tables.first
        if tables.rate.size:
            end = collisional.count_drops(drops, tables.first, edges, work)
            collisional.blend_pair_rates(tables, end, blend, work)
        remaining, owed = load(times.remaining, cells), load(times.owed, cells)
        step = remaining
        if breaking.tolerance:
            step = even_step(remaining, ALMOST_ONE * _steps_per_second(drops, end, breaking, work))
        ahead = where((step < remaining) | (owed > 0.0), 0.5 * step, step)
        store(times.remaining, cells, remaining - step)
        store(times.step, cells, step)
        store(times.owed, cells, step - ahead)

        if thresholds is not None:
            add_drops(drops, layout, thresholds, before)
        if end > tables.first:
            collisional.break_by_collision(drops, owed + ahead, tables, end, blend, centres, work)
        break_spontaneously(drops, owed + ahead, breaking.spontaneous_shares, centres, layout)
        if thresholds is not None:
            add_drops(drops, layout, thresholds, after)
            _subtract(before, after)
            add_to_accumulators(after, BROKEN, cells, accumulators)
        store_category(bins, LIQUID, cells, drops)
