"""The quick quadrature of the tables of rates, against the exact integrals."""

import numpy as np
import pytest

from parcelbin.constants import WATER_SPHERE
from parcelbin.physics import spectra
from parcelbin.rate_tables.on_bins import _gamma_on_bins
from tests.support import approx


@pytest.mark.parametrize("bins_per_doubling", [1, 2, 4])
@pytest.mark.parametrize(("radius", "shape"), [(8e-6, 2.0), (12e-6, 15.0), (4e-4, 0.0)])
def test_the_quadrature_gives_the_exact_gamma(radius, shape, bins_per_doubling):
    edges = 2e-7 * 2 ** (np.arange(48 * bins_per_doubling) / (3 * bins_per_doubling))
    mass = 1e-3
    number = mass / (WATER_SPHERE * radius**3)
    found = _gamma_on_bins(*np.array([[number], [mass], [shape]]), edges)[..., 0]
    edges[0], edges[-1] = 0.0, np.inf
    exact = spectra.gamma(edges, mass, radius, (shape - 2) / 3, 1 / 3)
    assert found[0] == approx(exact[0], abs=1e-8 * number)
    assert found[1] == approx(exact[1], abs=1e-8 * mass)
