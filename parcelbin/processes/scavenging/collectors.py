"""The drops and the ice of a tile, gathered into groups of like size.

A group spans at most a factor of three in mass, or a few neighbouring cohorts. It collects as its
mean particle does, which errs by about 1 %. The measures are those of the kernel K in
docs/scavenging.md.
"""

import math
from typing import NamedTuple

from parcelbin.constants import (
    MELTING_POINT,
    TRACE_NUMBER,
    VAPOUR_GAS_CONSTANT,
    WATER_DENSITY,
    WATER_SPHERE,
    Indices,
)
from parcelbin.core.categories import ICE, LIQUID
from parcelbin.core.state import Air
from parcelbin.particles.aerosol_geometry import set_diffuser
from parcelbin.particles.frozen import bin_geometry
from parcelbin.particles.frozen_drops import DropRules, drop_activity, own_temperature
from parcelbin.particles.layout import FieldLayout, mean_mass, total_mass
from parcelbin.physics import capture, thermodynamics
from parcelbin.physics.drop_temperature import HeatBalance, heat_balance
from parcelbin.physics.fall_speed import DragTerms, drag_terms, fall_speed
from parcelbin.physics.growth import Resistance, continuum_resistance, resistance
from parcelbin.physics.habits import Habits
from parcelbin.physics.ice import MELTING_VAPOUR_DENSITY, ice_ventilation
from parcelbin.physics.koehler import curvature_factor, kelvin_length
from parcelbin.physics.particle_motion import Gas, convection_factor, gas_of, mobility
from parcelbin.processes.scavenging.contact import contact_sites
from parcelbin.simd.compiler import inline, routine
from parcelbin.simd.functions import any_lane, cbrt, maximum, ratio, sqrt, where
from parcelbin.simd.lanes import LaneArray, Lanes

# After the four terms of a `Diffuser`. The drifts are kernels, but for a factor of the particle.
COUNT, SPEED, _BOUNDARY_LAYER, CRITICAL_STOKES, CONVECTION = range(4, 9)
HEAT_DRIFT, VAPOUR_DRIFT, CHARGE, WEIGHT, SITES, N_MEASURES = range(9, 15)
_LEAST_EXTENT = 1e-7  # m kg-1 of all radii together, which collect under 1e-9 s-1


class CollectorRules(NamedTuple):
    groups: Indices  # (group, 3): its category, its first row, and the end of its rows
    habits: Habits
    fixed_speeds: bool
    drops: DropRules
    freezes: bool  # a drop that dust touches
    has_immersion: bool  # on the same dust
    accommodation: tuple[float, float]  # of vapour and of heat
    has_phoresis: bool
    charge_per_area: float  # C m-2, of the squared diameter
    charge_field: int  # if charge is predicted, and else 0


class Surroundings(NamedTuple):
    air: Air
    gas: Gas
    drag: DragTerms
    resistance: Resistance
    balance: HeatBalance
    humidity: Lanes
    over_ice: Lanes  # the humidity over a frozen surface


@routine
def surroundings(air: Air, rules: CollectorRules) -> Surroundings:
    temperature, pressure, _ = air
    saturation = thermodynamics.saturation_pressure(temperature)
    wet = MELTING_VAPOUR_DENSITY * VAPOUR_GAS_CONSTANT * temperature
    dry = thermodynamics.ice_saturation_pressure(temperature)
    return Surroundings(
        air,
        gas_of(temperature, pressure),
        drag_terms(temperature, pressure, rules.fixed_speeds),
        resistance(temperature, pressure, rules.accommodation[0], rules.accommodation[1]),
        heat_balance(temperature, pressure, air.vapour),
        1.0 + thermodynamics.supersaturation(temperature, pressure, air.vapour),
        where(temperature < MELTING_POINT, dry, wet) / saturation,
    )


@inline
def collector_in(row: LaneArray) -> capture.Collector:
    return capture.Collector(row[0], row[SPEED], row[_BOUNDARY_LAYER], row[CRITICAL_STOKES])


@inline
def member_weight(members: LaneArray, k: int, layout: FieldLayout) -> Lanes:
    """The weight of a bin in its group's catch, which goes with the root of its particles' mass.

    Diffusion goes with the cube root of the mass, and impaction nearly with the mass.
    """
    number = where(members[k, 0] > TRACE_NUMBER, members[k, 0], 0.0)
    return sqrt(number * total_mass(members, k, layout))


