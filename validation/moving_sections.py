"""An independent parcel without a grid: every dry size keeps a wet radius of its own.

Growth is by kappa-Köhler theory and Mason's law with gas-kinetic corrections, in backward steps.
The heat capacity is that of moist air and its water. It shares no code with parcelbin.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from scipy.special import ndtr

GRAVITY, DRY_GAS_CONSTANT, VAPOUR_GAS_CONSTANT = 9.80665, 287.05, 461.5
DRY_CAPACITY, VAPOUR_CAPACITY, WATER_CAPACITY = 1005.0, 1850.0, 4220.0
MOLAR_RATIO, BALL = DRY_GAS_CONSTANT / VAPOUR_GAS_CONSTANT, 4188.79
GIANT_RADIUS = 2e-6  # m. Above it, a particle counts as a droplet before it has activated.


class End(NamedTuple):
    peak_supersaturation: float
    droplets: float  # kg-1
    water: float  # kg kg-1, in them
    width: float  # m, the standard deviation of their radius


@njit
def saturation_pressure(t):
    """Murphy and Koop (2005)."""
    blend = np.tanh(0.0415 * (t - 218.8)) * (
        53.878 - 1331.22 / t - 9.44523 * np.log(t) + 0.014025 * t
    )
    return np.exp(54.842763 - 6763.22 / t - 4.21 * np.log(t) + 0.000367 * t + blend)


@njit
def kelvin_length(t):
    return 2 * (0.0761 - 1.55e-4 * (t - 273.15)) / (VAPOUR_GAS_CONSTANT * 1000 * t)


@njit
def swell(start, dry, kappa, kelvin, humidity, continuum, kinetic, dt):
    """The water's volume over the dry volume after a step: Newton's method within a bracket."""
    low, high, x = 0.0, 1e30, max(start, 1e-12)
    old = dry * (1 + start) ** (1 / 3)
    for _ in range(100):
        r = dry * (1 + x) ** (1 / 3)
        curvature, activity, widening = np.exp(kelvin / r), x / (x + kappa), r / (3 * (1 + x))
        miss = (
            (continuum * 0.5 * (r + old) + kinetic) * (r - old) / dt
            - humidity
            + curvature * activity
        )
        slope = (continuum * r + kinetic) / dt * widening
        slope += curvature * (kappa / (x + kappa) ** 2 - activity * kelvin / r**2 * widening)
        low, high = (low, x) if miss > 0 else (x, high)
        new = x - miss / slope if slope > 0 else -1.0
        if not low <= new <= high:
            new = 0.5 * (low + high) if high < 1e30 else 2 * x
        if abs(new - x) < 1e-9 * x:
            return new
        x = new
    return x


@njit
def rise(dry, number, kappa, t, p, humidity, updraft, accommodation, n_steps, dt):
    """Returns each section's swelling, the peak of the supersaturation, and the temperature."""
    vapour = (
        MOLAR_RATIO * humidity * saturation_pressure(t) / (p - humidity * saturation_pressure(t))
    )
    swelling, peak = np.empty(dry.size), -1.0
    for i in range(dry.size):
        swelling[i] = swell(
            1e-3, dry[i], kappa[i], kelvin_length(t), min(humidity, 0.995), 0.0, 0.0, 1.0
        )
    volume = BALL * number * dry**3
    total = vapour + (volume * swelling).sum()
    for _ in range(n_steps):
        humidity = p * vapour / (MOLAR_RATIO + vapour) / saturation_pressure(t)
        peak, latent = max(peak, humidity - 1), 2.501e6 - 2370 * (t - 273.15)
        energy, density = VAPOUR_GAS_CONSTANT * t, p / (DRY_GAS_CONSTANT * t)
        by_vapour, by_heat = (
            1000 * energy / saturation_pressure(t),
            1000 * latent * (latent / energy - 1) / t,
        )
        diffusivity, conductivity = (
            2.11e-5 * (t / 273.15) ** 1.94 * 101325 / p,
            1e-3 * (4.39 + 0.071 * t),
        )
        continuum = by_vapour / diffusivity + by_heat / conductivity
        kinetic = by_vapour * np.sqrt(2 * np.pi / energy)
        kinetic += (
            by_heat
            / accommodation
            * np.sqrt(2 * np.pi / (DRY_GAS_CONSTANT * t))
            / (density * DRY_CAPACITY)
        )
        for i in range(dry.size):
            swelling[i] = swell(
                swelling[i], dry[i], kappa[i], kelvin_length(t), humidity, continuum, kinetic, dt
            )
        condensed = vapour - (total - (volume * swelling).sum())
        capacity = DRY_CAPACITY + VAPOUR_CAPACITY * vapour + WATER_CAPACITY * (total - vapour)
        work = GRAVITY * updraft * dt * (1 + vapour)
        p *= np.exp(-work / (DRY_GAS_CONSTANT * t * (1 + vapour / MOLAR_RATIO)))
        t += (latent * condensed - work) / capacity
        vapour -= condensed
    return swelling, peak, t


def parcel(
    modes,
    temperature,
    pressure,
    humidity,
    updraft,
    height,
    n_sections=400,
    rise_per_step=0.02,
    thermal_accommodation=1.0,
):
    """The modes are rows of number [m-3], median radius [m], geometric width and kappa."""
    density = (pressure - humidity * saturation_pressure(temperature)) / (
        DRY_GAS_CONSTANT * temperature
    )
    edges = np.linspace(-5, 5.5, n_sections + 1)
    count, median, width, kappa = np.array(modes, float).T[..., None]
    dry = (median * width ** (0.5 * (edges[1:] + edges[:-1]))).ravel()
    number, kappa = (count / density * np.diff(ndtr(edges))).ravel(), kappa.repeat(n_sections)
    air, n_steps = (
        map(float, (temperature, pressure, humidity, updraft, thermal_accommodation)),
        round(height / rise_per_step),
    )
    swelling, peak, cooled = rise(dry, number, kappa, *air, n_steps, height / updraft / n_steps)
    radius = dry * np.cbrt(1 + swelling)
    critical = np.maximum(np.sqrt(3 * kappa * dry**3 / kelvin_length(cooled)), 1.5 * dry)
    droplets = number * (radius > np.minimum(critical, GIANT_RADIUS))
    spread = np.cov(radius, aweights=droplets, ddof=0) ** 0.5
    return End(peak, droplets.sum(), BALL * droplets @ (dry**3 * swelling), float(spread))
