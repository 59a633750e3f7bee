"""The rates of a run that names no law, for particles of one or two sizes."""

import numpy as np
import pytest

import parcelbin
from parcelbin.physics.kernels.gravity import geometric
from tests.support import approx
from validation.drop_pairs import pair

pytestmark = pytest.mark.filterwarnings("ignore:.*narrower than a bin")


def two_sizes(write, small, large, groups):
    """Losses and rebounds per m3 and second, where the product of the concentrations is one."""
    between = round(24 * np.log2(large / small))  # bins, so that both radii are centres
    step = (large / small) ** (1 / between)
    text = f"""&run driver = 'box', dt = 1, t_end = 1 /
        &grid radius_min = {small / step**80.5}, radius_max = {large * step**10.5},
          n_bins = {between + 91} /
        &liquid spectrum = 'lognormal', number_concentration = 5, 0.2,
          geometric_mean_radius = {small}, {large}, geometric_sd = 1.001, 1.001 /"""

    def rates(*concentrations):
        result = parcelbin.run(
            write(text + groups), {"liquid.number_concentration": concentrations}
        )
        lost = -result.droplet_number.diff("time").item()
        return result.dry_air_density[0].item() * np.array([lost, result.rebound_rate[0].item()])

    # The drops of one bin also collide with each other.
    return rates(5.0, 0.2) - rates(5.0, 0.0) - rates(0.0, 0.2)


@pytest.mark.parametrize(
    ("small", "large", "efficiency"),
    [(7.5e-6, 15e-6, 0.0525), (12e-6, 35e-6, 0.49571), (10e-6, 500e-6, 1.0)],
)
def test_drops_collide_with_halls_efficiency_and_all_coalesce(write, small, large, efficiency):
    """His Table 1, interpolated. Bott's has 0.037 for the first pair, and 0.39 for the last."""
    merged, rebounds = two_sizes(write, small, large, "&coagulation /")
    assert merged == approx(efficiency * geometric(pair(small, large)), rel=0.005)
    assert rebounds == 0.0


def test_with_breakup_droplets_coalesce_as_beard_and_ochs_found(write):
    """A share of 0.8554 does, and the others bounce without fragments."""
    merged, rebounds = two_sizes(write, 10e-6, 100e-6, "&coagulation / &breakup /")
    assert merged == approx(0.8554 * 2.0505e-8, rel=0.005)
    assert rebounds == approx((1 - 0.8554) * 2.0505e-8, rel=0.005)


def test_with_breakup_raindrops_make_straubs_fragments(write):
    """Low and List let none of these pairs coalesce, and Straub's ranges give 5.443 drops."""
    lost, _ = two_sizes(write, 0.6e-3, 1.8e-3, "&coagulation / &breakup spontaneous = F /")
    assert -lost / geometric(pair(0.6e-3, 1.8e-3)) == approx(5.443 - 2, rel=0.01)


@pytest.mark.parametrize(
    ("category", "coefficient", "exponent"), [("ice", 27.7, 0.216), ("graupel", 17.5, 0.17)]
)
def test_frozen_particles_fall_as_seifert_2014_says(write, category, coefficient, exponent):
    text = f"""&run driver = 'column', dt = 0.01, t_end = 0.01 / &sedimentation /
        &column top = 100, n_levels = 10, surface_pressure = 60000,
          height = 0, 100, theta = 300, 300, vapour = 0, 0 /
        &{category} spectrum = 'lognormal', number_concentration = 10,
          geometric_mean_radius = 3e-4, geometric_sd = 1.001, fall_speed = 'power_law' /"""
    result = parcelbin.run(write(text))
    mass, density = 4e3 / 3 * np.pi * 3e-4**3, result.dry_air_density[0, 0].item()
    speed = coefficient * mass**exponent * (1.225 / density) ** 0.5
    assert result.precipitation_flux[-1].item() == approx(10 * mass * speed, rel=1e-3)


SHOWER = {"run.t_end": 300.0, "run.output_interval": 300.0, "column.n_levels": 6, "coagulation": {}}


def test_a_raining_run_says_that_all_collisions_coalesce_by_default():
    with pytest.warns(parcelbin.ParcelbinWarning, match="default coalescence is 'unity'"):
        parcelbin.run("rain_shaft", SHOWER)


@pytest.mark.parametrize("choice", [{"coagulation.coalescence": "unity"}, {"breakup": {}}])
def test_it_does_not_warn_of_a_coalescence_that_was_chosen_or_that_fits_breakup(choice):
    result = parcelbin.run("rain_shaft", SHOWER | choice)
    assert result.accumulated_precipitation[-1] > 0.01
