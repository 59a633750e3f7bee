"""Deposition and sublimation of ice and graupel, which share the vapour with the drops.

They follow dw/dt = U (s - s_e) of docs/condensation.md, with the equilibrium s_e of ice. The
capacitance C of docs/ice.md takes the place of the radius: U = 4 pi rho_w C/(a + b/C).
"""

import math
from typing import NamedTuple

from parcelbin.constants import TRACE_NUMBER, VAPOUR_GAS_CONSTANT, WATER_DENSITY, WATER_SPHERE
from parcelbin.core.frozen_properties import GOES_WITH, HELD_LIQUID, WITH_LIQUID
from parcelbin.core.state import Air
from parcelbin.particles.frozen import (
    bin_fractions,
    held_liquid,
    lane_geometry,
    scale_with_ice,
    set_liquid,
)
from parcelbin.particles.layout import FieldLayout
from parcelbin.physics import thermodynamics
from parcelbin.physics.growth import resistance
from parcelbin.physics.habits import Habit
from parcelbin.physics.ice import MELTING_VAPOUR_DENSITY, ice_ventilation
from parcelbin.processes.condensation.particles import (
    COUNT,
    DRY_MASS,
    DRY_VOLUME,
    EQUILIBRIUM,
    KINETIC_SHARE,
    RADIUS,
    UPTAKE,
    WATER,
    WATER_MASS,
    Ambient,
    Layout,
    solute,
)
from parcelbin.simd.compiler import inline, routine
from parcelbin.simd.functions import any_lane, cbrt, clip, maximum, minimum, ratio, sqrt, where
from parcelbin.simd.lanes import LaneArray, Lanes

_WET = 1e-6  # the share of liquid above which a particle's surface is at 0 C


class IceAmbient(NamedTuple):
    """The air as ice sees it. Supersaturations are over water."""

    equilibrium: Lanes
    wet_equilibrium: Lanes
    heat: Lanes  # as in `Resistance`
    kinetic: Lanes
    density: Lanes


@routine
def ice_ambient(
    now: Air, air: Ambient, deposition: float, thermal_accommodation: float
) -> IceAmbient:
    temperature, pressure, _ = now
    over_ice = thermodynamics.saturation_ratio_of_water_to_ice(temperature)
    energy = VAPOUR_GAS_CONSTANT * temperature
    vaporisation = thermodynamics.latent_heat(temperature)
    sublimation = thermodynamics.sublimation_heat(temperature)
    heat = sublimation * (sublimation - energy) / (vaporisation * (vaporisation - energy))
    return IceAmbient(
        1.0 / over_ice - 1.0,
        MELTING_VAPOUR_DENSITY * energy / thermodynamics.saturation_pressure(temperature) - 1.0,
        air.resistance.heat * heat / over_ice,
        resistance(temperature, pressure, deposition, thermal_accommodation).kinetic,
        thermodynamics.density_if_dry(temperature, pressure),
    )


@routine
def find_crystal_growth_terms(
    amounts: LaneArray,
    habit: Habit,
    for_ice: IceAmbient,
    air: Ambient,
    layout: Layout,
    fields: FieldLayout,
    growth_terms: LaneArray,
) -> None:
    """Fill `growth_terms[block, column]`. The radius is that of the melted particle."""
    for k in range(amounts.shape[0]):
        row = growth_terms[k]
        occupied = amounts[k, 0] > TRACE_NUMBER
        row[COUNT] = where(occupied, amounts[k, 0], 0.0)
        if not any_lane(occupied):
            continue
        per_particle = ratio(1.0, row[COUNT])
        fractions = bin_fractions(amounts[k], fields)
        dry_mass, dry_volume, _ = solute(amounts, k, layout)
        row[DRY_MASS], row[DRY_VOLUME] = dry_mass * per_particle, dry_volume * per_particle
        row[WATER_MASS] = amounts[k, WATER] * per_particle
        mass = maximum(row[WATER_MASS] + row[DRY_MASS], 1e-30)
        is_wet = fractions.liquid > _WET
        particle = lane_geometry(mass, fractions, habit, for_ice.density, air.drag)
        reynolds = particle.dimension * particle.speed / air.drag.kinematic_viscosity
        root = sqrt(reynolds) * (1.0 if habit.is_ventilated else 0.0)
        # Melting or freezing takes up the latent heat on a wet particle.
        heat = where(is_wet, 0.0, for_ice.heat) / ice_ventilation(
            air.resistance.prandtl_root * root
        )
        vapour = air.resistance.vapour / ice_ventilation(air.resistance.schmidt_root * root)
        kinetic = for_ice.kinetic / particle.capacitance
        conductance = 1.0 / (vapour + heat + kinetic)
        row[UPTAKE] = 4.0 * math.pi * WATER_DENSITY * particle.capacitance * conductance
        row[EQUILIBRIUM] = where(is_wet, for_ice.wet_equilibrium, for_ice.equilibrium)
        row[RADIUS], row[KINETIC_SHARE] = cbrt(mass * (1.0 / WATER_SPHERE)), kinetic * conductance


@inline
def growth_factor(crystal: LaneArray, size: Lanes, gain: Lanes) -> Lanes:
    """The true gain of a particle, over the `gain` of the bin's mean at its first uptake.

    `size` is its radius r over that of the mean. With the kinetic share k of the resistance, a
    sphere follows ((1 - k) r + k) dr = d gain / (3 mass), which integrates in closed form.
    """
    drive = ratio(gain, 3.0 * (crystal[WATER_MASS] + crystal[DRY_MASS]))
    continuum = 1.0 - crystal[KINETIC_SHARE]
    start = continuum * size + crystal[KINETIC_SHARE]
    end = sqrt(maximum(start * start + 2.0 * continuum * drive, 0.0))
    per_drive = 2.0 / maximum(start + end, 1e-30)
    growth = maximum(per_drive * drive, -size)
    return per_drive * (size * size + growth * (size + growth * (1.0 / 3.0)))


@inline
def crystal_intake(crystal: LaneArray, now: Lanes, step: Lanes) -> Lanes:
    """Water gained in the step, per unit of supersaturation."""
    intake = step * crystal[UPTAKE]
    return intake * growth_factor(crystal, 1.0, intake * (now - crystal[EQUILIBRIUM]))


@routine
def as_shares_of_water(fields: LaneArray, count: Lanes, mean: Lanes, layout: FieldLayout) -> None:
    """Turn a bin's frozen properties into shares of the water that it has after the sub-step.

    Vapour goes to or from the liquid if there is any. Rime is lost in proportion to the ice.
    """
    frozen_properties = fields[layout.first_frozen :]
    had = fields[WATER]
    liquid = held_liquid(fields, layout)
    water = count * mean
    wet = clip(liquid + where(liquid > _WET * had, water - had, 0.0), 0.0, water)
    kept = ratio(minimum(ratio(water - wet, had - liquid), 1.0), water)
    kept = where(count > 0.0, kept, 1.0)
    scale_with_ice(frozen_properties, kept)
    set_liquid(frozen_properties, where(count > 0.0, wet, frozen_properties[HELD_LIQUID]), liquid)
    for row in range(len(GOES_WITH)):
        if GOES_WITH[row] == WITH_LIQUID:
            frozen_properties[row] = where(
                count > 0.0, ratio(frozen_properties[row], water), frozen_properties[row]
            )
