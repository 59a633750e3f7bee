"""What a radar sees of Marshall and Palmer's rain, by quadrature of Mie's series.

It shares only the permittivity and the fall speed with parcelbin, and has no bins.
"""

import numpy as np
from scipy.special import spherical_jn, spherical_yn

from parcelbin.physics.fall_speed import drag_terms, fall_speed
from parcelbin.physics.permittivity import of_water

ORDERS = np.arange(1, 25)[:, None]  # enough for drops of 7 mm at 94 GHz


def riccati(bessel, z):
    """The function z f(z) of each order, and its derivative."""
    return z * bessel(ORDERS, z), bessel(ORDERS, z) + z * bessel(ORDERS, z, derivative=True)


def cross_sections(diameter, wavelength, index):
    """Of backscatter and of extinction [m2], for spheres of this refractive index."""
    size = np.pi * diameter / wavelength
    psi, inner = np.array(riccati(spherical_jn, size)), riccati(spherical_jn, index * size)
    xi = psi + 1j * np.array(riccati(spherical_yn, size))
    electric, magnetic = (
        (ratio * inner[0] * psi[1] - psi[0] * inner[1])
        / (ratio * inner[0] * xi[1] - xi[0] * inner[1])
        for ratio in (index, 1 / index)
    )
    back = ((2 * ORDERS + 1) * (-1) ** ORDERS * (electric - magnetic)).sum(axis=0)
    forward = ((2 * ORDERS + 1) * (electric + magnetic).real).sum(axis=0)
    return wavelength**2 / (4 * np.pi) * abs(back) ** 2, wavelength**2 / (2 * np.pi) * forward


def radar(frequency, rain_rate_mm_h, temperature, largest_diameter):
    """The echo [dBZ], the attenuation [dB km-1] and the Doppler speed [m s-1] at sea level."""
    points, weights = np.polynomial.legendre.leggauss(400)
    diameter, wavelength = 0.5 * largest_diameter * (1 + points), 299792458.0 / frequency
    number = 4e6 * largest_diameter * weights * np.exp(-4100 * rain_rate_mm_h**-0.21 * diameter)
    index = np.sqrt(of_water(frequency, temperature))
    backscatter, extinction = cross_sections(diameter, wavelength, index)
    speed = fall_speed(diameter / 2, drag_terms(temperature, 101325.0, True))
    return (
        10 * np.log10(1e18 * wavelength**4 / (np.pi**5 * 0.93) * backscatter @ number),
        1e4 / np.log(10) * extinction @ number,
        np.average(speed, weights=backscatter * number),
    )
