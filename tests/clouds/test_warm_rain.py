"""KiD's warm1 and its variants, against super-droplets."""

import numpy as np
import pytest

import parcelbin
from tests.support import AS_IN_A_HOST, CONSERVATIVE, approx, assert_balanced
from validation.shipway_hill_2012 import figures, variants
from validation.super_droplets import column as super_droplets

VARIANTS = variants()
WARM1 = VARIANTS["warm1"][0]
QUICK = {"run.dt": 10, "run.output_interval": 60}
COARSE = QUICK | {"column.n_levels": 30}


@pytest.fixture(scope="module")
def coarse():
    return parcelbin.run("kid_warm1", WARM1 | COARSE)


@pytest.mark.slow
def test_the_super_droplets_still_give_their_stored_figures():
    """With thicker layers, in the figures and the variant that are least sensitive to them."""
    found = super_droplets.run(super_droplets.Setup(kernel="geometric", layer=12.5, dt=2.0))
    assert found[:4] == approx(VARIANTS["geometric"][1][:4], rel=0.05)


@pytest.mark.slow
def test_a_hosts_numerics_give_the_rain_of_the_first_release():
    """The figures of release 0.1.0, which had no others."""
    found = figures(parcelbin.run("kid_warm1", WARM1 | AS_IN_A_HOST | {"run.dt": 2}))
    assert (found.onset, found.rain, found.final_path) == approx((2103, 0.108, 0.558), rel=0.015)


def test_breakup_leaves_drizzle_alone(coarse):
    broken = parcelbin.run("kid_warm1", COARSE)
    assert figures(broken).rain == approx(figures(coarse).rain, rel=0.025)


def test_plain_splitting_can_still_be_asked_for(coarse):
    settings = {"run.dt": 1800, "run.output_interval": 1800, "run.coupling": "once"}
    with pytest.warns(parcelbin.ParcelbinWarning, match="rain falls far"):
        rain = parcelbin.run("kid_warm1", WARM1 | COARSE | settings).accumulated_precipitation[-1]
    assert rain > 4 * coarse.accumulated_precipitation[-1]


@pytest.mark.slow
@pytest.mark.parametrize("solver", CONSERVATIVE)
def test_every_conservative_solver_rains_from_cohorts(solver):
    """The cruder ones widen the drizzle, and so bring more rain."""
    settings, expected = VARIANTS["geometric"]
    few = {"coagulation.solver": solver, "column.n_levels": 16, "grid.radius_min": 2e-6}
    result = parcelbin.run("kid_warm1", settings | QUICK | few)
    assert_balanced(result)
    assert 0.8 < figures(result).rain / expected.rain < 1.7


def test_condensation_alone_gives_the_exactly_lifted_profile():
    without = dict.fromkeys(["coagulation", "breakup", "sedimentation"])
    result = parcelbin.run("kid_warm1", QUICK | without | {"run.t_end": 900})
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
