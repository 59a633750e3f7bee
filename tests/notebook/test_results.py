"""Cases from dictionaries and text, the accessor, and the commands as calls."""

import subprocess
import sys

import numpy as np
import pytest
from scipy.stats import norm

import parcelbin
from tests.support import approx, same_bits

DROPS = {"number_concentration": 1e8, "geometric_mean_radius": 10e-6, "geometric_sd": 1.5}
BOX = {
    "run": {"driver": "box", "t_end": 0.0},
    "liquid": {"spectrum": "lognormal", **DROPS},
    "coagulation": {},
}
MODES = {
    "number_concentration": [1e9, 1e7],
    "geometric_mean_radius": [3e-8, 4e-7],
    "geometric_sd": [1.6, 1.8],
    "kappa": [0.6, 1.2],
}
PARCEL = {
    "run": {"driver": "parcel", "t_end": 200.0, "output_interval": 100.0},
    "air": {"temperature": 283.0, "pressure": 85000.0, "relative_humidity": 0.98},
    "aerosol": MODES,
    "condensation": {},
}


def lognormal(radius, number, median, deviation):
    return number * norm.pdf(np.log(radius), np.log(median), np.log(deviation))


def test_a_dictionary_and_text_are_cases():
    case = parcelbin.load_case(BOX)
    assert "&coagulation" in case.namelist
    assert parcelbin.load_case(case.namelist).namelist == case.namelist
    assert (
        parcelbin.load_case(parcelbin.cases()["hall_box"]).namelist
        == parcelbin.load_case("hall_box").namelist
    )
    with pytest.raises(parcelbin.InputError, match=r"line 2.*Did you mean dt"):
        parcelbin.load_case("&run driver = 'box',\n td = 1. /")
    with pytest.raises(parcelbin.InputError, match="t_edn"):
        parcelbin.load_case({"run": {"t_edn": 1.0}})


def test_a_lognormal_has_its_spectra_moments_and_partial_sums():
    result, width = parcelbin.run(BOX).isel(time=0), np.log(1.5)
    spectrum = result.parcelbin.spectrum("liquid", "number").sel(radius=slice(4e-6, 25e-6))
    assert spectrum.values == approx(lognormal(spectrum.radius, 1e8, 1e-5, 1.5), rel=0.02)
    for order in (0, 1, 2, 3, 6):
        expected = 1e8 * 1e-5**order * np.exp(0.5 * (order * width) ** 2)
        assert result.parcelbin.moment(order).item() == approx(expected, rel=3e-4)
    echo = result.parcelbin.spectrum(weight="echo").sum() * np.log(2.0) / 6.0
    assert echo.item() == approx(2000.0**6 * expected, rel=3e-4)
    share = np.diff(norm.cdf(np.log([11e-6, 23e-6]), np.log(1e-5) + 3.0 * width**2, width)).item()
    found = result.parcelbin.sum_between(11e-6, 23e-6, per="mass")
    assert (found.item(), found.units) == (
        approx(share * result.liquid_water.item(), rel=1e-3),
        "kg kg-1",
    )


def test_the_aerosol_has_its_dry_modes_and_swells_as_koehler_says():
    result = parcelbin.run(PARCEL, {"run.t_end": 0.0, "air.relative_humidity": 0.9}).isel(time=0)
    dry = result.parcelbin.spectrum("aerosol", dry=True).sel(radius=slice(1e-8, 1e-6))
    modes = zip(*list(MODES.values())[:3], strict=True)
    assert dry.values == approx(sum(lognormal(dry.radius, *mode) for mode in modes), rel=0.02)
    wet = result.parcelbin.spectrum("aerosol").sel(radius=slice(4e-7, None))
    assert wet.idxmax().item() == approx(
        parcelbin.calc.equilibrium_radius(0.9, 4e-7, 1.2), rel=0.05
    )


def test_droplets_and_haze_together_keep_the_dry_mass():
    result = parcelbin.run(PARCEL)
    haze, drops = (
        result.parcelbin.spectrum(one, "mass", dry=True, per="mass")
        for one in ("aerosol", "liquid")
    )
    assert (haze + drops).sum("radius").values == approx(haze[0].sum().item(), rel=1e-9)
    assert drops[-1].sum() > haze[-1].sum()


