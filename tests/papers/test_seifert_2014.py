import csv

import numpy as np
import pytest

from parcelbin import bulk
from parcelbin.bulk.comparison import compare_methods
from tests.support import approx
from validation.reference import REFERENCE
from validation.seifert_2014 import SEIFERT_PAIRS, SEIFERT_RADII

LINES = (REFERENCE / "bulk_collision_rates.csv").read_text().splitlines()


@pytest.mark.parametrize("row", list(csv.reader(LINES[3:])), ids=lambda row: "-".join(row[:4]))
def test_exact_meets_an_independent_quadrature(row):
    number = [1e-3 / (1000 * np.pi / 6 * (1e-3 * float(size)) ** 3) for size in row[2:4]]
    rates = bulk.collision_rates(*row[:2], number, (1e-3, 1e-3), "exact")
    assert rates == approx([float(rate or 0) for rate in row[4:]], rel=1e-4)


@pytest.mark.parametrize("pair", SEIFERT_PAIRS, ids="-".join)
def test_the_variance_method_is_within_about_10_per_cent_and_beats_wisner(pair):
    """Section 8. The manual has 10.9 % for the worst pair."""
    errors = compare_methods(*pair, SEIFERT_RADII)[["number_smape", "mass_smape"]].to_array()
    assert (errors.sel(scheme="variance") < 0.11).all()
    assert (errors.sel(scheme="variance") < errors.sel(scheme="wisner")).all()


def test_wisner_falls_to_zero_where_the_mean_speeds_cross():
    number = 2e3, np.geomspace(1e2, 1e7, 100_000)
    wisner, variance = (
        bulk.collision_rates("graupel", "rain", number, (1e-3, 1e-3), method)[1]
        for method in ("wisner", "variance")
    )
    assert (wisner / variance).min() < 1e-3


@pytest.mark.parametrize(
    ("name", "speed", "shape", "atlas"),
    [
        ("rain", (159.0, 0.2667), (0, 1 / 3), (9.292, 9.623, 622.2)),
        ("snow", (8.294, 0.125), (0, 1 / 3), (1.271, 1.252, 3697.0)),
        ("graupel", (17.5, 0.17), (1, 1), None),
        ("hail", (33.0, 0.187), (1, 1 / 3), None),
        ("cloud_ice", (27.7, 0.216), (0, 1 / 3), None),
    ],
)
def test_the_species_are_those_of_table_1(name, speed, shape, atlas):
    """With the speeds and the oblateness of Eqs. 3, 4 and 6."""
    species = bulk.SPECIES[name]
    assert (species.speed_coefficient, species.speed_exponent) == speed
    assert (species.gamma_nu, species.gamma_xi) == shape
    assert (species.atlas_speed, species.oblateness) == (atlas, 33.0 if name == "rain" else 0.0)
