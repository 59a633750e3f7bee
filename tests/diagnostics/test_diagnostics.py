import numpy as np

from parcelbin.diagnostics.moments import effective_radius, reflectivity
from parcelbin.physics.spectra import lognormal, marshall_palmer
from tests.support import approx

EDGES = np.geomspace(1e-7, 1e-2, 400)


def test_marshall_palmer_rain_has_its_analytic_reflectivity():
    exact = 10 * np.log10(8000 * 720 / 4.1**7)
    assert reflectivity(*np.array(marshall_palmer(EDGES, 1.0))[:, None], 1.0) == approx(
        exact, abs=0.01
    )


def test_a_lognormal_cloud_has_its_analytic_effective_radius():
    exact = 1e-5 * np.exp(2.5 * np.log(1.5) ** 2)
    assert effective_radius(*lognormal(EDGES, 1e8, 1e-5, 1.5)) == approx(exact, rel=1e-3)
