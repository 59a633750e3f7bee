"""Nuclei whose number N follows from the air, by the laws of docs/freezing.md.

The air remembers how many it has used, so a step makes max(N - used, 0) crystals.
"""

from parcelbin.constants import TRACE_NUMBER, Array, Indices
from parcelbin.core.categories import ICE, LIQUID
from parcelbin.core.state import Air
from parcelbin.particles.frozen_drops import DropRules, freeze_share, new_particles
from parcelbin.particles.layout import Bins, load_amounts, store_amounts, tile_amounts
from parcelbin.particles.wet_ice import load_air
from parcelbin.physics.nucleation import DEMOTT_RANGE, MEYERS_RANGE, demott_nuclei, meyers_nuclei
from parcelbin.physics.thermodynamics import saturation_ratio_of_water_to_ice, supersaturation
from parcelbin.simd.compiler import tile_kernel
from parcelbin.simd.functions import maximum, minimum, ratio, where
from parcelbin.simd.tiles import drawn_tiles, load, store

_STANDARD_DENSITY = 1.293  # kg m-3, of air at 0 C and sea level
_MOST_VAPOUR = 0.5  # the share of the vapour above ice saturation that new crystals may take
_DRIEST_CLOUD = -0.01  # supersaturation, below which droplets do not count as a cloud


@tile_kernel("freezing")
def nucleate_from_vapour(
    counter: Indices,
    tiles: Indices,
    bins: Bins,
    state: Air,
    density: Array,
    used_nuclei: Array,
    crystal_bin: int,
    crystal_mass: float,
) -> None:
    """Make crystals from vapour on the nuclei of Meyers et al. (1992).

    In colder air than their range there are none, as they would crowd out frozen haze.
    """
    number, water = bins.number[ICE, crystal_bin], bins.mass[ICE, 0, crystal_bin]
    for tile in drawn_tiles(counter, len(tiles)):
        cells = tiles[tile]
        temperature, pressure, vapour = load_air(state, cells)
        used = load(used_nuclei, cells)
        humidity = 1.0 + supersaturation(temperature, pressure, vapour)
        excess = humidity * saturation_ratio_of_water_to_ice(temperature) - 1.0
        active = (temperature > MEYERS_RANGE[0]) & (temperature < MEYERS_RANGE[1]) & (excess > 0.0)
        new = where(active, maximum(meyers_nuclei(excess) / load(density, cells) - used, 0.0), 0.0)
        most_water = _MOST_VAPOUR * vapour * ratio(maximum(excess, 0.0), 1.0 + excess)
        new = minimum(new, most_water / crystal_mass)
        store(number, cells, load(number, cells) + new)
        store(water, cells, load(water, cells) + new * crystal_mass)
        store(state.vapour, cells, vapour - new * crystal_mass)
        store(used_nuclei, cells, used + new)


@tile_kernel("freezing")
def nucleate_in_droplets(
    counter: Indices,
    tiles: Indices,
    bins: Bins,
    apart: Bins,
    state: Air,
    used_nuclei: Array,
    coarse_particles: float,
    rules: DropRules,
) -> None:
    """Freeze droplets on the nuclei of DeMott et al. (2010).

    `coarse_particles` counts those above 0.5 um of diameter in a kg of air.
    """
    particles, cohorts = new_particles(bins), tile_amounts(apart)
    kinds = particles.amounts[LIQUID, : rules.first_graupel_bin], cohorts[0]
    for tile in drawn_tiles(counter, len(tiles)):
        cells = tiles[tile]
        load_amounts(bins, cells, particles.amounts)
        load_amounts(apart, cells, cohorts)
        temperature, pressure, vapour = load_air(state, cells)
        used = load(used_nuclei, cells)
        nuclei = demott_nuclei(temperature, coarse_particles * _STANDARD_DENSITY)
        droplets = 0.0 * used
        for drops in kinds:
            for k in range(drops.shape[0]):
                droplets += drops[k, 0]
        is_humid = supersaturation(temperature, pressure, vapour) > _DRIEST_CLOUD
        in_cloud = is_humid & (droplets > TRACE_NUMBER)
        new = minimum(maximum(nuclei / _STANDARD_DENSITY - used, 0.0), droplets)
        new = where(in_cloud & (temperature < DEMOTT_RANGE[1]), new, 0.0)
        share = minimum(ratio(new, droplets), 1.0)
        for drops in kinds:
            for k in range(drops.shape[0]):
                freeze_share(drops[k], share, particles, temperature, rules)
        store(used_nuclei, cells, used + new)
        store_amounts(bins, cells, particles.amounts)
        store_amounts(apart, cells, cohorts)
