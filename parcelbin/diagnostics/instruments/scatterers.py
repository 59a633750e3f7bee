"""The cross-sections of a scene's particles at one frequency.

Each is Rayleigh's, which is exact in the permittivity, times a tabulated factor for the size.
"""

import functools

import numpy as np

from parcelbin.constants import ICE_DENSITY, MELTING_POINT, WATER_DENSITY, Array
from parcelbin.diagnostics.instruments.scene import Slices
from parcelbin.numerics.lazy_table import LazyTable
from parcelbin.physics import permittivity, scattering
from parcelbin.physics.permittivity import mean_polarisability, polarisability
from parcelbin.physics.scattering import CrossSections

_TEMPERATURES = np.arange(permittivity.COLDEST_WATER, 335.0, 5.0)
_SMALL = 0.01  # the size parameter below which Mie's series is Rayleigh's formula
_SIZES = np.arange(np.log(_SMALL), np.log(300.0), 0.02)  # logarithms of the size parameter
_LARGEST_FLAKE = 60.0  # size parameter
_AGGREGATES = LazyTable(
    lambda size: scattering.aggregate_factors(np.exp(size)),
    [_SIZES[np.log(_LARGEST_FLAKE) > _SIZES]],
    2,
)


class Scatterers:
    def __init__(self, frequency: float) -> None:
        self._frequency, self.wavelength = frequency, scattering.LIGHT_SPEED / frequency
        self._drops = LazyTable(self._drop_factors, [_SIZES, _TEMPERATURES], 3)
        packings, wetness = np.linspace(-9.0, 0.0, 46), np.linspace(0.0, 1.0, 11)
        self._spheres = LazyTable(self._sphere_factors, [_SIZES, packings, wetness], 3)
        diameters = np.arange(np.log(scattering.LARGEST_OBLATE), np.log(5e-5), -0.02)[::-1]
        self._oblates = LazyTable(self._oblate_terms, [diameters, _TEMPERATURES], 3)

    def size_parameter(self, diameter: Array) -> Array:
        return np.pi * diameter / self.wavelength

    def _mie_factors(self, size: Array, medium: Array) -> Array:
        sphere = np.exp(size) * self.wavelength / np.pi, self.wavelength
        small = scattering.rayleigh(*sphere, polarisability(medium))
        return np.array(scattering.mie(*sphere, medium)) / small

    def _drop_factors(self, size: Array, temperature: Array) -> Array:
        return self._mie_factors(size, permittivity.of_water(self._frequency, temperature))

    def _sphere_factors(self, size: Array, log_packing: Array, root_wetness: Array) -> Array:
        solid = permittivity.of_wet_ice(self._frequency, MELTING_POINT, root_wetness**2)
        return self._mie_factors(size, permittivity.mixed(1.0, solid, np.exp(log_packing)))

    def of_drops(self, drops: Slices) -> CrossSections:
        diameter = drops.particle.dimension
        water = polarisability(permittivity.of_water(self._frequency, drops.temperature))
        factors = self._drops(np.log(self.size_parameter(diameter)), drops.temperature)
        return CrossSections(*(factors * scattering.rayleigh(diameter, self.wavelength, water)))

    def of_frozen(self, frozen: Slices, has_aggregates: bool) -> CrossSections:
        """Ice in water in air, as a mixture of a flake and a sphere."""
        frequency, temperature = self._frequency, frozen.temperature
        compact, wetness, packing = _solid_part(frozen)
        solid = permittivity.of_wet_ice(frequency, temperature, wetness)
        size = np.log(self.size_parameter(compact / np.cbrt(packing)))
        flake = flakiness(frozen) * has_aggregates

        # A flake's wet branches are far from round. Dry, it keeps the usual factor of ice.
        ice = permittivity.of_ice(frequency, temperature)
        branches = mean_polarisability(solid) * polarisability(ice) / mean_polarisability(ice)
        factors = flake * np.vstack([_AGGREGATES(size), np.ones_like(size)])
        sections = factors * scattering.rayleigh(compact, self.wavelength, branches)

        factors = self._spheres(size, np.log(packing), np.sqrt(wetness))
        small = scattering.rayleigh(compact, self.wavelength, polarisability(solid))
        return CrossSections(*(sections + (1.0 - flake) * factors * small))

    def _oblate_terms(self, log_diameter: Array, temperature: Array) -> Array:
        diameter, water = np.exp(log_diameter), permittivity.of_water(self._frequency, temperature)
        return scattering.t_matrix(diameter, self.wavelength, water) / _oblate_scales(diameter)

    def of_oblate_drops(self, drops: Slices, method: str) -> Array:
        """The rows of `scattering.gans`."""
        diameter = drops.particle.dimension
        if method == "gans":
            water = permittivity.of_water(self._frequency, drops.temperature)
            return scattering.gans(diameter, self.wavelength, water)
        return self._oblates(np.log(diameter), drops.temperature) * _oblate_scales(diameter)


def _oblate_scales(diameter: Array) -> Array:
    return np.asarray(diameter ** np.array([[6], [6], [3]]))


def _solid_part(frozen: Slices) -> tuple[Array, Array, Array]:
    """The diameter of the ice and the water as one sphere, the water's share of that volume, and
    that volume's share of the sphere around the particle."""
    water = frozen.mass * frozen.liquid / WATER_DENSITY
    volume = water + frozen.mass * (1.0 - frozen.liquid) / ICE_DENSITY
    compact = np.cbrt(6.0 / np.pi * volume)
    return compact, water / volume, np.minimum(compact / frozen.particle.dimension, 1.0) ** 3


def flakiness(frozen: Slices) -> Array:
    """One for an open aggregate. It falls to zero as rime fills it, or as it melts and shrinks."""
    return np.asarray((1.0 - frozen.particle.filling) * (1.0 - _solid_part(frozen)[2]))


scatterers_at = functools.lru_cache(maxsize=16)(Scatterers)
