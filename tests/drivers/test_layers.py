"""Moving layers under every kind of forcing, unequal layers, and eddies."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import parcelbin
from parcelbin.drivers.column.remap import Remap
from tests.support import (
    approx,
    assert_balanced,
    ignoring_warnings,
    run_despite_warnings,
    same_bits,
)
from validation.parcels import CLEAN
from validation.steady_ascent import column_droplets, parcel_droplets, run_ascent

DRY = """
&run driver = 'column', dt = 10., t_end = 1500., output_interval = 500. /
&column top = 2000., n_levels = 50, height = 0., 600., 1000., 1400., 2000.
        theta = 300., 303., 305., 307., 310., vapour = 0.001, 0.001, 0.004, 0.001, 0.001 /
&aerosol number_concentration = 1e8, geometric_mean_radius = 50e-9, geometric_sd = 1.5, kappa = 0.6
         bins_per_mode = 12 /
&grid bins_per_doubling = 0.5 /
&forcing /
"""
STEADY = {"forcing.shape": "constant"}
ARCH = {"forcing.height": [0, 1000, 2000], "forcing.updraft": [0, 0.5, 0]}
SOURCE = {
    "forcing.source_height": [0, 2000],
    "forcing.source_weight": [1, 0],
    "forcing.source_rate_mm_h": 3.0,
}
FORCINGS = {
    "up": STEADY | {"forcing.mass_flux": 0.4},
    "down": STEADY | {"forcing.updraft": -0.3},
    "to and fro": {"forcing.shape": "sine", "forcing.updraft": 1.0, "forcing.duration": 400},
    "arch": STEADY | ARCH,
    "both ways": STEADY | {"forcing.height": [0, 2000], "forcing.updraft": [0.5, -0.5]},
    "closed": STEADY | ARCH | {"forcing.open_sides": False, "column.fixed_theta": True},
    "table": {"forcing.shape": "table", "forcing.time": [0, 700, 1500]}
    | {"forcing.height": [0, 2000], "forcing.mass_flux": [0, 0, 0.2, 1, -0.5, 0]},
    "source": STEADY | SOURCE | {"forcing.mass_flux": 0.4},
    "still vapour": STEADY | ARCH | SOURCE | {"forcing.advects_vapour": False},
}
UNEQUAL = {"column.layer_edges": 2000.0 * np.linspace(0.0, 1.0, 41) ** 1.5}
CLOUDY = {"run.dt": 10, "run.t_end": 1200, "run.output_interval": 300, "column.n_levels": 20}


@pytest.mark.parametrize("layers", [{}, UNEQUAL], ids=["equal", "unequal"])
@pytest.mark.parametrize("name", FORCINGS)
@pytest.mark.slow
def test_the_air_goes_where_advection_through_fine_fixed_layers_takes_it(write, name, layers):
    moving = parcelbin.run(write(DRY), FORCINGS[name] | layers)
    fine = {"column.layers": "fixed", "column.n_levels": 400}
    fixed = parcelbin.run(write(DRY), FORCINGS[name] | fine).interp(height=moving.height)
    assert_balanced(moving)
    assert (moving.air_pressure == moving.air_pressure[0]).all()
    for variable, share in (
        ("vapour_mixing_ratio", 0.025 if name == "closed" else 0.012),
        ("air_temperature", 1e-4),
    ):
        error = abs(moving[variable] - fixed[variable]).mean("height")
        assert error.max() < share * fixed[variable].mean(), variable
    particles = [one.aerosol_number.sum("aerosol_bin")[-1] for one in (moving, fixed)]
    assert abs(particles[0] / particles[1] - 1).mean() < (0.02 if name == "closed" else 1e-12)


def test_a_lifted_peak_keeps_its_height_where_fixed_layers_wear_it_down(write):
    there_and_back = {"forcing.shape": "sine", "forcing.mass_flux": 1.0, "run.t_end": 7200}
    vapour = parcelbin.run(write(DRY), there_and_back).vapour_mixing_ratio.sel(
        height=slice(700, 1300)
    )
    assert vapour[-1].values == approx(vapour[0].values, rel=1e-6)


@pytest.mark.parametrize("n_levels", [1, 2, 3])
def test_the_fewest_layers_fill_with_the_air_that_enters(write, n_levels):
    settings = STEADY | {"forcing.mass_flux": 5.0, "run.t_end": 6000, "column.n_levels": n_levels}
    result = parcelbin.run(write(DRY), settings)
    assert_balanced(result)
    assert result.vapour_mixing_ratio[-1].values == approx(0.001, rel=1e-4)


@pytest.mark.parametrize("name", ["arch", "to and fro", "closed", "still vapour"])
@pytest.mark.slow
def test_a_raining_cloud_balances_and_restarts_to_the_bit(tmp_path, name):
    stronger = {"forcing.mass_flux": None, "forcing.duration": None} | FORCINGS[name]
    stronger["forcing.updraft"] = np.multiply(3, stronger["forcing.updraft"])
    settings = CLOUDY | stronger | {"column.eddy_diffusivity": 0.5, "aerosol.bins_per_mode": 12}
    whole = run_despite_warnings("bomex_rain", settings)
    assert_balanced(whole)
    assert whole.liquid_water_path.max() > 0.01
    run_despite_warnings("bomex_rain", settings | {"run.t_end": 600}).to_netcdf(tmp_path / "a.nc")
    with ignoring_warnings():
        same_bits(
            parcelbin.run("bomex_rain", settings, restart=tmp_path / "a.nc", threads=3), whole
        )


def test_a_file_cut_short_goes_on_from_its_record_with_a_warning(tmp_path):
    whole = parcelbin.run("bomex_rain", CLOUDY)
    whole.isel(time=slice(3)).to_netcdf(tmp_path / "cut.nc")
    with pytest.warns(parcelbin.ParcelbinWarning, match="no cohorts or moving layers for 600 s"):
        again = parcelbin.run("bomex_rain", CLOUDY, restart=tmp_path / "cut.nc")
    assert_balanced(again)
    assert again.liquid_water_path[-1].item() == approx(
        whole.liquid_water_path[-1].item(), rel=0.02
    )


@pytest.mark.filterwarnings("ignore:.*cohorts dissolve as the air passes")
@pytest.mark.parametrize("change", [{"column.layers": "fixed"}, {"condensation.droplets": "bins"}])
def test_a_restart_can_change_the_numerics_either_way(tmp_path, change):
    for first, second in (({}, change), (change, {})):
        half = parcelbin.run("bomex_rain", CLOUDY | first | {"run.t_end": 600})
        half.to_netcdf(tmp_path / "half.nc")
        result = parcelbin.run("bomex_rain", CLOUDY | second, restart=tmp_path / "half.nc")
        assert_balanced(result)
        assert result.liquid_water_path[-1] > half.liquid_water_path[-1]


def test_cohorts_that_rain_on_fixed_layers_earn_a_warning():
    with pytest.warns(parcelbin.ParcelbinWarning, match="condensation.droplets = 'bins'"):
        parcelbin.load_case("kid_warm1", {"column.layers": "fixed"})
    parcelbin.load_case("kid_warm1", {"column.layers": "fixed", "condensation.droplets": "bins"})


def test_layers_that_split_in_a_cloud_activate_no_false_droplets():
    """They stretch to four times their thickness, at a speed that is the same near the base."""
    speeding = {"forcing.height": [0, 700, 1500], "forcing.updraft": [0.5, 0.5, 1.0]}
    polluted = [(1e9, 50e-9, 1.8, 0.6)]
    found = column_droplets(0.5, polluted, 100.0, speeding)
    assert found == approx(parcel_droplets(0.5, polluted), rel=0.02)


@pytest.mark.parametrize(
    "edges", [[0.0], [10.0, 50.0], [0.0, 50.0, 50.0], [0.0, 100.0, 50.0], [0.0, 1e-3]]
)
def test_edges_that_make_no_layers_are_refused(edges):
    with pytest.raises(parcelbin.InputError, match="Start at 0"):
        parcelbin.load_case("kid_warm1", {"column.layer_edges": edges})


def test_unequal_layers_are_those_of_the_output_and_of_its_namelist(write):
    result = parcelbin.run(write(DRY), UNEQUAL | {"run.t_end": 10})
    assert (result.height_bounds[:, 1] == UNEQUAL["column.layer_edges"][1:]).all()
    assert result.equals(parcelbin.run(write(result.namelist)))


@pytest.mark.parametrize("layers", [{}, UNEQUAL], ids=["equal", "unequal"])
def test_eddies_widen_a_layer_of_vapour_by_2_k_t(write, layers):
    result = parcelbin.run(write(DRY), layers | {"forcing": None, "column.eddy_diffusivity": 10.0})
    assert_balanced(result)
    thickness = result.height_bounds.diff("bounds").squeeze()
    excess = (result.vapour_mixing_ratio - 0.001).clip(0.0) * result.dry_air_density * thickness
    variance = result.height.weighted(excess).var("height")
    assert (variance[-1] - variance[0]).item() == approx(2 * 10.0 * 1500.0, rel=0.02)


def test_eddies_broaden_a_cloud_as_they_mix_its_sizes():
    """The variance of r^2 grows by 2 K (d r^2/dz)^2 a second, while the air rises through them."""
    eddies = {"column.eddy_height": [0, 790, 810], "column.eddy_diffusivity": [0, 0, 1.0]}
    still, mixed = (
        run_ascent(1.0, CLEAN, 20.0, one).isel(time=-1).sel(height=slice(800, 1200))
        for one in ({}, eddies)
    )
    squared = still.mean_radius**2
    expected = (2 * 1.0 * squared.differentiate("height") ** 2)[:-1].sum() * 20.0
    gained = 4 * squared * (mixed.spectral_width**2 - still.spectral_width**2)
    assert gained[-2:].mean().item() == approx(expected.item(), rel=0.15)


def layer_edges(draw):
    inner = draw(st.lists(st.integers(1, 999), unique=True, max_size=12))
    return np.array([0.0, *sorted(inner), 1000.0])


@given(st.data())
def test_a_remap_keeps_the_amount_and_makes_no_new_extreme(data):
    old, new = layer_edges(data.draw), layer_edges(data.draw)
    amounts = st.lists(st.integers(0, 100), min_size=old.size - 1, max_size=old.size - 1)
    values = np.array(data.draw(amounts), float)
    moved = Remap(old, new).smoothly(values)
    assert moved @ np.diff(new) == approx(values @ np.diff(old), rel=1e-13)
    assert values.min() - 1e-12 <= moved.min() <= moved.max() <= values.max() + 1e-12
    assert (Remap(old, old).smoothly(values) == values).all()
