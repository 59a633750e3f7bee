"""The public functions: checks, broadcasting, and the rates that follow from the mean kernels."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from parcelbin.bulk import closed_forms, quadrature
from parcelbin.bulk.species import MELTED_DIAMETER, Species, area_growth, find_species, simplified
from parcelbin.constants import Array
from parcelbin.errors import InputError, suggestion

# With the fall speed and the geometry that the paper gives each.
METHODS = {
    "exact": ("atlas", "nonspherical"),
    "wisner": ("power_law", "spherical_rain"),
    "murakami": ("atlas", "nonspherical"),
    "sb2006": ("power_law", "spherical_rain"),
    "variance": ("atlas", "nonspherical"),
}
_STATES_AT_ONCE = 16384  # so that the work stays in the processor's cache

_Pair = Sequence[ArrayLike] | Array
_MeanKernels = Callable[[tuple[Species, Species], tuple[Array, Array]], Array]


def _checked(name: str, values: ArrayLike) -> Array:
    try:
        array = np.ma.filled(np.ma.asarray(values, dtype=np.float64), np.nan)
    except (TypeError, ValueError):
        raise InputError(f"{name} is not numeric. Give a number or an array.") from None
    bad = ~((array >= 0.0) & (array < np.inf))
    if bad.any():
        where = f" at index {np.argwhere(bad)[0].tolist()}" if array.ndim else ""
        raise InputError(f"{name} is {array[bad][0]:g}{where}. It must be finite and not negative.")
    return np.asarray(array)


def _checked_pair(name: str, pair: _Pair) -> list[Array]:
    try:
        first, second = pair
    except (TypeError, ValueError):
        raise InputError(f"{name} takes two values or arrays: (collector, collected).") from None
    return [_checked(f"the collector's {name}", first), _checked(f"the collected {name}", second)]


def _check_convergence(species: Species, mean_mass: Array) -> None:
    if (area_growth(species, mean_mass) >= 1.0).any():
        raise InputError(
            f"species {species.name}: at a mean diameter of "
            f"{MELTED_DIAMETER * np.cbrt(mean_mass.max()):.3g} m the mean area of oblate "
            "particles diverges. Give number in m-3 and mass in kg m-3, and limit the mean size."
        )


def _rates(
    kernels: _MeanKernels,
    names: tuple[str | Species, str | Species],
    number: _Pair,
    mass: _Pair,
    efficiency: ArrayLike,
    options: tuple[str, str],
) -> tuple[Array, Array]:
    collector, collected = (simplified(find_species(name), *options) for name in names)
    given = [
        *_checked_pair("number", number),
        *_checked_pair("mass", mass),
        _checked("efficiency", efficiency),
    ]
    try:
        arrays = np.broadcast_arrays(*given)
    except ValueError:
        shapes = ", ".join(str(array.shape) for array in given)
        raise InputError(f"the shapes {shapes} do not broadcast. Give matching arrays.") from None
    is_self = collector == collected
    if is_self and not ((arrays[0] == arrays[1]) & (arrays[2] == arrays[3])).all():
        raise InputError(
            f"the self-collection of {collector.name} takes the same number and mass twice. For "
            "two populations, give one of them a Species with another name."
        )

    occupied = np.logical_and.reduce([array > 0.0 for array in arrays])
    first_number, second_number, first_mass, second_mass, share = (
        array[occupied] for array in arrays
    )
    means = first_mass / first_number, second_mass / second_number
    _check_convergence(collector, means[0])
    _check_convergence(collected, means[1])
    found = np.empty((2, share.size))
    for start in range(0, share.size, _STATES_AT_ONCE):
        part = slice(start, start + _STATES_AT_ONCE)
        found[:, part] = kernels((collector, collected), (means[0][part], means[1][part]))
    found *= share * first_number
    number_rate, mass_rate = np.zeros(occupied.shape), np.zeros(occupied.shape)
    number_rate[occupied] = found[0] * second_number * (0.5 if is_self else 1.0)
    if not is_self:
        mass_rate[occupied] = found[1] * second_mass
    return number_rate[()], mass_rate[()]


def collision_rates(
    collector: str | Species,
    collected: str | Species,
    number: _Pair,
    mass: _Pair,
    method: str = "variance",
    *,
    efficiency: ArrayLike = 1.0,
    fall_speed: str | None = None,
    geometry: str | None = None,
) -> tuple[Array, Array]:
    """The loss of number [m-3 s-1] and of mass [kg m-3 s-1] of the collected species.

    `number` [m-3] and `mass` [kg m-3] each hold the collector's and the collected species' values,
    which broadcast with `efficiency`. The same species twice means self-collection, which loses no
    mass. `fall_speed` is "atlas" or "power_law", and `geometry` is "nonspherical",
    "spherical_rain" or "spherical"; by default they are those that the paper gives the method.
    """
    if method not in METHODS:
        raise InputError(f"there is no method {method!r}. {suggestion(str(method), METHODS)}")
    kernels = (
        quadrature.mean_kernels if method == "exact" else partial(closed_forms.mean_kernels, method)
    )
    options = fall_speed or METHODS[method][0], geometry or METHODS[method][1]
    return _rates(kernels, (collector, collected), number, mass, efficiency, options)


def bin_rates(
    collector: str | Species,
    collected: str | Species,
    number: _Pair,
    mass: _Pair,
    *,
    efficiency: ArrayLike = 1.0,
    fall_speed: str = "atlas",
    geometry: str = "nonspherical",
    solver: str = "log_parabola",
    bins_per_doubling: float = 2.0,
) -> tuple[Array, Array]:
    """The rates of `collision_rates`, from the bin model's first instant with the same kernel."""
    from parcelbin.bulk import on_bins

    on_bins.check_settings(solver, bins_per_doubling)
    kernels = partial(on_bins.mean_kernels, solver=solver, bins_per_doubling=bins_per_doubling)
    return _rates(kernels, (collector, collected), number, mass, efficiency, (fall_speed, geometry))
