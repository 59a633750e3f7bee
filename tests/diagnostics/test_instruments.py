"""Check values are from miepython, scattnlay, pytmatrix and disdrodb, on the same spectra."""

import gzip
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad

import parcelbin
from parcelbin import InputError, ParcelbinWarning
from parcelbin.physics import permittivity, scattering
from tests.support import approx, ignoring_warnings, run_despite_warnings

BANDS = [2.8e9, 9.4e9, 24.23e9, 35e9, 94e9]
BOX = {"run": {"driver": "box", "t_end": 0.0}, "air": {"temperature": 283.15}}
RAIN = {"spectrum": "marshall_palmer", "rain_rate_mm_h": 10.0, "fall_speed": "beard_fixed"}
CLOUD = {  # 1e8 m-3, with a radius to the power 8
    "spectrum": "gamma",
    "mass_concentration": 3e-4,
    "mean_mass_radius": (3e-12 / (4000 / 3 * np.pi)) ** (1 / 3),
    "gamma_nu": 2.0,
    "gamma_xi": 1 / 3,
}
COLUMN = {
    "run": {"driver": "column", "t_end": 0.0},
    "column": {
        "top": 1000.0,
        "n_levels": 5,
        "height": [0.0, 1000.0],
        "theta": [283.0, 293.0],
        "vapour": [0.005, 0.005],
    },
}


@pytest.fixture(scope="module")
def rain():
    return parcelbin.run(BOX | {"liquid": RAIN, "grid": {"radius_max": 3.5e-3}}).isel(time=0)


def frozen(mass, temperature=263.15, **keys):
    """A box with one particle of this mass in each m3."""
    radius = (mass / (4000 / 3 * np.pi)) ** (1 / 3)
    ice = {"spectrum": "lognormal", "geometric_mean_radius": radius, "geometric_sd": 1.001, **keys}
    grid = {"radius_min": radius / 1.5, "radius_max": radius * 1.5, "bins_per_doubling": 32}
    case = {"air": {"temperature": temperature}, "ice": ice | {"number_concentration": 1.0}}
    return parcelbin.run(BOX | case | {"grid": grid}).isel(time=0)


def test_permittivities():
    water = [80.166 + 16.766j, 55.471 + 37.476j, 22.334 + 31.567j, 14.911 + 24.602j, 7.428 + 10.65j]
    assert [permittivity.of_water(one, 283.15) for one in BANDS] == approx(water, rel=1e-4)
    ice = np.array([permittivity.of_ice(one, 263.15) for one in BANDS])
    assert ice.real == approx(3.1793)
    assert ice.imag == approx([3.054e-4, 7.331e-4, 1.827e-3, 2.632e-3, 7.059e-3], rel=3e-4)


def test_the_mean_polarisability_is_that_of_all_ellipsoids():
    """Their depolarisation factor L has the density 2 (1 - L)."""
    medium = 6.0 + 6.0j
    mean = quad(lambda x: 2 * (1 - x) / 3 / (x + 1 / (medium - 1)), 0, 1, complex_func=True)[0]
    assert permittivity.mean_polarisability(medium) == approx(mean)


@pytest.mark.parametrize(("resolution", "decibels"), [(1, 0.05), (2, 0.02), (7, 0.02)])
def test_rain_at_five_bands(resolution, decibels):
    count = 43 * resolution
    grid = {"radius_min": 3.5e-3 * 2 ** (-43 / 3), "radius_max": 3.5e-3, "n_bins": count}
    seen = parcelbin.run(BOX | {"liquid": RAIN, "grid": grid, "radar": {"frequency": BANDS}})
    seen = seen.isel(time=0)
    echo = [39.25, 39.83, 40.27, 38.04, 23.33]
    assert seen.radar_reflectivity.values == approx(echo, abs=decibels)
    attenuation = [0.00421, 0.1567, 1.405, 2.849, 8.169]
    assert seen.specific_attenuation.values == approx(attenuation, rel=3e-3)
    assert seen.doppler_velocity.values == approx([7.277, 7.575, 7.136, 6.482, 4.266], abs=0.01)
    assert seen.doppler_width.values == approx([1.296, 1.329, 1.118, 1.066, 1.24], abs=0.01)


def test_the_dielectric_factor_is_a_convention(rain):
    seen = rain.parcelbin.radar([35e9, 94e9], dielectric_factor=[0.93, 0.75])
    assert seen.radar_reflectivity.values == approx([38.04, 23.33 + 0.934], abs=0.02)


@pytest.mark.parametrize("width", [0.0, 0.5])
def test_the_doppler_spectrum_has_the_moments_and_no_comb(rain, width):
    seen = rain.parcelbin.radar(35e9, turbulent_width=width).isel(frequency=0)
    spectrum, speed = seen.doppler_spectrum.values, seen.velocity.values
    assert 10 * np.log10(0.1 * spectrum.sum()) == approx(38.04, abs=0.02)
    assert np.average(speed, weights=spectrum) == approx(6.482, abs=0.01)
    broadened = np.hypot(1.066, width)
    assert np.sqrt(np.cov(speed, aweights=spectrum, ddof=0)) == approx(broadened, abs=0.01)
    assert float(seen.doppler_width) == approx(broadened, abs=0.01)
    assert (np.diff(spectrum[(speed > 1) & (speed < 6)]) > 0).all()


