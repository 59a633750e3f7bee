"""The number and the sizes of a cloud's droplets, and the aerosol that they leave."""

import numpy as np
import pytest

import parcelbin
from tests.support import approx, assert_balanced
from validation import moving_sections
from validation.parcels import (
    CLEAN,
    POLLUTED,
    aerosol,
    expected_figures,
    parcel_figures,
    run_parcel,
)

STRATUS = """
&run driver = 'column', dt = 5., t_end = 300., output_interval = 300. /
&column top = 800., n_levels = 32, height = 0., 600., 610., 800.
        theta = 287.5, 287.5, 299., 300., vapour = 0.0096, 0.0096, 0.006, 0.006 /
&aerosol number_concentration = 1e9, geometric_mean_radius = 50e-9, geometric_sd = 1.8
         kappa = 0.6 /
&condensation /
"""


@pytest.mark.slow
def test_a_clean_cloud_is_as_narrow_as_moving_sections_on_any_grid():
    expected = expected_figures(1.0, CLEAN, 900.0, rise_per_step=0.04).width
    for bins, cohorts, rise in ((1, 48, 10.0), (2, 400, 5.0), (16, 24, 1.0)):
        grids = {"grid.bins_per_doubling": bins, "aerosol.bins_per_mode": cohorts}
        found = parcel_figures(run_parcel(1.0, CLEAN, 900.0, rise, grids)).width
        assert found == approx(expected, rel=0.06)


def cycles(speeds, modes, overrides=()):
    """Up by 300 m and down again, at each speed."""
    turns = np.cumsum([0.0, *np.repeat(300.0 / np.array(speeds), 2)])
    settings = {
        "parcel.time": np.column_stack([turns[:-1], turns[1:] - 1e-3]).ravel(),
        "parcel.updraft": np.outer(speeds, [1, 1, -1, -1]).ravel(),
        "air.relative_humidity": 0.95,
        "run.dt": 5.0,
        "run.t_end": turns[-1] - 1e-3,
        "run.output_interval": 150.0,
        "grid.bins_per_doubling": 2,
    }
    return parcelbin.run("activation_parcel", settings | aerosol(modes) | dict(overrides))


@pytest.mark.parametrize("cohorts", [48, 400])
def test_five_clouds_leave_every_dry_bin_of_every_mode_as_it_was(cohorts):
    modes = [*POLLUTED, (20e6, 60e-9, 2.0, 1.2), (1e5, 1e-6, 1.5, 1.2)]
    result = cycles([2.0, 0.5, 1.0, 0.2, 2.0], modes, {"aerosol.bins_per_mode": cohorts})
    assert_balanced(result)
    assert result.droplet_number.max() > 5e8
    first, last = result.isel(time=0), result.isel(time=-1)
    assert last.aerosol_number.values == approx(first.aerosol_number.values, rel=1e-9, abs=1e-9)
    solute = (one.aerosol_component_mass[1:].values for one in (last, first))
    assert next(solute) == approx(next(solute), rel=1e-9, abs=1e-18)


def test_a_weak_cloud_after_a_strong_one_is_as_in_fresh_air():
    second, fresh = cycles([2.0, 0.2], POLLUTED), cycles([0.2], POLLUTED)
    assert second.droplet_number.sel(time=1500.0) == approx(
        fresh.droplet_number.sel(time=1200.0).item(), rel=1e-3
    )


def test_droplets_that_activate_in_an_old_cloud_are_not_averaged_with_it():
    """A sudden updraft makes small droplets beside the large, also from the same dry bin."""
    motion = {"parcel.time": [0, 4000, 4001, 4010], "parcel.updraft": [0.1, 0.1, 10, 10]}
    times = {"run.dt": 5.0, "run.t_end": 4010.0, "run.output_interval": 4000.0}
    settings = motion | times | aerosol([(3e8, 30e-9, 1.6, 0.6)]) | {"aerosol.bins_per_mode": 12}
    result = parcelbin.run("activation_parcel", settings)
    large = result.liquid_number.where(result.bin_radius > 0.9 * result.mean_radius[1]).sum("bin")
    assert result.droplet_number[-1] > 2 * result.droplet_number[1]
    assert large[-1].item() == approx(result.droplet_number[1].item(), rel=0.01)


@pytest.mark.parametrize("droplets", ["cohorts", "bins"])
@pytest.mark.parametrize("updraft", [0.2, 2.0])
def test_a_cloudy_start_has_the_droplets_of_an_ascent(write, updraft, droplets):
    settings = {"column.cloud_base_updraft": updraft, "condensation.droplets": droplets}
    result = parcelbin.run(write(STRATUS), settings)
    assert_balanced(result)
    expected = moving_sections.parcel(POLLUTED, 287.5, 1e5, 0.925, updraft, 400.0, 400, 0.04)
    assert result.droplet_number.sel(height=512.5).values == approx(expected.droplets, rel=0.04)
    assert result.peak_supersaturation.max() < 1.2 * expected.peak_supersaturation


def test_a_cloudy_start_has_the_water_and_the_warmth_of_its_sounding(write):
    with pytest.warns(parcelbin.ParcelbinWarning, match="starts as a cloud that rose at 0.5"):
        case = parcelbin.load_case(write(STRATUS))
    model = parcelbin.Microphysics(case)
    sudden, risen = model.initial_state(), model.initial_state(extended=True)
    for state in (sudden, risen):
        model.step(state, 300.0)
    assert risen.temperature == approx(sudden.temperature, abs=0.02)
    assert risen.vapour == approx(sudden.vapour, rel=2e-3)


def test_an_updraft_for_a_start_without_cloud_is_not_ignored_in_silence():
    with pytest.warns(parcelbin.ParcelbinWarning, match="has no effect"):
        parcelbin.load_case("kid_warm1", {"column.cloud_base_updraft": 1.0})
