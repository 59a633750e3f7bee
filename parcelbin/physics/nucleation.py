"""How ice forms. Temperatures are in K, and rates per second."""

import math

from parcelbin.constants import ICE_DENSITY, MELTING_POINT, SPHERE
from parcelbin.simd.compiler import formula
from parcelbin.simd.functions import clip, exp, log, maximum, minimum, polynomial, where
from parcelbin.simd.lanes import Real

NEW_CRYSTAL_MASS = SPHERE * ICE_DENSITY * 5e-6**3  # kg, of a nucleated crystal or a splinter
# The cold and the warm end of each scheme of nuclei.
MEYERS_RANGE = MELTING_POINT - 35.0, MELTING_POINT - 5.0
DEMOTT_RANGE = MELTING_POINT - 35.0, MELTING_POINT - 9.0
NIEMAND_RANGE = MELTING_POINT - 36.0, MELTING_POINT - 12.0
MEYERS_HIGHEST_EXCESS = 0.25  # over ice saturation, where their data end
# m and c: Alpert and Knopf (2016) for desert dust, and Knopf and Alpert (2013) for the clays.
ABIFM_FITS = {
    "desert_dust": (22.62, -1.35),
    "illite": (54.48075, -10.66873),
    "kaolinite": (54.58834, -10.54758),
}


@formula
def chance(expected: Real) -> Real:
    """The chance 1 - exp(-expected) of at least one event, with its digits where it is small."""
    return where(expected < 1e-5, expected * (1.0 - 0.5 * expected), 1.0 - exp(-expected))


@formula
def immersion_rate(temperature: Real) -> Real:
    """The freezing rate per m3 of water: Bigg (1953)."""
    return 100.0 * (exp(0.66 * maximum(MELTING_POINT - temperature, 0.0)) - 1.0)


@formula
def homogeneous_rate(activity_excess: Real) -> Real:
    """The freezing rate per m3 of water with this activity above e_i/e_w: Koop et al. (2000)."""
    decades = polynomial(clip(activity_excess, 0.26, 0.34), (-906.7, 8502.0, -26924.0, 29180.0))
    return where(activity_excess >= 0.26, 1e6 * exp(math.log(10.0) * decades), 0.0)


@formula
def meyers_nuclei(ice_supersaturation: Real) -> Real:
    """Active nuclei per m3: Meyers et al. (1992), held where their data end."""
    return 1e3 * exp(-0.639 + 12.96 * minimum(ice_supersaturation, MEYERS_HIGHEST_EXCESS))


@formula
def demott_nuclei(temperature: Real, coarse_particles: float) -> Real:
    """Active nuclei per standard m3, from particles above 0.5 um of diameter per standard m3.

    DeMott et al. (2010), held constant below -35 C.
    """
    cold = clip(273.16 - temperature, 1e-3, 35.0)
    return 5.94e-2 * exp(
        3.33 * log(cold) + (0.0264 * cold + 0.0033) * math.log(1e-6 * coarse_particles)
    )


@formula
def niemand_sites(temperature: Real) -> Real:
    """Active sites per m2 of immersed desert dust: Niemand et al. (2012)."""
    celsius = maximum(temperature, NIEMAND_RANGE[0]) - MELTING_POINT
    return where(temperature < NIEMAND_RANGE[1], exp(8.934 - 0.517 * celsius), 0.0)


@formula
def abifm_rate(activity_excess: Real, fit: tuple[float, float]) -> Real:
    """The freezing rate per m2 of dust, at this activity above e_i/e_w: Knopf and Alpert (2013)."""
    rate = 1e4 * exp(math.log(10.0) * (fit[0] * activity_excess + fit[1]))
    return where(activity_excess > 0.0, rate, 0.0)
