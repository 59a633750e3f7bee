"""Keys and choices that no shipped case sets, each held to the manual's formula or an invariant."""

import numpy as np
import pytest

import parcelbin
from parcelbin.constants import WATER_SPHERE
from parcelbin.physics.thermodynamics import saturation_ratio_of_water_to_ice
from tests.support import approx, run_despite_warnings
from validation import washout

RAIN = {"spectrum": "marshall_palmer", "rain_rate_mm_h": 1.0}


def box(time, **groups):
    return {"run": {"driver": "box", "dt": time, "t_end": time, "output_interval": time}} | groups


def one_size(number, radius, **keys):
    shape = {"geometric_mean_radius": radius, "geometric_sd": 1.001}
    return {"spectrum": "lognormal", "number_concentration": number} | shape | keys


def loss_to_large_particles(group, radius, **shape):
    """The share of particles of 2 nm that 1e8 m-3 large ones of this group collect."""
    small = {"geometric_mean_radius": 2e-9, "geometric_sd": 1.0, "kappa": 0.0}
    large = small | {"geometric_mean_radius": radius} | shape
    if group == "emission":
        groups = {
            "aerosol": small | {"number_concentration": 1e3},
            "emission": large | {"number_rate": 1e8, "end_time": 1.0},
        }
    else:
        modes = {key: [small.get(key, value), value] for key, value in large.items()}
        groups = {"aerosol": modes | {"number_concentration": [1e3, 1e8]}}
    case = box(1.0, coagulation={"kernel": "brownian"}, **groups)
    return washout.losses(
        run_despite_warnings(case, {"run.t_end": 3.0}).isel(aerosol_bin=slice(48))
    ).item()


@pytest.mark.parametrize("group", ["aerosol", "emission"])
@pytest.mark.parametrize("spherule", [8e-9, 30e-9])
def test_an_aggregate_collects_as_the_sphere_that_its_spherules_span(group, spherule):
    """The small partner does nearly all the moving, so only the radius of collision counts."""
    radius, dimension = 150e-9, 2.0
    span = spherule * (1.43 * (radius / spherule) ** 3) ** (1 / dimension)
    shape = {"fractal_dimension": dimension, "spherule_radius": spherule}
    found = loss_to_large_particles(group, radius, **shape)
    assert found == approx(loss_to_large_particles(group, span), rel=0.01)


@pytest.mark.filterwarnings("ignore:.*narrower than a bin")
@pytest.mark.parametrize(
    ("mineral", "slope", "intercept"),
    [("kaolinite", 54.58834, -10.54758), ("illite", 54.48075, -10.66873)],
)
def test_clays_freeze_drops_at_the_rates_of_knopf_and_alpert_2013(mineral, slope, intercept):
    temperature, time, grain, drop = 243.15, 60.0, 0.5e-6, 1e-5
    case = box(
        time,
        air={"temperature": temperature, "pressure": 8e4},
        components={"name": "dust"},
        liquid=one_size(1e3, drop, component_fraction=2.6 * (grain / drop) ** 3),
        freezing={"nucleation": "abifm", "mineral": mineral},
    )
    model = parcelbin.Microphysics(parcelbin.load_case(case))
    state = model.initial_state(extended=True)
    drops = state.number.sum()
    model.step(state, time)
    activity_excess = 1 - 1 / saturation_ratio_of_water_to_ice(temperature)
    rate = 1e4 * 10 ** (slope * activity_excess + intercept) * 4 * np.pi * grain**2
    assert state.number[1:].sum() / drops == approx(-np.expm1(-rate * time), rel=0.01)


def test_without_phoresis_rain_scavenges_dry_air_as_it_does_saturated_air():
    """With it, the middle of these sizes goes 2.7 times as fast."""
    result = washout.box(washout.DIAMETERS, 0.8, {"liquid": RAIN}, {"scavenging.phoresis": False})
    assert washout.losses(result) == approx(washout.THEORY[1, 1.0, 0], rel=0.02)


