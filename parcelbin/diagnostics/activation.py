"""What theory says of an aerosol's activation, to set beside the resolved result."""

import math
from collections.abc import Sequence

import numpy as np

from parcelbin.constants import (
    DRY_AIR_GAS_CONSTANT,
    GRAVITY,
    HEAT_CAPACITY,
    MOLAR_MASS_RATIO,
    VAPOUR_GAS_CONSTANT,
    WATER_DENSITY,
    Array,
)
from parcelbin.core.grid import AerosolMode
from parcelbin.physics.growth import resistance
from parcelbin.physics.koehler import critical_point, kelvin_length
from parcelbin.physics.thermodynamics import latent_heat, saturation_pressure

CCN_SUPERSATURATIONS = np.geomspace(1e-4, 0.1, 31)


def ccn_spectrum(modes: Sequence[AerosolMode], temperature: float) -> Array:
    """Particles [m-3] whose critical supersaturation is below each of `CCN_SUPERSATURATIONS`."""
    radii, number = np.geomspace(1e-3, 1e-10, 1000), np.zeros_like(CCN_SUPERSATURATIONS)
    for mode in modes:
        critical = critical_point(radii, mode.kappa, kelvin_length(temperature))[1]
        smallest = np.interp(np.log(CCN_SUPERSATURATIONS), np.log(critical), np.log(radii))
        shares, _ = mode.spectrum(np.append(np.exp(smallest[::-1]), np.inf))
        number += mode.number_concentration * np.cumsum(shares[::-1])
    return number


def abdul_razzak_ghan(
    modes: Sequence[AerosolMode],
    numbers: Array,
    temperature: float,
    pressure: float,
    updraft: float,
) -> tuple[float, Array]:
    """Peak supersaturation and each mode's activated share: J. Geophys. Res. 105, 6837 (2000).

    `numbers` are the modes' concentrations [m-3] in this air.
    """
    from scipy.special import erfc

    heat = latent_heat(temperature)
    length = kelvin_length(temperature)
    energy = VAPOUR_GAS_CONSTANT * temperature
    alpha = GRAVITY / temperature * (heat / (HEAT_CAPACITY * energy) - 1.0 / DRY_AIR_GAS_CONSTANT)
    gamma = energy / saturation_pressure(temperature) + MOLAR_MASS_RATIO * heat**2 / (
        HEAT_CAPACITY * temperature * pressure
    )
    air = resistance(temperature, pressure, 1.0, 1.0)
    forcing = alpha * updraft * (air.vapour + air.heat)
    radius, width, kappa = np.array(
        [(one.median_radius, math.log(one.geometric_sd), one.kappa) for one in modes]
    ).T
    critical = np.sqrt(4.0 * length**3 / (27.0 * np.maximum(kappa, 1e-12) * radius**3))
    zeta = 2.0 / 3.0 * length * math.sqrt(forcing)
    eta = forcing**1.5 / (2.0 * math.pi * WATER_DENSITY * gamma * np.maximum(numbers, 1e-30))
    terms = (
        0.5 * np.exp(2.5 * width**2) * (zeta / eta) ** 1.5
        + (1.0 + 0.25 * width) * (critical**2 / (eta + 3.0 * zeta)) ** 0.75
    )
    peak = float(np.sum(terms / critical**2) ** -0.5)
    return peak, 0.5 * erfc(2.0 * np.log(critical / peak) / (3.0 * math.sqrt(2.0) * width))
