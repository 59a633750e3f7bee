"""Collection makes no particles: what dries up leaves no more of them than it has taken in."""

import numpy as np
import pytest

import parcelbin
from tests.support import approx, assert_balanced, run_despite_warnings


def mode(number, radius, width=1.2, **keys):
    shape = {"geometric_mean_radius": radius, "geometric_sd": width}
    return {"number_concentration": number, **shape, **keys}


VIRGA = {
    "run": {"driver": "box", "t_end": 600.0, "output_interval": 300.0},
    "air": {"temperature": 295.0, "pressure": 85000.0, "relative_humidity": 0.3},
    "liquid": mode(5e5, 50e-6, spectrum="lognormal"),
    "aerosol": mode(1e5, 3e-6, 1.3, component="dust", bins_per_mode=24),
    "condensation": {},
    "scavenging": {},
}
SNOW = {"liquid": None, "air.temperature": 265.0} | {
    f"ice.{key}": value for key, value in mode(5e5, 30e-6, spectrum="lognormal").items()
}


def particles_at_end_over_start(case, settings=None):
    result = run_despite_warnings(case, settings)
    assert_balanced(result)
    drops = result.liquid_number.sum("bin")
    assert drops[-1] <= 1e-6 * drops.max()
    total = result.aerosol_number.sum("aerosol_bin")
    return (total[-1] / total[0]).item()


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"aerosol.component": "sea_salt"},
        {"coagulation": {}},
        {"condensation.droplets": "bins"},
        SNOW,
    ],
)
def test_drops_that_have_collected_few_particles_give_those_back(settings):
    assert 0.9 < particles_at_end_over_start(VIRGA, settings) <= 1 + 1e-9


@pytest.mark.parametrize("seed", range(6))
def test_collection_and_drying_make_no_particles(seed):
    draw = np.random.default_rng(seed)
    settings = {
        "liquid.number_concentration": 10 ** draw.uniform(3, 6),
        "liquid.geometric_mean_radius": draw.uniform(15e-6, 60e-6),
        "aerosol.number_concentration": 10 ** draw.uniform(2, 9),
        "aerosol.geometric_mean_radius": 10 ** draw.uniform(-8, -5.5),
        "aerosol.component": str(draw.choice(["dust", "soot", "ammonium_sulfate"])),
    }
    assert particles_at_end_over_start(VIRGA, settings) <= 1 + 1e-9


def test_pure_drops_that_collide_with_activated_droplets_make_no_particles():
    case = {
        "run": {"driver": "parcel", "t_end": 900.0, "output_interval": 300.0},
        "air": {"temperature": 290.0, "pressure": 9e4, "relative_humidity": 1.0},
        "parcel": {"time": [0.0, 100.0, 120.0, 900.0], "updraft": [1.0, 1.0, -3.0, -3.0]},
        "liquid": mode(5e7, 8e-6, 1.3, spectrum="lognormal"),
        "aerosol": mode(1e7, 1e-7, 1.5, kappa=0.6, bins_per_mode=24),
        "condensation": {},
        "coagulation": {},
    }
    # The count moves with the mass, so within a dry bin it is exact only to the bin's width.
    assert 0.9 < particles_at_end_over_start(case) <= 1 + 1e-4


def test_drops_that_have_taken_up_acid_leave_a_particle_each_beside_the_dust():
    chemistry = {"chemistry": {"hno3": 1e-9, "nh3": 1e-9}, "air.relative_humidity": 0.5}
    without_dust = particles_at_end_over_start(VIRGA | {"chemistry": {}}, chemistry)
    assert 5 < without_dust <= 6 + 1e-9


def test_only_an_extended_state_has_the_count():
    """A program that advects the plain arrays alone would leave it behind."""
    model = parcelbin.Microphysics(parcelbin.load_case(VIRGA))
    plain, extended = model.initial_state(), model.initial_state(extended=True)
    before = extended.aerosol_number.sum()
    for state in (plain, extended):
        for _ in range(60):
            model.step(state, 10.0)
    assert "properties" not in plain.further
    assert extended.aerosol_number.sum() == approx(before, rel=0.1)
