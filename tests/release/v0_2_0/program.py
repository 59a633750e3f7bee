"""A user's program, written against parcelbin 0.2.0. It must pass in every later release.

It uses what the manual of 0.2.0 offers beyond that of 0.1.0, and writes into the working folder.
Expected values come from theory or from invariants, with room for corrected numerics.
"""

import warnings
from pathlib import Path

import numpy as np
import xarray
from numpy.testing import assert_allclose

import parcelbin
from parcelbin import bulk, calc

WATER_SPHERE = 4.0 / 3.0 * np.pi * 1000.0  # kg over radius cubed
BOX = {
    "run": {"driver": "box", "dt": 30.0, "t_end": 120.0},
    "grid": {"radius_min": 1e-6, "bins_per_doubling": 1},
    "liquid": {"spectrum": "exponential", "mass_concentration": 1e-3, "mean_mass_radius": 15e-6},
    "coagulation": {},
}


def cases_in_every_form():
    case = parcelbin.load_case(case=BOX)
    water = parcelbin.run(case=BOX).liquid_water
    assert parcelbin.run(case).liquid_water.equals(water)
    assert parcelbin.run(case.namelist).liquid_water.equals(water)
    changed = parcelbin.load_case(BOX, {"coagulation": None, "rates": {}, "run.dt": None}).namelist
    assert ("&coagulation" in changed, "&rates" in changed) == (False, True)
    assert "&run" in parcelbin.cases()["smoke_box"]
    sounding = {"z (m)": [0, 2000], "p (hPa)": [1000, 790], "T (K)": [293, 280], "RH (%)": [80, 60]}
    column = parcelbin.load_case(
        "rain_shaft",
        {
            "column.sounding": sounding,
            "column.top": 2e3,
            "liquid.layer_base": 0.0,
            "liquid.layer_top": 1e3,
        },
    )
    assert "surface_pressure = 100000.0" in column.namelist


def spectra_and_sums():
    parcelbin.run(BOX).to_netcdf("box.nc")
    result = parcelbin.open("box.nc")
    assert result.sel(bin_radius=slice(1e-5, 1e-4)).bin_radius.size == 10
    assert result.component_budget_residual.sel(component_name="water").dims == ("time",)
    assert result.parcelbin.spectrum("liquid", "echo").dims == ("time", "radius")
    assert_allclose(result.parcelbin.sum_between(), 1e-3, rtol=1e-2)
    assert_allclose(WATER_SPHERE * result.parcelbin.moment(3), 1e-3, rtol=1e-2)
    number = result.parcelbin.sum_between(weight="number", per="mass")
    assert_allclose(number, result.droplet_number, rtol=1e-6)
    assert result.parcelbin.plot().axes
    assert parcelbin.plot({"one": result, "other": "box.nc"}, output="both.png").axes
    assert Path("both.png").exists()


def instruments():
    """A hundred drops of 1 mm in a cubic metre give 20 dBZ, and twice their area as extinction."""
    sizes = {"diameter_lower [mm]": [0.99], "diameter_upper [mm]": [1.01], "dN [m-3]": [100.0]}
    drops = parcelbin.open_spectrum(sizes).parcelbin
    assert_allclose(drops.radar(2.8e9, turbulent_width=0.2).radar_reflectivity, 20.0, atol=0.3)
    assert_allclose(drops.optics().extinction, 200.0 * np.pi * 0.5e-3**2, rtol=1e-2)
    assert_allclose(drops.disdrometer(radius_min=2e-4).disdrometer_number, 100.0, rtol=1e-2)