def test_the_first_minimum_at_w_band_is_at_drops_of_1_67_mm(rain):
    spectrum = rain.parcelbin.radar(94e9).doppler_spectrum.sel(velocity=slice(5, 6.5))
    expected = parcelbin.calc.fall_speed(0.834e-3, 288.15)
    assert float(spectrum.idxmin("velocity")[0]) == approx(expected, abs=0.1)


def test_a_disdrometer(rain):
    seen = rain.parcelbin.disdrometer(radius_min=0.0)
    expected = {
        "disdrometer_water": 6.153e-4,
        "disdrometer_rain_rate": 11.55,
        "disdrometer_reflectivity": 39.4,
        "mass_weighted_diameter": 1.582e-3,
        "mass_weighted_width": 0.791e-3,
        "normalised_intercept": 8.003e6,
    }
    assert {name: float(seen[name]) for name in expected} == approx(expected, rel=1e-3)
    slope = 4.1 * 10**-0.21
    counted = rain.parcelbin.disdrometer(radius_min=0.33e-3, radius_max=1e-3).disdrometer_number
    assert float(counted) == approx(
        8000 / slope * np.ptp(np.exp(-slope * np.r_[0.66, 2])), rel=1e-3
    )


def test_a_cloud_dims_light_and_microwaves():
    box = parcelbin.run(BOX | {"liquid": CLOUD}).isel(time=0)
    seen = box.parcelbin.radar(BANDS)
    assert float(seen.radar_reflectivity[0]) == approx(-21.4, abs=0.02)
    per_gram = [0.0055, 0.0613, 0.3944, 0.7915, 4.054]
    assert seen.specific_attenuation.values / 0.3 == approx(per_gram, rel=0.01)
    assert float(box.parcelbin.optics().extinction) == approx(0.04557, rel=1e-3)
    column = parcelbin.run(COLUMN | {"liquid": CLOUD, "optics": {}})
    assert column.optical_depth.item() == approx(45.57, rel=1e-3)
    assert column.albedo.item() == approx(0.15 * 45.57 / (2 + 0.15 * 45.57), rel=1e-3)


def test_the_echo_loses_twice_the_attenuation_on_its_path():
    shaft = RAIN | {"layer_base": 200.0, "layer_top": 800.0}
    seen = parcelbin.run(COLUMN | {"liquid": shaft, "radar": {"frequency": 35e9}}).squeeze()
    for side, paths in ("below", [0.1, 0.3, 0.5]), ("above", [0.5, 0.3, 0.1]):
        loss = (seen.radar_reflectivity - seen[f"reflectivity_from_{side}"]).values[1:4]
        assert loss == approx(2 * 2.849 * np.array(paths), rel=0.01)
    assert seen.radar_reflectivity.values[[0, 4]].tolist() == [-99, -99]


@pytest.mark.parametrize(
    "motion",
    [
        COLUMN | {"forcing": {"shape": "constant", "updraft": 2.0}},
        {"run": {"driver": "parcel", "t_end": 0.0}, "parcel": {"updraft": 2.0}},
    ],
)
def test_rising_air_slows_the_doppler_speed(motion):
    result = run_despite_warnings(motion | {"liquid": RAIN, "radar": {}}, {})
    for seen in result, result.parcelbin.radar():
        assert seen.doppler_velocity.values == approx(7.277 - 2.0, abs=0.02)


def test_a_flake_as_a_soft_sphere():
    flake = frozen(1e-6, habit="snow")
    with pytest.warns(ParcelbinWarning, match="too large to be taken for spheres"):
        seen = flake.parcelbin.radar([0.5e9, 9.4e9, 35e9, 94e9], snow_scattering="soft_sphere")
    echo = seen.radar_reflectivity.values
    assert echo[0] == approx(float(flake.reflectivity), abs=0.05)
    assert echo[0] - echo[1:] == approx([0.89, 17.3, 34.6], rel=0.02)


