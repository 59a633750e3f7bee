import re
from pathlib import Path

import numpy as np
import pytest
import xarray

import parcelbin
from parcelbin.simulation.schedule import steps
from tests.support import RAINING_COLUMN, approx, ignoring_warnings, run_despite_warnings, same_bits

CASES = {
    "gcm_cell": {"run.dt": 0.7, "run.output_interval": 2.0, "run.t_end": 5.0},
    "bomex_rain": RAINING_COLUMN | {"run.dt": 7.0, "run.output_interval": 30.0, "run.t_end": 60.0},
    "kid_mixed1": {
        "column.n_levels": 8,
        "run.dt": 10.0,
        "run.output_interval": 20.0,
        "run.t_end": 40.0,
    },
    "cumulus_parcel": {
        "aerosol.bins_per_mode": 24,
        "run.dt": 30.0,
        "run.output_interval": 60.0,
        "run.t_end": 150.0,
    },
    "sulfate_parcel": {
        "aerosol.bins_per_mode": 24,
        "run.dt": 60.0,
        "run.output_interval": 120.0,
        "run.t_end": 300.0,
    },
}


@pytest.mark.filterwarnings("ignore::parcelbin.ParcelbinWarning")
@pytest.mark.parametrize("name", CASES)
def test_a_restart_after_any_step_gives_the_same_bits(name, tmp_path):
    whole = parcelbin.run(name, CASES[name])
    for step in list(steps(parcelbin.load_case(name, CASES[name])))[:-1]:
        parcelbin.run(name, CASES[name] | {"run.t_end": step.end}).to_netcdf(tmp_path / "first.nc")
        joined = parcelbin.run(name, CASES[name], restart=tmp_path / "first.nc")
        same_bits(joined.sel(time=whole.time), whole)
        for key in ("namelist", "cloud_base_height", "abdul_razzak_ghan_activated_fraction"):
            np.testing.assert_equal(joined.attrs.get(key), whole.attrs.get(key))


def test_the_command_continues_a_file_in_place_and_keeps_its_records(command):
    assert command("run", "hall_box", "--set", "run.t_end=600", "-o", "out.nc").exit_code == 0
    assert command("run", "hall_box", "--restart", "out.nc", "-o", "out.nc").exit_code == 0
    same_bits(xarray.load_dataset("out.nc"), parcelbin.run("hall_box"))
    assert [path.name for path in Path().iterdir()] == ["out.nc"]


def test_a_restart_with_other_processes_records_both_namelists(tmp_path):
    run_despite_warnings("hall_box", {"coagulation": None, "run.t_end": 600}).to_netcdf(
        tmp_path / "a.nc"
    )
    with pytest.warns(parcelbin.ParcelbinWarning, match="air.temperature cannot change it"):
        joined = parcelbin.run("hall_box", {"air.temperature": 280}, restart=tmp_path / "a.nc")
    assert "&coagulation" not in joined.earlier_namelists
    assert np.isnan(joined.rebound_rate[0]).all()
    assert joined.droplet_number[-1] < joined.droplet_number[0]


@pytest.mark.parametrize(
    ("case", "setting", "message"),
    [
        ("hall_box", "grid.bins_per_doubling=3", "differs in its grid"),
        ("hall_box", "components.name=soot", "water, where the namelist has water, soot"),
        ("hall_box", "ice.habit=snow", "differs in its categories"),
        ("hall_box", "run.t_end=60", "has reached 60 s already"),
        ("rain_shaft", "run.dt=1", "is of a box"),
    ],
)
def test_a_namelist_that_does_not_fit_is_refused(command, case, setting, message):
    command("run", "hall_box", "--set", "run.t_end=60", "-o", "old.nc")
    done = command("run", case, "--set", setting, "--restart", "old.nc")
    assert done.exit_code == 2
    assert message in done.stderr


@pytest.mark.parametrize("name", ["bomex_rain", "cumulus_parcel"])
def test_a_file_from_another_processor_restarts(name, tmp_path):
    """Its grid, and its sounding as written out, differ from ours in their last digits."""
    first = parcelbin.run(name, CASES[name] | {"run.t_end": CASES[name]["run.output_interval"]})
    changed = re.sub(r"\d+\.\d{10,}", lambda found: f"{float(found[0]):.13g}", first.namelist)
    assert changed != first.namelist
    first.attrs["namelist"] = changed
    for variable in ("bin_mass", "bin_mass_bounds", "bin_radius", "aerosol_lower_radius"):
        first[variable].values *= 1.0 + 4e-16
    first.to_netcdf(tmp_path / "first.nc")
    joined = parcelbin.run(name, CASES[name], restart=tmp_path / "first.nc")
    assert "earlier_namelists" not in joined.attrs
    np.testing.assert_array_equal(joined.bin_mass, first.bin_mass)
    np.testing.assert_array_equal(joined.liquid_mass, parcelbin.run(name, CASES[name]).liquid_mass)


