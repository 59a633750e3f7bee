"""The expected values come from the published formulas, evaluated by another program."""

import numpy as np
import pytest

import parcelbin
from parcelbin.physics.kernels import KERNELS, brownian, gravity, turbulence
from tests.support import approx, assert_balanced, run_despite_warnings
from validation.drop_pairs import pair

CLOUD = pair(np.array([10e-6, 12e-6, 10e-6]), np.array([20e-6, 35e-6, 100e-6]))
HAZE = pair(np.array([0.01e-6, 0.1e-6, 10e-6]), np.array([0.1e-6, 10e-6, 100e-6]))


@pytest.mark.parametrize(
    ("name", "arguments", "expected"),
    [
        ("hall_bott", [CLOUD], [6.749e-12, 4.057e-10, 2.0505e-8]),
        ("long_bott", [CLOUD], [1.2511e-11, 3.3848e-10, 2.5956e-8]),
        ("long", [CLOUD], [1.0766e-11, 3.0497e-10, 2.4235e-8]),
        ("brownian", [HAZE], [1.636e-14, 2.871e-14, 1.811e-15]),
        ("convective_brownian", [HAZE], [2.331e-16, 1.323e-13, 5.766e-13]),
        ("gravitational", [HAZE], [0.0, 2.986e-22, 1.650e-8]),
        ("turbulent_shear", [HAZE, 0.01], [4.436e-20, 3.434e-14, 4.436e-11]),
        ("turbulent_inertia", [HAZE, 0.01], [4.095e-21, 1.999e-13, 1.343e-9]),
    ],
)
def test_check_values(name, arguments, expected):
    """Four digits allow a rounding error of 5e-4."""
    assert KERNELS[name](*arguments) == approx(expected, rel=5e-4, abs=1e-35)


def test_raindrops_collect_droplets_with_halls_own_table():
    drops = pair(10e-6, 1e-3)
    assert gravity.hall(drops) == gravity.geometric(drops)
    assert gravity.hall_bott(drops) < 0.25 * gravity.geometric(drops)


def test_beard_grover_efficiency():
    drops = pair(np.array([10e-6, 5e-6]), np.array([100e-6, 500e-6]))
    assert gravity.beard_grover(drops) / gravity.geometric(drops) == approx(
        [0.8193, 0.6539], abs=1e-4
    )


@pytest.mark.parametrize(("hamaker", "expected"), [(20, [0.814, 2.805]), (200, [1.189, 5.197])])
def test_van_der_waals_factors(hamaker, expected):
    assert np.ravel(brownian.attraction_factors(np.ones(1), hamaker)) == approx(expected, abs=1e-3)


def test_van_der_waals_takes_the_kinetic_factor_for_tiny_drops_and_the_other_for_large_ones():
    drops = pair(np.array([1e-10, 1e-2]), np.array([1e-10, 1e-2]))
    factors = 1 + brownian.van_der_waals(drops, 200.0) / brownian.brownian(drops)
    assert factors == approx([5.197, 1.189], rel=2e-3)


@pytest.mark.parametrize(
    ("radii", "dissipation", "expected"),
    [
        ((10e-6, 20e-6), 0.01, [0.017804, 1.3764]),
        ((10e-6, 20e-6), 0.04, [0.018781, 2.2327]),
        ((27e-6, 30e-6), 0.04, [9.502e-3, 5.334]),
    ],
)
def test_ayala_approach_and_clustering(radii, dissipation, expected):
    found = turbulence.approach_and_clustering(
        pair(*radii), dissipation, turbulence.usual_rms_velocity(dissipation)
    )
    assert np.ravel(found) == approx(expected, rel=1e-4)


def test_ayala_has_the_enhancement_of_wang_grabowski_2009_and_tends_to_still_air():
    drops = pair(10e-6, 20e-6)
    efficiency = gravity.hall_efficiency(drops)
    assert turbulence.ayala(drops, 0.04, 2.02) / efficiency / 2.3712e-10 == approx(1.139, rel=1e-4)
    calm = turbulence.ayala(drops, 1e-6, turbulence.usual_rms_velocity(1e-6))
    assert calm / efficiency / 9.926e-11 == approx(1.0, rel=1e-4)


@pytest.mark.parametrize("name", KERNELS)
def test_every_kernel_runs_on_a_wide_grid_in_cold_thin_air(name):
    settings = {"grid.radius_min": 1e-9, "grid.bins_per_doubling": 1, "run.t_end": 120}
    settings |= {"air.temperature": 240, "air.pressure": 30000, "liquid.fall_speed": "beard"}
    result = run_despite_warnings("hall_box", settings | {"coagulation.kernel": [name, "brownian"]})
    assert_balanced(result)
    assert result.droplet_number[-1] < result.droplet_number[0]


def test_kernels_in_a_list_add_up():
    """For b (x + y) + C, the number follows dN/dt = -b L N - C N^2/2."""
    result = parcelbin.run(
        "golovin_box", {"coagulation.kernel": "golovin,constant", "run.t_end": 600}
    )
    number = (result.droplet_number * result.dry_air_density).values
    growth = np.exp(1.5e-3 * result.time.values)
    assert 1 / number == approx(growth / number[0] + 0.5e-10 / 1.5e-3 * (growth - 1), rel=1e-3)


def test_longs_kernel_changes_its_polynomial_at_50_micrometres():
    radii = np.array([49.9e-6, 50.1e-6])
    below, above = 4 / 3 * np.pi * radii**3
    assert gravity.long(pair(radii, radii)) == approx([9.44e15 * 2 * below**2, 5.78e3 * 2 * above])


def test_beard_grover_have_a_constant_critical_stokes_number_for_raindrops():
    """It is 0.21 above a Reynolds number of 400, and there their polynomial is 0.1465."""
    efficiency = gravity.inertial_efficiency(pair(0.0, 0.65e-3), np.array([0.21]))
    assert efficiency == approx((2 / np.pi * np.arctan(0.1465)) ** 2)
