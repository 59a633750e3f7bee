"""The collection equation on the aerosol's dry-size bins. See "Coagulation" in docs/aerosol.md.

A bin i is lost to the bins j of larger particles at the rate

    dn_i/dt = -n_i sum_{j>=i} K_ij n_j,

which is halved for j = i. The sub-steps are Heun's, of limited Euler stages.

Two particles join the mode of the larger. Within its bin, dry volume is uniform over the widest
range that has the bin's mean, as in activation. A collision shifts that range by the smaller
partner, and the bins' edges cut it. So it keeps every component, and removes just one particle.
"""

from typing import NamedTuple

from parcelbin.constants import Array, Indices
from parcelbin.core.state import Air
from parcelbin.particles.aerosol_geometry import (
    DRY_VOLUME,
    N_MEASURES,
    NUMBER,
    Solids,
    describe_aerosol,
)
from parcelbin.particles.layout import Bins, load_amounts, store_amounts, tile_amounts
from parcelbin.physics.fall_speed import DragTerms, drag_terms
from parcelbin.physics.nucleation import chance
from parcelbin.physics.particle_motion import Gas, gas_of
from parcelbin.processes.collisions.aerosol.pair_kernel import Flow, Terms, flow_in, pair_kernel
from parcelbin.simd.compiler import routine, tile_kernel
from parcelbin.simd.functions import any_lane, broadcast, clip, maximum, minimum, ratio, where
from parcelbin.simd.lanes import LaneArray, Lanes, Mask, lane_array, lane_zeros
from parcelbin.simd.tiles import drawn_tiles, even_step, load

_LARGEST_LOSS = 0.2  # the share by which a notable bin may change in a sub-step
_LARGEST_IN_ONE_STAGE = 0.003  # below this share, a sub-step needs no second stage
_MOST_LOST = 0.9  # of any bin in a stage
_NOTABLE_SHARE = 1e-4  # of the number or the volume, from which a bin limits the step
_MOST_STEPS = 1e5
_NARROWEST = 1e-3  # half the range of a bin whose mean is at an edge, over that mean
_LOWER, _UPPER = range(2)


class Ladder(NamedTuple):
    """The bins of all modes, by size."""

    order: Indices  # (rank)
    bounds: Array  # (bin, _LOWER or _UPPER), of the dry volume
    first_target: Indices  # (pair of ranks): the lowest bin that their product can reach


class _AerosolWorkspace(NamedTuple):
    geometry: LaneArray  # (bin, measure)
    kernel: LaneArray  # (pair of ranks), kg s-1 of air
    loss: LaneArray  # (bin), s-1
    time: LaneArray  # (bin), for which it is collected at that rate
    moved: LaneArray  # (target, field): the number that arrives, and all that the smaller bring
    carried: LaneArray  # (target): the larger partners' volume, in units of their mean


@routine
def _find_rates(
    amounts: LaneArray,
    ladder: Ladder,
    solids: Solids,
    terms: Terms,
    air: tuple[Gas, DragTerms, Flow, Lanes],
    work: _AerosolWorkspace,
) -> Lanes:
    """Fill in the kernel and losses. Returns the fastest relative change of a notable bin."""
    gas, drag, flow, density = air
    geometry, total, fastest = work.geometry, broadcast(0.0), broadcast(0.0)
    describe_aerosol(amounts, solids, gas, drag, geometry)
    volume = broadcast(0.0)
    for k in range(work.loss.size):
        work.loss[k], total = 0.0, total + geometry[k, NUMBER]
        volume += geometry[k, NUMBER] * geometry[k, DRY_VOLUME]
    for rank in range(ladder.order.size):
        large, first = geometry[ladder.order[rank]], rank * (rank + 1) // 2
        gain = broadcast(0.0)
        for at in range(rank + 1 if any_lane(large[NUMBER] > 0.0) else 0):
            k, kernel = ladder.order[at], broadcast(0.0)
            if any_lane(geometry[k, NUMBER] > 0.0):
                kernel = pair_kernel(geometry[k], large, terms, flow) * density
                is_met = (geometry[k, NUMBER] > 0.0) & (large[NUMBER] > 0.0)
                kernel = where(is_met, kernel * (0.5 if at == rank else 1.0), 0.0)
            work.kernel[first + at] = kernel
            work.loss[k] += kernel * large[NUMBER]
            gain += kernel * geometry[k, NUMBER] * geometry[k, DRY_VOLUME]
        is_notable = large[NUMBER] * large[DRY_VOLUME] > _NOTABLE_SHARE * volume
        fastest = maximum(fastest, where(is_notable, ratio(gain, large[DRY_VOLUME]), 0.0))
    for k in range(work.loss.size):
        is_notable = geometry[k, NUMBER] > _NOTABLE_SHARE * total
        fastest = maximum(fastest, where(is_notable, work.loss[k], 0.0))
    return fastest


