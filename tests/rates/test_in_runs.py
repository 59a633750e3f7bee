"""The rates of a run add up to its change, and each has its own right size."""

import numpy as np
import pytest
import xarray
from scipy.special import gammaincc

import parcelbin
from tests.support import CONSERVATIVE, RAINING_COLUMN, approx, run_despite_warnings, same_bits

RATES = {"rates.threshold_radius": [13e-6, 40e-6]}
CONSTANT = {"coagulation.kernel": "constant", "coagulation.constant_kernel": 1e-12}
TWO_MODES = {
    "run": {"driver": "box", "dt": 1.0, "t_end": 1.0},
    "liquid": {
        "spectrum": "exponential",
        "mass_concentration": [1e-3, 5e-4],
        "mean_mass_radius": [12e-6, 60e-6],
    },
}


def assert_adds_up(result, amounts=("cloud", "rain")):
    """Without the rate of transport, which is the remainder."""
    for kind in amounts:
        for of in ("water", "number"):
            name = f"{kind}_{of}"
            held = result[name].sum("bin") if "bin" in result[name].dims else result[name]
            gain = sum(
                int(word.partition(":")[2]) * rate
                for label, rate in result.data_vars.items()
                for word in rate.attrs.get("budget_factors", "").split()
                if word.startswith(f"{name}:") and "transport" not in label
            )
            error = abs(held.diff("time") - gain * result.time.diff("time")).max()
            scale = result.liquid_water if of == "water" else result.droplet_number
            assert error <= 1e-12 * max(scale.max(), held.max()), name


@pytest.mark.parametrize("solver", CONSERVATIVE)
def test_every_solver_makes_its_rain_by_autoconversion_and_accretion(solver):
    settings = {"coagulation.solver": solver, "run.t_end": 1800, "grid.bins_per_doubling": 1}
    result = run_despite_warnings("hall_box", settings | RATES)
    assert_adds_up(result)
    assert (
        approx(np.tile(result.liquid_water, (2, 1)), rel=1e-13)
        == (result.cloud_water + result.rain_water).values.T
    )
    assert (result.accretion_rate[1:, 0] > 0.0).all()
    assert (result.autoconversion_rate[1:, 0] > 0.0).all()


@pytest.mark.parametrize(
    ("case", "settings"),
    [
        ("breakup_box", {"run.t_end": 600}),
        ("giant_nuclei_parcel", {"aerosol.bins_per_mode": 48}),
        ("sulfate_parcel", {"aerosol.bins_per_mode": 24, "run.t_end": 1500}),
        ("marine_parcel", {"condensation.droplets": "bins"}),
        ("mixed_box", {"freezing.splintering": True, "air.temperature": 268.0}),
        ("mixed_box", {"melting": {}, "air.temperature": 275.0}),
        ("glaciating_parcel", {"aerosol.bins_per_mode": 24, "grid.bins_per_doubling": 2}),
        ("bomex_rain", RAINING_COLUMN | {"forcing": None, "run.t_end": 300}),
    ],
)
def test_the_rates_of_every_process_add_up_and_change_nothing(case, settings):
    plain, result = (run_despite_warnings(case, settings | more) for more in ({}, RATES))
    assert_adds_up(result, ("cloud", "rain", *(["ice", "graupel"] * ("ice_water" in result))))
    same_bits(plain, result[list(plain.variables)].drop_vars("threshold_radius", errors="ignore"))


def test_a_lifted_columns_rates_explain_its_path_and_its_rain():
    result = parcelbin.run("kid_warm1", {"column.n_levels": 30} | RATES)
    air = result.dry_air_density * np.diff(result.height_bounds)[:, 0]

    def total(rate):
        return ((rate * air).sum("height") * result.time.diff("time")).sum("time").values

    rain, path = result.accumulated_precipitation[-1].item(), result.liquid_water_path[-1].item()
    assert total(-result.sedimentation_rate) == approx(rain, rel=1e-10)
    made = result.activation_rate + result.condensation_rate - result.evaporation_rate
    assert total(made) == approx(path + rain, rel=1e-10)
    # Only the remapping of cohorts near the threshold makes rain of cloud.
    assert (abs(total(result.rain_transport_rate)) < [0.02 * path, 1e-6 * path]).all()


def test_a_threshold_within_a_bin_splits_an_exponential_spectrum_exactly():
    result = parcelbin.run(TWO_MODES, {"coagulation": {}} | RATES).isel(time=0)
    mass, radius = np.array([[1e-3], [5e-4]]), np.array([[12e-6], [60e-6]])
    size = (result.threshold_radius.values / radius) ** 3
    number = mass / (4000.0 / 3.0 * np.pi * radius**3)
    for name, expected in (
        ("number", number * np.exp(-size)),
        ("water", mass * gammaincc(2, size)),
    ):
        found = result[f"rain_{name}"] * result.dry_air_density
        assert found.values == approx(expected.sum(axis=0), rel=1e-4)


def assert_is_of_a_constant_kernel(result, kernel, rel):
    """For the amounts averaged over the result's times, and its last rates."""
    mean, rates = result.mean("time"), result.isel(time=-1)
    kernel = kernel * mean.dry_air_density
    for name, expected in {
        "accretion_rate": mean.cloud_water * mean.rain_number,
        "accretion_number_rate": mean.cloud_number * mean.rain_number,
        "rain_self_collection_number_rate": 0.5 * mean.rain_number**2,
    }.items():
        assert rates[name].values == approx((kernel * expected).values, rel=rel), name
    in_cloud = rates.cloud_self_collection_number_rate + rates.autoconversion_number_rate
    assert in_cloud.values == approx((0.5 * kernel * mean.cloud_number**2).values, rel=rel)