@routine
def _drop_exchange(
    sums: LaneArray, radius: Lanes, reynolds: Lanes, around: Surroundings, rules: CollectorRules
) -> tuple[Lanes, Lanes]:
    """The vapour [kg s-1] that one drop takes up, and the heat [W] that it gives off."""
    temperature = around.air.temperature
    at_surface = drop_activity(sums, rules.drops) * curvature_factor(
        radius, kelvin_length(temperature)
    )
    total_resistance = (
        continuum_resistance(around.resistance, reynolds) * radius + around.resistance.kinetic
    )
    excess = around.humidity - at_surface
    gain = 4.0 * math.pi * WATER_DENSITY * radius * radius * excess / total_resistance
    return gain, gain * thermodynamics.latent_heat(temperature)


@routine
def _ice_exchange(capacitance: Lanes, reynolds: Lanes, around: Surroundings) -> tuple[Lanes, Lanes]:
    """The vapour [kg s-1] that a crystal takes up, and the heat [W] that it gives off.

    In warm air its surface is at 0 C.
    """
    air, temperature, root = around.resistance, around.air.temperature, sqrt(reynolds)
    latent = thermodynamics.sublimation_heat(temperature)
    of_water = thermodynamics.latent_heat(temperature)
    energy = VAPOUR_GAS_CONSTANT * temperature
    of_heat = ice_ventilation(air.prandtl_root * root)
    heat = (
        air.heat * latent * (latent - energy) / (of_water * (of_water - energy)) * around.over_ice
    )
    is_cold = temperature < MELTING_POINT
    extent = 4.0 * math.pi * capacitance
    vapour = air.vapour / ice_ventilation(air.schmidt_root * root)
    total_resistance = vapour + where(is_cold, heat / of_heat, 0.0)
    gain = extent * WATER_DENSITY * (around.humidity - around.over_ice) / total_resistance
    melting = extent * of_heat * thermodynamics.thermal_conductivity(temperature)
    return gain, where(is_cold, gain * latent, melting * (MELTING_POINT - temperature))


@routine
def describe_group(
    members: LaneArray,
    category: int,
    layout: FieldLayout,
    around: Surroundings,
    rules: CollectorRules,
    sums: LaneArray,
    row: LaneArray,
) -> bool:
    """Fill `row[measure]` from `members[bin, field]`, and say whether the group collects."""
    for field in range(sums.size):
        sums[field] = 0.0
    row[WEIGHT] = row[COUNT] = row[SITES] = 0.0
    for k in range(members.shape[0]):
        occupied = members[k, 0] > TRACE_NUMBER
        if any_lane(occupied):
            row[WEIGHT] += member_weight(members, k, layout)
            for field in range(sums.size):
                sums[field] += where(occupied, members[k, field], 0.0)
    if not any_lane(row[WEIGHT] > 0.0):
        return False
    mass = maximum(mean_mass(sums, layout.first_property), 1e-24)
    viscosity = around.drag.kinematic_viscosity
    if category == LIQUID:
        radius = cbrt(mass * (1.0 / WATER_SPHERE))
        speed = fall_speed(radius, around.drag)
        gain, heat = _drop_exchange(sums, radius, 2.0 * radius * speed / viscosity, around, rules)
        if rules.freezes:
            temperature = own_temperature(sums, around.balance, rules.drops)
            row[SITES] = contact_sites(temperature, rules.has_immersion)
    else:
        particle = bin_geometry(
            sums, layout, rules.habits[category - ICE], around.gas.density, around.drag
        )
        radius, speed = particle.area_radius, particle.speed
        gain, heat = _ice_exchange(
            particle.capacitance, particle.dimension * speed / viscosity, around
        )
    row[COUNT] = where((sums[0] * radius > _LEAST_EXTENT) & (row[WEIGHT] > 0.0), sums[0], 0.0)
    set_diffuser(row, radius, mass, mobility(radius, around.gas), around.gas)
    _, row[SPEED], row[_BOUNDARY_LAYER], row[CRITICAL_STOKES] = capture.collector(
        radius, speed, viscosity
    )
    row[CONVECTION] = convection_factor(2.0 * radius * speed / viscosity)
    per_pressure = (1.0 if rules.has_phoresis else 0.0) / around.air.pressure
    row[HEAT_DRIFT] = -heat * per_pressure
    row[VAPOUR_DRIFT] = VAPOUR_GAS_CONSTANT * around.air.temperature * gain * per_pressure
    row[CHARGE] = 4.0 * rules.charge_per_area * radius * radius
    if rules.charge_field:
        row[CHARGE] = ratio(sums[rules.charge_field], sums[0])
    return any_lane(row[COUNT] > 0.0)
