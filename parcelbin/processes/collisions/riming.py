"""What follows when collisions have frozen liquid: latent heat, and splinters."""

from typing import NamedTuple

from parcelbin.constants import Array
from parcelbin.core.categories import GRAUPEL, ICE
from parcelbin.physics.energy import Water, temperature_after
from parcelbin.physics.ice import splinters_per_rime
from parcelbin.processes.collisions.coagulation.limiter import restore_means
from parcelbin.simd.compiler import routine
from parcelbin.simd.functions import maximum, minimum, ratio
from parcelbin.simd.lanes import LaneArray, Lanes
from parcelbin.simd.tiles import FieldLayout, frozen_water, total_mass


class RimingEffects(NamedTuple):
    latent_heating: bool = True
    splinter_bin: int = 0
    splinter_mass: float = 0.0  # kg; zero without splintering


@routine
def finish_riming(
    amounts: LaneArray,
    before: Water,
    temperature: Lanes,
    effects: RimingEffects,
    mass_edges: Array,
    layout: FieldLayout,
    splinters: LaneArray,
) -> Lanes:
    """With the water of before the collisions. Returns the temperature.

    Each row of `splinters` gets their number and water.
    """
    had, has = before.ice, frozen_water(amounts)
    if effects.splinter_mass > 0.0:
        graupel, all_graupel = amounts[GRAUPEL], 0.0
        for k in range(graupel.shape[0]):
            all_graupel += total_mass(graupel, k, layout)
        wanted = splinters_per_rime(temperature) * maximum(has - had, 0.0) * effects.splinter_mass
        share = minimum(ratio(wanted, all_graupel), 0.5)
        amounts[ICE, effects.splinter_bin, 0] += share * all_graupel / effects.splinter_mass
        for at in range(splinters.shape[0]):
            splinters[at, 0] += share * all_graupel / effects.splinter_mass
            for k in range(graupel.shape[0]):
                splinters[at, 1] += share * graupel[k, 1]
        for k in range(graupel.shape[0]):
            for field in range(1, graupel.shape[1]):
                amounts[ICE, effects.splinter_bin, field] += share * graupel[k, field]
                graupel[k, field] -= share * graupel[k, field]
        restore_means(graupel, mass_edges, layout, share > 0.0)
    after = Water(before.total, before.vapour, has)
    return temperature_after(temperature, before, after) if effects.latent_heating else temperature