@pytest.mark.parametrize("solver", ["log_parabola", "ldm", "bimgq"])
def test_a_constant_kernel_has_the_rates_that_the_amounts_give(solver):
    result = parcelbin.run(TWO_MODES, CONSTANT | RATES | {"coagulation.solver": solver})
    assert_is_of_a_constant_kernel(result, 1e-12, rel=0.01)


def test_cohorts_on_both_sides_of_the_threshold_have_them_too():
    """The droplets of a pool count with its mean mass, from which they differ by up to 15 %."""
    settings = {"rates.threshold_radius": 7.7e-6, "run.output_interval": 1, "run.dt": 1}
    slow = CONSTANT | {"coagulation.constant_kernel": 1e-14}
    result = parcelbin.run("marine_parcel", settings | slow)
    share = (result.rain_number / result.droplet_number.clip(1.0)).isel(threshold=0)
    end = int(np.argmax(share.values > 0.1))
    assert 0.1 < share[end] < 0.5
    assert_is_of_a_constant_kernel(result.isel(time=[end]), 1e-14, rel=0.1)


def test_ice_rimes_cloud_and_rain_as_a_constant_kernel_says():
    ice = {"spectrum": "exponential", "mass_concentration": 1e-4, "mean_mass_radius": 30e-6}
    result = parcelbin.run(TWO_MODES, CONSTANT | RATES | {"ice": ice, "air.temperature": 260.0})
    mean = result.mean("time")
    per_second = 1e-12 * mean.dry_air_density * (mean.ice_number + mean.graupel_number).sum()
    for kind in ("cloud", "rain"):
        for rate, amount in (("rate", "water"), ("number_rate", "number")):
            expected = (per_second * mean[f"{kind}_{amount}"]).values
            assert result[f"{kind}_riming_{rate}"][-1].values == approx(expected, rel=0.01)
    assert_is_of_a_constant_kernel(result, 1e-12, rel=0.01)


def test_a_long_step_has_the_mean_of_the_rates_of_short_ones():
    times = {"run.t_end": 1800, "run.output_interval": 1800}
    short, long = (parcelbin.run("hall_box", times | RATES | {"run.dt": dt}) for dt in (5, 1800))
    for name in ("autoconversion_rate", "accretion_rate", "autoconversion_number_rate"):
        assert long[name][-1].values == approx(short[name][-1].values, rel=0.01)


def test_a_parcel_activates_its_droplets_and_grows_them_across_the_threshold():
    result = parcelbin.run("activation_parcel", {"rates.threshold_radius": 2e-6})
    totals = (result.filter_by_attrs(units="kg-1 s-1") * result.time.diff("time")).sum()
    droplets = result.droplet_number[-1].item()
    net = totals.activation_number_rate - totals.deactivation_number_rate
    assert net.item() == approx(droplets, rel=1e-9)
    assert 0.0 <= totals.deactivation_number_rate < 0.05 * droplets
    assert totals.threshold_crossing_number_rate.item() == approx(droplets, rel=1e-9)
    carried = (result.threshold_crossing_rate * result.time.diff("time")).sum().item()
    assert carried == approx(droplets * 4000.0 / 3.0 * np.pi * 2e-6**3, rel=0.3)
    assert result.cloud_condensation_rate[-1] < 1e-9 * result.rain_condensation_rate[-1]


def test_the_rates_have_the_same_bits_after_a_restart_and_on_two_threads(tmp_path):
    settings = RAINING_COLUMN | RATES | {"column.n_levels": 20, "run.t_end": 600}
    whole = parcelbin.run("bomex_rain", settings, threads=1)
    parcelbin.run("bomex_rain", settings | {"run.t_end": 300}).to_netcdf(tmp_path / "half.nc")
    same_bits(whole, parcelbin.run("bomex_rain", settings, threads=2, restart=tmp_path / "half.nc"))
    with pytest.raises(parcelbin.InputError, match="thresholds"):
        parcelbin.run(
            "bomex_rain", settings | {"rates.threshold_radius": 3e-5}, restart=tmp_path / "half.nc"
        )


@pytest.mark.parametrize("radii", [[40e-6, 25e-6], [25e-6, 25e-6], [1e-6], [40.0]])
def test_thresholds_out_of_order_or_off_the_grid_are_refused(radii):
    with pytest.raises(parcelbin.InputError, match="threshold"):
        parcelbin.load_case("hall_box", {"rates.threshold_radius": radii})


@pytest.mark.parametrize("case", ["hall_box", "activation_parcel", "rain_shaft"])
@pytest.mark.slow
def test_the_figure_shows_them(command, case):
    done = command(
        "run", case, "--set", "rates.threshold_radius=25e-6", "--set", "run.t_end=200", "--plot"
    )
    assert done.exit_code == 0, done.stderr
    with xarray.open_dataset(f"output/{case}.nc") as result:
        titles = [axes.get_title("right") for axes in parcelbin.plot(result).axes]
    assert titles[-1] == "rain from 25 µm"