def test_a_file_opens_selects_by_radius_and_name_and_is_drawn(command):
    assert command("run", "gcm_cell", "--set", "run.t_end=60").exit_code == 0
    result = parcelbin.open("output/gcm_cell.nc")
    same_bits(result, parcelbin.run("gcm_cell", {"run.t_end": 60}))
    water = result.liquid_component_mass.sel(component_name="water")
    assert water.sum("bin").values == approx(result.liquid_water.values)
    assert water.sel(bin_radius=1e-5, method="nearest").bin_radius.item() == approx(1e-5, rel=0.2)
    assert (water.sel(bin_radius=slice(1e-5, 1e-4)).bin_radius > 1e-5).all()
    figure = parcelbin.plot({"file": "output/gcm_cell.nc", "memory": result}, output="both.svg")
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["file", "memory"]
    assert result.parcelbin.plot()._repr_png_().startswith(b"\x89PNG")


def test_xarrays_own_datasets_have_the_accessor_and_open_stays_pythons():
    code = "import xarray; from parcelbin import *; xarray.Dataset().parcelbin"
    code += "; import builtins; assert open is builtins.open"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_the_studies_and_the_vectors_are_calls_too(tmp_path):
    short = {"run.t_end": 600, "grid.bins_per_doubling": 1}
    table = parcelbin.compare(
        "golovin_box", ["bimgq", "kovetz_olund"], short, figure=tmp_path / "a.png"
    )
    assert table["M2 error"].sel(run="bimgq") < 0.1 * table["M2 error"].sel(run="kovetz_olund")
    assert parcelbin.converge("golovin_box", short, levels=2)["spectrum order"][-1] > 1.0
    assert list(parcelbin.compare("activation_parcel").run) == ["default", "fixed bins"]
    parcelbin.vectors("hall_box", tmp_path / "v.nc", short, samples=1)
    assert parcelbin.verify(tmp_path / "v.nc", tmp_path / "v.nc") == {"coagulation": [], "step": []}


def test_each_criterion_counts_its_own_droplets():
    def counted(criterion, **more):
        end = parcelbin.run(PARCEL, {"parcel": {"droplet_criterion": criterion, **more}}).isel(
            time=-1
        )
        assert end.activated_number.sum().item() == approx(end.droplet_number.item(), rel=1e-9)
        return end

    end = counted("critical_supersaturation")
    shapes = [MODES[key] for key in ("geometric_mean_radius", "geometric_sd", "kappa")]
    expected = parcelbin.calc.activated_fraction(
        end.peak_supersaturation.item(), *shapes, end.air_temperature.item()
    )
    assert end.activated_fraction.values == approx(expected, rel=0.02)
    assert (
        counted("critical_radius").activated_fraction[1]
        < 0.95
        < counted("activated").activated_fraction[1]
    )
    assert counted("radius", droplet_radius=1e-8).activated_fraction.values == approx(1.0, rel=0.01)
    with pytest.raises(parcelbin.InputError, match="cohorts"):
        parcelbin.load_case(
            PARCEL, {"parcel.droplet_criterion": "radius", "condensation.droplets": "bins"}
        )


def test_the_estimate_of_activation_follows_the_accommodation_or_is_absent():
    def run(kappa, accommodation):
        mode = {"number_concentration": 1e9, "geometric_mean_radius": 5e-8, "geometric_sd": 1.8}
        return parcelbin.run(
            PARCEL | {"aerosol": mode | {"kappa": kappa}},
            {"condensation.mass_accommodation": accommodation},
        )

    slow = run(0.6, 0.04)
    assert slow.abdul_razzak_ghan_peak_supersaturation == approx(
        slow.peak_supersaturation[-1].item(), rel=0.1
    )
    for result in (run(0.0, 1.0), run(0.6, 0.01)):
        assert [name for name in result.attrs if name.startswith(("abdul", "cloud"))] == [
            "cloud_base_height"
        ]
