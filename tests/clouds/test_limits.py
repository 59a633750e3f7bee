"""A run that leaves the range of real clouds, or of its grid, says so."""

import pytest

import parcelbin
from tests.support import assert_balanced

NARROW = """
&run driver = 'box', dt = 20., t_end = 60. /
&liquid spectrum = 'lognormal', number_concentration = 7e7, geometric_mean_radius = 15e-6,
        geometric_sd = 1.2 /
&coagulation /
"""


def messages(*arguments):
    with pytest.warns(parcelbin.ParcelbinWarning) as caught:
        result = parcelbin.run(*arguments)
    return result, " ".join(str(one.message) for one in caught)


def test_a_parcel_with_nothing_to_condense_on_stops_with_the_cause():
    settings = {"aerosol.number_concentration": 0.0, "parcel.updraft": 10.0, "run.t_end": 50000.0}
    result, text = messages("activation_parcel", settings | {"parcel.stop_above_peak": 10.0})
    assert "nothing can condense" in text
    assert "the run ends at" in text
    assert result.parcel_height[-1] < 5000.0


def test_a_supersaturation_beyond_any_clouds_is_told():
    settings = {"aerosol.number_concentration": 2e5, "parcel.updraft": 10.0, "run.t_end": 100.0}
    result, text = messages("activation_parcel", settings)
    assert "which no cloud reaches" in text
    assert result.time[-1] == 100.0


@pytest.mark.parametrize(
    "settings",
    [
        {"liquid.geometric_sd": 1.0},
        {"liquid.geometric_sd": 1.02},
        {"liquid.geometric_sd": [1.5, 1.001], "liquid.geometric_mean_radius": [1e-5, 1e-4]}
        | {"liquid.number_concentration": [1e8, 1e3]},
    ],
)
def test_a_spectrum_narrower_than_a_bin_runs_with_a_warning(write, settings):
    result, text = messages(write(NARROW), settings)
    assert "narrower than a bin" in text
    assert_balanced(result)
    assert result.droplet_number[0] * result.dry_air_density[0] > 6.99e7


def test_a_grid_that_resolves_it_needs_none(write):
    parcelbin.load_case(write(NARROW), {"liquid.geometric_sd": 1.02, "grid.bins_per_doubling": 8})


def test_aerosol_of_one_size_makes_droplets_of_one_size():
    settings = {"aerosol.geometric_sd": 1.0, "aerosol.number_concentration": 1e8}
    end = parcelbin.run("activation_parcel", settings).isel(time=-1)
    assert end.activated_fraction.item() > 0.999
    assert end.spectral_width < 1e-3 * end.mean_radius
