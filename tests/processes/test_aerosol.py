"""Aerosol that coagulates, settles and is emitted."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import parcelbin
from parcelbin import InputError, ParcelbinWarning
from parcelbin.constants import SPHERE
from parcelbin.physics.particle_motion import aggregate_radii
from tests.support import approx, assert_balanced, run_despite_warnings

LIKE_WATER = {"kappa": 0.0, "density": 1000.0}
TURBULENT = ["convective_brownian", "turbulent_shear", "turbulent_inertia", "gravitational"]


def mode(number, radius, width, **keys):
    return {
        "number_concentration": number,
        "geometric_mean_radius": radius,
        "geometric_sd": width,
    } | keys


def box(time, **groups):
    run = {"driver": "box", "dt": time, "t_end": time, "output_interval": time}
    return {"run": run, "air": {"relative_humidity": 0.5}} | groups


def column(time, **groups):
    """With 293.15 K and 101325 Pa at the ground."""
    air = {"height": [0, 20], "theta": [292.05] * 2, "vapour": [0, 0], "surface_pressure": 101325}
    run = {"driver": "column", "dt": time, "t_end": time, "output_interval": time}
    return {"run": run, "column": air | {"top": 20.0, "n_levels": 10}} | groups


def balanced(case, overrides=None):
    result = run_despite_warnings(case, overrides)
    assert_balanced(result)
    return result


def left(result):
    number = result.aerosol_number.sum("aerosol_bin").values
    return number[-1] / number[0]


@pytest.mark.parametrize(
    ("kernel", "particles"),
    [
        (["brownian", "van_der_waals"], mode(1e12, 10e-9, 2.0)),
        (["brownian", *TURBULENT], mode(2e10, 2e-6, 1.5)),
        *(([name], mode(3e10, 3e-6, 1.4)) for name in TURBULENT[:3]),
    ],
)
def test_it_coagulates_as_the_same_spectrum_of_drops_does(kernel, particles):
    case = box(3600, coagulation={"kernel": kernel})
    grid = {"radius_min": 1e-9, "radius_max": 1e-3}
    drops = balanced(case | {"liquid": particles | {"spectrum": "lognormal"}, "grid": grid})
    expected = (drops.droplet_number[-1] / drops.droplet_number[0]).item()
    found = left(balanced(case | {"aerosol": particles | LIKE_WATER}))
    assert (found, 1 - found) == approx((expected, 1 - expected), rel=0.02)


def test_small_particles_bring_their_substance_to_the_mode_of_the_large():
    modes = mode([1e7, 1e10], [5e-9, 5e-7], [1.0, 1.0], component=["soot", "dust"])
    result = balanced(
        box(1, coagulation={"kernel": "constant"}, aerosol=modes),
        {"coagulation.constant_kernel": 1e-11},
    )
    soot = result.aerosol_component_mass[-1, 1].groupby("aerosol_mode").sum().values
    assert soot[0] / soot.sum() == approx(1 / (1 + 0.5e-11 * 1e10) ** 2, rel=1e-3)


def test_haze_water_and_a_fractal_shape_speed_up_the_loss_of_small_particles():
    def rate(settings):
        modes = mode([1e6, 1e8], [2e-9, 15e-9 * 1000 ** (1 / 3)], [1.0, 1.0], kappa=[0, 0.6])
        case = box(1, coagulation={"kernel": "brownian"}, aerosol=modes)
        small = (
            balanced(case, {"air.relative_humidity": 0} | settings)
            .aerosol_number[:, :48]
            .sum("aerosol_bin")
        )
        return np.log(small[0] / small[-1]).item()

    # Between the continuum and the free-molecular limit, it goes with the radius or its square.
    for settings_, growth in (
        ({"air.relative_humidity": 0.9}, 1.84),
        ({"aerosol.fractal_dimension": [3, 1.8]}, 5.66),
    ):
        assert growth < rate(settings_) / rate({}) < growth**2


@pytest.mark.parametrize(
    ("count", "dimension", "radii"),
    [(100, 1.8, (236.3, 104.9)), (1000, 1.8, (849.3, 376.8)), (100, 2.4, (118.6, 78.5))],
)
def test_aggregates_have_the_radii_of_naumann_2003(count, dimension, radii):
    found = aggregate_radii(0.0, count * SPHERE * 15e-9**3, np.float64(dimension), 15e-9)
    assert 1e9 * np.array(found) == approx(radii, rel=1e-3)


@settings(max_examples=12)
@given(st.floats(0, 5), st.floats(6, 13), st.floats(-8.7, -6), st.floats(1, 2.5))
def test_any_step_is_positive_and_keeps_every_component(log_dt, log_number, log_radius, width):
    modes = mode(
        [10**log_number, 1e9], [10**log_radius, 1e-7], [width, 1.6], component=["soot", "sea_salt"]
    )
    rain = {"spectrum": "marshall_palmer", "rain_rate_mm_h": 50}
    for groups in (
        {"coagulation": {"kernel": "brownian"}},
        {"liquid": rain, "scavenging": {"charge_factor": 7}},
    ):
        assert 0 <= left(balanced(box(10**log_dt, aerosol=modes, **groups))) < 1


@pytest.mark.parametrize(
    ("radius", "speed"), [(5e-8, 2.337e-6), (5e-7, 9.264e-5), (5e-6, 8.082e-3), (9.9e-6, 3.143e-2)]
)
def test_it_settles_by_stokes_law_with_slip(radius, speed):
    dust = mode(1e3, radius, 1.0, kappa=0, density=2650)
    result = balanced(column(1, aerosol=dust, sedimentation={}))
    assert result.settled_mass[-1, 1].item() == approx(
        1e3 * 2650 * SPHERE * radius**3 * speed, rel=2e-3
    )
    assert (result.deposited_component_mass == result.settled_mass).all()


def test_large_particles_settle_as_drops_of_their_density_do():
    result = balanced(column(0.1, aerosol=mode(1, 5e-5, 1.0, **LIKE_WATER), sedimentation={}))
    assert result.settled_mass[-1, 1].item() / (1e2 * SPHERE * 5e-5**3) == approx(0.249, rel=0.01)


def test_a_plain_state_has_no_further_arrays_and_lands_its_aerosol():
    groups = {"sedimentation": {}, "coagulation": {"kernel": "brownian"}}
    model = parcelbin.Microphysics(
        parcelbin.load_case(column(1, aerosol=mode(1e6, 5e-6, 1.3, kappa=0), **groups))
    )
    model.step(state := model.initial_state(), 1.0)
    assert not state.further
    assert state.deposited_mass[0, 1].item() > 0


SOURCE = {
    "component": "dust",
    "number_rate": 1e3,
    "geometric_mean_radius": 1e-6,
    "geometric_sd": 1.5,
}


@pytest.mark.parametrize("dt", [0.7, 100])
def test_a_source_adds_its_rate_over_its_time_and_height(dt):
    span = {"start_time": 10, "end_time": 45, "layer_base": 5, "layer_top": 12}
    result = balanced(column(100, emission=SOURCE | span), {"run.dt": dt})
    number = (result.aerosol_number.sum("aerosol_bin") * result.dry_air_density).values[-1]
    assert number == approx(35e3 * np.array([0, 0, 0.5, 1, 1, 1, 0, 0, 0, 0]), abs=1e-6)
    mass = (result.emitted_mass[-1, 3, 1] * result.dry_air_density[-1, 3]).item()
    assert mass == approx(35e3 * 2600 * SPHERE * 1e-18 * np.exp(4.5 * np.log(1.5) ** 2))


def test_emitted_dust_brings_its_grains_into_a_moving_column_that_restarts(tmp_path):
    given_ = {
        "emission": SOURCE | {"layer_top": 500},
        "freezing.nucleation": "niemand",
        "column.n_levels": 12,
    }
    given_ |= {"run.t_end": 120, "run.output_interval": 60}
    result = balanced("kid_mixed1", given_)
    assert abs(result.dust_number_budget_residual).max() < 1e-12
    assert result.aerosol_dust_number[-1].sum() > 0
    balanced("kid_mixed1", given_ | {"run.t_end": 60}).to_netcdf(tmp_path / "half.nc")
    with pytest.warns(ParcelbinWarning):
        joined = parcelbin.run("kid_mixed1", given_, restart=tmp_path / "half.nc")
    assert (joined.aerosol_dust_number == result.aerosol_dust_number).all()
    assert abs(joined.dust_number_budget_residual).max() < 1e-12


def test_a_parcel_does_not_count_collected_or_emitted_particles_as_activated():
    groups = {
        "coagulation.kernel": "brownian",
        "scavenging": {},
        "emission": SOURCE | {"component": "sea_salt"},
    }
    groups |= {
        "aerosol.bins_per_mode": 48,
        "aerosol.number_concentration": 3e10,
        "aerosol.geometric_mean_radius": 1.5e-8,
    }
    end = balanced("activation_parcel", groups).isel(time=-1)
    assert min(end.coagulated_number[0], end.scavenged_number[0]) > 0.01 * end.droplet_number
    assert end.activated_number.sum().item() == approx(end.droplet_number.item(), rel=1e-3)


@pytest.mark.slow
def test_salt_makes_a_polluted_cloud_rain():
    coarse = {"column.n_levels": 30, "grid.bins_per_doubling": 1, "run.output_interval": 3600}
    seeded, natural = (balanced("seeded_cloud", coarse | one) for one in ({}, {"emission": None}))
    assert seeded.accumulated_precipitation[-1] > 3 * natural.accumulated_precipitation[-1]


SMOKE = mode(1e9, 5e-8, 1.5, kappa=0.1)


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ({"coagulation": {}}, "none of it collides"),
        ({"coagulation": {"kernel": "brownian", "solver": "jacobson"}}, "are for drops"),
        ({"coagulation": {"kernel": "brownian"}, "condensation": {}}, "Add &scavenging"),
        ({"breakup": {}}, "no drops to break"),
        ({"scavenging": {}}, "nothing collects"),
        ({"chemistry": {"so2": 1e-9}}, "has no drops"),
        ({"emission": SOURCE | {"start_time": 5}}, "ends before the source starts"),
        ({"aerosol": SMOKE | {"fractal_dimension": 2}}, "only to particles that collide or fall"),
    ],
)
def test_a_group_without_effect_earns_a_warning(groups, message):
    with pytest.warns(ParcelbinWarning, match=message):
        parcelbin.load_case(box(1, aerosol=SMOKE) | groups)


def test_a_run_without_any_particles_says_so():
    with pytest.warns(ParcelbinWarning, match="no particles for &coagulation"):
        parcelbin.run(box(1, coagulation={}))


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ({"scavenging": {}}, "no aerosol to collect"),
        ({"charging": {}}, "only ice and graupel"),
        ({"charging": {}, "freezing": {}}, "Add &coagulation"),
        ({"emission": SOURCE | {"layer_top": 5}}, "only in a column"),
        ({"emission": SOURCE | {"end_time": 0}}, "not above emission.start_time"),
        ({"emission": SOURCE | {"component": "ash"}}, "kappa of 'ash'"),
        ({"aerosol": SMOKE, "coagulation": {"aerosol": True}}, "a kernel for it"),
    ],
)
def test_a_group_that_cannot_act_is_refused(groups, message):
    with pytest.raises(InputError, match=message):
        parcelbin.load_case(box(1, **groups))
