"""The tables of collision efficiencies, read through the kernels.

The sums are those of the published tables, by collector and by ratio, so any wrong entry shows.
"""

import numpy as np
import pytest

from parcelbin.physics.kernels import gravity, turbulence
from tests.support import approx
from validation.drop_pairs import pair

# fmt: off
# Hall (1980), J. Atmos. Sci. 37, 2486, Table 1.
HALL = (
    {10: 0.5063, 20: 0.8932, 30: 7.2371, 40: 13.841, 50: 17.725, 60: 19.47, 70: 22.04, 100: 19.1,
     150: 19.64, 200: 19.81, 300: 19.97},
    np.linspace(0.05, 1, 20),
    [3.3663, 5.1622, 6.1551, 6.8, 7.194, 7.499, 7.745, 7.979, 8.154, 8.215, 8.254, 8.249, 8.218,
     8.164, 8.164, 8.193, 8.273, 8.392, 10.782, 15.274],
)
# The table behind Bott (1998), J. Atmos. Sci. 55, 2284, as PartMC and PALM have it.
BOTT = (
    {6: 0.559, 8: 0.559, 10: 0.541, 15: 0.694, 20: 0.915, 25: 3.204, 30: 7.316, 40: 13.851,
     50: 17.821, 60: 19.471, 70: 22.041, 100: 23.411, 150: 24.001, 200: 24.171, 300: 24.331},
    np.linspace(0, 1, 21),
    [0.015, 3.498, 5.218, 6.214, 6.893, 7.323, 7.63, 7.964, 8.273, 8.511, 8.568, 8.669, 8.675,
     8.641, 8.527, 8.54, 8.565, 8.698, 8.78, 16.204, 27.48],
)
# Wang and Grabowski (2009), Atmos. Sci. Lett. 10, 1, Table 1, at 100 and 400 cm2 s-3.
WEAK_TURBULENCE = (
    {10: 33.164, 20: 33.164, 30: 26.698, 40: 19.944, 50: 13.169, 60: 13.169, 100: 11.0},
    np.linspace(0, 1, 11),
    [10.157, 8.724, 8.008, 7.785, 7.61, 7.16, 7.3, 7.154, 7.674, 8.726, 70.01],
)
STRONG_TURBULENCE = (
    {10: 58.395, 20: 58.395, 30: 35.117, 40: 36.497, 50: 37.434, 60: 37.434, 100: 11.0},
    np.linspace(0, 1, 11),
    [19.954, 13.242, 10.064, 8.575, 7.86, 7.601, 7.94, 8.208, 9.2, 13.628, 168.0],
)
# fmt: on


def hall(drops):
    return gravity.hall(drops) / gravity.geometric(drops)


def bott(drops):
    return gravity.hall_bott(drops) / gravity.geometric(drops)


@pytest.mark.parametrize(
    ("efficiency", "published"),
    [
        (hall, HALL),
        (bott, BOTT),
        (lambda drops: turbulence.enhancement(drops, 0.01), WEAK_TURBULENCE),
        (lambda drops: turbulence.enhancement(drops, 0.04), STRONG_TURBULENCE),
    ],
    ids=["hall", "bott", "weak_turbulence", "strong_turbulence"],
)
def test_every_row_and_column_has_its_published_sum(efficiency, published):
    by_collector, ratios, by_ratio = published
    inside = 1 - 1e-9  # equal drops sweep no volume, and the table ends at 300 um
    large, ratio = np.meshgrid(1e-6 * inside * np.array(list(by_collector)), inside * ratios)
    found = efficiency(pair(large * ratio, large))
    assert found.sum(axis=0) == approx(list(by_collector.values()))
    assert found.sum(axis=1) == approx(by_ratio)


@pytest.mark.parametrize(
    ("efficiency", "small", "large", "expected"),
    [
        (hall, 10, 20, 0.072),
        (hall, 10, 100, 0.79),
        (hall, 35 * 0.225, 35, (0.04 + 0.5 + 0.085 + 0.62) / 4),  # amid four entries
        (hall, 2.5, 5, 0.033),  # the edges hold below the table
        (hall, 1, 100, 0.5),
        (hall, 3, 301, 1.0),
        (bott, 0.95 * 301, 301, 1.0),  # at most one beyond the table
        (bott, 10, 1000, 0.001 + (0.97 - 0.001) / 5),
    ],
)
def test_efficiencies_in_between_and_beyond_the_entries(efficiency, small, large, expected):
    assert efficiency(pair(1e-6 * small, 1e-6 * large)) == approx(expected)


@pytest.mark.parametrize(
    ("dissipation", "expected"),
    [(0.005, 1.23), (0.025, 2.222), (0.06, 4.0), (1.0, 4.0)],
)
def test_the_enhancement_is_linear_in_the_dissipation_up_to_a_limit(dissipation, expected):
    """From 1 in still air through the entries 1.46 and 2.984, and constant above 0.06 m2 s-3."""
    assert turbulence.enhancement(pair(2e-6, 20e-6), dissipation) == approx(expected)
