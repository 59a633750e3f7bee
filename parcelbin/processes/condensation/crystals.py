"""Deposition and sublimation of ice and graupel, which share the vapour with the drops."""

import math

from parcelbin.constants import TRACE_NUMBER, VAPOUR_GAS_CONSTANT, WATER_DENSITY
from parcelbin.core.state import Air
from parcelbin.physics import thermodynamics
from parcelbin.physics.habits import Habit, ice_fall_speed, shape_of
from parcelbin.physics.ice import ice_ventilation
from parcelbin.processes.condensation.particles import (
    COUNT,
    DRY_MASS,
    DRY_VOLUME,
    EQUILIBRIUM,
    UPTAKE,
    WATER,
    WATER_MASS,
    Ambient,
    Layout,
    solute,
)
from parcelbin.simd.compiler import inline, routine
from parcelbin.simd.functions import any_lane, clip, maximum, ratio, sqrt, where
from parcelbin.simd.lanes import LaneArray, Lanes, Mask


@routine
def find_crystal_growth_terms(
    amounts: LaneArray,
    habit: Habit,
    running: Mask,
    now: Air,
    air: Ambient,
    layout: Layout,
    growth_terms: LaneArray,
) -> None:
    """As `find_growth_terms`. Equilibrium and uptake refer to the supersaturation over water."""
    over_ice = thermodynamics.saturation_ratio_of_water_to_ice(now.temperature)
    energy = VAPOUR_GAS_CONSTANT * now.temperature
    vaporisation = thermodynamics.latent_heat(now.temperature)
    sublimation = thermodynamics.sublimation_heat(now.temperature)
    heat = (
        air.resistance.heat
        * sublimation
        * (sublimation - energy)
        / (vaporisation * (vaporisation - energy) * over_ice)
    )
    density = thermodynamics.density_if_dry(now.temperature, now.pressure)
    viscosity = air.drag.kinematic_viscosity
    for k in range(amounts.shape[0]):
        row = growth_terms[k]
        occupied = running & (amounts[k, 0] > TRACE_NUMBER)
        row[COUNT] = where(occupied, amounts[k, 0], 0.0)
        if not any_lane(occupied):
            continue
        per_particle = ratio(1.0, row[COUNT])
        dry_mass, dry_volume, _ = solute(amounts, k, layout)
        row[WATER_MASS], row[EQUILIBRIUM] = amounts[k, WATER] * per_particle, 1.0 / over_ice - 1.0
        row[DRY_MASS], row[DRY_VOLUME] = dry_mass * per_particle, dry_volume * per_particle
        mass = maximum(row[WATER_MASS] + row[DRY_MASS], 1e-30)
        shape = shape_of(mass, habit)
        root = sqrt(
            shape.dimension * ice_fall_speed(mass, shape, habit, density, viscosity) / viscosity
        )
        resistance = air.resistance.vapour / ice_ventilation(air.resistance.schmidt_root * root)
        resistance += heat / ice_ventilation(air.resistance.prandtl_root * root)
        resistance += air.resistance.kinetic / shape.capacitance
        row[UPTAKE] = 4.0 * math.pi * WATER_DENSITY * shape.capacitance / resistance


@inline
def crystal_intake(crystal: LaneArray, now: Lanes, step: Lanes) -> Lanes:
    """Water gained per unit of supersaturation, at the size that the crystal has half way."""
    intake = step * crystal[UPTAKE]
    growth = ratio(intake * (now - crystal[EQUILIBRIUM]), crystal[WATER_MASS] + crystal[DRY_MASS])
    return intake * clip(1.0 + 0.2 * growth, 0.5, 1.5)  # the uptake goes with about mass^0.4
