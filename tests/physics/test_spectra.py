import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

from parcelbin.constants import WATER_SPHERE
from parcelbin.physics import spectra
from tests.support import approx

EDGES = np.geomspace(1e-6, 5e-3, 30)
MEAN_MASS = WATER_SPHERE * 20e-6**3


@pytest.mark.parametrize(
    ("bins", "density"),
    [
        (
            spectra.exponential(EDGES, 1e-3, 20e-6),
            lambda r: 1e-3 / MEAN_MASS * 3 * r**2 / 20e-6**3 * np.exp(-((r / 20e-6) ** 3)),
        ),
        (
            spectra.lognormal(EDGES, 1e8, 1e-5, 1.6),
            lambda r: 1e8 * stats.lognorm.pdf(r, np.log(1.6), scale=1e-5),
        ),
        (
            spectra.gamma(EDGES, 1e-3, 20e-6, 1.0, 1.0),
            lambda r: 1e-3 / MEAN_MASS * 12 * r**5 / 20e-6**6 * np.exp(-2 * (r / 20e-6) ** 3),
        ),
        (
            spectra.gamma(EDGES, 1e-3, 20e-6, 0.0, 1 / 3),
            lambda r: 1e-3 / MEAN_MASS * stats.gamma.pdf(r, 3, scale=20e-6 / 60 ** (1 / 3)),
        ),
        (spectra.marshall_palmer(EDGES, 1.0), lambda r: 16e6 * np.exp(-8200 * r)),
    ],
)
def test_bins_hold_the_integrals_of_the_density_even_in_the_tails(bins, density):
    for low, high, number, mass in zip(EDGES, EDGES[1:], *bins, strict=False):
        exact_number = quad(density, low, high, epsabs=0)[0]
        exact_mass = quad(lambda r: WATER_SPHERE * r**3 * density(r), low, high, epsabs=0)[0]
        assert (number, mass) == approx((exact_number, exact_mass), rel=1e-7, abs=1e-200)


def test_heavy_marshall_palmer_rain_has_its_number_and_water():
    """8000/slope and 8 pi/slope^4, where the slope is 1.8703 mm-1 at 42 mm/h."""
    found = np.ravel(spectra.marshall_palmer(np.array([0.0, 1.0]), 42.0))
    assert found == approx([4277, 2.054e-3], rel=2e-4)


def test_a_channel_is_even_in_radius():
    number, mass = spectra.table(np.array([0.0, 2e-3, 1.0]), [1e-3], [5e-3], [100.0])
    assert number == approx([25, 75])
    assert mass == approx(WATER_SPHERE * 25e-9 / 4 * np.array([2**4 - 1, 5**4 - 2**4]))
