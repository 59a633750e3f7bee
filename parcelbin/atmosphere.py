"""A vertical profile of the air at rest."""

from dataclasses import dataclass

import numpy as np

from parcelbin.constants import (
    DRY_AIR_GAS_CONSTANT,
    GRAVITY,
    HEAT_CAPACITY,
    REFERENCE_PRESSURE,
    Array,
)
from parcelbin.physics.thermodynamics import exner, virtual_factor
from parcelbin.state import Air


@dataclass(frozen=True)
class Profile:
    """Potential temperature [K] and vapour [kg kg-1], linear between heights [m] from 0 up."""

    surface_pressure: float  # Pa
    height: tuple[float, ...]
    theta: tuple[float, ...]
    vapour: tuple[float, ...]

    def air_at(self, heights: Array) -> Air:
        """The air in hydrostatic balance, with the buoyancy of its vapour."""
        steps = np.arange(0.0, heights.max(), 5.0)
        path = np.unique(np.concatenate([steps, self.height, heights]))
        theta = np.interp(path, self.height, self.theta)
        vapour = np.interp(path, self.height, self.vapour)
        slope = GRAVITY / (HEAT_CAPACITY * theta * virtual_factor(vapour))
        fall = np.append(0.0, np.cumsum(0.5 * (slope[1:] + slope[:-1]) * np.diff(path)))
        wanted = np.searchsorted(path, heights)
        ratio = np.maximum(exner(self.surface_pressure) - fall[wanted], 0.0)
        pressure = REFERENCE_PRESSURE * ratio ** (HEAT_CAPACITY / DRY_AIR_GAS_CONSTANT)
        return Air(theta[wanted] * ratio, pressure, vapour[wanted])
