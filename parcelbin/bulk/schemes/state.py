"""What a bulk scheme of warm rain is given, and what it returns."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from parcelbin.constants import WATER_SPHERE, Array
from parcelbin.simd.functions import ratio

SEA_LEVEL_DENSITY = 1.225  # kg m-3

# Per m3 and second. All are positive, and autoconversion_number counts the new raindrops.
RATES = (
    "autoconversion_mass",
    "autoconversion_number",
    "accretion_mass",
    "accretion_number",
    "cloud_self_collection",
    "rain_self_collection",
)


class BulkState(NamedTuple):
    """Arrays of one shape, in SI units and per m3. A shape is the mu of a gamma in diameter."""

    cloud_number: Array
    cloud_mass: Array
    cloud_shape: Array
    rain_number: Array
    rain_mass: Array
    rain_shape: Array
    air_density: Array
    temperature: Array
    pressure: Array

    @property
    def cloud_ratio(self) -> Array:
        return self.cloud_mass / self.air_density

    @property
    def rain_ratio(self) -> Array:
        return self.rain_mass / self.air_density

    @property
    def droplet_mass(self) -> Array:
        return ratio(self.cloud_mass, self.cloud_number)

    @property
    def droplet_radius(self) -> Array:
        """The radius [m] of the droplet of mean mass."""
        return (self.droplet_mass / WATER_SPHERE) ** (1.0 / 3.0)

    def accretion(self, mass_rate: Array) -> dict[str, Array]:
        """The rates of accretion in mass and number, if it removes droplets of mean mass."""
        return {
            "accretion_mass": mass_rate,
            "accretion_number": ratio(mass_rate, self.droplet_mass),
        }


Scheme = Callable[[BulkState], Mapping[str, Array]]


def dispersion_factor(shape: Array) -> Array:
    """The mean of the squared mass over the square of the mean, for a gamma in diameter."""
    return (shape + 4) * (shape + 5) * (shape + 6) / ((shape + 1) * (shape + 2) * (shape + 3))
