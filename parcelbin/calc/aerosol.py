"""Kappa-Köhler theory (Petters and Kreidenweis 2007), and estimates of activation."""

import sys
from typing import Any, NamedTuple

import numpy as np

from parcelbin.calc.arguments import (
    ROOM_TEMPERATURE,
    SEA_LEVEL_PRESSURE,
    as_numbers,
    elementwise,
    is_data_array,
    stated_unit,
)
from parcelbin.constants import Array
from parcelbin.diagnostics import activation
from parcelbin.errors import InputError, warn
from parcelbin.groups.aerosol import FEW_PARTICLES
from parcelbin.physics.koehler import curvature_factor, kelvin_length, water_activity


class Activation(NamedTuple):
    peak_supersaturation: Any
    droplet_number: Any  # m-3


def _curve(water: Array, dry_radius: Array, kappa: Array, length: Array) -> Array:
    """The supersaturation, for `water` in dry volumes."""
    radius = dry_radius * np.cbrt(1.0 + water)
    return np.asarray(curvature_factor(radius, length) * water_activity(water, kappa) - 1.0)


def _critical_water(dry_radius: Array, kappa: Array, length: Array) -> Array:
    """The water at which the slope of the Köhler curve is zero."""

    def is_past(water: Array) -> Any:
        falling = length * water * (water + kappa)
        return falling > 3.0 * kappa * dry_radius * (1.0 + water) ** (4.0 / 3.0)

    return activation.bisect(is_past, np.full_like(dry_radius, 1e-30), 1e15)


@elementwise("1")
def equilibrium_supersaturation(
    radius: Any, dry_radius: Any, kappa: Any, temperature: Any = ROOM_TEMPERATURE
) -> Any:
    r"""The Köhler curve: the supersaturation, as a fraction, over a drop of this wet radius.

    $$s = \frac{r^3 - r_d^3}{r^3 - (1 - \kappa) r_d^3} \exp(A/r) - 1$$

    The length $A$ is that of Kelvin's effect (Petters and Kreidenweis 2007).
    """
    if (radius < dry_radius).any():
        raise InputError("radius is below dry_radius. Give the wet radius first.")
    return _curve((radius / dry_radius) ** 3 - 1.0, dry_radius, kappa, kelvin_length(temperature))


@elementwise("m")
def critical_radius(dry_radius: Any, kappa: Any, temperature: Any = ROOM_TEMPERATURE) -> Any:
    """The wet radius [m] at the top of the Köhler curve."""
    return dry_radius * np.cbrt(
        1.0 + _critical_water(dry_radius, kappa, kelvin_length(temperature))
    )


@elementwise("1")
def critical_supersaturation(
    dry_radius: Any, kappa: Any, temperature: Any = ROOM_TEMPERATURE
) -> Any:
    """The supersaturation at the top of the Köhler curve, as a fraction, for any kappa from 0 up.

    Examples
    --------
    >>> print(f"{calc.critical_supersaturation(dry_radius=50e-9, kappa=0.61):.2%}")
    0.16%
    """
    particle = dry_radius, kappa, kelvin_length(temperature)
    return _curve(_critical_water(*particle), *particle)


@elementwise("m")
def critical_dry_radius(
    supersaturation: Any, kappa: Any, temperature: Any = ROOM_TEMPERATURE
) -> Any:
    """The dry radius [m] from which particles activate. It is infinite without saturation."""
    return activation.smallest_activated(supersaturation, kappa, kelvin_length(temperature))


@elementwise("m")
def equilibrium_radius(
    relative_humidity: Any, dry_radius: Any, kappa: Any, temperature: Any = ROOM_TEMPERATURE
) -> Any:
    """The radius of haze [m] at a relative humidity in units of 1, or NaN if it activates."""
    particle = dry_radius, kappa, kelvin_length(temperature)
    excess, most = relative_humidity - 1.0, _critical_water(*particle)
    water = activation.bisect(lambda one: _curve(one, *particle) > excess, 1e-30, most)
    return np.where(excess > _curve(most, *particle), np.nan, dry_radius * np.cbrt(1.0 + water))


@elementwise("1")
def activated_fraction(
    supersaturation: Any,
    geometric_mean_radius: Any,
    geometric_sd: Any,
    kappa: Any,
    temperature: Any = ROOM_TEMPERATURE,
) -> Any:
    """The share of a lognormal mode whose critical supersaturation is below the given one."""
    mode = geometric_mean_radius, geometric_sd, kappa
    return activation.activated_share(supersaturation, *mode, kelvin_length(temperature))


def _question_unit(number: Any) -> None:
    """Warn of a number so low that it may be per cm3, unless its unit is stated.

    One mode may well be sparse, so the sum over the modes counts.
    """
    if stated_unit(number):
        return
    values = np.atleast_1d(as_numbers("number_concentration", number))
    if is_data_array(number):
        totals = values.sum(number.get_axis_num("mode")) if "mode" in number.dims else values
    else:
        totals = values.sum(axis=-1)
    for total in np.extract((totals > 0.0) & (totals < FEW_PARTICLES), totals)[:1]:
        warn(
            f"number_concentration is {total:g} m-3 in all, which is under "
            f"{1e-6 * FEW_PARTICLES:g} particles per cm3. If it is in cm-3, multiply by 1e6."
        )


def abdul_razzak_ghan(
    updraft: Any,
    number_concentration: Any,
    geometric_mean_radius: Any,
    geometric_sd: Any,
    kappa: Any,
    temperature: Any = ROOM_TEMPERATURE,
    pressure: Any = SEA_LEVEL_PRESSURE,
    mass_accommodation: Any = 1.0,
) -> Activation:
    """The peak supersaturation and the droplets per m3, after Abdul-Razzak and Ghan (2000).

    The modes are the last axis of the four arguments after `updraft`, or in DataArrays the
    dimension "mode". Both are NaN for insoluble modes, and for an accommodation below 0.04.
    So few particles that their number seems to be per cm3 give a warning.
    """
    given = dict(locals())
    numbers = {name: as_numbers(name, one) for name, one in given.items()}
    _question_unit(number_concentration)
    of_modes = ("number_concentration", "geometric_mean_radius", "geometric_sd", "kappa")

    def estimate(*arrays: Array) -> tuple[Any, Any]:
        speed, *modes, warmth, weight, sticking = (
            np.atleast_1d(one) if name in of_modes else np.asarray(one)[..., None]
            for name, one in zip(given, arrays, strict=True)
        )
        air = activation.CloudBase(warmth, weight, speed, sticking)
        peak, shares = activation.abdul_razzak_ghan(activation.Modes(*modes), air)
        return peak[()], (shares * modes[0]).sum(axis=-1)

    if not any(map(is_data_array, given.values())):
        return Activation(*estimate(*numbers.values()))
    xarray, arrays = sys.modules["xarray"], []
    for name, one in given.items():
        if name in of_modes:
            one = (
                one
                if is_data_array(one)
                else xarray.DataArray(np.atleast_1d(numbers[name]), dims="mode")
            )
            one = one if "mode" in one.dims else one.expand_dims("mode")
        arrays.append(one)
    axes = [["mode"] if name in of_modes else [] for name in given]
    found = xarray.apply_ufunc(
        estimate, *arrays, input_core_dims=axes, output_core_dims=[[], []], exclude_dims={"mode"}
    )
    for one, name, unit in zip(found, Activation._fields, ("1", "m-3"), strict=True):
        one.name, one.attrs = name, {"units": unit}
    return Activation(*found)
