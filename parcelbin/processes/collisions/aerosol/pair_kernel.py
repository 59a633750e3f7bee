"""The collision kernel of two bins of the aerosol, at their wet sizes."""

import math
from typing import NamedTuple

from parcelbin.constants import GRAVITY, Array
from parcelbin.particles.aerosol_geometry import MASS, RADIUS, SCHMIDT_ROOT, SPEED, diffuser_in
from parcelbin.physics import particle_motion as motion
from parcelbin.simd.compiler import inline, routine
from parcelbin.simd.functions import broadcast, clip, floor, log, maximum, minimum, where
from parcelbin.simd.lanes import LaneArray, Lanes
from parcelbin.simd.tiles import look_up


class Terms(NamedTuple):
    """The weights of the kernel's terms. Those that it lacks are zero."""

    brownian: float
    convective_brownian: float
    turbulent_shear: float
    turbulent_inertia: float
    gravitational: float
    constant: float  # m3 s-1
    golovin: float  # m3 kg-1 s-1
    product: float  # m3 kg-2 s-1
    dissipation_rate: float
    attraction: Array  # (3, point), as `attraction_table` gives it; or no points


class Flow(NamedTuple):
    kinematic_viscosity: Lanes
    shear: Lanes
    acceleration: Lanes


@routine
def flow_in(kinematic_viscosity: Lanes, terms: Terms) -> Flow:
    return Flow(
        kinematic_viscosity,
        terms.turbulent_shear * motion.shear_rate(terms.dissipation_rate, kinematic_viscosity),
        terms.turbulent_inertia
        * motion.eddy_acceleration(terms.dissipation_rate, kinematic_viscosity),
    )


@inline
def _attraction_gain(radius_ratio: Lanes, limits: Lanes, table: Array) -> Lanes:
    position = (log(radius_ratio) - table[0, 0]) * (1.0 / (table[0, 1] - table[0, 0]))
    position = clip(position, 0.0, table.shape[1] - 1.000001)
    index = floor(position)
    share = position - index
    continuum = (1.0 - share) * look_up(table[1], index) + share * look_up(table[1, 1:], index)
    kinetic = (1.0 - share) * look_up(table[2], index) + share * look_up(table[2, 1:], index)
    return motion.attraction_gain(limits, continuum, kinetic)


@inline
def pair_kernel(one: LaneArray, other: LaneArray, terms: Terms, flow: Flow) -> Lanes:
    """The kernel [m3 s-1] of two bins, from their geometry."""
    small = minimum(one[RADIUS], other[RADIUS])
    large = maximum(one[RADIUS], other[RADIUS])
    is_first, closing = one[RADIUS] <= other[RADIUS], abs(one[SPEED] - other[SPEED])
    reach, reynolds = small + large, broadcast(0.0)
    if terms.convective_brownian or terms.gravitational:
        reynolds = (
            2.0 * large * where(is_first, other[SPEED], one[SPEED]) / flow.kinematic_viscosity
        )
    efficiency = flow.acceleration
    if terms.gravitational:
        stokes = where(is_first, one[SPEED], other[SPEED]) * closing / (GRAVITY * large)
        efficiency += terms.gravitational * motion.falling_efficiency(stokes, reynolds)
    kernel = reach * reach * (flow.shear * reach + math.pi * closing * efficiency)
    if terms.brownian or terms.convective_brownian:
        fuchs, limits = motion.fuchs_kernel(diffuser_in(one), diffuser_in(other))
        factor = broadcast(terms.brownian)
        if terms.convective_brownian:
            schmidt_root = where(is_first, one[SCHMIDT_ROOT], other[SCHMIDT_ROOT])
            factor += terms.convective_brownian * schmidt_root * motion.convection_factor(reynolds)
        if terms.attraction.size:
            factor += _attraction_gain(small / large, limits, terms.attraction)
        kernel += fuchs * factor
    analytic = terms.golovin * (one[MASS] + other[MASS]) + terms.product * one[MASS] * other[MASS]
    return kernel + (terms.constant + analytic)
