"""Whole clouds with ice."""

import numpy as np
import pytest
from scipy.special import ndtr

import parcelbin
from parcelbin import ParcelbinWarning
from tests.support import approx, assert_balanced, run_despite_warnings

FEW_BINS = {"aerosol.bins_per_mode": 48, "grid.bins_per_doubling": 2}


def test_the_shipped_cirrus_does_not_depend_on_the_step():
    ends = [
        parcelbin.run("cirrus_parcel", {"run.dt": dt, "run.output_interval": 700, "rates": {}})
        for dt in (1, 700)
    ]
    for end in ends:
        assert_balanced(end)
        crystals = end.ice_number[-1].sum().item()
        assert 1e-6 * crystals * end.dry_air_density[-1].item() == approx(13, rel=0.1)
        assert 700 * end.haze_freezing_number_rate[-1].item() == approx(crystals)


@pytest.mark.parametrize("settings", [{"freezing": None}, {"freezing.homogeneous": False}])
def test_haze_that_cannot_freeze_earns_a_warning(settings):
    with pytest.warns(ParcelbinWarning, match="haze is moist enough"):
        parcelbin.run("cirrus_parcel", settings | {"run.t_end": 450})


def test_demotts_crystals_follow_the_dust_as_no_other_law_freezes_drops():
    def crystals(dust):
        settings = {"aerosol.number_concentration": [1e6, dust], "run.t_end": 600, "run.dt": 10}
        result = parcelbin.run("glaciating_parcel", settings | FEW_BINS)
        cold = 273.16 - result.air_temperature.min().item()
        coarse = np.array([1e6, dust]) @ ndtr(np.log([0.2, 1.6]) / np.log([1.6, 1.8]))
        fit = cold**3.33 * (1.2e-6 * coarse / result.dry_air_density[0].item()) ** (
            0.0264 * cold + 0.0033
        )
        return result.ice_number[-1].sum().item() / fit

    assert crystals(1e7) == approx(crystals(1e4), rel=0.03)


@pytest.mark.slow
def test_hail_shrinks_as_it_melts_and_sheds_rain():
    result = parcelbin.run("hail_shaft", {"run.t_end": 400, "grid.bins_per_doubling": 1})
    assert_balanced(result)
    stones = (result.graupel_number * result.graupel_fall_speed * result.dry_air_density).sum(
        "time"
    )
    landed, aloft = stones.values[0], stones.sel(height=3950, method="nearest").values
    survivors = np.diff(np.minimum(aloft[::-1].cumsum(), landed.sum()), prepend=0)[::-1]
    assert landed @ result.bin_mass.values < 0.7 * survivors @ result.bin_mass.values
    assert result.category_accumulated_precipitation[-1, 0] > 0.0


@pytest.mark.slow
def test_a_stratus_with_restored_nuclei_lands_snow():
    settings = {"column.n_levels": 16, "run.t_end": 3600, "run.output_interval": 1800}
    result = run_despite_warnings(
        "kid_mixed3", settings | {"grid.radius_max": 1e-3, "breakup": None}
    )
    assert_balanced(result)
    liquid, snow, graupel = np.diff(result.category_accumulated_precipitation[1:], axis=0)[0]
    assert snow > max(20 * (liquid + graupel), 2e-3)
