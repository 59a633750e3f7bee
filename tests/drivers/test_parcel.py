import numpy as np
import pytest

import parcelbin
from tests.support import approx, assert_balanced

DRY = """&run driver = 'parcel', dt = 5, t_end = 2000, output_interval = 10 /
    &air temperature = 301, relative_humidity = 0 /
    &environment height = 0, 5000, theta = 300, {top}, vapour = 0, 0 /"""


def theta(result):
    return (result.air_temperature * (1e5 / result.air_pressure) ** (287.05 / 1005)).values


def test_a_warm_parcel_overshoots_to_twice_its_level_of_neutral_buoyancy(write):
    result = parcelbin.run(write(DRY.format(top=310) + "&parcel buoyant = T, updraft = 0.01 /"))
    assert result.parcel_height[-1] == approx(1000, rel=0.01)
    assert result.updraft.max() == approx((9.80665 / 300 * 500 / 1.5) ** 0.5, rel=0.01)
    assert result.time[-1] < 2000


def test_a_fixed_rate_of_entrainment_dilutes_exponentially(write):
    result = parcelbin.run(
        write(DRY.format(top=300) + "&parcel entrainment = 'rate', entrainment_rate = 1e-3 /")
    )
    assert theta(result) - 300 == approx(np.exp(-1e-3 * result.parcel_height.values), rel=1e-6)


@pytest.mark.parametrize(("kind", "power", "spread"), [("bubble", 3, 0.2), ("jet", 2, 0.1)])
def test_bubble_and_jet_widen_in_proportion_to_height(write, kind, power, spread):
    result = parcelbin.run(
        write(DRY.format(top=300) + f"&parcel entrainment = '{kind}', stop_height = 100 /")
    )
    thinning = (result.dry_air_density[0] / result.dry_air_density[-1]).item()
    assert result.parcel_radius[-1] == approx(
        (500 + 100 * spread) * thinning ** (1 / power), rel=3e-4
    )
    assert (result.parcel_height[-1], result.time[-1]) == approx((100, 100))


def test_a_table_of_speeds_gives_its_integral():
    motion = {
        "parcel.updraft": [0, 2, -1],
        "parcel.time": [0, 33, 160],
        "run.dt": 50,
        "run.output_interval": 160,
    }
    assert parcelbin.run("activation_parcel", motion).parcel_height[-1] == approx(33 + 127 / 2)


def test_the_run_stops_above_the_peak():
    result = parcelbin.run("marine_parcel", {"run.output_interval": 1})
    peak = result.parcel_height[int(np.argmax(result.supersaturation.values))]
    assert (result.parcel_height[-1] - peak).item() == approx(100, abs=1)
    assert result.activated_number[-1].sum().item() == approx(result.droplet_number[-1].item())
    # Without giant particles to slow it, activation is close to that of equilibrium.
    ccn = np.interp(
        np.log(result.peak_supersaturation[-1]),
        np.log(result.ccn_supersaturation),
        result.ccn_number,
    )
    assert result.droplet_number[-1] == approx(ccn, rel=0.03)


def test_an_entraining_cloud_keeps_its_budgets():
    result = parcelbin.run("cumulus_parcel", {"chemistry.so2": 1e-9, "chemistry.o3": 5e-8})
    assert_balanced(result)
    adiabatic = parcelbin.run(
        "cumulus_parcel",
        {"parcel.entrainment": "none", "parcel.radius": None, "parcel.stop_height": 800},
    )
    assert np.interp(800, result.parcel_height, result.liquid_water) < adiabatic.liquid_water[-1]


def test_a_mixture_activates_like_one_substance_of_its_mean_kappa():
    mixed = {
        "components.name": "sea_salt,soot",
        "aerosol.component": None,
        "aerosol.component_fraction": [0.5, 0.5],
    }
    kappa = 1.28 * 1800 / (1800 + 2165)
    first, second = (
        parcelbin.run("activation_parcel", one) for one in (mixed, {"aerosol.kappa": kappa})
    )
    assert first.droplet_number[-1].item() == approx(second.droplet_number[-1].item(), rel=1e-4)


@pytest.mark.parametrize(
    ("updraft", "number", "peak", "share"),
    [(0.5, 1e8, 0.3778, 0.779), (0.5, 1e9, 0.1626, 0.483), (2, 1e9, 0.3361, 0.744)],
)
def test_abdul_razzak_ghan_2000(updraft, number, peak, share):
    found = parcelbin.calc.abdul_razzak_ghan(updraft, number, 50e-9, 2.0, 0.61, 283.15, 90000.0)
    assert (100 * found[0], found[1] / number) == approx((peak, share), rel=1e-3)
