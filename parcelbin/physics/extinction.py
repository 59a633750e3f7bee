"""The extinction of visible light by a particle."""

import functools

import numpy as np

from parcelbin.constants import Array
from parcelbin.physics.scattering import mie

_WAVELENGTH, _WATER_INDEX = 550e-9, 1.333  # m, and the refractive index there
_SMALLEST, _LARGEST = 2e-9, 0.4e-6  # m. Mie's efficiency passes 2 just below the second.


@functools.cache
def _small_spheres() -> tuple[Array, Array]:
    """The logarithms of some radii and of their efficiencies."""
    radius = np.geomspace(_SMALLEST, _LARGEST, 120)
    sections = mie(2.0 * radius, _WAVELENGTH, complex(_WATER_INDEX**2))
    return np.log(radius), np.log(sections.scattering / (np.pi * radius**2))


def extinction_efficiency(radius: Array) -> Array:
    """The cross-section over the projected area: Mie's for water, up to the limit 2 of large ones.

    The ripples of larger spheres are left out, as one size stands for a whole bin.
    """
    efficiency, is_small = np.full(np.shape(radius), 2.0), radius < _LARGEST
    if is_small.any():
        logarithm = np.log(np.maximum(radius[is_small], _SMALLEST))
        efficiency[is_small] = np.minimum(np.exp(np.interp(logarithm, *_small_spheres())), 2.0)
    return efficiency