def test_aggregates_follow_equation_12_of_hogan_and_westbrook():
    def printed(x):
        mean = (1 + 0.19 / 3) * (1 / (2 * x + np.pi) - 1 / (2 * x - np.pi))
        mean -= 0.19 * (1 / (2 * x + 3 * np.pi) - 1 / (2 * x - 3 * np.pi))
        j = np.arange(1, 300)[:, None]
        ripples = (2 * j) ** (-5 / 3) * (
            (2 * x + 2 * np.pi * j) ** -2 + (2 * x - 2 * np.pi * j) ** -2
        )
        return (
            np.pi**2 / 4 * ((np.cos(x) * mean) ** 2 + 0.23 * np.sin(x) ** 2 * ripples.sum(axis=0))
        )

    phases = np.array([1e-3, 0.7, 2.0, 9.0, 30.0])
    assert scattering.aggregate_factor(phases) == approx(printed(phases), rel=1e-4)
    flake, bands = frozen(1e-6, habit="snow"), np.array([0.5e9, 35e9, 94e9])
    echo = flake.parcelbin.radar(bands).radar_reflectivity.values - float(flake.reflectivity)
    expected = printed(2 * np.pi * bands / 299792458 * 0.6 * 5.13e-3)
    assert echo == approx(10 * np.log10(expected), abs=0.1)


def test_hail_is_a_sphere_of_its_density():
    import miepython

    hail = frozen(1e-3, rime_fraction=1.0, rime_density=700.0).parcelbin.radar(9.4e9)
    diameter, wavelength, contrast = (6e-3 / np.pi / 700) ** (1 / 3), 0.031893, 0.4208 * 700 / 917
    index = np.sqrt((1 + 2 * contrast) / (1 - contrast))
    back = miepython.efficiencies_mx(index, np.pi * diameter / wavelength)[2] * diameter**2 / 4
    expected = 10 * np.log10(1e18 * wavelength**4 / np.pi**4 / 0.93 * back)
    assert hail.radar_reflectivity.item() == approx(expected, abs=0.1)


def test_a_particle_that_is_all_liquid_is_a_drop():
    result = frozen(4e-6, temperature=273.15)
    wet = result.assign(ice_liquid_mass=result.ice_mass).parcelbin.radar(BANDS)
    drop = result.assign(
        liquid_mass=result.ice_mass, liquid_number=result.ice_number, ice_number=0 * result.ice_mass
    ).parcelbin.radar(BANDS)
    for name in "radar_reflectivity", "specific_attenuation", "doppler_velocity":
        assert wet[name].values == approx(drop[name].values, rel=2e-3)


def test_melting_snow_has_a_bright_band_and_a_stored_result_shows_the_same(tmp_path):
    result = parcelbin.run("bright_band", {"column.n_levels": 30, "run.output_interval": 1200})
    end = result.isel(time=-1, frequency=0)
    peak = end.isel(height=int(end.radar_reflectivity.argmax("height")))
    assert 273.15 < peak.air_temperature < 276
    assert peak.radar_reflectivity > end.radar_reflectivity[[0, -1]].max() + 2
    assert end.doppler_velocity[-1] < 1.6 < peak.doppler_velocity < end.doppler_velocity[0]
    calls = result.parcelbin
    for seen in calls.radar(), calls.optics(), calls.disdrometer():
        for name, values in seen.items():
            assert values.dims == result[name].dims
            np.testing.assert_allclose(values, result[name], rtol=1e-9, atol=1e-12)
    part = result.isel(height=[3, 20], time=2).parcelbin.radar()
    assert "reflectivity_from_below" not in part
    assert part.doppler_width.values == approx(result.doppler_width[2, [3, 20]].values)
    assert len(parcelbin.plot(result).axes) == 18


@pytest.mark.parametrize("name", ["box", "parcel", "column"])
def test_a_result_of_the_first_release(name, write):
    packed = Path(__file__).parent.parent / "release" / "v0_1_0" / "files" / f"{name}.nc.gz"
    result = parcelbin.open(write(gzip.decompress(packed.read_bytes()), "old.nc"))
    with ignoring_warnings():
        echo = result.parcelbin.radar(0.5e9).radar_reflectivity.squeeze("frequency")
    # That release took each bin at its mean mass, which is up to 1 dB less on its coarse grids.
    assert echo.max() > -40
    assert abs(echo - result.reflectivity).where(echo > -40).max() < 1.5


def test_a_measured_spectrum():
    diameter = np.arange(0.05, 7.0, 0.1)
    table = {"diameter [mm]": diameter, "N(D) [m-3 mm-1]": 8000 * np.exp(-2.528 * diameter)}
    seen = parcelbin.open_spectrum(table, temperature=283.15).parcelbin.radar([2.8e9, 94e9])
    assert seen.radar_reflectivity.values == approx([39.25, 23.33], abs=0.05)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"frequency": 35}, "frequency"),
        ({"frequency": [35e9, 35e9]}, "unlike"),
        ({"dielectric_factor": [0.9, 0.8]}, "one for each"),
        ({"velocity_max": -20.0}, "must fit"),
        ({"frequncy": 35e9}, "Did you mean frequency"),
    ],
)
def test_bad_settings_are_refused(rain, keys, message):
    with pytest.raises(InputError, match=message):
        rain.parcelbin.radar(**keys)


def test_an_echo_beyond_the_spectrum_is_a_warning():
    with pytest.warns(ParcelbinWarning, match="missing from doppler_spectrum"):
        parcelbin.run(BOX | {"liquid": RAIN, "radar": {"velocity_max": 7.0}})
