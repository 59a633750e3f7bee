"""Values with no paper named come from the published formulas, evaluated by another program."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from parcelbin.constants import SPHERE
from parcelbin.physics import energy, growth, habits, ice, nucleation, secondary_ice, thermodynamics
from parcelbin.physics.frozen_pairs import collection_by_falling
from parcelbin.physics.kernels.gravity import geometric
from tests.support import approx
from validation.drop_pairs import pair


@pytest.mark.parametrize(
    ("temperature", "published"), [(210, 0.70202), (240, 27.272), (273.16, 611.657)]
)
def test_ice_saturation_matches_murphy_koop_2005(temperature, published):
    assert thermodynamics.ice_saturation_pressure(temperature) == approx(published, rel=5e-5)


@pytest.mark.parametrize(
    ("found", "expected"),
    [
        (thermodynamics.sublimation_heat(240.0), 2.8387e6),
        (nucleation.immersion_rate(243.15) * SPHERE * 1e-15, 1.6639e-4),
        (nucleation.immersion_rate(253.15) * SPHERE * 1e-9, 0.22635),
        (np.log10(1e-6 * nucleation.homogeneous_rate(0.30)), 8.600),
        (
            np.log10(
                1e-6
                * nucleation.homogeneous_rate(
                    1 - 1 / thermodynamics.saturation_ratio_of_water_to_ice(238.0)
                )
            ),
            6.138,
        ),
        (nucleation.immersion_rate(np.array([272.15, 274.0])), [93.48, 0]),
        (nucleation.homogeneous_rate(0.2599), 0),
        (np.log10(1e-6 * nucleation.homogeneous_rate(np.array([0.26, 0.5]))), [-3.3747, 18.456]),
        (nucleation.meyers_nuclei(0.1), 1929),
        (nucleation.meyers_nuclei(0.5), 13477),  # that of 25 %
        (nucleation.demott_nuclei(220.0, 1e6), 8233),  # that of -35 C
        (ice.ice_ventilation(np.array([0.5, 0.95, 1.05, 10.0])), [1.035, 1.1264, 1.154, 3.66]),
        (ice.STICKING["lin"](np.array([268.15, 280.0])), [0.6376, 1]),
        (ice.STICKING["cotton"](np.array([258.15, 280.0])), [0.05957, 0.2]),
        (nucleation.meyers_nuclei(0.2), 7050),
        (nucleation.demott_nuclei(253.16, 1e6), 1277),
        (nucleation.demott_nuclei(243.16, 5e6), 17720),
        (ice.STICKING["lin"](258.15), 0.2592),
        (ice.STICKING["cotton"](268.15), 0.1334),
        (
            secondary_ice.splinters_per_rime(np.array([272.0, 269.15, 268.15, 266.15, 260.0])),
            [0, 175e6, 350e6, 116.7e6, 0],
        ),
    ],
)
def test_ice_laws_have_their_check_values(found, expected):
    assert found == approx(expected, rel=4e-4)


@pytest.mark.parametrize(("humidity", "expected"), [(1.0, 9.062e-9), (0.7, 4.336e-9), (0.4, 0.0)])
def test_dry_air_delays_melting(humidity, expected):
    vapour = thermodynamics.mixing_ratio(9e4, humidity * thermodynamics.saturation_pressure(278.15))
    flows = ice.heat_flows(278.15, 9e4, vapour, growth.resistance(278.15, 9e4, 1, 1))
    assert max(-ice.freezable_rate(1e-3, 0.0, flows), 0.0) == approx(expected, rel=3e-4)


@pytest.mark.parametrize(
    ("size", "density", "speed"), [(1e-4, 917, 0.2398), (2e-3, 400, 3.133), (2e-2, 900, 14.65)]
)
def test_speeds_of_khvorostyanov_curry_2005(size, density, speed):
    found = habits.drag_speed(
        density * np.pi / 6 * size**3, size, np.pi / 4 * size**2, 1.0591, 1.6678e-5 / 1.0591
    )
    assert found == approx(speed, rel=4e-4)


def test_large_graupel_has_the_power_law_and_a_tiny_crystal_stokes_law():
    def speed(mass, name):
        habit = habits.HABITS[name]
        return habits.ice_fall_speed(
            mass, habits.shape_of(mass, habit), habit, 1.225, 1.8e-5 / 1.225
        )

    assert speed(1e-6, "graupel") == approx(17.5 * 1e-6**0.17)
    assert speed(917 * SPHERE * 1e-18, "cloud_ice") == approx(2 / 9 * 917 * 9.80665e-12 / 1.8e-5)


@given(st.floats(200, 272))
def test_the_energy_has_the_three_latent_heats(temperature):
    def heat(vapour_change, ice_change):
        after = energy.Water(2e-7, 1e-7 * (1 + vapour_change), 1e-7 * ice_change)
        warmed = energy.temperature_after(temperature, energy.Water(2e-7, 1e-7, 0.0), after)
        return 1005 * (warmed - temperature) / 1e-7

    vaporisation, sublimation = (
        thermodynamics.latent_heat(temperature),
        thermodynamics.sublimation_heat(temperature),
    )
    assert [heat(-1, 0), heat(-1, 1), heat(0, 1)] == approx(
        [vaporisation, sublimation, sublimation - vaporisation], rel=1e-5
    )


@pytest.mark.parametrize(
    ("name", "size", "speed", "area", "capacitance"),
    [
        ("cloud_ice", (0.835, 0.390), (27.7, 0.216), 3 * 3**0.5 / 8, 1 / np.pi),
        ("snow", (5.13, 0.5), (8.294, 0.125), 0.45 * np.pi / 4, 1 / 4),
        ("graupel", (0.346, 0.357), (17.5, 0.17), np.pi / 4, 1 / 2),
        ("hail", (0.142, 0.314), (33.0, 0.187), np.pi / 4, 1 / 2),
    ],
)
def test_habits_are_table_1_of_seifert_2014(name, size, speed, area, capacitance):
    """The capacitances are those of a disc, an aggregate (Westbrook et al. 2008) and a sphere."""
    habit, mass = habits.HABITS[name], np.array([1e-6, 1e-5])
    shape, dimension = habits.shape_of(mass, habit), size[0] * mass ** size[1]
    assert shape.dimension == approx(dimension)
    assert np.pi * shape.area_radius**2 == approx(area * dimension**2)
    assert shape.capacitance == approx(capacitance * dimension)
    in_thin_air = habits.ice_fall_speed(mass, shape, habit, 1.225 / 4, 5e-5)
    assert in_thin_air == approx(2 * speed[0] * mass ** speed[1])


def test_a_tiny_crystal_is_a_sphere_of_solid_ice():
    shape = habits.shape_of(917 * SPHERE * 1e-21, habits.HABITS["snow"])
    assert shape == approx((1e-7, 2e-7, 1e-7, 1e-7))


def test_riming_has_the_efficiency_of_beard_grover_1974():
    """Their Stokes number is that from the speeds, where the droplet is far the slower."""
    drops = pair(5e-6, 500e-6)
    assert collection_by_falling(drops) / geometric(drops) == approx(0.6539, rel=2e-3)