def test_a_file_without_a_part_of_the_state_is_refused(tmp_path):
    first = parcelbin.run("hall_box", {"run.t_end": 10.0})
    first.drop_vars("air_pressure").to_netcdf(tmp_path / "first.nc")
    with pytest.raises(parcelbin.InputError, match="has no air_pressure"):
        parcelbin.run("hall_box", restart=tmp_path / "first.nc")


CLOUDY = {"run.t_end": 30.0, "run.output_interval": 15.0, "aerosol.bins_per_mode": 16}
LIFTED = {"forcing.shape": "half_sine", "forcing.mass_flux": 0.1, "forcing.duration": 600.0}


@pytest.mark.parametrize("more", [{}, LIFTED], ids=["fixed layers", "moving layers"])
@pytest.mark.parametrize("how", ["had no cohorts", "was cut short", "drops its cohorts"])
def test_a_column_that_starts_cloudy_gets_its_cloud_once(how, more, tmp_path):
    """A second cloud doubles both. A short step of an unbroken run changes them by under 0.2 %."""
    settings, bins = CLOUDY | more, {"condensation.droplets": "bins"}
    first = run_despite_warnings("stratocumulus", settings | (bins if "no" in how else {}))
    first = first.isel(time=slice(0, 2 if "cut" in how else None))
    first.to_netcdf(tmp_path / "first.nc")
    settings |= {"run.t_end": first.time[-1].item() + 0.01} | (bins if "drops" in how else {})
    with ignoring_warnings():
        joined = parcelbin.run("stratocumulus", settings, restart=tmp_path / "first.nc")
    for amount in (joined.liquid_water_path, joined.droplet_number.sum("height")):
        assert amount[-1].item() == approx(amount[-2].item(), rel=1e-2)
    assert abs(joined.component_budget_residual).max() < 1e-11


def test_cohorts_go_on_with_a_new_property_and_join_the_bins_with_other_ones(tmp_path):
    first, second = tmp_path / "first.nc", tmp_path / "second.nc"
    traced = CLOUDY | {"scavenging": {}, "sedimentation": {}, "run.t_end": 31.0}
    run_despite_warnings("stratocumulus", CLOUDY).to_netcdf(first)
    joined = parcelbin.run("stratocumulus", traced, restart=first)
    joined.assign(vanished_dye=joined.vanished_scavenged_mass).to_netcdf(second)
    with pytest.warns(parcelbin.ParcelbinWarning, match="other properties"):
        joined = parcelbin.run("stratocumulus", traced | {"run.t_end": 32.0}, restart=second)
    assert joined.liquid_water_path[-1].item() == approx(
        joined.liquid_water_path[-3].item(), rel=1e-2
    )
    assert abs(joined.component_budget_residual).max() < 1e-11


@pytest.mark.parametrize(
    ("group", "old", "new"),
    [
        ("radar.frequency", 2.8e9, 94e9),
        ("radar.frequency", 2.8e9, [2.8e9, 94e9]),
        ("radar.velocity_step", 0.1, 0.2),
        ("radar.dielectric_factor", 0.93, 0.75),
        ("radar.turbulent_width", 0.0, 0.5),
        ("disdrometer.radius_min", 1e-4, 2e-4),
        ("rates.threshold_radius", 4e-5, [4e-5, 5e-5]),
    ],
)
def test_a_setting_that_defines_an_output_may_not_change(group, old, new, tmp_path):
    """Not even after a part of the run that lacked its group."""
    first, second = tmp_path / "first.nc", tmp_path / "second.nc"
    parcelbin.run("hall_box", {group: old, "run.t_end": 1}).to_netcdf(first)
    parcelbin.run("hall_box", {"run.t_end": 2}, restart=first).to_netcdf(second)
    for path in (first, second):
        with pytest.raises(parcelbin.InputError, match=f"Use the same {group}"):
            parcelbin.run("hall_box", {group: new, "run.t_end": 3}, restart=path)
        assert parcelbin.run("hall_box", {group: old, "run.t_end": 3}, restart=path).time[-1] == 3


def test_a_column_keeps_the_asymmetry_of_its_albedo(tmp_path):
    settings = {"optics.asymmetry": 0.85, "run.t_end": 0.0}
    parcelbin.run("rain_shaft", settings).to_netcdf(tmp_path / "first.nc")
    with pytest.raises(parcelbin.InputError, match=r"optics\.asymmetry = 0\.85"):
        parcelbin.run("rain_shaft", {"optics.asymmetry": 0.75}, restart=tmp_path / "first.nc")


def test_a_coordinate_that_no_key_sets_must_fit_too(tmp_path):
    first = parcelbin.run("activation_parcel", {"run.t_end": 1})
    first["ccn_supersaturation"] = 2.0 * first.ccn_supersaturation
    first.to_netcdf(tmp_path / "first.nc")
    with pytest.raises(parcelbin.InputError, match="another ccn_supersaturation"):
        parcelbin.run("activation_parcel", restart=tmp_path / "first.nc")
