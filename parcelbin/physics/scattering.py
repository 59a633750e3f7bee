"""How one particle scatters microwaves. Lengths are in m, and cross-sections in m2."""

from typing import Any, NamedTuple

import numpy as np

from parcelbin.constants import Array

LIGHT_SPEED = 299792458.0  # m s-1
# Of aggregates of rosettes and columns, Hogan and Westbrook (2014): the kurtosis of the mean
# profile, the strength and the slope of its fluctuations, and the height over the width.
_KURTOSIS, _FLUCTUATION, _SLOPE, _ASPECT = 0.19, 0.23, 5.0 / 3.0, 0.6
LARGEST_OBLATE = 8e-3  # m; the fit of the axis ratio ends here


class CrossSections(NamedTuple):
    back: Array  # as a radar counts it: 4 pi times that of one steradian
    scattering: Array
    absorption: Array


def rayleigh(diameter: Array, wavelength: float, factor: Any) -> CrossSections:
    """The cross-sections of particles far below the wavelength, with the polarisability K."""
    back = np.pi**5 * np.abs(factor) ** 2 * diameter**6 / wavelength**4
    return CrossSections(back, back / 1.5, np.pi**2 * diameter**3 * factor.imag / wavelength)


def mie(diameter: Array, wavelength: float, permittivity: Any) -> CrossSections:
    """The cross-sections of spheres of any size."""
    import miepython

    index = np.sqrt(permittivity).conj()  # by that library's convention
    extinction, scattering, back, _ = miepython.efficiencies_mx(
        index, np.pi * diameter / wavelength
    )
    area = np.pi / 4.0 * diameter**2
    return CrossSections(area * back, area * scattering, area * (extinction - scattering))


def aggregate_factor(phase: Array) -> Array:
    """The echo of a snowflake over Rayleigh's, by the self-similar Rayleigh-Gans approximation.

    Hogan and Westbrook (2014), Eq. 12, with sinc for its quotients that are 0/0 at multiples of
    pi/2. `phase` is the wavenumber times the flake's extent along the beam.
    """
    turns = phase / np.pi

    def lobes(order: float) -> tuple[Array, Array]:
        return np.sinc(turns - order), np.sinc(turns + order)

    mean = (1.0 + _KURTOSIS / 3.0) * sum(lobes(0.5)) + _KURTOSIS * sum(lobes(1.5))
    ripples = sum(
        (2.0 * order) ** -_SLOPE * sum(lobe**2 for lobe in lobes(order))
        for order in range(1, int(5.0 * turns.max(initial=0.0)) + 20)
    )
    return np.asarray(np.pi**2 / 16.0 * (mean**2 + _FLUCTUATION * ripples))


def aggregate_factors(size_parameter: Array) -> Array:
    """A snowflake's echo and all its scattering over Rayleigh's, as rows, in a vertical beam.

    The size parameter is pi times the dimension over the wavelength.
    """
    phase = 2.0 * _ASPECT * size_parameter
    sines, weights = np.polynomial.legendre.leggauss(48)
    sines = 0.5 * (sines + 1.0)  # of half the scattering angle
    weights = weights * sines * (1.0 + (1.0 - 2.0 * sines**2) ** 2)
    all_around = aggregate_factor(phase[:, None] * sines) @ weights / weights.sum()
    return np.array([aggregate_factor(phase), all_around])


def axis_ratio(diameter: Array) -> Array:
    """The height over the width of a raindrop: Brandes, Zhang and Vivekanandan (2002)."""
    d = 1e3 * np.minimum(diameter, LARGEST_OBLATE)
    fit = 0.9951 + 0.0251 * d - 0.03644 * d**2 + 0.005303 * d**3 - 0.0002492 * d**4
    return np.where(d < 0.5, 1.0, np.minimum(fit, 1.0))


def gans(diameter: Array, wavelength: float, permittivity: Any) -> Array:
    """The scattering of oblate drops that are small against the wavelength, seen from the side.

    The rows are the horizontal and the vertical backscatter, and the real part of the difference
    of the forward amplitudes [m].
    """
    stretch = np.sqrt(np.maximum(axis_ratio(diameter) ** -2 - 1.0, 1e-8))
    vertical = (1.0 + stretch**-2) * (1.0 - np.arctan(stretch) / stretch)
    shapes = np.array([0.5 * (1.0 - vertical), vertical])
    amplitudes = np.pi**2 * diameter**3 / (6.0 * wavelength**2) / (shapes + 1 / (permittivity - 1))
    return np.array([*(4.0 * np.pi * np.abs(amplitudes) ** 2), np.subtract(*amplitudes).real])


def t_matrix(diameter: Array, wavelength: float, permittivity: Any) -> Array:
    """The rows of `gans` for drops of any size, by the T-matrix method."""
    from rustmatrix import Scatterer

    rows = []
    for size, ratio, index in zip(
        diameter, axis_ratio(diameter), np.sqrt(permittivity), strict=True
    ):
        drop = Scatterer(
            radius=500 * size, wavelength=1e3 * wavelength, m=index, axis_ratio=1 / ratio
        )
        drop.set_geometry((90.0, 90.0, 0.0, 180.0, 0.0, 0.0))
        back = 4.0 * np.pi * np.abs(1e-3 * np.diag(drop.get_S())[::-1]) ** 2
        drop.set_geometry((90.0, 90.0, 0.0, 0.0, 0.0, 0.0))
        rows.append([*back, 1e-3 * np.diff(np.diag(drop.get_S())).real.item()])
    return np.array(rows).T
