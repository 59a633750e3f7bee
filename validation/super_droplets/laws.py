"""The air, and the tables of fall speed, growth and collection."""

import math
from pathlib import Path

import numpy as np
from numba import njit

TABLES = Path(__file__).parents[2] / "parcelbin" / "physics" / "tables"
EFFICIENCIES = {"hall": "hall_1980.csv", "hall_bott": "bott_1998.csv"}
compiled = njit(fastmath=True, error_model="numpy")

GRAVITY, HEAT_CAPACITY, WATER_DENSITY, TENSION = 9.80665, 1005.0, 1000.0, 0.0728
DRY_GAS_CONSTANT, VAPOUR_GAS_CONSTANT = 287.05, 461.5
MOLAR_RATIO, BALL = DRY_GAS_CONSTANT / VAPOUR_GAS_CONSTANT, 4.0 / 3.0 * math.pi * WATER_DENSITY
TEMPERATURE, PRESSURE, DENSITY, SATURATION, KELVIN, KINETIC = range(6)  # columns of a row of air
LOG_SMALLEST, PER_LOG, N_RADII, N_RATIOS = math.log(1e-7), 200.0, 2200, 400  # the tables' axes


@compiled
def air_row(t, p, density):
    """With the saturation pressure of Murphy and Koop (2005)."""
    saturation = math.exp(
        54.842763
        - 6763.22 / t
        - 4.21 * math.log(t)
        + 0.000367 * t
        + math.tanh(0.0415 * (t - 218.8))
        * (53.878 - 1331.22 / t - 9.44523 * math.log(t) + 0.014025 * t)
    )
    latent = 2.501e6 - 2370.0 * (t - 273.15)
    kinetic = WATER_DENSITY * (
        math.sqrt(2 * math.pi * VAPOUR_GAS_CONSTANT * t) / saturation
        + latent
        * (latent / (VAPOUR_GAS_CONSTANT * t) - 1)
        * math.sqrt(2 * math.pi * DRY_GAS_CONSTANT * t)
        / (t * p * HEAT_CAPACITY)
    )
    kelvin = 2 * (0.0761 - 1.55e-4 * (t - 273.15)) / (VAPOUR_GAS_CONSTANT * t * WATER_DENSITY)
    return np.array([t, p, density, saturation, kelvin, kinetic])


def drop_tables(air):
    """Fall speed [m s-1] and ventilated resistance to growth [s m-2] on the axis of radius."""
    r, t, p = (
        np.exp(LOG_SMALLEST + np.arange(N_RADII + 1) / PER_LOG),
        air[TEMPERATURE],
        air[PRESSURE],
    )
    density, viscosity = p / (DRY_GAS_CONSTANT * t), 1.718e-5 + 4.9e-8 * (t - 273.15)
    tension, weight, d = (
        0.0761 - 1.55e-4 * (t - 273.15),
        (WATER_DENSITY - density) * GRAVITY,
        2 * np.minimum(r, 3.5e-3),
    )
    slip = 1 + 2.51 * 6.62e-8 * (viscosity / 1.818e-5) * (101325 / p) * math.sqrt(t / 293.15) / d
    root = (tension**3 * density**2 / (viscosity**4 * weight)) ** (1 / 6)
    middle = np.polyval(
        [-3.27815e-6, 8.55176e-5, -5.78878e-4, -9.87059e-4, -1.53193e-3, 0.992696, -3.18657],
        np.log(4 * density * weight * d**3 / (3 * viscosity**2)),
    )
    large = np.polyval(
        [2.38449e-3, -5.42819e-2, 0.475294, -2.04914, 5.23778, -5.00015],
        np.log(4 * weight * d**2 * root / (3 * tension)),
    )
    reynolds = np.where(d < 1.07e-3, slip * np.exp(middle), root * np.exp(np.minimum(large, 20)))
    speed = np.where(
        d < 19e-6, weight * d**2 * slip / (18 * viscosity), viscosity * reynolds / (density * d)
    )
    diffusivity, conductivity = 2.11e-5 * (t / 273.15) ** 1.94 * 101325 / p, 4.39e-3 + 7.1e-5 * t
    x = np.sqrt(2 * r * speed * density / viscosity) * np.cbrt(
        [[viscosity / density / diffusivity], [viscosity * HEAT_CAPACITY / conductivity]]
    )
    wind, latent = (
        np.where(x < 1.4, 1 + 0.108 * x**2, 0.78 + 0.308 * x),
        2.501e6 - 2370 * (t - 273.15),
    )
    return speed, WATER_DENSITY * (
        VAPOUR_GAS_CONSTANT * t / (air[SATURATION] * diffusivity * wind[0])
        + latent * (latent / (VAPOUR_GAS_CONSTANT * t) - 1) / (t * conductivity * wind[1])
    )


def efficiency_table(kernel, coalescence, speed):
    """Collection efficiency at the middles of the steps in (large radius, ratio of radii)."""
    big = np.exp(LOG_SMALLEST + (np.arange(N_RADII) + 0.5) / PER_LOG)[:, None]
    q = (np.arange(N_RATIOS) + 0.5) / N_RATIOS
    table = np.ones((N_RADII, N_RATIOS))
    if kernel in EFFICIENCIES:
        whole = np.loadtxt(TABLES / EFFICIENCIES[kernel], delimiter=",")
        radii, values = 1e-6 * whole[0, 1:], whole[1:]
        columns = np.array([np.interp(q, values[:, 0], column) for column in values[:, 1:].T])
        table = np.array([np.interp(big[:, 0], radii, row) for row in columns.T]).T
        table = np.where(
            big > 300e-6, np.minimum(table, 1.0) if kernel == "hall_bott" else 1.0, table
        )
    if coalescence == "low_list_beard_ochs":  # joined as by Jacobson (2011)
        small, axis = big * q, np.exp(LOG_SMALLEST + np.arange(N_RADII + 1) / PER_LOG)
        closing, e = (
            np.abs(np.interp(big, axis, speed) - np.interp(small, axis, speed)),
            np.linspace(1, 0, 999),
        )
        cloud = np.interp(
            np.log(small / 1e-6) + 0.44 * np.log(big / 200e-6),
            5.07 - 5.94 * e + 7.27 * e**2 - 5.29 * e**3,
            e,
        )
        drizzle = 0.767 - (
            10.14
            * 2**1.5
            / (6 * math.pi)
            * q**4
            * (1 + q)
            / ((1 + q**2) * (1 + q**3))
            * closing
            * np.sqrt(WATER_DENSITY * small / TENSION)
        )
        joined = 4 * math.pi * TENSION * (big**3 + small**3) ** (2 / 3)
        energy = (
            0.5 * BALL * small**3 / (1 + q**3) * closing**2
            + 4 * math.pi * TENSION * (big**2 + small**2)
            - joined
        )
        rain = (
            (energy < 5e-6) * 0.778 / (1 + q) ** 2 * np.exp(-2.61e6 * TENSION * energy**2 / joined)
        )
        blend = np.sin(0.5 * math.pi * np.clip((small - 150e-6) / 100e-6, 0, 1)) ** 2
        table = table * ((1 - blend) * np.maximum(cloud, drizzle) + blend * rain)
    return np.ascontiguousarray(table)


@compiled
def size_of(r):
    return min(max((math.log(r) - LOG_SMALLEST) * PER_LOG, 0.0), N_RADII - 1e-6)


@compiled
def look_up(table, size):
    k = int(size)
    return table[k] + (size - k) * (table[k + 1] - table[k])
