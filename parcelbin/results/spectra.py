"""The spectra of a result as densities in the logarithm of the radius, and sums over them."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray
from xarray import DataArray, Dataset

from parcelbin.config.loading import case_from_text
from parcelbin.constants import SPHERE, WATER_SPHERE, Array
from parcelbin.core.case import Case
from parcelbin.diagnostics.reflectivity import ICE_ECHO
from parcelbin.errors import InputError, quietly, suggestion
from parcelbin.numerics.bin_moments import points_between
from parcelbin.numerics.histogram import spread_evenly
from parcelbin.simd.functions import ratio

_UNITS = {"number": "", "mass": "kg ", "echo": "mm6 "}
_PER = {"volume": "m-3", "mass": "kg-1"}
_SMALLEST, _LARGEST = 1e-10, 1e-3  # m, of dry particles and haze
_STEP = 0.05  # in ln r, of their common axis


def variable_of(result: Dataset, name: str) -> DataArray:
    if name not in result:
        raise InputError(
            f"the result has no {name}. Check the category, and that run.output_variables "
            "keeps this variable."
        )
    return result[name]


def _check(kind: str, name: str, known: Any) -> None:
    if name not in known:
        raise InputError(f"{kind} cannot be {name!r}. {suggestion(str(name), known)}")


def _finished(values: DataArray, result: Dataset, per: str, unit: str, name: str) -> DataArray:
    _check("per", per, _PER)
    values = (
        values * variable_of(result, "dry_air_density") if per == "volume" else values
    ).rename(name)
    values.attrs = {"units": unit + _PER[per], "long_name": name}
    return values


def _per_particle(weight: str, category: str) -> Callable[[Array], Any]:
    """The function that gives a particle's weight in a spectrum from its mass."""
    _check("weight", weight, _UNITS)
    echo = 2000.0**6 / WATER_SPHERE**2 * (1.0 if category == "liquid" else ICE_ECHO)
    factor, power = {"number": (1.0, 0), "mass": (1.0, 1), "echo": (echo, 2)}[weight]
    return lambda mass: factor * mass**power


def _mass_edges(result: Dataset) -> Array:
    bounds = variable_of(result, "bin_mass_bounds").transpose("bin", ...).values
    if bounds.ndim != 2 or not np.allclose(bounds[1:, 0], bounds[:-1, 1], rtol=1e-9, atol=0.0):
        raise InputError("the result must have one grid, whose bins adjoin. Select one member.")
    return np.append(bounds[:, 0], bounds[-1, 1])


def _over_bins(
    result: Dataset, category: str, of_mass: Callable[[Array], Any], radii: tuple[float, float]
) -> DataArray:
    """The sum of a function of the mass, in each bin's part between two radii."""
    if not 0.0 <= radii[0] <= radii[1] or any(0.1 < radius < np.inf for radius in radii):
        raise InputError(f"the radii {radii[0]:g} and {radii[1]:g} must rise, and be in m.")
    edges, limits = _mass_edges(result), WATER_SPHERE * np.array(radii) ** 3

    def summed(number: Array, mass: Array) -> Array:
        points = points_between(number, mass, edges, limits[0], limits[1])
        return np.asarray((points.number * of_mass(points.mass)).sum(axis=-1))

    amounts = (variable_of(result, f"{category}_{name}") for name in ("number", "mass"))
    found: DataArray = xarray.apply_ufunc(
        summed, *amounts, input_core_dims=[["bin"]] * 2, output_core_dims=[["bin"]]
    )
    return found


def sum_between(
    result: Dataset, radii: tuple[float, float], category: str, weight: str, per: str
) -> DataArray:
    parts = _over_bins(result, category, _per_particle(weight, category), radii)
    return _finished(
        parts.sum("bin", skipna=False), result, per, _UNITS[weight], f"{category} {weight}"
    )


def moment(
    result: Dataset, order: float, radii: tuple[float, float], category: str, per: str
) -> DataArray:
    parts = _over_bins(result, category, lambda mass: (mass / WATER_SPHERE) ** (order / 3.0), radii)
    name = f"{category} moment {order:g} of the radius"
    return _finished(
        parts.sum("bin", skipna=False), result, per, f"m{order:g} " * bool(order), name
    )


