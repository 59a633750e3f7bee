"""The loop over the cells."""

from parcelbin.constants import Indices
from parcelbin.numerics.air_lattice import Placement
from parcelbin.particles.layout import amounts_by_cell, exchange
from parcelbin.processes.collisions.log_parabola import projection, sampling
from parcelbin.processes.collisions.log_parabola.kernels import start_cell
from parcelbin.processes.collisions.log_parabola.stepper import (
    new_workspace,
    take_fixed_step,
    try_substep,
)
from parcelbin.processes.collisions.log_parabola.tables import Tables
from parcelbin.processes.collisions.method import CoagulationCells, IntegralTables, Method
from parcelbin.simd.blocks import bins_from, count_cells
from parcelbin.simd.compiler import tile_kernel
from parcelbin.simd.functions import any_lane, where, with_lane
from parcelbin.simd.lanes import WIDTH, lane_zeros
from parcelbin.simd.tiles import drawn_tiles, load


@tile_kernel("coagulation")
def coagulate(
    counter: Indices,
    tiles: Indices,
    state: CoagulationCells,
    placement: Placement,
    method: Method,
    integral_tables: IntegralTables | None,
    tables: Tables,
) -> None:
    layout, n_categories = method.layout, method.n_projected + state.bins.number.shape[0]
    work = new_workspace(method, tables, n_categories)
    cohorts = amounts_by_cell(state.cohorts)
    n_blocks = work.stages.shape[2]
    sampler = sampling.new_sampler(state, method, integral_tables)
    amounts = lane_zeros((WIDTH, n_categories, n_blocks, layout.n_fields))
    places, masses = lane_zeros((WIDTH, cohorts.shape[2])), lane_zeros((WIDTH, n_blocks))
    projected = projection.Projection(cohorts, places, masses)
    for tile in drawn_tiles(counter, len(tiles)):
        cells = tiles[tile]
        count = count_cells(cells)
        is_sampled = sampling.start_sampling(sampler, state, cells, placement, method)
        exchange(state.bins, cells, amounts, True)
        exchange(state.cohorts, cells, cohorts, True)
        for lane in range(count * method.n_projected):
            projection.project(projected, lane, layout, method.mass_edges, amounts[lane, 0])
        longest = remaining = where(bins_from(0.0) < count, load(state.duration, cells), 0.0)
        while any_lane(remaining > 0.0):
            earlier = remaining
            for lane in range(count):
                duration, left, step = state.duration[cells[lane]], remaining[lane], longest[lane]
                if left > 0.0:
                    start_cell(state, placement, cells[lane], work.kernels)
                    if method.tableau.size:
                        take_fixed_step(amounts[lane], left, method, tables, work)
                        left = 0.0
                while left > 0.0 and not (is_sampled and left < earlier[lane]):
                    times = duration, left, step
                    passed, step = try_substep(amounts[lane], times, method, tables, work)
                    left -= passed
                remaining = with_lane(remaining, lane, left)
                longest = with_lane(longest, lane, step)
            sampling.sample_substep(sampler, amounts, count, earlier - remaining, method)
        sampling.end_sampling(sampler, cells, state.accumulators)
        for lane in range(count * method.n_projected):
            projection.share_losses(projected, lane, layout, amounts[lane, 0])
        exchange(state.cohorts, cells, cohorts, False)
        exchange(state.bins, cells, amounts, False)
