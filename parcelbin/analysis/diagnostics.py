"""Bulk quantities of a drop spectrum. Arrays have the bins last."""

import numpy as np

from parcelbin.constants import WATER_SPHERE, Array

CLEAR_AIR = 1e-12  # kg kg-1 of liquid, below which a mean size would describe numerical traces
_ICE_ECHO = 0.176 / 0.93 / 0.917**2  # of dry ice, over that of a drop of its mass
LOWEST_REFLECTIVITY = -99.0  # dBZ


def _mean_radius(number: Array, mass: Array) -> Array:
    return np.cbrt(
        np.divide(mass, WATER_SPHERE * number, out=np.zeros_like(mass), where=number > 1e-100)
    )


def effective_radius(number: Array, mass: Array) -> Array:
    """The third moment of the radius over the second [m]."""
    area = (number * _mean_radius(number, mass) ** 2).sum(axis=-1)
    total = mass.sum(axis=-1)
    return np.where(
        (total > CLEAR_AIR) & (area > 0.0), total / WATER_SPHERE / np.maximum(area, 1e-100), 0.0
    )


def reflectivity(number: Array, mass: Array, density: Array) -> Array:
    """The sixth moment of the melted diameter over (category, bin), in decibels of 1 mm6 m-3."""
    moments = (number * (2000.0 * _mean_radius(number, mass)) ** 6).sum(axis=-1)
    moment = density * (moments[..., 0] + _ICE_ECHO * moments[..., 1:].sum(axis=-1))
    return np.maximum(10.0 * np.log10(np.maximum(moment, 1e-100)), LOWEST_REFLECTIVITY)