@pytest.mark.parametrize(("droplets", "sign"), [(1e8, -1), (5e8, 1)])
def test_no_rebound_moves_more_than_the_largest_transfer(droplets, sign):
    largest, time = 1e-16, 0.01
    case = box(
        time,
        air={"temperature": 253.15, "pressure": 5e4},
        liquid=one_size(droplets, 1e-5),
        ice=one_size(1e3, 3e-5),
        graupel=one_size(1, 1e-3),
        coagulation={"kernel": "geometric"},
        charging={"largest_transfer": largest},
    )
    result = run_despite_warnings(case, {})
    rebounds = time * result.rebound_rate[0, 4].item()
    assert result.graupel_charge[-1].sum().item() == approx(sign * largest * rebounds, rel=0.03)


@pytest.mark.parametrize(("share", "n_flashes"), [(0.0, 0), (0.1, 4), (0.6, 1), (1.0, 1)])
def test_each_flash_removes_its_share_until_the_field_is_below_the_limit(share, n_flashes):
    """The field starts at 1.5 times the limit, and 0.9^4 is the first power below 1/1.5."""
    case = {"run": {"driver": "host"}, "ice": {}, "coagulation": {}}
    model = parcelbin.Microphysics(parcelbin.load_case(case | {"charging": {"flash_share": share}}))
    state = model.initial_state(n_levels=2)
    state.dry_air_density[:], state.layer_thickness[:] = 0.7, 1.0
    start = 1.5 * 284e3 / 1.225 * 8.8541878e-12 * np.array([-1.0, 1.0])  # C kg-1
    state["properties"][1, 0, 0, :, 0] = start
    model.step(state, 1.0)
    assert state["flash_count"].item() == n_flashes
    left = state["properties"][1, 0, 0, :, 0]
    assert left == approx((1 - share) ** n_flashes * start, abs=1e-12 * start[1])


@pytest.mark.parametrize(("lowest", "step"), [(-1.0, 0.05), (-3.5, 0.25)])
def test_any_classes_of_speed_hold_the_whole_echo_and_its_mean_speed(lowest, step):
    radar = {"frequency": 9.4e9, "velocity_min": lowest, "velocity_step": step}
    case = {"run": {"driver": "box", "t_end": 0.0}, "liquid": RAIN, "radar": radar}
    seen = parcelbin.run(case).isel(time=0, frequency=0)
    speeds, spectrum = seen.velocity.values, seen.doppler_spectrum.values
    assert speeds == approx(lowest + step * np.arange(speeds.size), abs=1e-12)
    assert step * spectrum.sum() == approx(10 ** (seen.radar_reflectivity.item() / 10))
    assert spectrum @ speeds / spectrum.sum() == approx(seen.doppler_velocity.item(), rel=1e-3)


@pytest.mark.parametrize("asymmetry", [0.0, 0.75])
def test_the_albedo_is_that_of_bohren_1987_for_the_given_asymmetry(asymmetry):
    start = parcelbin.run("rain_shaft", {"optics.asymmetry": asymmetry, "run.t_end": 0.0})
    scaled = (1 - asymmetry) * start.optical_depth.item()
    assert scaled > 0.01
    assert start.albedo.item() == approx(scaled / (2 + scaled))


def test_a_self_similar_flake_follows_rayleigh_at_long_waves_and_outshines_a_sphere_at_short():
    radius = (1e-6 / WATER_SPHERE) ** (1 / 3)
    case = {
        "run": {"driver": "box", "t_end": 0.0},
        "air": {"temperature": 263.15},
        "grid": {"radius_min": radius / 1.5, "radius_max": radius * 1.5, "bins_per_doubling": 32},
        "ice": one_size(1.0, radius, habit="snow"),
        "radar": {"frequency": [0.5e9, 94e9]},
    }
    flake, sphere = (
        run_despite_warnings(case, {"radar.snow_scattering": choice}).isel(time=0)
        for choice in ("self_similar", "soft_sphere")
    )
    assert flake.radar_reflectivity[0].item() == approx(flake.reflectivity.item(), abs=0.1)
    assert flake.radar_reflectivity[1] > sphere.radar_reflectivity[1] + 10
