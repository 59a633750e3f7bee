"""Relative permittivities at microwave frequencies [Hz], with a positive imaginary part."""

from typing import Any

import numpy as np

from parcelbin.constants import MELTING_POINT

# Of each relaxation: its strength, the decay of that [K-1], its time [s] and its activation [K].
_RELAXATIONS = (81.11, 4.434e-3, 1.302e-13, 662.7), (2.025, 1.073e-2, 1.012e-14, 608.9)
COLDEST_WATER = 233.15  # K


def of_water(frequency: float, temperature: Any) -> Any:
    """The permittivity of water, from 0.5 to 500 GHz: Turner, Kneifel and Cadeddu (2016).

    It is held constant below -40 C.
    """
    t = np.maximum(temperature, COLDEST_WATER) - MELTING_POINT
    permittivity = 87.9144 - 0.404399 * t + 9.58726e-4 * t**2 - 1.32802e-6 * t**3 + 0j
    for strength, decay, time, activation in _RELAXATIONS:
        phase = 2j * np.pi * frequency * time * np.exp(activation / (t + 134.2))
        permittivity += strength * np.exp(-decay * t) * phase / (1.0 - phase)
    return permittivity


def of_ice(frequency: float, temperature: Any) -> Any:
    """The permittivity of ice: Mätzler (2006). Ice in warm air is at its melting point."""
    temperature = np.minimum(temperature, MELTING_POINT)
    t, theta, gigahertz = temperature - MELTING_POINT, 300.0 / temperature - 1.0, 1e-9 * frequency
    relaxation = (0.00504 + 0.0062 * theta) * np.exp(-22.1 * theta)
    boltzmann = np.exp(335.0 / temperature)
    infrared = 0.0207 / temperature * boltzmann / (boltzmann - 1.0) ** 2
    infrared += 1.16e-11 * gigahertz**2 + np.exp(-9.963 + 0.0372 * t)
    return 3.1884 + 9.1e-4 * t + 1j * (relaxation / gigahertz + infrared * gigahertz)


def polarisability(permittivity: Any) -> Any:
    """K of a sphere, whose squared modulus is the dielectric factor."""
    return (permittivity - 1.0) / (permittivity + 2.0)


def mean_polarisability(permittivity: Any) -> Any:
    """K of ellipsoids of all shapes and orientations: Bohren and Battan (1982)."""
    return 2.0 / 3.0 * (permittivity / (permittivity - 1.0) * np.log(permittivity) - 1.0)


def mixed(matrix: Any, inclusion: Any, share: Any) -> Any:
    """Maxwell Garnett's rule for spheres that fill this share of the volume."""
    contrast = share * polarisability(inclusion / matrix)
    return matrix * (1.0 + 2.0 * contrast) / (1.0 - contrast)


def of_wet_ice(frequency: float, temperature: Any, liquid_volume: Any) -> Any:
    """The permittivity of ice within water, which has this share of the volume."""
    water = of_water(frequency, np.minimum(temperature, MELTING_POINT))
    return mixed(water, of_ice(frequency, temperature), 1.0 - liquid_volume)
