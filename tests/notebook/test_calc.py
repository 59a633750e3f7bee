import numpy as np
import pytest
import xarray
from hypothesis import given, settings
from hypothesis import strategies as st

import parcelbin
from parcelbin import calc
from parcelbin.physics.kernels import KERNELS
from tests.support import approx

RADII = st.floats(-7.0, -2.3).map(lambda power: 10.0**power)
REQUIRED = {
    "golovin": {"golovin_b": 1.5},
    "constant": {"constant_kernel": 1e-10},
    "product": {"product_c": 1.0},
}


def test_drops_fall_as_gunn_and_kinzer_measured():
    assert calc.fall_speed([0.5e-3, 1e-3, 2e-3]) == approx([4.03, 6.49, 8.83], rel=0.01)
    mass = 4000.0 / 3.0 * np.pi * 1e-9
    assert calc.fall_speed(1e-3, 288.15, habit="hail") == approx(33.0 * mass**0.187, rel=1e-3)


def test_halls_table_gives_the_efficiency_and_the_kernel():
    assert calc.collision_efficiency("hall", [7.5e-6, 4e-3], [15e-6, 4e-3]) == approx([0.0525, 1.0])
    swept = np.pi * 47e-6**2 * (calc.fall_speed(35e-6) - calc.fall_speed(12e-6))
    assert calc.collision_kernel("hall", 12e-6, 35e-6) == approx(0.49571 * swept, rel=0.005)
    assert calc.coalescence_efficiency("beard_ochs", 100e-6, 10e-6) == approx(0.8554, rel=1e-3)


@pytest.mark.parametrize("name", list(KERNELS))
@settings(max_examples=5)
@given(RADII, RADII)
def test_a_kernel_is_the_same_in_either_order(name, one, other):
    names = ["brownian", name] if name == "van_der_waals" else name
    found = calc.collision_kernel(names, [one, other], [other, one], **REQUIRED.get(name, {}))
    assert found[0] == found[1] >= 0.0


def test_each_pair_has_its_own_air():
    together = calc.collision_kernel("hall", 1e-5, 1e-3, [293.0, 250.0, 293.0], [1e5, 5e4, 9e4])
    alone = [
        calc.collision_kernel("hall", 1e-5, 1e-3, *air)
        for air in ((293, 1e5), (250, 5e4), (293, 9e4))
    ]
    assert together == approx(alone)
    assert together[1] > 1.2 * together[0]


def test_saturation_is_that_of_murphy_and_koop():
    assert calc.saturation_pressure([240.0, 300.0]) == approx([37.667, 3536.8], rel=1e-4)
    assert calc.saturation_pressure(240.0, over="ice") == approx(27.272, rel=1e-4)
    vapour = calc.saturation_mixing_ratio(240.0, 5e4)
    assert calc.supersaturation(240.0, 5e4, vapour, over="ice") == approx(
        37.667 / 27.272 - 1, rel=1e-3
    )


@given(st.floats(-7.8, -5.5), st.sampled_from([0.0, 1e-3, 0.1, 0.61, 1.28]))
@settings(max_examples=25)
def test_the_critical_point_is_the_top_of_the_koehler_curve(power, kappa):
    dry = 10.0**power
    radii = dry * np.geomspace(1.0, 300.0, 40_000)
    curve = calc.equilibrium_supersaturation(radii, dry, kappa)
    critical = calc.critical_supersaturation(dry, kappa)
    assert critical == approx(curve.max(), rel=1e-5)
    assert calc.critical_radius(dry, kappa) == approx(radii[curve.argmax()], rel=3e-4)
    assert calc.critical_dry_radius(critical, kappa) == approx(dry, rel=0.01)
    below, above = calc.equilibrium_radius(1.0 + critical * np.array([0.99, 1.01]), dry, kappa)
    assert (below < radii[curve.argmax()] * 1.001, np.isnan(above)) == (True, True)


def test_a_soluble_particle_has_the_figures_of_petters_and_kreidenweis():
    assert calc.critical_supersaturation(50e-9, 0.61, 298.15) == approx(1.5e-3, rel=0.02)
    growth = calc.equilibrium_radius(0.9, 5e-6, 0.61) / 5e-6
    assert growth**3 == approx(1.0 + 0.61 * 9.0, rel=2e-3)
    assert calc.activated_fraction(
        calc.critical_supersaturation(5e-8, 0.6), 5e-8, 1.6, 0.6
    ) == approx(0.5, rel=1e-3)


def test_data_arrays_broadcast_by_name_and_keep_their_labels():
    radius = xarray.DataArray(
        [1e-4, np.nan, 1e-3], coords={"size": [1, 2, 3]}, attrs={"units": "m"}
    )
    pressure = xarray.DataArray([1e5, 5e4], dims="level")
    speed = calc.fall_speed(radius, pressure=pressure)
    assert (speed.dims, speed.units) == (("size", "level"), "m s-1")
    assert speed.sel(size=3)[1].item() == calc.fall_speed(1e-3, pressure=5e4)
    assert np.isnan(speed.sel(size=2)).all()
    updraft = xarray.DataArray([0.5, 2.0], dims="run")
    halves = calc.abdul_razzak_ghan(updraft, [5e8, 5e8], 50e-9, 2.0, 0.61, 283.15, 9e4)
    assert halves.droplet_number.dims == ("run",)
    assert (
        halves.peak_supersaturation[1].item()
        == calc.abdul_razzak_ghan(2.0, [5e8] * 2, 50e-9, 2.0, 0.61, 283.15, 9e4)[0]
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"temperature": 20.0}, "temperature is 20.*not in °C"),
        ({"pressure": [1e5, 1013.25]}, "pressure is 1013.25.*not in hPa"),
        ({"radius": 10.0}, "radius is 10.*not in µm"),
        ({"radius": -1e-4}, "radius is -0.0001"),
        ({"radius": xarray.DataArray(0.05, attrs={"units": "mm"})}, "radius has the unit mm"),
        ({"habit": "snwo"}, "Did you mean snow"),
    ],
)
def test_other_units_are_refused_by_name(arguments, cause):
    with pytest.raises(parcelbin.InputError, match=cause):
        calc.fall_speed(**{"radius": 1e-4} | arguments)


def test_a_setting_of_another_kernel_is_not_ignored():
    with pytest.raises(parcelbin.InputError, match="dissipation_rate"):
        calc.collision_kernel("hall", 1e-5, 2e-5, dissipation_rate=0.1)


@pytest.mark.parametrize(
    "number", [300.0, [300.0, 2.0], [[3e8], [300.0]], xarray.DataArray([3e8, 300.0], dims="case")]
)
def test_a_number_per_cm3_is_questioned(number):
    with pytest.warns(parcelbin.ParcelbinWarning, match="If it is in cm-3"):
        calc.abdul_razzak_ghan(1.0, number, 5e-8, 1.8, 0.6)


@pytest.mark.parametrize(
    "number",
    [
        [3e8, 300.0],
        xarray.DataArray([3e8, 300.0], dims="mode"),
        xarray.DataArray(300.0, attrs={"units": "m-3"}),
    ],
)
def test_a_sparse_mode_or_a_stated_unit_is_not_questioned(number):
    """The tests turn a warning into an error."""
    assert calc.abdul_razzak_ghan(1.0, number, 5e-8, 1.8, 0.6).peak_supersaturation > 0.0
