"""KiD warm1. Steps of 5 s keep these tests quick; scripts/validate.py takes the case's own 1 s."""

import numpy as np
import pytest

import parcelbin
from tests.support import approx, assert_balanced
from validation.shipway_hill_2012 import SUPER_DROPLETS, droplets_in_cloud, rain_onset

STEP = {"run.dt": 5}


@pytest.fixture(scope="module")
def clean():
    return parcelbin.run("kid_warm1", STEP)


def test_warm1_forms_a_cloud_and_rains(clean):
    assert_balanced(clean)
    assert clean.liquid_water_path.max().item() == approx(SUPER_DROPLETS.water_path, rel=1e-3)
    assert droplets_in_cloud(clean) == approx(SUPER_DROPLETS.droplets, rel=0.01)
    assert rain_onset(clean) < 3600


def test_the_rain_exceeds_that_of_super_droplets_by_no_more_than_the_manual_says():
    """Layers and bins broaden the spectrum, which can only bring the rain forward."""
    result = parcelbin.run("kid_warm1", STEP | {"breakup": None})
    assert 1.0 < result.accumulated_precipitation[-1] / SUPER_DROPLETS.rain < 1.6
    assert 0.0 < SUPER_DROPLETS.rain_onset - rain_onset(result) < 250.0


def test_polluted_air_rains_later(clean):
    settings = STEP | {"aerosol.number_concentration": 400e6, "run.t_end": rain_onset(clean) + 100}
    assert parcelbin.run("kid_warm1", settings).accumulated_precipitation[-1] < 0.01


def test_condensation_alone_gives_the_exactly_lifted_profile():
    without = dict.fromkeys(["coagulation", "breakup", "sedimentation"])
    result = parcelbin.run("kid_warm1", STEP | without | {"run.t_end": 900})
    start = result.isel(time=0)
    air_mass = 25.0 * start.dry_air_density.values
    below = np.cumsum(air_mass) - air_mass / 2
    lifted = np.interp(below - 2.0 * 1200 / np.pi, below, start.vapour_mixing_ratio, left=0.015)
    celsius = start.air_temperature.values - 273.15
    saturation = 611.2 * np.exp(17.67 * celsius / (celsius + 243.5))  # Bolton (1980)
    excess = lifted - 0.622 * saturation / (start.air_pressure.values - saturation)
    exact = np.maximum(excess, 0.0) @ air_mass
    assert result.liquid_water_path[-1].item() == approx(exact, rel=0.02)
    particles = (result.droplet_number + result.aerosol_number.sum("aerosol_bin")).values
    assert particles == approx(particles[0, 0], rel=1e-9)
