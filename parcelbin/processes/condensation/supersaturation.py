"""The length of a sub-step, and the supersaturation during it, solved with the growth.

In the symbols of docs/condensation.md, the water w of each of a bin's n particles follows

    dw/dt = U (s - s_e),    ds/dt = F - G sum(n dw/dt).

A sub-step h starts at s_0, changes s by ds, and has the mean s_0 + theta ds. With the stiffness z =
h U s' of each bin, it solves

    tau = h/(1 + z (1/2 + z)/(1 + z)),
    ds = (F h - G sum(n U tau (s_0 - s_e)))/(1 + G sum(n U tau theta)),
    theta = 1/(1 - exp(-x)) - 1/x,    x = G sum(n U tau).

Haze is left out of x. It has tau = h/(1 + z), and (theta + z)/(1 + z) in place of theta.
"""

import math
from typing import NamedTuple

from parcelbin.constants import WATER_DENSITY, WATER_SPHERE
from parcelbin.processes.condensation.crystals import crystal_intake
from parcelbin.processes.condensation.particles import (
    CONTINUUM,
    COUNT,
    DRY_MASS,
    EQUILIBRIUM,
    KAPPA_MASS,
    RADIUS,
    SLOPE,
    UPTAKE,
    WATER_MASS,
    Ambient,
)
from parcelbin.simd.blocks import lane_sum
from parcelbin.simd.compiler import inline, routine
from parcelbin.simd.functions import any_lane, clip, exp, maximum, minimum, ratio, sqrt, where
from parcelbin.simd.lanes import LaneArray, Lanes
from parcelbin.simd.tiles import even_step

# Limits for one sub-step.
_SINK_CHANGE = 0.02  # relative change of supersaturation that the changing drop sizes may cause
_RISE = 0.03  # relative rise of a positive supersaturation
_DRY_CHANGE = 0.2  # relative change of a negative one
_SMALL_SUPERSATURATION = 5e-4  # below this size, the two limits above become absolute
_LARGEST_SWING = 0.02  # of the saturation ratio, for the linearised thermodynamics
_SIZE_CHANGE = 0.03  # relative change in the radius of drops, whose ventilation is held fixed
_VENTILATED_RADIUS = 30e-6  # m
_CRYSTAL_CHANGE = 0.1  # relative change in the mass of ice or of graupel
_VANISHING_CRYSTAL = 1e-11  # kg, below which a crystal may sublimate in one sub-step
_NOTABLE_ICE = 1e-15  # kg kg-1, below which it does not limit the sub-step
_NEW_DROPLET_RADIUS = 0.5e-6  # m, typical

_MOST_STRETCHED = 0.7  # h/tau of a drop that runs away, whose linear law would diverge
_LEAST_RELAXATION = 1e-3  # x, below which the formula for theta loses its digits
_KOEHLER_PEAK = 4.0 / 27.0  # of soluble haze: s_c^2 = 4 A^3/(27 kappa r_d^3)


class SupersaturationStep(NamedTuple):
    """How the supersaturation runs through a sub-step."""

    step: Lanes  # h [s]
    start: Lanes  # s_0
    change: Lanes  # ds
    weight: Lanes  # theta; the mean over the step is start + weight * change


@inline
def stiffness(particle: LaneArray, step: Lanes) -> Lanes:
    """The step over the time in which the particle settles, z; negative if it runs away."""
    return step * particle[UPTAKE] * particle[SLOPE]


@inline
def drop_growth_time(drop: LaneArray, step: Lanes) -> Lanes:
    """The step tau, shortened as the drop's equilibrium moves: centred, or implicit if stiff."""
    z = stiffness(drop, step)
    settling = maximum(z, 0.0)
    return step / maximum(1.0 + z * (0.5 + settling) / (1.0 + settling), _MOST_STRETCHED)


@inline
def felt_by_haze(haze: LaneArray, path: SupersaturationStep) -> Lanes:
    """The weight of the change for haze: the mean for slow particles, the end for quick ones."""
    z = maximum(stiffness(haze, path.step), 0.0)
    return (path.weight + z) / (1.0 + z)


@inline
def radius_rate(particle: LaneArray, radius: Lanes, excess: Lanes, air: Ambient) -> Lanes:
    return excess / (particle[CONTINUUM] * radius + air.resistance.kinetic)


