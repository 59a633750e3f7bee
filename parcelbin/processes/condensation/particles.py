"""The particles of a cell as condensation sees them: size, solute and readiness to grow.

The growth terms are those of dw/dt = U (s - s_e) in docs/condensation.md:

    U = 4 pi rho_w r^2/(a r + b),    s_e = w/(w + kappa_mass) exp(A/r) - 1.
"""

import math
from typing import NamedTuple

from parcelbin.constants import TRACE_NUMBER, WATER_DENSITY, WATER_SPHERE, Array
from parcelbin.physics.fall_speed import DragTerms, fall_speed
from parcelbin.physics.growth import Resistance, continuum_resistance
from parcelbin.physics.koehler import curvature_factor, water_activity, wet_radius
from parcelbin.simd.blocks import lane_sum
from parcelbin.simd.compiler import inline, routine
from parcelbin.simd.functions import any_lane, broadcast, maximum, ratio, where
from parcelbin.simd.lanes import LaneArray, Lanes

WATER = 1  # the field of the first component; field 0 is the number

# Columns of the growth terms, all for one particle of a bin.
COUNT = 0  # n, the particles per kg that take part in this sub-step
WATER_MASS, DRY_MASS, DRY_VOLUME, KAPPA_MASS, RADIUS = 1, 2, 3, 4, 5
CONTINUUM = 6  # a, the resistance with ventilation
EQUILIBRIUM = 7  # s_e, the supersaturation over the particle
SLOPE = 8  # s', its derivative with the water mass
UPTAKE = 9  # U, in kg s-1 per unit of supersaturation
GAIN = 10  # water that all of them took in the sub-step, per kg of air
N_COLUMNS = 11
KINETIC_SHARE = CONTINUUM  # in its place for ice: the share of the resistance that is kinetic

# Columns of `Layout.modes`: the main component, the first aerosol bin, and the mean and the
# standard deviation of the logarithm of the dry volume.
MAIN_COMPONENT, FIRST_BIN, LOG_MEDIAN, LOG_WIDTH, N_MODE_COLUMNS = range(5)

SMALLEST_RADIUS = 1e-12  # m, which keeps a quotient finite for a particle without any volume
# m. In a cloud, haze of this size acts as a droplet, though it may never reach its critical radius.
GIANT_RADIUS = 2e-6
COLLECTING_RADIUS = 10e-6  # m. Smaller drops collect hardly any others (Hall 1980).
COLLECTING_MASS = WATER_SPHERE * COLLECTING_RADIUS**3
_SMALLEST_VENTILATED_RADIUS = 5e-6  # m; below, ventilation is under 0.02 %


class Layout(NamedTuple):
    """The bins and substances of a case."""

    mass_edges: Array  # of the liquid; the first may be lower than the grid's
    block_edges: Array  # (mass or radius, edge), padded to whole blocks
    specific_volume: Array  # (component), m3 kg-1
    kappa_mass: Array  # (component), per kg
    volume_bounds: Array  # (lower or upper, aerosol bin in whole blocks), of the dry volume
    modes: Array  # (mode, column)
    inclusions: int  # the field that counts the aerosol particles in a bin's drops, or 0
    first_dissolved: int  # the first component that drops take from the air, not the aerosol


class Ambient(NamedTuple):
    """The air during a sub-step, which is the same in all lanes."""

    supersaturation: Lanes
    depletion: Lanes  # G, the fall in supersaturation per kg kg-1 condensed
    forcing: Lanes  # F [s-1], its rise without condensation
    kelvin_length: Lanes
    resistance: Resistance
    drag: DragTerms


@inline
def solute(amounts: LaneArray, k: int, layout: Layout) -> tuple[Lanes, Lanes, Lanes]:
    """The mass, the volume and the `kappa_mass` of all that is not water in a bin."""
    mass, volume, kappa_mass = 0.0, 0.0, 0.0
    for component in range(1, layout.kappa_mass.size):
        mass += amounts[k, 1 + component]
        volume += amounts[k, 1 + component] * layout.specific_volume[component]
        kappa_mass += amounts[k, 1 + component] * layout.kappa_mass[component]
    return mass, volume, kappa_mass


@inline
def set_water(row: LaneArray, water: Lanes, radius: Lanes, air: Ambient) -> None:
    """Fill the growth terms that follow from a particle's water, once it has the others."""
    curvature = curvature_factor(radius, air.kelvin_length)
    activity = water_activity(water, row[KAPPA_MASS])
    area = 4.0 * math.pi * radius * radius
    flattening = activity * air.kelvin_length / (WATER_DENSITY * area * radius * radius)
    row[WATER_MASS], row[RADIUS], row[EQUILIBRIUM] = water, radius, curvature * activity - 1.0
    row[SLOPE] = curvature * (ratio(1.0 - activity, water + row[KAPPA_MASS]) - flattening)
    row[UPTAKE] = WATER_DENSITY * area / (row[CONTINUUM] * radius + air.resistance.kinetic)


@routine
def find_growth_terms(
    amounts: LaneArray,
    falling: bool,
    air: Ambient,
    layout: Layout,
    growth_terms: LaneArray,
) -> bool:
    """Fill `growth_terms[block, column]`, and say whether there are any particles.

    An empty block gets its count alone.
    """
    found = False
    for k in range(amounts.shape[0]):
        row = growth_terms[k]
        occupied = amounts[k, 0] > TRACE_NUMBER
        row[COUNT] = where(occupied, amounts[k, 0], 0.0)
        if not any_lane(occupied):
            continue
        found = True
        per_particle = ratio(1.0, row[COUNT])
        dry_mass, dry_volume, kappa_mass = solute(amounts, k, layout)
        water, kappa_mass = amounts[k, WATER] * per_particle, kappa_mass * per_particle
        radius = maximum(wet_radius(water, dry_volume * per_particle), SMALLEST_RADIUS)
        continuum = air.resistance.vapour + air.resistance.heat
        ventilated = occupied & (radius > _SMALLEST_VENTILATED_RADIUS)
        if falling and any_lane(ventilated):
            reynolds = 2.0 * radius * fall_speed(radius, air.drag) / air.drag.kinematic_viscosity
            continuum = where(ventilated, continuum_resistance(air.resistance, reynolds), continuum)
        row[DRY_MASS], row[DRY_VOLUME] = dry_mass * per_particle, dry_volume * per_particle
        row[KAPPA_MASS], row[CONTINUUM] = kappa_mass, continuum
        set_water(row, water, radius, air)
    return found


@routine
def total_water(amounts: LaneArray) -> Lanes:
    water = broadcast(0.0)
    for k in range(amounts.shape[0]):
        water += amounts[k, WATER]
    return lane_sum(water)
