"""The case activation_parcel solved without a grid: each dry size has a radius of its own."""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.special import ndtr

import parcelbin
from parcelbin.constants import SPHERE, WATER_SPHERE
from parcelbin.physics import growth, koehler, thermodynamics


def width_after(rise, n_sections=400):
    """The standard deviation of the radius [m] of the drops above 2 um."""
    edges = np.linspace(-4.0, 5.0, n_sections + 1)
    dry = 50e-9 * 2.0 ** (0.5 * (edges[1:] + edges[:-1]))
    vapour = thermodynamics.mixing_ratio(85000.0, 0.98 * thermodynamics.saturation_pressure(283.15))
    number = 1e9 * np.diff(ndtr(edges)) / thermodynamics.dry_air_density(283.15, 85000.0, vapour)
    water = koehler.equilibrium_water(
        SPHERE * dry**3, 0.61 * WATER_SPHERE * dry**3, 0.98, koehler.kelvin_length(283.15)
    )
    total = vapour + number @ water

    def slopes(_, y):
        temperature, pressure, radius = y[0], y[1], 1e-6 * y[2:]
        wet = radius**3 - dry[:, None] ** 3
        vapour = total - WATER_SPHERE * number @ wet
        air = growth.resistance(temperature, pressure, 1.0, 0.96)
        equilibrium = (
            np.exp(koehler.kelvin_length(temperature) / radius)
            * wet
            / (wet + 0.61 * dry[:, None] ** 3)
        )
        excess = 1.0 + thermodynamics.supersaturation(temperature, pressure, vapour) - equilibrium
        speed = excess / ((air.vapour + air.heat) * radius + air.kinetic)
        heating = (
            thermodynamics.latent_heat(temperature)
            * 3
            * WATER_SPHERE
            * (number @ (radius**2 * speed))
        )
        thinning = (
            -9.80665 * pressure / (287.05 * temperature * thermodynamics.virtual_factor(vapour))
        )
        return np.vstack([(heating - 9.80665) / 1005, thinning, 1e6 * speed])

    start = [283.15, 85000.0, *(1e6 * np.cbrt(water / WATER_SPHERE + dry**3))]
    radius = (
        1e-6
        * solve_ivp(slopes, (0, rise), start, "BDF", vectorized=True, rtol=1e-8, atol=1e-9).y[
            2:, -1
        ]
    )
    return float(np.cov(radius, aweights=number * (radius > 2e-6), ddof=0) ** 0.5)


def model_width_after(rise, bins_per_doubling=None):
    settings = {
        "run.t_end": rise,
        "run.output_interval": rise,
        "grid.bins_per_doubling": bins_per_doubling,
    }
    return parcelbin.run("activation_parcel", settings).spectral_width[-1].item()
