import numpy as np
import pytest
from scipy.special import ive

from parcelbin.constants import WATER_SPHERE
from parcelbin.physics import analytic
from tests.support import approx

MEAN_MASS = WATER_SPHERE * 1e-5**3
NUMBER = 1e-3 / MEAN_MASS
MASS = MEAN_MASS * np.geomspace(1e-9, 1e8, 6001)


@pytest.mark.parametrize("time", [1.0, 1200.0, 3600.0])
def test_the_series_is_golovins_bessel_function(time):
    x, tau = MASS / MEAN_MASS, 1 - np.exp(-1.5e-3 * time)
    closed = (
        NUMBER
        * (1 - tau)
        / (MASS * tau**0.5)
        * ive(1, 2 * x * tau**0.5)
        * np.exp(-((1 - tau**0.5) ** 2) * x)
    )
    series = analytic.number_density("golovin", 1.5, analytic.Start(1e-3, MEAN_MASS), MASS, time)
    assert series == approx(closed, rel=1e-6, abs=1e-100)


@pytest.mark.parametrize("nu", [0.0, 1.0, 4.5])
@pytest.mark.parametrize("time", [0.0, 2500.0])
@pytest.mark.parametrize(
    ("kernel", "c"), [("golovin", 1.5), ("constant", 1e-10), ("product", 4e10)]
)
def test_moments_follow_their_own_equations(kernel, c, time, nu):
    second = 1e-3 * MEAN_MASS * (nu + 2) / (nu + 1)
    expected = {
        "golovin": (
            NUMBER * np.exp(-c * 1e-3 * time),
            second * np.exp(min(2 * c * 1e-3 * time, 99)),
        ),
        "constant": (NUMBER / (1 + c * NUMBER * time / 2), second + c * 1e-6 * time),
        "product": (NUMBER - c * 1e-6 * time / 2, second / (1 - c * second * time)),
    }[kernel]
    start = analytic.Start(1e-3, MEAN_MASS, nu)
    density = analytic.number_density(kernel, c, start, MASS, time)
    found = [np.trapezoid(density * MASS ** (order + 1), np.log(MASS)) for order in (0, 2)]
    assert found == approx(expected, rel=1e-6)
    assert analytic.mass_per_bin(kernel, c, start, MASS[::100], time).sum() == approx(
        1e-3, rel=1e-8
    )
