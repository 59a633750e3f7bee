"""Checks a formula's arguments by their names, and lets DataArrays through it."""

import functools
import inspect
import re
import sys
from collections.abc import Callable, Collection
from typing import Any, NamedTuple, ParamSpec

import numpy as np

from parcelbin.constants import Array
from parcelbin.errors import InputError, suggestion
from parcelbin.io.headings import plain

Parameters = ParamSpec("Parameters")
ROOM_TEMPERATURE, SEA_LEVEL_PRESSURE = 293.15, 101325.0


class _Range(NamedTuple):
    lowest: float
    highest: float
    unit: str
    spellings: str  # of that unit
    mistake: str = ""


_METRES = "m", "m|met(?:er|re)s?", "µm or mm"
_SHARE = "1", "1|-|fraction"
_RANGES = {
    "radius": _Range(1e-10, 0.1, *_METRES),
    "dry_radius": _Range(1e-10, 1e-3, *_METRES),
    "temperature": _Range(123.0, 335.0, "K", "(?:deg(?:rees?)?)?k(?:elvin)?", "°C"),
    "pressure": _Range(1200.0, 2e5, "Pa", "pa(?:scals?)?", "hPa"),
    "vapour": _Range(0.0, 0.1, "kg kg-1", "1|kg/?kg(?:-1)?", "g kg-1"),
    "kappa": _Range(0.0, 2.0, *_SHARE),
    "supersaturation": _Range(-1.0, 0.1, *_SHARE, "%"),
    "relative_humidity": _Range(0.0, 1.1, *_SHARE, "%"),
    "updraft": _Range(1e-4, 100.0, "m s-1", "m/?s(?:-1)?"),
    "number_concentration": _Range(0.0, 1e13, "m-3", "(?:1|#)?/?m-?3", "cm-3"),
    "geometric_sd": _Range(1.0, 4.0, *_SHARE),
    "mass_accommodation": _Range(1e-4, 1.0, *_SHARE),
}
_RANGES |= {"other_radius": _RANGES["radius"], "geometric_mean_radius": _RANGES["dry_radius"]}


def stated_unit(given: Any) -> Any:
    """The unit of a DataArray, a netCDF variable or a quantity, or else empty text."""
    return (
        getattr(given, "attrs", {}).get("units")
        or getattr(getattr(given, "data", given), "units", None)
        or getattr(given, "units", "")
    )


def as_numbers(name: str, given: Any) -> Array:
    """The argument as an array, checked for unit and range. NaN passes as a missing value."""
    lowest, highest, unit, spellings, mistake = _RANGES[name]
    remedy = f"Give it in {unit if unit != '1' else 'units of 1'}" + f", not in {mistake}" * bool(
        mistake
    )
    stated = stated_unit(given)
    if stated and not re.fullmatch(spellings, re.sub(r"[\s_^*.]", "", plain(str(stated)))):
        raise InputError(f"{name} has the unit {stated}. {remedy}.")
    try:
        values: Array = np.ma.asarray(given, dtype=float).filled(np.nan)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers, not {given!r:.60}.") from None
    for bad in values[(values < lowest) | (values > highest)][:1]:
        raise InputError(
            f"{name} is {bad:g}, and must be from {lowest:g} to {highest:g}. {remedy}."
        )
    return values


def chosen(what: str, name: str, known: Collection[str]) -> str:
    if name not in known:
        raise InputError(f"there is no {what} {name!s:.60}. {suggestion(str(name)[:60], known)}")
    return name


def is_data_array(value: Any) -> bool:
    return "xarray" in sys.modules and isinstance(value, sys.modules["xarray"].DataArray)


def elementwise(unit: str) -> Callable[[Callable[Parameters, Any]], Callable[Parameters, Any]]:
    """The function gets flat arrays of one length, without the places where any is NaN."""

    def decorate(function: Callable[Parameters, Any]) -> Callable[Parameters, Any]:
        signature = inspect.signature(function)

        @functools.wraps(function)
        def checked(*arguments: Parameters.args, **options: Parameters.kwargs) -> Any:
            bound = signature.bind(*arguments, **options)
            bound.apply_defaults()
            given = {name: one for name, one in bound.arguments.items() if name in _RANGES}
            numbers = [as_numbers(name, one) for name, one in given.items()]

            def compute(*arrays: Array) -> Any:
                table = np.array(np.broadcast_arrays(*arrays), dtype=float)
                result, is_known = np.full(table.shape[1:], np.nan), ~np.isnan(table).any(axis=0)
                bound.arguments.update(zip(given, table[:, is_known], strict=True))
                result[is_known] = function(*bound.args, **bound.kwargs)
                return result if result.ndim else result.item()

            if not any(map(is_data_array, given.values())):
                return compute(*numbers)
            mixed = (
                one if is_data_array(one) else own
                for one, own in zip(given.values(), numbers, strict=True)
            )
            result = (
                sys.modules["xarray"]
                .apply_ufunc(compute, *mixed, dask="allowed")
                .rename(function.__name__)
            )
            result.attrs = {"units": unit}
            return result

        return checked

    return decorate