@routine
def _step_rate(
    drops: LaneArray, frozen_terms: LaneArray, haze: LaneArray, air: Ambient, most: Lanes
) -> Lanes:
    """The inverse of the longest sub-step, which changes the supersaturation by `most` at most."""
    now = air.supersaturation
    uptake, uptake_change, sink, water, resizing = 0.0, 0.0, 0.0, 0.0, 0.0
    for k in range(drops.shape[0]):
        drop = drops[k]
        if any_lane(drop[COUNT] > 0.0):
            excess = now - drop[EQUILIBRIUM]
            speed = abs(radius_rate(drop, drop[RADIUS], excess, air))
            uptake += drop[COUNT] * drop[UPTAKE]
            uptake_change += drop[COUNT] * drop[UPTAKE] * speed / drop[RADIUS]
            sink += drop[COUNT] * drop[UPTAKE] * excess
            water += drop[COUNT] * drop[WATER_MASS]
            resizing += drop[COUNT] * drop[WATER_MASS] * speed / (drop[RADIUS] + _VENTILATED_RADIUS)
    crystal_rate = 0.0
    for category in range(frozen_terms.shape[0]):
        frozen, growing, shrinking, crystals = 0.0, 0.0, 0.0, 0.0
        for k in range(frozen_terms.shape[1]):
            crystal = frozen_terms[category, k]
            if any_lane(crystal[COUNT] > 0.0):
                gain = crystal[COUNT] * crystal[UPTAKE] * (now - crystal[EQUILIBRIUM])
                uptake += crystal[COUNT] * crystal[UPTAKE]
                sink += gain
                growing, shrinking = growing + maximum(gain, 0.0), shrinking + maximum(-gain, 0.0)
                frozen += crystal[COUNT] * (crystal[WATER_MASS] + crystal[DRY_MASS])
                crystals += crystal[COUNT]
        frozen, lightest = lane_sum(frozen), lane_sum(crystals) * _VANISHING_CRYSTAL
        change = ratio(lane_sum(growing), frozen) + ratio(lane_sum(shrinking), frozen + lightest)
        crystal_rate = maximum(
            crystal_rate, where(frozen > _NOTABLE_ICE, change * (1.0 / _CRYSTAL_CHANGE), 0.0)
        )
    if any_lane(now > 0.0):  # haze that is about to activate counts as new droplets
        cube = air.kelvin_length * air.kelvin_length * air.kelvin_length
        for k in range(haze.shape[0]):
            particle = haze[k]
            if any_lane(particle[COUNT] > 0.0):
                soluble = (
                    now * abs(now) * particle[KAPPA_MASS] > _KOEHLER_PEAK * WATER_SPHERE * cube
                )
                ready = (soluble | (now * particle[RADIUS] > air.kelvin_length)) & (now > 0.0)
                speed = radius_rate(
                    particle, maximum(particle[RADIUS], _NEW_DROPLET_RADIUS), now, air
                )
                change = 4.0 * math.pi * WATER_DENSITY * speed / particle[CONTINUUM]
                uptake_change += where(ready, particle[COUNT] * change, 0.0)

    uptake, uptake_change, sink = lane_sum(uptake), lane_sum(uptake_change), lane_sum(sink)

    # The root of depletion * uptake_change * step^2 = limit * (1 + relaxation * step).
    relaxation = air.depletion * uptake
    stiffening = air.depletion * uptake_change * (1.0 / _SINK_CHANGE)
    rate = ratio(2.0 * stiffening, relaxation + sqrt(relaxation * relaxation + 4.0 * stiffening))

    # Relaxing, the supersaturation changes by about trend * step / (1 + relaxation * step).
    trend = air.forcing - air.depletion * sink
    near = where(trend > 0.0, _RISE, _DRY_CHANGE) * maximum(now, _SMALL_SUPERSATURATION)
    allowed = minimum(maximum(near, -_DRY_CHANGE * now), _LARGEST_SWING * maximum(1.0 + now, 1.0))
    rate = maximum(rate, abs(trend) / minimum(allowed, most) - relaxation)
    return maximum(
        maximum(rate, crystal_rate), ratio(lane_sum(resizing), _SIZE_CHANGE * lane_sum(water))
    )


@routine
def solve_supersaturation(
    drops: LaneArray,
    frozen_terms: LaneArray,
    haze: LaneArray,
    air: Ambient,
    remaining: Lanes,
    limits: tuple[Lanes, Lanes],
    refinement: float,
) -> SupersaturationStep:
    """Choose the sub-step, and solve the vapour budget with each bin's growth linearised.

    The `limits` are those of `freezing_limits`. The sub-step is shorter by the `refinement`.
    """
    now = air.supersaturation
    rate = maximum(_step_rate(drops, frozen_terms, haze, air, limits[0]), limits[1])
    step = even_step(remaining, rate * refinement)
    uptake, condensed = 0.0, 0.0
    for k in range(drops.shape[0]):
        drop = drops[k]
        if any_lane(drop[COUNT] > 0.0):
            excess = now - drop[EQUILIBRIUM]
            swelling = step * radius_rate(drop, drop[RADIUS], excess, air) / drop[RADIUS]
            share = drop[COUNT] * drop[UPTAKE] * drop_growth_time(drop, step)
            # U is taken at the middle of the step, and stays within a half of its first value.
            share *= clip(1.0 + 0.5 * swelling, 0.5, 1.5)
            uptake += share
            condensed += share * excess
    for category in range(frozen_terms.shape[0]):
        for k in range(frozen_terms.shape[1]):
            crystal = frozen_terms[category, k]
            if any_lane(crystal[COUNT] > 0.0):
                excess, intake = now - crystal[EQUILIBRIUM], crystal_intake(crystal, now, step)
                vanishes = intake * excess < -crystal[WATER_MASS]
                uptake += where(vanishes, 0.0, crystal[COUNT] * intake)
                condensed += crystal[COUNT] * maximum(intake * excess, -crystal[WATER_MASS])

    # This weight makes the step exact for drops of constant size.
    x = maximum(air.depletion * lane_sum(uptake), _LEAST_RELAXATION)
    path = SupersaturationStep(step, now, now, 1.0 / (1.0 - exp(-x)) - 1.0 / x)
    response = uptake * path.weight
    for k in range(haze.shape[0]):
        particle = haze[k]
        if any_lane(particle[COUNT] > 0.0):
            settled = 1.0 + maximum(stiffness(particle, step), 0.0)
            share = particle[COUNT] * particle[UPTAKE] * step / settled
            response += share * felt_by_haze(particle, path)
            # The linear law knows no bottom, but a particle can give no more water than it has.
            gained = share * (now - particle[EQUILIBRIUM])
            condensed += maximum(gained, -particle[COUNT] * particle[WATER_MASS])
    condensed, response = lane_sum(condensed), lane_sum(response)
    change = (air.forcing * step - air.depletion * condensed) / (1.0 + air.depletion * response)
    return SupersaturationStep(step, now, maximum(change, -1.0 - now), path.weight)