def case_of(result: Dataset) -> Case:
    if "driver" not in result.attrs or "member_namelist" in result:
        raise InputError("this needs the result of one run, with its attributes.")
    with quietly():
        return case_from_text("the result", result.attrs["namelist"])


def _spread(amount: Array, lower: Array, upper: Array) -> Array:
    """Onto the common axis, evenly in ln r between the radii of each bin on the last axis."""
    count = round(np.log(_LARGEST / _SMALLEST) / _STEP)
    start, end = (
        np.log(np.clip(np.nan_to_num(one), _SMALLEST, 0.9 * _LARGEST) / _SMALLEST) / _STEP
        for one in (lower, upper)
    )
    n_cells = amount[..., 0].size
    rows = np.repeat(np.arange(n_cells), amount.shape[-1])
    found = spread_evenly(rows, amount.ravel(), start.ravel(), end.ravel(), (n_cells, count))
    return found.reshape(*amount.shape[:-1], count)


def _by_own_size(result: Dataset, category: str, weight: str, dry: bool) -> DataArray:
    """The spectrum of haze or of dry particles, whose sizes are not those of the grid's bins."""
    _check("the weight of dry particles and haze", weight, ("number", "mass"))
    case, is_aerosol = case_of(result), category == "aerosol"
    number, axis = variable_of(result, f"{category}_number"), "aerosol_bin" if is_aerosol else "bin"
    parts = variable_of(result, f"{category}_component_mass")
    if parts.sizes.get("component") != len(case.components) or (
        is_aerosol and number.sizes.get(axis) != case.sizes[axis]
    ):
        raise InputError("the result must keep all its components and aerosol bins.")
    per_kg = np.array([1.0 / (SPHERE * one.density) for one in case.components])

    def spread(number: Array, masses: Array) -> Array:
        own, solute = (
            np.cbrt(ratio(masses[..., first:] @ per_kg[first:], number)) for first in (int(dry), 1)
        )
        lower, upper = own * np.exp(-0.5 * _STEP), own * np.exp(0.5 * _STEP)
        if is_aerosol:  # whose bins have their own width, but for the open ones at the ends
            edges = np.concatenate(
                [
                    np.column_stack([one.radius_edges[:-1], one.radius_edges[1:]])
                    for one in case.modes
                ]
            )
            is_open = (edges[:, 0] == 0.0) | np.isinf(edges[:, 1])
            ends = np.where(is_open[:, None], 1.0, edges) * ratio(own, solute)[..., None]
            lower = np.where(is_open, lower, ends[..., 0])
            upper = np.where(is_open, upper, ends[..., 1])
        amount = number if weight == "number" else masses[..., int(dry) :].sum(axis=-1)
        return _spread(np.where(own == 0.0, 0.0, amount), lower, upper) / _STEP

    axes = [[axis], [axis, "component"]]
    found: DataArray = xarray.apply_ufunc(
        spread, number, parts, input_core_dims=axes, output_core_dims=[["radius"]]
    )
    return found.assign_coords(
        radius=_SMALLEST * np.exp(_STEP * (0.5 + np.arange(found.radius.size)))
    )


def spectrum(result: Dataset, category: str, weight: str, dry: bool, per: str) -> DataArray:
    if dry or category == "aerosol":
        found = _by_own_size(result, category, weight, dry)
    else:
        edges = _mass_edges(result)
        found = _over_bins(result, category, _per_particle(weight, category), (0.0, np.inf))
        found = found.drop_vars([name for name, one in found.coords.items() if "bin" in one.dims])
        found = (found / (np.log(edges[1] / edges[0]) / 3.0)).rename(bin="radius")
        found = found.assign_coords(radius=np.cbrt(np.sqrt(edges[:-1] * edges[1:]) / WATER_SPHERE))
    found.radius.attrs = {"units": "m", "long_name": "dry radius" if dry else "radius"}
    return _finished(found, result, per, _UNITS[weight], f"{category} d({weight})/d ln r")
