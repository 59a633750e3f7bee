"""The geometry, fall speed and size distribution of a bulk species."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Real
from types import MappingProxyType
from typing import Any

import numpy as np

from parcelbin.constants import WATER_SPHERE, Array
from parcelbin.errors import InputError, suggestion
from parcelbin.physics.habits import HABITS

MELTED_DIAMETER = 2.0 / WATER_SPHERE ** (1.0 / 3.0)  # of a water sphere, over its mass^(1/3)
FALL_SPEEDS = ("atlas", "power_law")
GEOMETRIES = ("nonspherical", "spherical_rain", "spherical")


@dataclass(frozen=True, kw_only=True)
class Species:
    """Particles of mass x [kg], whose number density is x^gamma_nu exp(-B x^gamma_xi).

    With d the diameter [m] of the melted particle:

    - the largest dimension is D = size_coefficient x^size_exponent exp(oblateness d);
    - the projected area is area_factor D^2;
    - the fall speed is speed_coefficient x^speed_exponent or, given `atlas_speed` as
      (alpha, beta, gamma), alpha - beta exp(-gamma d).
    """

    name: str
    size_coefficient: float
    size_exponent: float
    speed_coefficient: float
    speed_exponent: float
    gamma_nu: float
    gamma_xi: float
    area_factor: float = math.pi / 4.0
    oblateness: float = 0.0
    atlas_speed: tuple[float, float, float] | None = None

    def __post_init__(self) -> None:
        def require(key: str, value: Any, above: float, reason: str = "") -> None:
            if not (isinstance(value, Real) and above < float(value) < math.inf):
                raise InputError(
                    f"species {self.name}: {key} is {value!r}{reason}. Give a finite number "
                    f"above {above:g}."
                )

        require("gamma_nu", self.gamma_nu, -1.0, ", with which the total number diverges")
        require("gamma_xi", self.gamma_xi, 0.0, ", with which the moments diverge")
        for key in ("size", "speed"):
            require(f"{key}_coefficient", getattr(self, f"{key}_coefficient"), 0.0)
            require(f"{key}_exponent", getattr(self, f"{key}_exponent"), 0.0)
        require("area_factor", self.area_factor, 0.0)
        if self.atlas_speed is not None:
            if np.shape(self.atlas_speed) != (3,):
                raise InputError(f"species {self.name}: give atlas_speed as (alpha, beta, gamma).")
            for value in self.atlas_speed:
                require("a value of atlas_speed", value, 0.0)
        if self.oblateness != 0.0:
            require("oblateness", self.oblateness, 0.0)
            if self.gamma_xi < 1.0 / 3.0 and not is_gamma_in_diameter(self):
                raise InputError(
                    f"species {self.name}: the mean area of oblate particles diverges with "
                    f"gamma_xi = {self.gamma_xi:g}. Give at least 1/3, or no oblateness."
                )


def is_gamma_in_diameter(species: Species) -> bool:
    return math.isclose(species.gamma_xi, 1.0 / 3.0, rel_tol=1e-9)


def _of_habit(name: str, nu: float, xi: float, **others: Any) -> Species:
    habit = HABITS[name]
    return Species(
        name=name,
        size_coefficient=habit.a,
        size_exponent=habit.b,
        speed_coefficient=habit.alpha,
        speed_exponent=habit.beta,
        area_factor=habit.area,
        gamma_nu=nu,
        gamma_xi=xi,
        **others,
    )


# Table 1 and Eqs. 3, 4 and 6.
SPECIES: Mapping[str, Species] = MappingProxyType(
    {
        "rain": Species(
            name="rain",
            size_coefficient=MELTED_DIAMETER,
            size_exponent=1.0 / 3.0,
            speed_coefficient=159.0,
            speed_exponent=0.2667,
            gamma_nu=0.0,
            gamma_xi=1.0 / 3.0,
            oblateness=33.0,
            atlas_speed=(9.292, 9.623, 622.2),
        ),
        "snow": _of_habit("snow", 0.0, 1.0 / 3.0, atlas_speed=(1.271, 1.252, 3697.0)),
        "graupel": _of_habit("graupel", 1.0, 1.0),
        "hail": _of_habit("hail", 1.0, 1.0 / 3.0),
        "cloud_ice": _of_habit("cloud_ice", 0.0, 1.0 / 3.0),
    }
)


def find_species(species: str | Species) -> Species:
    if isinstance(species, Species):
        return species
    name = str(species).strip().lower().replace(" ", "_")
    name = "cloud_ice" if name == "ice" else name
    if name not in SPECIES:
        raise InputError(f"there is no species {species!r}. {suggestion(name, SPECIES)}")
    return SPECIES[name]


def simplified(species: Species, fall_speed: str, geometry: str) -> Species:
    """The species without the refinements that the options leave out."""
    for option, value, known in (
        ("fall_speed", fall_speed, FALL_SPEEDS),
        ("geometry", geometry, GEOMETRIES),
    ):
        if value not in known:
            raise InputError(f"{option} cannot be {value!r}. {suggestion(str(value), known)}")
    return replace(
        species,
        atlas_speed=species.atlas_speed if fall_speed == "atlas" else None,
        oblateness=species.oblateness if geometry == "nonspherical" else 0.0,
        area_factor=math.pi / 4.0 if geometry == "spherical" else species.area_factor,
    )


def dimension(species: Species, mass: Array) -> Array:
    """The largest [m]."""
    size = species.size_coefficient * mass**species.size_exponent
    if not species.oblateness:
        return size
    return size * np.exp(species.oblateness * MELTED_DIAMETER * np.cbrt(mass))


def area_root(species: Species, mass: Array) -> Array:
    """Square root of the projected area [m]."""
    return math.sqrt(species.area_factor) * dimension(species, mass)


def speed(species: Species, mass: Array) -> Array:
    """The fall speed [m s-1] at sea level."""
    if species.atlas_speed is None:
        return species.speed_coefficient * mass**species.speed_exponent
    alpha, beta, gamma = species.atlas_speed
    return alpha - beta * np.exp(-gamma * MELTED_DIAMETER * np.cbrt(mass))


def log_mass_at_speed(species: Species, wanted: Array) -> Array:
    """The inverse of `speed`; infinite where no particle is as fast, or as slow."""
    with np.errstate(divide="ignore"):
        if species.atlas_speed is None:
            share = np.maximum(wanted, 0.0) / species.speed_coefficient
            return np.log(share) / species.speed_exponent
        alpha, beta, gamma = species.atlas_speed
        diameter = np.abs(np.log(np.clip((alpha - wanted) / beta, 0.0, 1.0))) / gamma
        return 3.0 * np.log(diameter / MELTED_DIAMETER)


def log_mass_scale(species: Species, mean_mass: Array) -> Array:
    """The logarithm of the mass at which B x^xi is 1."""
    nu, xi = species.gamma_nu, species.gamma_xi
    return np.log(mean_mass) + (math.lgamma((nu + 1.0) / xi) - math.lgamma((nu + 2.0) / xi))


def area_growth(species: Species, mean_mass: Array) -> Array:
    """2 omega / lambda: from 1 on, oblate areas grow faster than the distribution falls."""
    if not (species.oblateness and is_gamma_in_diameter(species)):
        return np.zeros_like(mean_mass)
    length = MELTED_DIAMETER * np.exp(log_mass_scale(species, mean_mass) / 3.0)
    return 2.0 * species.oblateness * length
