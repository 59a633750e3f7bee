"""The approximations against the exact rates over a range of sizes, in the paper's measures."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import xarray

from parcelbin.bulk.rates import METHODS, bin_rates, collision_rates
from parcelbin.bulk.species import Species, find_species
from parcelbin.constants import WATER_SPHERE, Array
from parcelbin.version import VERSION

# Mean sizes [m] of the summary, as radii of the melted particles.
COLLECTOR_RADII = (0.1e-3, 0.25e-3, 0.5e-3, 1e-3)
COLLECTED_RADII = (0.05e-3, 1.5e-3)
_RADIUS = "radius of the melted particle of mean mass"
_DESCRIPTIONS = {
    "collector_radius": ("m", _RADIUS),
    "collected_radius": ("m", _RADIUS),
    "number_rate": ("m-3 s-1", "loss of collected particles"),
    "mass_rate": ("kg m-3 s-1", "loss of collected mass"),
    "number_velocity": ("m s-1", "normalised number rate, Eq. 55"),
    "mass_velocity": ("m s-1", "normalised mass rate, Eq. 56"),
    "number_rmse": ("m s-1", "root mean square error of the normalised number rate, Eq. 53"),
    "mass_rmse": ("m s-1", "the same for mass"),
    "number_smape": ("1", "symmetric mean absolute percentage error of the number rate, Eq. 54"),
    "mass_smape": ("1", "the same for mass"),
}


def compare_methods(
    collector: str | Species,
    collected: str | Species,
    radii: tuple[Array, Array] | None = None,
    mass: float = 1e-3,
    efficiency: float = 1.0,
    options: Mapping[str, Any] | None = None,
    on_bins: Mapping[str, Any] | None = None,
) -> xarray.Dataset:
    """`options` are those of the approximations, and `on_bins` those of the bin model, if wanted.

    Self-collection has the collected radii alone, and no mass rate.
    """
    radii = radii or (np.array(COLLECTOR_RADII), np.geomspace(*COLLECTED_RADII, 43))
    pair = find_species(collector), find_species(collected)
    is_self = pair[0] == pair[1]
    sizes = {"collector_radius": radii[0], "collected_radius": radii[1]}
    if is_self:
        del sizes["collector_radius"]
    means = [
        WATER_SPHERE * radius**3
        for radius in (radii[1] if is_self else radii[0][:, None], radii[1])
    ]
    number = [mass / mean for mean in means]
    methods: dict[str, Callable[..., tuple[Array, Array]]] = {
        name: partial(collision_rates, method=name, **({} if name == "exact" else options or {}))
        for name in METHODS
    }
    if on_bins is not None:
        methods["bin"] = partial(bin_rates, **on_bins)
    rates = np.array(
        [method(*pair, number, (mass, mass), efficiency=efficiency) for method in methods.values()]
    )

    reach = sum(
        one.size_coefficient * mean**one.size_exponent
        for one, mean in zip(pair, means, strict=True)
    )
    result = xarray.Dataset(coords={"scheme": list(methods), **sizes})
    for index, moment in enumerate(["number"] if is_self else ["number", "mass"]):
        velocity = rates[:, index] / (number[0] * (number[1], mass)[index] * reach**2)
        error = np.abs(velocity - velocity[0]).reshape(len(methods), -1)
        total = (velocity + velocity[0]).reshape(error.shape)
        result[f"{moment}_rate"] = ("scheme", *sizes), rates[:, index]
        result[f"{moment}_velocity"] = ("scheme", *sizes), velocity
        result[f"{moment}_rmse"] = "scheme", np.sqrt((error**2).mean(axis=1))
        result[f"{moment}_smape"] = "scheme", (error / total).mean(axis=1)
    for name in _DESCRIPTIONS.keys() & result.variables.keys():
        result[name].attrs = dict(zip(("units", "long_name"), _DESCRIPTIONS[name], strict=True))
    settings = {
        key: value for key, value in {**(options or {}), **(on_bins or {})}.items() if value
    }
    return result.assign_attrs(
        title=f"{pair[0].name} collecting {pair[1].name}",
        mass_concentration=mass,
        efficiency=efficiency,
        references="Seifert, Blahak and Buhr (2014), https://doi.org/10.5194/gmd-7-463-2014",
        source=f"parcelbin {VERSION}",
        **settings,
    )