@routine
def _collect(amounts: LaneArray, rank: int, ladder: Ladder, work: _AerosolWorkspace) -> int:
    """Fill `moved` and `carried` for one bin and all smaller. Returns the end of its targets."""
    j, moved, carried = ladder.order[rank], work.moved, work.carried
    number, volume = work.geometry[j, NUMBER], work.geometry[j, DRY_VOLUME]
    room = minimum(volume - ladder.bounds[j, _LOWER], ladder.bounds[j, _UPPER] - volume)
    half_width = maximum(room, _NARROWEST * volume)
    per_width, spread, end = 0.5 / half_width, half_width / volume, j + 1
    for at in range(rank + 1):
        pair, i = rank * (rank + 1) // 2 + at, ladder.order[at]
        share = work.kernel[pair] * number * work.time[i]
        if not any_lane(share > 0.0):
            continue
        lowest = volume + work.geometry[i, DRY_VOLUME] - half_width
        target, placed = ladder.first_target[pair], where(share > 0.0, 0.0, 1.0)
        while any_lane(placed < 1.0):
            reached = clip((ladder.bounds[target, _UPPER] - lowest) * per_width, placed, 1.0)
            part = share * (reached - placed)
            for field in range(amounts.shape[1]):
                moved[target, field] += part * amounts[i, field]
            carried[target] += part * amounts[i, 0] * (1.0 + spread * (reached + placed - 1.0))
            target, placed = target + 1, reached
        end = max(end, target)
    return end


@routine
def _stage(
    amounts: LaneArray,
    step: Lanes,
    is_single: Mask,
    ladder: Ladder,
    work: _AerosolWorkspace,
    after: LaneArray,
) -> None:
    """Take an Euler stage, in which no bin gives more than it has.

    A single stage lets the losses decay exponentially.
    """
    moved, carried, n_fields = work.moved, work.carried, amounts.shape[1]
    for k in range(amounts.shape[0]):
        expected = work.loss[k] * step
        lost = minimum(where(is_single, chance(expected), expected), _MOST_LOST)
        work.time[k] = ratio(lost, work.loss[k])
        for field in range(n_fields):
            after[k, field] = amounts[k, field] - lost * amounts[k, field]
    for rank in range(ladder.order.size):
        j = ladder.order[rank]
        number = work.geometry[j, NUMBER]
        if not any_lane(number > 0.0):
            continue
        end, leaving, their_volume = _collect(amounts, rank, ladder, work), 0.0, 0.0
        for target in range(j + 1, end):
            leaving, their_volume = leaving + moved[target, 0], their_volume + carried[target]
        spare = _MOST_LOST * number * (1.0 - work.time[j] * work.loss[j])
        allowed = minimum(ratio(spare, maximum(leaving, their_volume)), 1.0)
        for target in range(j, end):
            crossing = allowed if target > j else broadcast(0.0)
            own = crossing * ratio(carried[target], number)
            after[target, 0] += crossing * moved[target, 0]
            after[j, 0] -= crossing * moved[target, 0]
            for field in range(1, n_fields):
                passing = crossing * moved[target, field] + own * amounts[j, field]
                after[j, field] += moved[target, field] - passing
                after[target, field] += passing
                moved[target, field] = 0.0
            moved[target, 0] = carried[target] = 0.0


@tile_kernel("collisions")
def coagulate(
    counter: Indices,
    tiles: Indices,
    aerosol: Bins,
    state: Air,
    density: Array,
    rules: tuple[Ladder, Solids, Terms],
    dt: float,
) -> None:
    ladder, solids, terms = rules
    whole = tile_amounts(aerosol)
    amounts = whole[0]
    n_bins, n_fields = whole.shape[1:]
    first, second = lane_zeros((n_bins, n_fields)), lane_zeros((n_bins, n_fields))
    work = _AerosolWorkspace(
        lane_zeros((n_bins, N_MEASURES)),
        lane_array((ladder.first_target.size,), False),
        lane_zeros((n_bins,)),
        lane_zeros((n_bins,)),
        lane_zeros((n_bins, n_fields)),
        lane_zeros((n_bins,)),
    )
    for tile in drawn_tiles(counter, len(tiles)):
        cells, remaining = tiles[tile], broadcast(dt)
        load_amounts(aerosol, cells, whole)
        temperature, pressure = load(state.temperature, cells), load(state.pressure, cells)
        drag = drag_terms(temperature, pressure, False)
        flow = flow_in(drag.kinematic_viscosity, terms)
        air = gas_of(temperature, pressure), drag, flow, load(density, cells)
        while any_lane(remaining > 0.0):
            fastest = _find_rates(amounts, ladder, solids, terms, air, work)
            step = even_step(remaining, minimum(fastest * (1.0 / _LARGEST_LOSS), _MOST_STEPS / dt))
            is_single = fastest * step < _LARGEST_IN_ONE_STAGE
            _stage(amounts, step, is_single, ladder, work, first)
            if any_lane(~is_single):
                _find_rates(first, ladder, solids, terms, air, work)
                _stage(first, step, is_single, ladder, work, second)
            for k in range(n_bins):
                for field in range(n_fields):
                    mean = 0.5 * (amounts[k, field] + second[k, field])
                    amounts[k, field] = where(is_single, first[k, field], mean)
            remaining -= step
        store_amounts(aerosol, cells, whole)
