"""Cohorts: droplets that have not collided keep their dry-size bin, and grow without a remap.

They follow (a r + b) dr/dt = s - s_e of docs/condensation.md. Their life is in docs/cohorts.md.
"""

from parcelbin.constants import TRACE_NUMBER
from parcelbin.particles.cohorts import UNLIKE, squared_radius
from parcelbin.particles.layout import bin_of, mean_mass
from parcelbin.physics.koehler import wet_radius
from parcelbin.processes.condensation.drops import grow_mean
from parcelbin.processes.condensation.particles import (
    COUNT,
    DRY_VOLUME,
    EQUILIBRIUM,
    GAIN,
    RADIUS,
    SMALLEST_RADIUS,
    WATER,
    WATER_MASS,
    Ambient,
    Layout,
    set_water,
)
from parcelbin.processes.condensation.supersaturation import SupersaturationStep, radius_rate
from parcelbin.simd.blocks import bins_from, scatter
from parcelbin.simd.compiler import inline, routine
from parcelbin.simd.functions import any_lane, maximum, minimum, ratio, where
from parcelbin.simd.lanes import WIDTH, LaneArray, Lanes, Mask
from parcelbin.simd.tiles import even_step, look_up

_ROUNDING = 1e-9  # by which a dry volume may pass its bin's edge and stay
# A new droplet leaves the top of its Köhler curve in shorter steps than the air needs.
_LARGEST_GROWTH = 0.2  # of the radius
_MOST_SUBSTEPS = 30.0


@routine
def _grow(drop: LaneArray, air: Ambient, path: SupersaturationStep) -> tuple[Lanes, Mask]:
    """Give the result of `grow_mean` in shorter steps, which a droplet that runs away needs.

    The time at which it does so decides its place in the spectrum for good.
    """
    felt = path.start + path.weight * path.change
    remaining = path.step
    while True:
        growth = radius_rate(drop, drop[RADIUS], felt - drop[EQUILIBRIUM], air) / drop[RADIUS]
        rate = minimum(growth * (1.0 / _LARGEST_GROWTH), ratio(_MOST_SUBSTEPS, path.step))
        step = even_step(remaining, where(drop[COUNT] > 0.0, rate, 0.0))
        piece = SupersaturationStep(step, path.start, path.change, path.weight)
        water, is_haze = grow_mean(drop, air, piece, True)
        goes_on = remaining > step
        if not any_lane(goes_on):
            return water, is_haze
        # A lane that is done takes its last step again, from the same start.
        water = where(goes_on, water, drop[WATER_MASS])
        remaining = where(goes_on, remaining - step, remaining)
        set_water(drop, water, maximum(wet_radius(water, drop[DRY_VOLUME]), SMALLEST_RADIUS), air)


@inline
def _haze_bin(k: int, volume: Lanes, leaving: Mask, layout: Layout) -> Lanes:
    """The bin that a dried cohort joins: its own, or a later one if chemistry has enlarged it."""
    index = bins_from(float(WIDTH * k))
    while True:
        upper = look_up(layout.volume_bounds[1], index)
        leaving = leaving & (volume > upper * (1.0 + _ROUNDING))
        if not any_lane(leaving):
            return index
        index = where(leaving, index + 1.0, index)


@routine
def grow_cohorts(
    cohorts: LaneArray,
    growth_terms: LaneArray,
    air: Ambient,
    path: SupersaturationStep,
    layout: Layout,
    aerosol: LaneArray,
) -> None:
    """Grow `cohorts[block, field]` for one sub-step. Those that dry up are haze again."""
    for k in range(cohorts.shape[0]):
        cohort, drop = cohorts[k], growth_terms[k]
        occupied = drop[COUNT] > 0.0
        if not any_lane(occupied):
            continue
        had = drop[WATER_MASS]
        water, is_haze = _grow(drop, air, path)
        drop[GAIN] = drop[COUNT] * (where(is_haze, 0.0, water) - had)
        drop[WATER_MASS] = had
        cohort[WATER] = where(occupied, water * drop[COUNT], cohort[WATER])
        leaving = occupied & is_haze
        if any_lane(leaving):
            index = _haze_bin(k, drop[DRY_VOLUME], leaving, layout)
            scatter(cohort, where(leaving, 1.0, 0.0), index, aerosol)
            for field in range(cohort.size):
                cohort[field] = where(leaving, 0.0, cohort[field])


@routine
def join_cohort(new: LaneArray, cohort: LaneArray, layout: Layout, drops: LaneArray) -> None:
    """Add `new[field]`. If the two groups are unlike, the lesser goes to `drops[block, field]`."""
    first_property = 1 + layout.kappa_mass.size
    new_mass, old_mass = mean_mass(new, first_property), mean_mass(cohort, first_property)
    new_size, old_size = squared_radius(new_mass), squared_radius(old_mass)
    # Giant nuclei of one bin differ that much by their solute alone.
    new_dry = squared_radius(maximum(new_mass - ratio(new[WATER], new[0]), 0.0))
    old_dry = squared_radius(maximum(old_mass - ratio(cohort[WATER], cohort[0]), 0.0))
    by_solute = ratio(abs(new_dry - old_dry), minimum(new_dry, old_dry))
    unlike = abs(new_size - old_size) > UNLIKE + by_solute * minimum(new_size, old_size)
    unlike = unlike & (new[0] > 0.0) & (cohort[0] > TRACE_NUMBER)
    new_leave = where(unlike & (new[0] < cohort[0]), 1.0, 0.0)
    old_leave = where(unlike, 1.0, 0.0) - new_leave
    if any_lane(unlike):
        scatter(new, new_leave, bin_of(new_mass, layout.mass_edges), drops)
        scatter(cohort, old_leave, bin_of(old_mass, layout.mass_edges), drops)
    for field in range(cohort.size):
        cohort[field] = (1.0 - old_leave) * cohort[field] + (1.0 - new_leave) * new[field]
