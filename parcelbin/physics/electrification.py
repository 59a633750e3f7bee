"""The charge that a rebounding crystal leaves on graupel, and the field that starts a flash.

The law is that of Saunders and Peck (1998), in the form of Mansell et al. (2005).
"""

from parcelbin.constants import MELTING_POINT
from parcelbin.simd.compiler import formula
from parcelbin.simd.functions import clip, exp, log, maximum, polynomial, where
from parcelbin.simd.lanes import Real

_REVERSAL = (1.0, 7.9262e-2, 4.4847e-2, 7.4754e-3, 5.4686e-4, 1.6737e-5, 1.7613e-7)


@formula
def reversal_accretion(celsius: Real) -> Real:
    """The rate of rime accretion [g m-2 s-1] above which graupel gets a positive charge."""
    cold = (-23.7 - celsius) / 16.3
    return where(celsius > -23.7, polynomial(celsius, _REVERSAL), 3.4 * (1.0 - cold * cold * cold))


@formula
def charge_factor(accretion: Real, temperature: Real) -> Real:
    """The factor q of a rebound's charge, for a rate of rime accretion in g m-2 s-1."""
    celsius = temperature - MELTING_POINT
    reversal = reversal_accretion(celsius)
    span = maximum(reversal - 0.1, 1e-9)
    offset = (accretion - 0.5 * (reversal + 0.1)) / span
    factor = where(
        accretion > reversal,
        6.74 * (accretion - reversal),
        3.9 * span * (4.0 * offset * offset - 1.0),
    )
    return where((accretion > 0.1) & (celsius < 0.0) & (celsius > -40.0), factor, 0.0)


@formula
def rebound_charge(factor: Real, size: Real, speed: Real) -> Real:
    """The charge [C] of one rebound, for a crystal's size [m] and the closing speed [m s-1]."""
    is_positive, is_small, is_large = factor > 0.0, size < 155e-6, size > 452e-6
    scale = where(is_small, 4.9e13, where(is_large, 52.8, 4.0e6))
    power = where(is_small, 3.76, where(is_large, 0.44, 1.9))
    scale = where(is_positive, scale, where(size < 253e-6, 5.24e8, 24.0))
    power = where(is_positive, power, where(size < 253e-6, 2.54, 0.5))
    of_speed = where(is_positive, 2.5, 2.8) * log(maximum(speed, 1e-9))
    return 1e-15 * scale * exp(power * log(size) + of_speed) * factor


def breakdown_field(density: Real) -> Real:
    """The field [V m-1] that starts a flash: Dwyer (2003), within the limits of WRF-ELEC."""
    return clip(284e3 / 1.225 * density, 50e3, 180e3)
