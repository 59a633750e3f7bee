"""Light, radar and collisions see a particle by its size, wherever it is stored."""

import numpy as np
import pytest

import parcelbin
from parcelbin.physics.extinction import extinction_efficiency
from tests.support import approx, assert_balanced

SALT = {"component": "NaCl", "geometric_sd": 1.0}
KAPPA, HUMIDITY, NUMBER = 1.28, 0.99, 1e6
HAZE = {
    "run": {"driver": "box", "t_end": 0.0},
    "air": {"temperature": 283.15, "pressure": 9e4, "relative_humidity": HUMIDITY},
    "aerosol": SALT | {"number_concentration": NUMBER, "geometric_mean_radius": 0.3e-6},
    "condensation": {},
    "optics": {},
    "radar": {},
}
# The parcel of Jensen and Nugent (2017), with one giant particle in a litre.
DESCENT = {
    "run": {"driver": "parcel", "t_end": 2200.0, "output_interval": 100.0},
    "air": {"temperature": 284.3, "pressure": 93850.0, "relative_humidity": 0.8561},
    "parcel": {"updraft": [0.4, 0.4, -0.4, -0.4], "time": [0.0, 1499.9, 1500.1, 5000.0]},
    "aerosol": {
        "component": ["sea_salt"] * 3,
        "number_concentration": [48e6, 114e6, 1e3],
        "geometric_mean_radius": [29e-9, 71e-9, 9e-6],
        "geometric_sd": [1.36, 1.57, 1.0],
        "bins_per_mode": 32,
    },
    "condensation": {"mass_accommodation": 0.036, "thermal_accommodation": 0.7},
    "coagulation": {},
}


def koehler_radius(dry_radius):
    """In equilibrium, by Petters and Kreidenweis (2007), Eq. 6."""
    radius = dry_radius
    for _ in range(50):
        activity = HUMIDITY * np.exp(-2 * 0.0742 / (461.5 * 283.15 * 1000.0 * radius))
        radius = dry_radius * np.cbrt(1 + KAPPA * activity / (1 - activity))
    return radius


def test_haze_has_the_size_the_water_the_extinction_and_the_echo_of_its_equilibrium():
    result = parcelbin.run(HAZE).squeeze()
    radius = koehler_radius(0.3e-6)
    water = 4 / 3 * np.pi * 1000.0 * (radius**3 - 0.3e-6**3)
    assert result.liquid_water.item() == 0.0
    mean = result.wet_radius.weighted(result.aerosol_number).mean().item()
    assert mean == approx(radius, rel=3e-3)
    assert (result.haze_water * result.dry_air_density).item() == approx(NUMBER * water, rel=0.01)
    for name in "extinction", "haze_extinction":
        assert result[name].item() == approx(2 * np.pi * radius**2 * NUMBER, rel=6e-3)
    echo = 10 * np.log10(NUMBER * (2e3 * np.cbrt(water / (4 / 3 * np.pi * 1000.0))) ** 6)
    for name in "reflectivity", "radar_reflectivity":
        assert result[name].item() == approx(echo, abs=0.1)


def test_a_stored_result_shows_its_haze_or_says_that_it_cannot():
    result = parcelbin.run(HAZE)
    assert result.parcelbin.optics().extinction.values == approx(result.extinction.values)
    with pytest.warns(parcelbin.ParcelbinWarning, match="the haze is left out"):
        bare = result.drop_vars("aerosol_number").parcelbin.optics()
    assert bare.extinction.item() == 0.0


def test_the_extinction_and_the_radii_do_not_depend_on_which_particles_count_as_droplets():
    result = parcelbin.run("activation_parcel", {"optics": {}}).squeeze()
    number = result.aerosol_number[0] * result.dry_air_density
    area = (number * np.pi * result.wet_radius**2).transpose("time", ...).values
    expected = (extinction_efficiency(result.wet_radius.values) * area).sum(axis=1)
    assert result.droplet_number[0] == 0.0 < result.droplet_number[-1]
    assert result.extinction.values == approx(expected, rel=0.03)


def test_a_column_has_the_wet_radius_when_it_is_asked_for():
    settings = {"run.t_end": 0.0, "run.output_variables": ["*", "wet_radius"]}
    result = parcelbin.run("kid_warm1", settings)
    assert (result.wet_radius > result.aerosol_lower_radius).where(result.aerosol_number > 1).all()
    assert "wet_radius" not in parcelbin.run("kid_warm1", {"run.t_end": 0.0})


def test_the_efficiency_rises_from_rayleighs_to_two():
    radius = np.geomspace(5e-9, 1e-5, 2000)
    efficiency, size = extinction_efficiency(radius), 2 * np.pi * radius / 550e-9
    rayleigh = 8 / 3 * size**4 * ((1.333**2 - 1) / (1.333**2 + 2)) ** 2
    assert efficiency[size < 0.2] == approx(rayleigh[size < 0.2], rel=0.01)
    assert (np.diff(efficiency) >= 0.0).all()
    assert np.diff(efficiency).max() < 0.02
    assert (efficiency[radius > 0.35e-6] == 2.0).all()


def test_drizzle_on_giant_salt_goes_on_growing_in_a_downdraft():
    """One drop reaches 64.3 um at the top and 88 um at the end, by continuous collection."""
    result = parcelbin.run(DESCENT, {"run.t_end": 4500.0}).squeeze()
    assert_balanced(result)
    drizzle = result.sel(time=[1500.0, 2200.0]).isel(bin=result.bin_radius > 35e-6)
    number, mass = drizzle.liquid_number.sum("bin"), drizzle.liquid_mass.sum("bin")
    assert 1e6 * np.cbrt(mass / number / (4e3 / 3 * np.pi)).values == approx([64.3, 88], rel=0.05)
    giants = result.aerosol_number.where(result.aerosol_mode == 3).sum("aerosol_bin").values
    assert number.values == approx(giants[0], rel=0.01)
    assert giants[-1] == approx(giants[0], rel=0.01)  # far below the cloud, in their own mode


def test_a_run_warns_of_much_water_in_haze_that_should_collect():
    giants = {"aerosol.geometric_mean_radius": 4e-6, "aerosol.number_concentration": 3e6}
    settings = giants | {"coagulation": {}, "run.t_end": 1200.0, "air.relative_humidity": 0.995}
    with pytest.warns(parcelbin.ParcelbinWarning, match="does not collect by falling"):
        parcelbin.run(HAZE, settings)