def formulas():
    assert_allclose(calc.saturation_pressure(273.16, over="ice"), 611.657, rtol=1e-3)
    vapour = calc.saturation_mixing_ratio(283.15, 85000.0)
    assert abs(calc.supersaturation(283.15, 85000.0, vapour)) < 1e-9
    radius = xarray.DataArray([1e-3], dims="drop")
    assert calc.fall_speed(radius).dims == ("drop",)
    assert_allclose(calc.fall_speed(radius), 6.49, rtol=0.02)  # Gunn and Kinzer (1949)
    assert calc.fall_speed(1e-3, habit="snow") < 3.0

    particle = {"dry_radius": 50e-9, "kappa": 0.61}
    peak = calc.critical_supersaturation(**particle)
    top = calc.equilibrium_supersaturation(calc.critical_radius(**particle), **particle)
    assert_allclose(top, peak, rtol=1e-2)
    assert_allclose(calc.critical_dry_radius(peak, 0.61), 50e-9, rtol=1e-2)
    assert_allclose(calc.activated_fraction(peak, 50e-9, 1.6, 0.61), 0.5, rtol=1e-2)
    haze = calc.equilibrium_radius(0.9, **particle)
    assert_allclose(calc.equilibrium_supersaturation(haze, **particle), -0.1, rtol=1e-3)
    supersaturation, droplets = calc.abdul_razzak_ghan(1.0, 1e8, 50e-9, 1.6, 0.61)
    assert 1e-3 < supersaturation < 2e-2
    assert 5e7 < droplets < 1e8

    golovin = calc.collision_kernel("golovin", 1e-5, 2e-5, golovin_b=2.0)
    assert_allclose(golovin, 2.0 * WATER_SPHERE * 9e-15, rtol=1e-9)
    assert 0.5 < calc.collision_efficiency("hall", 2e-4, 2e-5) <= 1.0
    assert calc.coalescence_efficiency("unity", 1e-3, 2e-4) == 1.0


def studies():
    table = parcelbin.compare(BOX, ["log_parabola"], figure="solvers.png")
    assert list(table.run) == ["log_parabola"]
    assert abs(table["mass drift"]).max() < 1e-9
    assert {"M0 error", "M2 error", "M3 error", "CPU (s)"} <= set(table)
    for refine in ("all", "grid", "step", "both"):
        table = parcelbin.converge(BOX, {"run.t_end": 60.0}, levels=2, refine=refine)
        assert table["M0 order"].sizes == {"run": 2}


def tables_of_rates():
    def mine(state):
        assert {np.shape(getattr(state, name)) for name in AIR_AND_MODES} == {
            state.cloud_mass.shape
        }
        return {"accretion_mass": 5.5 * state.cloud_mass * state.rain_mass}

    parcelbin.register_scheme("mine", mine)
    states = {"Nc": 7e7, "Lc": [5e-4, 1e-3], "Nr": 2e4, "Lr": 2e-4}
    table = parcelbin.rates(states, schemes=["mine", "kogan"], figure="schemes.png")
    assert_allclose(table.mine_accretion_mass.values.ravel(), [5.5e-7, 1.1e-6], rtol=1e-9)
    assert 0.3 < table.median_factor.sel(rate="accretion_mass", scheme="mine") < 3.0
    assert_allclose(table.cloud_mass_tendency, -table.rain_mass_tendency, rtol=1e-4)
    along = parcelbin.rates(parcelbin.run(BOX, {"rates": {}}), along=True, schemes=["kessler"])
    assert "kessler_accretion_mass" in along


def bulk_methods():
    table = bulk.compare_methods("graupel", "rain")
    assert "variance" in table.scheme
    assert table.mass_rmse.sel(scheme="exact") == 0.0


def beside_a_bulk_scheme():
    case = parcelbin.load_case({"run": {"driver": "host"}, "coagulation": {}, "rates": {}})
    model = parcelbin.Microphysics(case)
    state = model.initial_state(n_columns=2, n_levels=3, dtype=np.float32)
    model.from_bulk(state, cloud_water=1e-3, cloud_number=7e7, rain_water=2e-4, rain_number=2e4)
    start = state.copy()
    assert model.step(state, 30.0, cloud_fraction=0.5).number_made is not None
    rates = model.take_rates(state, 30.0)
    gain = model.to_bulk(state).rain_water - model.to_bulk(start).rain_water
    assert_allclose(30.0 * (rates.accretion_rate + rates.autoconversion_rate)[0], gain, rtol=1e-2)
    assert model.describe().mass_edges.size == state.number.shape[1] + 1


def vectors():
    parcelbin.vectors(BOX, "vectors.nc", samples=1)
    assert parcelbin.verify("vectors.nc", "vectors.nc") == {"coagulation": [], "step": []}


AIR_AND_MODES = (
    *("cloud_number", "cloud_mass", "cloud_shape", "rain_number", "rain_mass", "rain_shape"),
    *("air_density", "temperature", "pressure"),
)
CHECKS = (
    *(cases_in_every_form, spectra_and_sums, instruments, formulas, studies),
    *(tables_of_rates, bulk_methods, beside_a_bulk_scheme, vectors),
)

if __name__ == "__main__":
    warnings.simplefilter("ignore", parcelbin.ParcelbinWarning)
    for check in CHECKS:
        check()
    print(f"All {len(CHECKS)} checks passed.")
