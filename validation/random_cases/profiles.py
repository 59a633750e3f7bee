"""Soundings of a constant lapse rate."""

import numpy as np

from parcelbin import calc
from parcelbin.constants import GRAVITY
from validation.random_cases.draft import Draws

# A sounding need only be plausible, so round values serve.
_GAS_CONSTANT = 287.0  # J kg-1 K-1
_POISSON_EXPONENT = 2.0 / 7.0


def profile(
    draws: Draws, temperature: float, pressure: float, top: float, humidities: tuple[float, float]
) -> dict[str, list[float]]:
    """Six levels from the air at the ground, with the humidities of the ground and the top."""
    lapse_rate, share = draws.linear(5e-3, 8e-3), np.linspace(0.0, 1.0, 6)
    height = np.round(1.05 * top * share)
    temperatures = temperature - lapse_rate * height
    pressures = pressure * (temperatures / temperature) ** (GRAVITY / _GAS_CONSTANT / lapse_rate)
    humidity = humidities[0] + (humidities[1] - humidities[0]) * share**2
    vapour = humidity * calc.saturation_mixing_ratio(temperatures, pressures)
    return {
        "height": height.tolist(),
        "theta": np.round(temperatures * (1e5 / pressures) ** _POISSON_EXPONENT, 2).tolist(),
        "vapour": [float(f"{one:.4g}") for one in vapour],
    }
