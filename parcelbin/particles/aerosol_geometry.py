"""The size and the motion of the mean particle in each bin of the aerosol."""

from typing import NamedTuple

from parcelbin.constants import SPHERE, TRACE_NUMBER, Array
from parcelbin.physics import particle_motion as motion
from parcelbin.physics.fall_speed import DragTerms
from parcelbin.physics.particle_motion import Diffuser, Gas
from parcelbin.simd.compiler import inline, routine
from parcelbin.simd.functions import any_lane, broadcast, cbrt, maximum, ratio, where
from parcelbin.simd.lanes import LaneArray, Lanes

# The first four are those of a `Diffuser`.
RADIUS, DIFFUSIVITY, _SQUARED_SPEED, _SQUARED_SHELL = range(4)
NUMBER, MASS, DRY_VOLUME, MOBILITY, SPEED, SCHMIDT_ROOT, N_MEASURES = range(4, 11)
# m3 and kg. Less than a molecule has, they keep the motion in an empty lane finite.
_LEAST_VOLUME, _LEAST_MASS = 1e-31, 1e-28


class Solids(NamedTuple):
    """What the aerosol is made of, and how it is built."""

    specific_volume: Array  # (component), m3 kg-1
    fractal_dimension: Array  # (aerosol bin)
    spherule_radius: Array  # (aerosol bin), m


class MeanParticle(NamedTuple):
    mass: Lanes  # kg
    dry_volume: Lanes  # m3
    collision_radius: Lanes  # m
    mobility_radius: Lanes  # m; an aggregate's is the smaller of the two


@inline
def diffuser_in(row: LaneArray) -> Diffuser:
    return Diffuser(row[RADIUS], row[DIFFUSIVITY], row[_SQUARED_SPEED], row[_SQUARED_SHELL])


@inline
def set_diffuser(row: LaneArray, radius: Lanes, mass: Lanes, mobility: Lanes, gas: Gas) -> None:
    found = motion.diffuser(radius, mass, mobility, gas)
    row[RADIUS], row[DIFFUSIVITY], row[_SQUARED_SPEED], row[_SQUARED_SHELL] = found


@routine
def mean_particle(
    fields: LaneArray, specific_volume: Array, dimension: Lanes, spherule: Lanes
) -> MeanParticle:
    """The mass, the dry volume and the radii of a bin's mean particle."""
    per_particle = ratio(1.0, where(fields[0] > TRACE_NUMBER, fields[0], 0.0))
    mass, dry = fields[1], broadcast(0.0)
    for component in range(1, specific_volume.size):
        mass += fields[1 + component]
        dry += fields[1 + component] * specific_volume[component]
    dry = maximum(dry * per_particle, _LEAST_VOLUME)
    outer = inner = cbrt((dry + fields[1] * per_particle * specific_volume[0]) * (1.0 / SPHERE))
    if any_lane(dimension < 3.0):
        outer, inner = motion.aggregate_radii(outer, dry, dimension, spherule)
    return MeanParticle(maximum(mass * per_particle, _LEAST_MASS), dry, outer, inner)


@routine
def describe_aerosol(
    aerosol: LaneArray, solids: Solids, gas: Gas, drag: DragTerms, geometry: LaneArray
) -> None:
    """Fill `geometry[bin, measure]`. A bin that is empty in every lane gets its number alone."""
    for k in range(aerosol.shape[0]):
        row = geometry[k]
        row[NUMBER] = where(aerosol[k, 0] > TRACE_NUMBER, aerosol[k, 0], 0.0)
        if any_lane(row[NUMBER] > 0.0):
            shape = broadcast(solids.fractal_dimension[k]), broadcast(solids.spherule_radius[k])
            mass, dry, outer, inner = mean_particle(aerosol[k], solids.specific_volume, *shape)
            row[MASS], row[DRY_VOLUME], row[MOBILITY] = mass, dry, motion.mobility(inner, gas)
            row[SPEED] = motion.settling_speed(mass, inner, gas, drag)
            set_diffuser(row, outer, mass, row[MOBILITY], gas)
            row[SCHMIDT_ROOT] = cbrt(drag.kinematic_viscosity / row[DIFFUSIVITY])
