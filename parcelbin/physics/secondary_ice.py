"""Fragments of colliding ice and of freezing drops. Sizes are in m, and energies in J."""

import math

from parcelbin.constants import (
    FUSION_HEAT,
    ICE_DENSITY,
    MELTING_POINT,
    SPHERE,
    WATER_HEAT_CAPACITY,
    WATER_SPHERE,
)
from parcelbin.physics.thermodynamics import surface_tension
from parcelbin.simd.compiler import formula
from parcelbin.simd.functions import clip, exp, log, maximum, minimum, polynomial, sqrt, where
from parcelbin.simd.lanes import Real

SMALL_FRAGMENT_MASS = SPHERE * ICE_DENSITY * 5e-6**3  # kg, from a drop
BIG_FRAGMENT_SHARE = 0.4  # of the drop's mass
# kg. The rime of droplets under 24 um in diameter does not splinter: Mossop and Hallett (1974).
LIGHTEST_SPLINTERING = WATER_SPHERE * 12e-6**3
_SUBLIMATION_CORRECTION = 3.5e-3  # psi
_LN10 = math.log(10.0)


@formula
def splinters_per_rime(temperature: Real) -> Real:
    """The splinters that a kg of rime makes: Hallett and Mossop (1974)."""
    cold = MELTING_POINT - temperature
    return 3.5e8 * maximum(minimum((cold - 3.0) / 2.0, (8.0 - cold) / 3.0), 0.0)


@formula
def collision_fragments(
    size: Real, rime: Real, energy: Real, temperature: Real
) -> tuple[Real, Real]:
    """The fragments of a collision, and each one's share of the smaller partner's mass.

    That partner has this size and share of rime: Phillips, Yano and Khain (2017), Eq. 13 and Table
    1.
    """
    celsius, fitted = temperature - MELTING_POINT, clip(size, 0.5e-3, 5e-3)
    by_size = 1.0 / (fitted * sqrt(fitted))
    by_cold = 1.0 / 3.0 + maximum(2.0 / 3.0 - abs(celsius + 15.0) / 9.0, 0.0)
    is_dendrite, is_snow = abs(celsius + 14.5) <= 2.5, rime < 0.5
    is_hail = ~is_snow & (size > 5e-3)
    of_snow = where(
        is_dendrite, 1.41e6 * (1.0 + 3.98e-5 * by_size), 1.58e7 * (1.0 + 1.33e-4 * by_size)
    )
    of_graupel = by_cold * where(is_hail, 4.35e5, 3.78e4 * (1.0 + 0.0079 * by_size))
    asperities = where(is_snow, of_snow * (1.0 + 100.0 * rime * rime), of_graupel)
    asperities = math.pi * size * size * asperities
    fragility = where(is_snow, where(is_dendrite, 3.09e6, 7.08e6), 6.30e6)
    fragility = where(is_hail, 3.31e5, fragility * _SUBLIMATION_CORRECTION)
    power = where(is_snow, 0.5 - 0.25 * rime, where(is_hail, 0.54, 0.3))
    broken = 1.0 - exp(-exp(power * log(maximum(fragility * energy / asperities, 1e-100))))
    number = minimum(asperities * broken, where(is_hail, 1000.0, 100.0))
    return where(celsius < 0.0, number, 0.0), where(is_hail, 1e-6, 1e-3)


@formula
def _peak(celsius: Real, height: Real, width: Real, centre: Real) -> Real:
    return height * width * width / ((celsius - centre) * (celsius - centre) + width * width)


@formula
def shattering_fragments(diameter: Real, temperature: Real) -> tuple[Real, Real]:
    """All fragments of a freezing drop, and the big ones: Phillips et al. (2018), mode 1."""
    celsius = temperature - MELTING_POINT
    x = log(clip(1e3 * diameter, 0.06, 1.6)) * (1.0 / _LN10)
    onset = clip(1e5 * diameter - 5.0, 0.0, 1.0) * clip((-3.0 - celsius) / 3.0, 0.0, 1.0)
    every = _peak(
        celsius,
        exp(_LN10 * polynomial(x, (1.2927, 2.0783, 3.3274, 2.4268))),
        exp(_LN10 * polynomial(x, (-0.0827, -0.9874, -0.2316, 0.1242))),
        polynomial(x, (-15.0332, -3.9847, -5.3285, -1.3999)),
    )
    slope = where(diameter >= 0.4e-3, polynomial(x, (-0.0512, -0.2017, -0.1839)), 0.0)
    every = onset * maximum(every + slope * celsius, 0.0) * maximum(diameter / 1.6e-3, 1.0)
    big = _peak(
        celsius,
        polynomial(x, (0.5137, -0.4539, -1.1072, -0.4651)),
        polynomial(x, (8.0481, 22.4873, 49.8504, 28.5888)),
        polynomial(x, (-18.4875, -2.6545, 15.7432, 13.3588)),
    )
    return every, clip(onset * big, 0.0, every)


@formula
def splash_fragments(diameter: Real, energy: Real, temperature: Real) -> Real:
    """The droplets that freeze in a splash on heavier ice: Phillips et al. (2018), mode 2."""
    frozen = clip(WATER_HEAT_CAPACITY / FUSION_HEAT * (MELTING_POINT - temperature), 0.0, 1.0)
    surface = surface_tension(temperature) * math.pi * diameter * diameter
    droplets = 3.0 * (1.0 - frozen) * maximum(energy / surface - 0.2, 0.0)
    return where(diameter > 0.15e-3, minimum(4.0 * frozen, 1.0) * droplets, 0.0)
