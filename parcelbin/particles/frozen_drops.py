"""Where drops go when they freeze, whatever has frozen them."""

from typing import NamedTuple

from parcelbin.constants import WATER_SPHERE, Array
from parcelbin.core.categories import GRAUPEL, ICE
from parcelbin.core.frozen_properties import RIME, RIME_VOLUME
from parcelbin.particles.frozen import has_frozen_properties, place
from parcelbin.particles.layout import (
    Bins,
    FieldLayout,
    bin_of,
    field_layout,
    mean_mass,
    tile_amounts,
)
from parcelbin.particles.shattering import shatter
from parcelbin.physics.drop_temperature import HeatBalance, drop_temperature
from parcelbin.physics.koehler import water_activity
from parcelbin.physics.rimed_ice import DENSEST_RIME
from parcelbin.simd.compiler import allocator, routine
from parcelbin.simd.functions import any_lane, cbrt, maximum, where
from parcelbin.simd.lanes import LaneArray, Lanes, lane_zeros

# kg. Up to here the law of unrimed crystals gives nearly a sphere, so a droplet needs no rime.
_HEAVIEST_DROPLET = WATER_SPHERE * 40e-6**3


class DropRules(NamedTuple):
    first_graupel_bin: int  # drops from here on freeze to graupel
    shatters: bool
    evaporate: bool  # and so have a temperature of their own
    kappa_mass: Array  # (component), per kg
    mass_edges: Array


class Particles(NamedTuple):
    amounts: LaneArray  # (category, bin, field)
    layout: FieldLayout
    freezing: LaneArray  # (field)
    work: LaneArray  # (2, field)


@allocator
def new_particles(bins: Bins) -> Particles:
    layout = field_layout(bins)
    spare = lane_zeros((3, layout.n_fields))
    return Particles(tile_amounts(bins), layout, spare[0], spare[1:])


@routine
def drop_activity(drop: LaneArray, rules: DropRules) -> Lanes:
    """The activity of the water in one bin's drops."""
    kappa_mass = 0.0 * drop[0]
    for component in range(1, rules.kappa_mass.size):
        kappa_mass += drop[1 + component] * rules.kappa_mass[component]
    return water_activity(drop[1], kappa_mass)


@routine
def own_temperature(drop: LaneArray, air: HeatBalance, rules: DropRules) -> Lanes:
    """The temperature [K] of one bin's drops."""
    if not rules.evaporate:
        return air.temperature
    mass = maximum(mean_mass(drop, 1 + rules.kappa_mass.size), 1e-24)
    return drop_temperature(cbrt(mass * (1.0 / WATER_SPHERE)), drop_activity(drop, rules), air)


@routine
def freeze_chosen(
    drops: LaneArray, particles: Particles, temperature: Lanes, rules: DropRules
) -> None:
    """Move `particles.freezing[field]` from `drops[field]` to the ice or the graupel."""
    amounts, layout, freezing, work = particles
    edges, mass = rules.mass_edges, mean_mass(freezing, layout.first_property)
    for field in range(layout.first_frozen):
        drops[field] -= freezing[field]
    if has_frozen_properties(layout):
        rime = where(mass > _HEAVIEST_DROPLET, freezing[1], 0.0)
        freezing[layout.first_frozen + RIME] = rime
        freezing[layout.first_frozen + RIME_VOLUME] = rime * (1.0 / DENSEST_RIME)
    is_large = bin_of(mass, edges) >= rules.first_graupel_bin
    for category in (ICE, GRAUPEL):
        wanted = (is_large if category == GRAUPEL else ~is_large) & (
            freezing[0] + freezing[1] > 0.0
        )
        if any_lane(wanted):
            for field in range(layout.n_fields):
                work[0, field] = where(wanted, freezing[field], 0.0)
            if rules.shatters:
                shatter(work[0], temperature, amounts, category, layout, edges, work[1])
            place(work[0], amounts[category], wanted, edges, layout)


@routine
def freeze_share(
    drops: LaneArray, share: Lanes, particles: Particles, temperature: Lanes, rules: DropRules
) -> None:
    if any_lane(share > 0.0):
        for field in range(particles.layout.first_frozen):
            particles.freezing[field] = share * drops[field]
        freeze_chosen(drops, particles, temperature, rules)
