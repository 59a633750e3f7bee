"""The measures of humidity that a sounding may have, as mixing ratios."""

import numpy as np

from parcelbin.constants import MOLAR_MASS_RATIO, Array
from parcelbin.physics.thermodynamics import (
    mixing_ratio,
    saturation_pressure,
    saturation_ratio_of_water_to_ice,
)

RELATIVE_HUMIDITIES = (
    "relative humidity",
    "relative humidity over ice",
    "mixed-phase relative humidity",
)
# In the order of choice.
HUMIDITIES = (
    "mixing ratio",
    "specific humidity",
    "dew point",
    *RELATIVE_HUMIDITIES,
    "volume mixing ratio",
    "mole fraction",
)
_ALL_ICE, _ALL_WATER = 250.16, 273.16  # K, between which ECMWF's model blends the two
_COARSE_MIXING_RATIO = 5e-4  # below it, two decimals in g/kg say less than the dew point


def _saturation(key: str, temperature: Array) -> Array:
    """The vapour pressure [Pa] at which this kind of relative humidity is one."""
    temperature = np.clip(temperature, 123.0, 335.0)
    water = saturation_pressure(temperature)
    if key == "relative humidity":
        return np.asarray(water)
    ice = water / saturation_ratio_of_water_to_ice(temperature)
    share = np.clip((temperature - _ALL_ICE) / (_ALL_WATER - _ALL_ICE), 0.0, 1.0) ** 2
    return np.asarray(ice if key == "relative humidity over ice" else ice + share * (water - ice))


def as_mixing_ratio(key: str, values: Array, temperature: Array, pressure: Array) -> Array:
    """The vapour [kg per kg of dry air] of one of the `HUMIDITIES`, which is in SI units."""
    if key == "mixing ratio":
        return values
    if key == "specific humidity":
        return values / (1.0 - values)
    if key == "volume mixing ratio":
        return MOLAR_MASS_RATIO * values
    if key == "mole fraction":
        partial = values * pressure
    elif key == "dew point":
        partial = saturation_pressure(values)
    else:
        partial = values * _saturation(key, temperature)
    return np.asarray(mixing_ratio(pressure, np.minimum(partial, 0.5 * pressure)))


def vapour_of(columns: dict[str, Array], temperature: Array, pressure: Array) -> Array:
    """The mixing ratio from the best humidity of each level, and NaN where it has none."""
    found = np.full_like(pressure, np.nan)
    for key in (key for key in reversed(HUMIDITIES) if key in columns):
        given = as_mixing_ratio(key, columns[key], temperature, pressure)
        is_rounded = key == "mixing ratio" and not (np.abs(given - given.round(5)) > 1e-9).any()
        coarse = is_rounded & (given < _COARSE_MIXING_RATIO) & np.isfinite(found)
        found = np.where(np.isnan(given) | coarse, found, given)
    return found
