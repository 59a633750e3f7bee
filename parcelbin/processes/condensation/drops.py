"""Growth of drops and crystals, and their return to the fixed bins after Chen and Lamb (1994).

The edges and the mean of a bin grow by the law of docs/condensation.md, which for a drop is

    a r^2/2 + b r = a r_0^2/2 + b r_0 + tau (s_0 + theta ds - s_e).

A linear density between the new edges, with the new mean, is then cut at the grid's edges. Solute
goes with the number, so the cut is made in the water per drop.
"""

from typing import NamedTuple

from parcelbin.constants import WATER_SPHERE, Array
from parcelbin.numerics.linear_density import Spread, below, fit_spread
from parcelbin.particles.frozen import goes_with_number
from parcelbin.particles.layout import FieldLayout
from parcelbin.physics.growth import grown_radius
from parcelbin.physics.koehler import water_activity
from parcelbin.processes.condensation.crystals import as_shares_of_water, growth_factor
from parcelbin.processes.condensation.particles import (
    COLLECTING_MASS,
    CONTINUUM,
    COUNT,
    DRY_MASS,
    EQUILIBRIUM,
    GAIN,
    GIANT_RADIUS,
    KAPPA_MASS,
    RADIUS,
    SLOPE,
    UPTAKE,
    WATER,
    WATER_MASS,
    Ambient,
    Layout,
)
from parcelbin.processes.condensation.residues import release_residues
from parcelbin.processes.condensation.supersaturation import SupersaturationStep, drop_growth_time
from parcelbin.simd.blocks import bins_from, scatter
from parcelbin.simd.compiler import inline, routine
from parcelbin.simd.functions import any_lane, clip, maximum, minimum, ratio, where
from parcelbin.simd.lanes import WIDTH, LaneArray, Lanes, Mask
from parcelbin.simd.memory import load_from
from parcelbin.simd.tiles import look_up

# A small drop is haze again when it shrinks below its critical radius. One with much solute is so
# in dry air: when the solute lowers its vapour pressure by half the air's deficit and by at least
# this much, or when its water is down to this share of its dry mass.
_LEAST_HAZE_DEPRESSION = 1e-3
_LEAST_WATER_SHARE = 0.1
# A drop that can collect others stays one while the air is moist enough to hold droplets for it.
_LARGEST_DEFICIT_IN_CLOUD = 0.01


@inline
def _grown_water(
    drop: LaneArray, water: Lanes, radius: Lanes, excess_time: Lanes, air: Ambient
) -> Lanes:
    grown = grown_radius(radius, excess_time, drop[CONTINUUM], air.resistance.kinetic)
    gain = WATER_SPHERE * (grown - radius) * (grown * grown + grown * radius + radius * radius)
    return where(grown > 0.0, maximum(water + gain, 0.0), 0.0)


@inline
def grow_mean(
    drop: LaneArray, air: Ambient, path: SupersaturationStep, is_cohort: bool
) -> tuple[Lanes, Mask]:
    """The water of the mean drop after the sub-step, and whether it has dried to haze."""
    water, kappa_mass = drop[WATER_MASS], drop[KAPPA_MASS]
    felt = path.start + path.weight * path.change
    time, excess = drop_growth_time(drop, path.step), felt - drop[EQUILIBRIUM]
    mean = _grown_water(drop, water, drop[RADIUS], time * excess, air)

    # Evaporation ends at the equilibrium, however long the step.
    curvature = ratio(1.0 + drop[EQUILIBRIUM], water_activity(water, kappa_mass))
    settled = ratio(kappa_mass * (1.0 + felt), curvature - 1.0 - felt)
    mean = maximum(mean, minimum(water, settled))

    depression = maximum(-0.5 * felt, _LEAST_HAZE_DEPRESSION)
    if is_cohort:  # A giant nucleus takes minutes to dry, and can do so in its own bin of haze.
        is_giant = kappa_mass > _LEAST_HAZE_DEPRESSION * COLLECTING_MASS
        depression = where(is_giant, _LEAST_HAZE_DEPRESSION, depression)
    dried = (mean * depression <= kappa_mass) | (mean <= _LEAST_WATER_SHARE * drop[DRY_MASS])
    deactivated = (drop[SLOPE] > 0.0) & (excess < 0.0) & (drop[RADIUS] < GIANT_RADIUS)
    is_clear = felt < where(mean > COLLECTING_MASS, -_LARGEST_DEFICIT_IN_CLOUD, 0.0)
    return mean, deactivated | (dried & is_clear)


@inline
def _edges_of(block: int, edges: Array) -> tuple[Lanes, Lanes]:
    return load_from(edges, WIDTH * block), load_from(edges, WIDTH * block + 1)


@inline
def _grow_bins(
    drop: LaneArray, block: int, air: Ambient, path: SupersaturationStep, edges: Array
) -> tuple[Spread, Mask]:
    """The spread of the water in bins of drops after the sub-step, and which have dried."""
    water, dry = drop[WATER_MASS], drop[DRY_MASS]
    time = drop_growth_time(drop, path.step)
    excess = path.start + path.weight * path.change - drop[EQUILIBRIUM]
    mean, is_haze = grow_mean(drop, air, path, False)
    drop[GAIN] = drop[COUNT] * (where(is_haze, 0.0, mean) - water)
    masses, radii = _edges_of(block, edges[0]), _edges_of(block, edges[1])
    lower, upper = masses[0] - dry, masses[1] - dry
    at_lower = time * (excess - drop[SLOPE] * (lower - water))
    at_upper = time * (excess - drop[SLOPE] * (upper - water))
    spread = fit_spread(
        _grown_water(drop, lower, radii[0], at_lower, air),
        mean,
        _grown_water(drop, upper, radii[1], at_upper, air),
    )
    return spread, is_haze


