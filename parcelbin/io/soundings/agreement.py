"""Compares a sounding with its own further columns of temperature and humidity."""

import contextlib
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.state import Air
from parcelbin.errors import InputError, quietly, warn
from parcelbin.io.soundings.humidity import HUMIDITIES, as_mixing_ratio
from parcelbin.io.soundings.quantities import in_si
from parcelbin.io.tables import Table
from parcelbin.physics.thermodynamics import exner

HEATS = ("temperature", "potential temperature")
_LOWEST_PRESSURE = 2e4  # Pa; higher up, the rounding of the columns outweighs their differences
# Potential temperatures that refer to 1013.25 hPa are 1 K off throughout.
_USUAL_MISFIT, _LARGEST_MISFIT = 0.5, 2.0  # K, at most levels and at any
_HUMIDITY_MISFIT = 0.1  # of saturation
_ROUNDING = 2e-5  # kg kg-1


def spare_columns(table: Table, used: Collection[str]) -> dict[str, Array]:
    """The columns that repeat what the `used` ones say, in SI units, as far as they can be read."""
    # A model on a grid derives its relative humidity with a saturation of its own.
    keys = HEATS if table.is_gridded else (*HEATS, *HUMIDITIES)
    whole, found = replace(table, columns=table.spare | table.columns), {}
    for key in (key for key in keys if key in whole.columns):
        if key not in used or key == "dew point":  # which fills only the gaps of a better one
            with quietly(), contextlib.suppress(InputError):
                found[key] = in_si(whole, key)
    return found


def check_agreement(table: Table, places: list[str], spare: dict[str, Array], air: Air) -> None:
    """Warn of each spare column that contradicts the `air` which was read for the same rows."""
    temperature, pressure, vapour = air
    water, ice = (
        as_mixing_ratio(key, np.ones_like(pressure), temperature, pressure)
        for key in ("relative humidity", "relative humidity over ice")
    )
    for key, values in spare.items():
        if key in HEATS:
            own, unit = temperature, "K"
            other = values * (1.0 if key == "temperature" else exner(pressure))
            misfit = np.abs(other - own)[np.isfinite(other) & (pressure > _LOWEST_PRESSURE)]
            is_shifted = misfit.size and np.median(misfit) > _USUAL_MISFIT
            allowed = np.full_like(own, _USUAL_MISFIT if is_shifted else _LARGEST_MISFIT)
        else:
            own, unit = 1e3 * vapour, "g/kg"
            other = 1e3 * as_mixing_ratio(key, values, temperature, pressure)
            # A file need not say whether its saturation is over water or over ice.
            allowed = 1e3 * (_HUMIDITY_MISFIT * water + (water - ice) + _ROUNDING)
        for row in np.flatnonzero((np.abs(other - own) > allowed) & (pressure > _LOWEST_PRESSURE))[
            :1
        ]:
            warn(
                f"{places[row]}: {(table.spare | table.columns)[key].name!r} disagrees with the "
                f"values that are used: it gives {other[row]:.2f} {unit}, and they give "
                f"{own[row]:.2f}. Check which is right, and remove the other."
            )
