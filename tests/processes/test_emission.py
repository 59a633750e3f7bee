"""The windows of emission, and the budgets of the elements that sources bring."""

import numpy as np
import pytest

import parcelbin
from tests.support import approx, ignoring_warnings, run_despite_warnings, same_bits

SIZES = {"geometric_mean_radius": 5e-8, "geometric_sd": 1.5}
PASSES = {
    "run": {"driver": "box", "t_end": 7200.0, "output_interval": 1800.0, "dt": 700.0},
    "air": {"relative_humidity": 0.5},
    "emission": {"component": ["sea_salt"] * 2, "number_rate": [1e3, 2e3]}
    | {key: [value] * 2 for key, value in SIZES.items()},
}


@pytest.mark.parametrize(
    ("starts", "ends", "seconds"),
    [
        ([0, 3600], [600, 4200], [600, 600]),
        (100, [600, 4200], [500, 4100]),
        ([0, 7000], None, [7200, 200]),
        (100, 600, [500, 500]),
    ],
)
def test_each_mode_is_emitted_in_its_own_window(starts, ends, seconds):
    end = parcelbin.run(PASSES, {"emission.start_time": starts, "emission.end_time": ends}).isel(
        time=-1
    )
    by_mode = (end.aerosol_number * end.dry_air_density).groupby("aerosol_mode").sum()
    assert by_mode.values == approx(np.multiply(seconds, [1e3, 2e3]), rel=1e-12)
    assert abs(end.component_budget_residual).max() < 1e-11


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"emission.start_time": [0, 1, 2]}, "has 3 values, and number_rate has 2"),
        ({"emission.start_time": [0, 700], "emission.end_time": 600}, "start_time for mode 2"),
    ],
)
def test_windows_that_do_not_fit_are_refused(settings, message):
    with pytest.raises(parcelbin.InputError, match=message):
        parcelbin.load_case(PASSES, settings)


SULFATE = {"component": "ammonium_sulfate", **SIZES}
CHEMISTRY = {"chemistry": {"so2": 2e-10, "h2o2": 5e-10, "nh3": 1e-10}, "condensation": {}}
AEROSOL = {"aerosol": SULFATE | {"number_concentration": 1e8, "bins_per_mode": 12}}
EMISSION = {"emission": SULFATE | {"number_rate": 1e6}}
PARCEL = {
    "run": {"driver": "parcel", "t_end": 100.0, "output_interval": 50.0},
    "air": {"temperature": 285.0, "relative_humidity": 0.98},
}
PROFILE = {"height": [0.0, 1000.0], "theta": [290.0, 290.0], "vapour": [0.0105, 0.0105]}
COLUMN = {
    "run": {"driver": "column", "t_end": 100.0, "output_interval": 50.0},
    "column": PROFILE | {"top": 600.0, "n_levels": 6, "surface_pressure": 1e5},
    "sedimentation": {},
}
RAIN = {
    "components": {"name": "ammonium_sulfate"},
    "liquid": {"spectrum": "marshall_palmer", "rain_rate_mm_h": 5.0, "inflow": True}
    | {"component_fraction": 1e-5},
}
LIFT = {"forcing": {"shape": "half_sine", "mass_flux": 2.0, "duration": 300.0}}
MIXING = {
    "run": PARCEL["run"],
    "environment": PROFILE | {"surface_pressure": 1e5},
    "air": PARCEL["air"],
    "parcel": {"entrainment": "rate", "entrainment_rate": 1e-3, "fallout_depth": 10.0},
}
CASES = {
    "emission": PARCEL | AEROSOL | EMISSION,
    "emission alone": PARCEL | EMISSION | {"chemistry": {"h2o2": 5e-10}},
    "entrainment and fallout": MIXING | AEROSOL | EMISSION,
    "inflow": COLUMN | AEROSOL | RAIN,
    "inflow and emission in rising air": COLUMN | AEROSOL | RAIN | EMISSION | LIFT,
}


def assert_closed(result):
    for name in ("sulfur", "nitrogen", "component"):
        assert abs(result[f"{name}_budget_residual"]).max() < 1e-11, name


@pytest.mark.parametrize("name", CASES)
def test_sources_and_sinks_leave_sulphur_and_nitrogen_balanced(name):
    assert_closed(run_despite_warnings(CHEMISTRY | CASES[name], {}))


def test_the_budgets_stay_closed_when_a_restart_ends_the_inflow(tmp_path):
    case = CHEMISTRY | CASES["inflow"]
    run_despite_warnings(case, {"run.t_end": 50.0}).to_netcdf(tmp_path / "first.nc")
    with ignoring_warnings():
        assert_closed(parcelbin.run(case, {"liquid.inflow": False}, restart=tmp_path / "first.nc"))


@pytest.mark.parametrize("spelling", ["H2SO4", "h2so4"])
def test_sulphuric_acid_goes_by_its_formula_with_chemistry(spelling):
    def run(name):
        names = {"aerosol.component": name, "emission.component": name, "components.name": name}
        return run_despite_warnings(CHEMISTRY | CASES["emission"], names)

    same_bits(run(spelling), run("sulfuric_acid"))


@pytest.mark.parametrize(
    ("component", "traced", "meant"),
    [
        ("H2SO4", "H2SO4", "sulfuric_acid"),
        ("H2SO4", "sulphuric acid", "sulfuric_acid"),
        ("sulfuric_acid", "h2so4", "h2so4"),  # which the chemistry makes
        ("sea_salt", "NaCl", "sea_salt"),
    ],
)
def test_a_key_finds_a_component_by_any_of_its_spellings(component, traced, meant):
    settings = {"aerosol.component": component, "scavenging.traced_component": traced}
    with ignoring_warnings():
        case = parcelbin.load_case(CHEMISTRY | COLUMN | AEROSOL, settings)
    assert f"traced_component = '{meant}'" in case.namelist
