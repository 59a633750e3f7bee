"""Vertical profiles of the air at rest."""

from bisect import bisect_right
from dataclasses import dataclass

import numpy as np

from parcelbin.constants import (
    DRY_AIR_GAS_CONSTANT,
    GRAVITY,
    HEAT_CAPACITY,
    HIGHEST_TEMPERATURE,
    LOWEST_TEMPERATURE,
    REFERENCE_PRESSURE,
    Array,
)
from parcelbin.core.state import Air
from parcelbin.physics.thermodynamics import exner, saturation_pressure, virtual_factor

_LAPSE_RATE, _TROPOPAUSE = 6.5e-3, 216.65  # K m-1 and K, of the standard atmosphere
_SPACING = 250.0  # m, of the levels that extend a sounding


@dataclass(frozen=True)
class Profile:
    """Potential temperature [K] and vapour [kg kg-1], linear between heights [m] from 0 up."""

    surface_pressure: float  # Pa
    height: tuple[float, ...]
    theta: tuple[float, ...]
    vapour: tuple[float, ...]

    def air_at(self, heights: Array, as_if_dry: bool = False) -> Air:
        """The air in hydrostatic balance, by default with the buoyancy of its vapour."""
        steps = np.arange(0.0, heights.max(), 5.0)
        path = np.unique(np.concatenate([steps, self.height, heights]))
        theta = np.interp(path, self.height, self.theta)
        vapour = np.interp(path, self.height, self.vapour)
        slope = GRAVITY / (HEAT_CAPACITY * theta * (1.0 if as_if_dry else virtual_factor(vapour)))
        fall = np.append(0.0, np.cumsum(0.5 * (slope[1:] + slope[:-1]) * np.diff(path)))
        wanted = np.searchsorted(path, heights)
        ratio = np.maximum(exner(self.surface_pressure) - fall[wanted], 0.0)
        pressure = REFERENCE_PRESSURE * ratio ** (HEAT_CAPACITY / DRY_AIR_GAS_CONSTANT)
        return Air(theta[wanted] * ratio, pressure, vapour[wanted])


def log_pressure_drop(height: Array, virtual_temperature: Array) -> Array:
    """The fall of ln p from the first height to each, in hydrostatic balance."""
    mean = 0.5 * (virtual_temperature[1:] + virtual_temperature[:-1])
    return np.append(0.0, np.cumsum(GRAVITY / DRY_AIR_GAS_CONSTANT * np.diff(height) / mean))


@dataclass(frozen=True)
class Sounding:
    """A profile whose vapour is known only up to a height [m], which is one of its levels."""

    profile: Profile
    humid_top: float
    unused: tuple[str, ...] = ()  # words for the parts of its file that it leaves out
    label: str = ""  # which record or place of the file it is
    forcings: tuple[str, ...] = ()  # that the file also has

    def measured_part(self) -> Profile:
        whole, count = self.profile, bisect_right(self.profile.height, self.humid_top)
        return Profile(
            whole.surface_pressure, whole.height[:count], whole.theta[:count], whole.vapour[:count]
        )

    def extended(self, top: float) -> Profile:
        """The profile with a standard atmosphere above it, whose humidity stays or falls."""
        whole, count = self.profile, len(self.measured_part().height)
        air, end = whole.air_at(np.array(whole.height)), whole.height[-1]
        rise = np.arange(0.0, max(top - end, 0.0) + _SPACING, _SPACING)
        coldest = min(air.temperature[-1], _TROPOPAUSE)
        aloft = np.maximum(
            air.temperature[-1] - _LAPSE_RATE * rise, max(coldest, LOWEST_TEMPERATURE)
        )
        temperature = np.append(air.temperature, aloft[1:])
        pressure = np.append(
            air.pressure, air.pressure[-1] * np.exp(-log_pressure_drop(rise, aloft))[1:]
        )
        with np.errstate(all="ignore"):  # air that is out of range is refused later
            saturated = (
                saturation_pressure(np.clip(temperature, LOWEST_TEMPERATURE, HIGHEST_TEMPERATURE))
                / pressure
            )
            vapour = (
                whole.vapour[count - 1]
                * np.minimum.accumulate(saturated[count - 1 :])
                / saturated[count - 1]
            )
            theta = aloft[1:] / exner(pressure[len(whole.height) :])
        return Profile(
            whole.surface_pressure,
            (*whole.height, *(end + rise[1:]).tolist()),
            (*whole.theta, *theta.tolist()),
            (*whole.vapour[:count], *vapour[1:].tolist()),
        )