@inline
def _grow_frozen_bins(
    crystal: LaneArray, block: int, path: SupersaturationStep, edges: Array
) -> tuple[Spread, Lanes]:
    """The spread of the water in bins of ice or graupel after the sub-step, and its mean."""
    dry, per_radius = crystal[DRY_MASS], 1.0 / crystal[RADIUS]
    excess = path.start + path.weight * path.change - crystal[EQUILIBRIUM]
    gain = path.step * crystal[UPTAKE] * excess
    mean = maximum(crystal[WATER_MASS] + gain * growth_factor(crystal, 1.0, gain), 0.0)
    masses, radii = _edges_of(block, edges[0]), _edges_of(block, edges[1])
    lower = masses[0] + gain * growth_factor(crystal, radii[0] * per_radius, gain)
    upper = masses[1] + gain * growth_factor(crystal, radii[1] * per_radius, gain)
    return fit_spread(maximum(lower - dry, 0.0), mean, maximum(upper - dry, 0.0)), mean


class Landing(NamedTuple):
    """Where the particles of a sub-step end."""

    grown: LaneArray  # (block, field); it is empty between the categories
    aerosol: LaneArray
    vanished: LaneArray
    piece: LaneArray  # (field), work space


@routine
def _return_to_bins(
    drops: LaneArray,
    drop: LaneArray,
    block: int,
    spread: Spread,
    fate: tuple[Mask, Mask],
    layout: Layout,
    first_frozen: int,
    landing: Landing,
) -> None:
    """Remap one block. The `fate` is whether a bin has dried, and whether it stays on the grid."""
    count, dry, edges, piece = drop[COUNT], drop[DRY_MASS], layout.mass_edges, landing.piece
    occupied, last = count > 0.0, edges.size - 2.0
    target = minimum(bins_from(float(WIDTH * block)), last)
    while True:
        lower = look_up(edges, target) - dry
        sinks = occupied & ~fate[0] & (target > 0.0) & (spread.lowest < lower)
        if not any_lane(sinks):
            break
        target = where(sinks, target - 1.0, target)
    placed, placed_water = below(spread, where(fate[0], 1.0, where(fate[1], -1.0, lower)))
    placed, gone = where(occupied, placed, 1.0), where(occupied, placed, 0.0)
    if any_lane(gone > 0.0):
        water = count * placed_water
        release_residues(drops, drop, gone, water, layout, landing.aerosol, landing.vanished, piece)

    while any_lane(placed < 1.0):
        limit = where(target < last, look_up(edges, target + 1.0) - dry, 1.0)
        reached, reached_water = below(spread, limit)
        share = where(placed < 1.0, maximum(reached - placed, 0.0), 0.0)
        # The bounds only mend the rounding in a very thin slice.
        water = clip(reached_water - placed_water, share * lower, share * limit)
        piece[0], piece[WATER] = share * count, maximum(water, 0.0) * count
        for field in range(WATER + 1, drops.size):
            by_number = field < first_frozen or goes_with_number(field, first_frozen)
            piece[field] = (share if by_number else piece[WATER]) * drops[field]
        scatter(piece, where(share > 0.0, 1.0, 0.0), target, landing.grown)
        placed, placed_water = where(target < last, maximum(reached, placed), 1.0), reached_water
        target, lower = minimum(target + 1.0, last), limit


@routine
def _swap_in(drops: LaneArray, growth_terms: LaneArray, grown: LaneArray) -> None:
    for block in range(drops.shape[0]):
        took_part = growth_terms[block, COUNT] > 0.0
        for field in range(drops.shape[1]):
            drops[block, field] = grown[block, field] + where(took_part, 0.0, drops[block, field])
            grown[block, field] = 0.0


@routine
def grow_drops(
    drops: LaneArray,
    growth_terms: LaneArray,
    air: Ambient,
    path: SupersaturationStep,
    layout: Layout,
    landing: Landing,
) -> None:
    """Grow `drops[block, field]` for a sub-step. What dries up or leaves the grid is aerosol.

    `landing.grown` comes with this sub-step's new drops.
    """
    for block in range(drops.shape[0]):
        drop = growth_terms[block]
        if any_lane(drop[COUNT] > 0.0):
            spread, dried = _grow_bins(drop, block, air, path, layout.block_edges)
            fate, n_fields = (dried, dried & False), drops.shape[1]
            _return_to_bins(drops[block], drop, block, spread, fate, layout, n_fields, landing)
    _swap_in(drops, growth_terms, landing.grown)


@routine
def grow_crystals(
    crystals: LaneArray,
    growth_terms: LaneArray,
    path: SupersaturationStep,
    layout: Layout,
    fields: FieldLayout,
    landing: Landing,
) -> None:
    """Grow the ice or the graupel for one sub-step, and return it to its bins."""
    for block in range(crystals.shape[0]):
        own, terms = crystals[block], growth_terms[block]
        if any_lane(terms[COUNT] > 0.0):
            spread, mean = _grow_frozen_bins(terms, block, path, layout.block_edges)
            fate = mean <= 0.0, mean >= terms[WATER_MASS]  # new crystals start off the grid
            if fields.first_frozen < fields.n_fields:
                as_shares_of_water(own, terms[COUNT], mean, fields)
            _return_to_bins(own, terms, block, spread, fate, layout, fields.first_frozen, landing)
    _swap_in(crystals, growth_terms, landing.grown)
