import numpy as np

import parcelbin
from parcelbin.constants import WATER_SPHERE
from tests.support import approx
from validation.hall_box import moments


def test_number_and_second_moment_follow_the_analytic_solution():
    result = parcelbin.run("golovin_box", {"grid.bins_per_doubling": 4})
    mean_mass, growth = WATER_SPHERE * 1e-5**3, np.exp(1.5e-3 * result.time.values)
    number = (result.droplet_number * result.dry_air_density).values
    assert number == approx(1e-3 / mean_mass / growth, rel=2e-4)
    # Taking the moment at the bins' centres adds 0.13 %.
    assert moments(result)[:, 1] == approx(2e-3 * mean_mass * growth**2, rel=1.5e-3)
