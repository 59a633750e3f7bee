"""The values come from the published formulas, evaluated by another program."""

import numpy as np
import pytest

from parcelbin.constants import SPHERE
from parcelbin.physics import nucleation, rimed_ice, secondary_ice
from parcelbin.physics.fall_speed import drag_terms, fall_speed
from parcelbin.physics.habits import HABITS
from tests.support import approx

PREDICTED = HABITS["snow"]._replace(is_predicted=True)
AIR = 1.0591, drag_terms(263.15, 8e4, False)


@pytest.mark.parametrize(
    ("mass", "rime", "density", "expected"),
    [
        (1e-7, 0.0, 400, (2.113e-3, 0, 1.229e-6, 0.9303)),
        (1e-7, 0.5, 400, (1.467e-3, 0.0782, 7.028e-7, 1.277)),
        (1e-7, 0.9, 400, (0.7666e-3, 1, 4.616e-7, 1.544)),
        (4.189e-6, 1.0, 900, (2.071e-3, 1, 3.370e-6, 5.018)),
    ],
)
def test_rime_fills_a_crystal_and_then_makes_it_a_sphere(mass, rime, density, expected):
    particle = rimed_ice.frozen_geometry(
        mass, rimed_ice.RimeFractions(rime, rime / density, 0.0), PREDICTED, *AIR
    )
    found = particle.dimension, particle.filling, np.pi * particle.area_radius**2, particle.speed
    assert found == approx(expected, rel=1e-3)
    assert particle.capacitance == approx(expected[0] * (0.24 + 0.26 * expected[1]), rel=1e-3)


def test_a_particle_that_is_all_liquid_is_a_drop():
    particle = rimed_ice.frozen_geometry(
        1e3 * SPHERE * 1e-9, rimed_ice.RimeFractions(0, 0, 1.0), PREDICTED, *AIR
    )
    assert particle[:4] == approx((2e-3, 1e-3, 1e-3, fall_speed(1e-3, AIR[1]).item()))


@pytest.mark.parametrize(
    ("liquid", "progress"), [(0.25, 0.0615), (0.5, 0.1289), (0.7, 0.2343), (0.9, 0.5820)]
)
def test_a_melting_flake_stays_slow_and_graupel_does_not(liquid, progress):
    """Frick et al. (2013). The size goes in proportion to the liquid for both."""

    def share_of_the_way(habit, rime, measure):
        dry, wet, drop = (
            rimed_ice.frozen_geometry(
                1e-6, rimed_ice.RimeFractions(rime, rime / 400, share), habit, *AIR
            )[measure]
            for share in (0.0, liquid, 1.0)
        )
        return (wet - dry) / (drop - dry)

    for habit in (PREDICTED, HABITS["snow"]):
        assert share_of_the_way(habit, 0.0, 3) == approx(progress, abs=1e-4)
        assert share_of_the_way(habit, 0.0, 0) == approx(liquid)
    for habit in (PREDICTED, HABITS["graupel"]):
        assert share_of_the_way(habit, 1.0, 3) == approx(liquid)


def fragments(size, rime, energy, celsius):
    values = map(np.float64, (size, rime, energy, 273.15 + celsius))
    return secondary_ice.collision_fragments(*values)[0]


@pytest.mark.parametrize(
    ("found", "expected"),
    [
        (
            rimed_ice.rime_density(1e-6 * np.array([0.1, 3, 6, 10, 50]), 10.0, 263.15),
            [159.5, 343.5, 537, 755.5, 900],
        ),
        (rimed_ice.most_liquid(1e-3), 4.069e-4),
        (nucleation.niemand_sites(np.array([258.15, 243.15, 262.0])), [1.770e7, 4.129e10, 0]),
        (nucleation.abifm_rate(0.17730, nucleation.ABIFM_FITS["desert_dust"]), 4.577e6),
        (nucleation.abifm_rate(0.25372, nucleation.ABIFM_FITS["illite"]), 1.426e7),
        (fragments(2e-3, 0.7, 1e-6, -15), 4.170),
        (fragments(2e-3, 0.7, 1e-6, -5), 1.895),
        (fragments(1e-2, 1.0, 1e-3, -15), 109.4),
        (fragments(2e-3, 0.2, 1e-7, -15), 0.6655),
        (fragments(2e-3, 0.2, 1e-7, -25), 4.929),
        (secondary_ice.shattering_fragments(0.3e-3, 258.15), (5.223, 0.5135)),
        (secondary_ice.shattering_fragments(1e-3, 258.15), (20.36, 0.4325)),
        (secondary_ice.shattering_fragments(1e-3, 263.15), (1.027, 0.2432)),
        (secondary_ice.shattering_fragments(1e-3, 271.15), (0, 0)),
        (secondary_ice.splash_fragments(1e-3, 8.378e-7, 263.15), 8.485 * 4 * 42200 / 3.337e5),
    ],
)
def test_laws_of_rime_nuclei_and_fragments_have_their_check_values(found, expected):
    assert found == approx(expected, rel=2e-3)
