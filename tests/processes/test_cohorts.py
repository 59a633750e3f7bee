"""Each process on the cohorts of an extended state."""

import numpy as np
import pytest

import parcelbin
from parcelbin.constants import WATER_SPHERE
from parcelbin.core.process import Execution
from parcelbin.core.state import BASIC_FIELDS
from parcelbin.physics.fall_speed import drag_terms, fall_speed
from parcelbin.physics.kernels.gravity import hall
from parcelbin.physics.pairs import DropPairs
from parcelbin.processes import running_processes
from tests.support import approx, assert_balanced, run_despite_warnings

BOX = """
&run driver = 'box', t_end = 1. /
&aerosol number_concentration = 1e8, geometric_mean_radius = 50e-9, geometric_sd = 1.5, kappa = 0.6
         bins_per_mode = 120 /
&condensation /
"""


def cloud(case, radii, process):
    """All aerosol as droplets of these radii, and one process alone to step them."""
    state = parcelbin.Microphysics(case).initial_state(extended=True)
    state["cohort_number"][:], state["cohort_mass"][:] = state.aerosol_number, state.aerosol_mass
    state.aerosol_number[:] = state.aerosol_mass[:] = 0.0
    state["cohort_mass"][0] = state["cohort_number"] * WATER_SPHERE * radii**3
    (chosen,) = (one for one in running_processes(case.groups) if one.name == process)
    stepper = chosen.prepare(case, Execution(1))
    return state, lambda dt: stepper.step(state, dt, state.air)


def kernel(state, first, second):
    air = state.temperature.item(), state.pressure.item()
    return hall(DropPairs(np.minimum(first, second), np.maximum(first, second), *air))


SCORES = np.linspace(-1.0, 1.0, 120)
SPECTRA = {
    "narrow": 20e-6 * (1.0 + 0.01 * SCORES),
    "broad": 12e-6 * 2.0**SCORES,
    "with giants": 12e-6 * (1.0 + 0.02 * SCORES) + 30e-6 * np.maximum(SCORES - 0.5, 0.0),
    "shuffled": np.random.default_rng(1).permutation(15e-6 * 1.2**SCORES),
}


@pytest.mark.parametrize("name", SPECTRA)
def test_cohorts_collide_as_the_sum_over_all_their_pairs_says(write, name):
    radii, case = SPECTRA[name], parcelbin.load_case(write(BOX + "&coagulation /"))
    state, step = cloud(case, radii[:, None, None], "collisions")
    number, (large, small) = state["cohort_number"].ravel().copy(), np.tril_indices(120, -1)
    events = kernel(state, radii[large], radii[small]) * number[large] * number[small]
    events *= 1e-3 * state.dry_air_density.item()
    step(1e-3)
    assert state.number.sum() == approx(events.sum(), rel=0.02)
    masses = WATER_SPHERE * (radii[large] ** 3 + radii[small] ** 3)
    assert state.mass[0, 0].sum() == approx(events @ masses, rel=0.02)
    assert (number - state["cohort_number"].ravel()).sum() == approx(2 * events.sum(), rel=0.02)


def test_rain_collects_cohorts_without_changing_their_size(write):
    rain = """&coagulation / &liquid spectrum = 'lognormal', number_concentration = 1e3,
        geometric_mean_radius = 5e-4, geometric_sd = 1.05 /"""
    state, step = cloud(parcelbin.load_case(write(BOX + rain)), 10e-6, "collisions")
    had = state.copy()
    step(1.0)
    lost = 1.0 - state["cohort_number"] / had["cohort_number"]
    swept = 1e3 * kernel(state, np.array([5e-4]), 10e-6).item() * np.exp(4.5 * np.log(1.05) ** 2)
    assert lost[:100] == approx(swept, rel=0.01)
    assert state["cohort_mass"] == approx((1.0 - lost) * had["cohort_mass"], rel=1e-12)


def test_a_giant_cohort_lasts_any_step(write):
    case = parcelbin.load_case(write(BOX + "&coagulation /"))
    state, step = cloud(case, np.where(SCORES > 0.3, 1e-4, 1e-5)[:, None, None], "collisions")
    had = state["cohort_mass"].sum(axis=(1, 2, 3))
    step(1800.0)
    assert min(state["cohort_number"].min(), state["cohort_mass"].min()) >= 0.0
    has = state["cohort_mass"].sum(axis=(1, 2, 3)) + state.mass.sum(axis=(0, 2, 3, 4))
    assert has == approx(had, rel=1e-12)


def test_cohorts_freeze_by_biggs_law_into_the_bin_of_their_mass(write):
    for_ice = "&freezing nucleation = 'none' / &air temperature = 253.15 /"
    case = parcelbin.load_case(write(BOX + for_ice))
    state, step = cloud(case, 11e-6, "freezing_and_melting")
    number, mass = state["cohort_number"].sum(), WATER_SPHERE * 11e-6**3
    step(1.0)
    frozen = state.number[1, np.searchsorted(case.grid.mass_edges, mass) - 1].item()
    assert frozen == approx(number * mass / 1000 * 100 * np.expm1(0.66 * 20), rel=1e-3)


def column_of(radii):
    case = parcelbin.load_case("kid_warm1", {"column.n_levels": radii.size, "column.top": 500})
    return cloud(case, radii[:, None], "sedimentation")


def test_cohorts_land_at_the_speed_of_their_droplets():
    state, step = column_of(np.full(20, 20e-6))
    speed = fall_speed(20e-6, drag_terms(state.temperature[0, 0], state.pressure[0, 0], False))
    water = state["cohort_mass"][0, :, 0].sum() * state.dry_air_density[0, 0]
    step(10.0)
    assert state.precipitation_flux.item() == approx(water * speed, rel=1e-3)
    assert not state.number.any()


def test_droplets_that_fall_into_an_unlike_cloud_are_not_averaged_with_it():
    state, step = column_of(np.repeat([5e-6, 25e-6], 10))
    for _ in range(20):
        step(10.0)
    number = np.concatenate([state.number[0], state["cohort_number"]])[:, 9]
    mass = np.concatenate([state.mass[0, 0], state["cohort_mass"][0]])[:, 9]
    radii = np.cbrt(mass[number > 1.0] / number[number > 1.0] / WATER_SPHERE)
    assert set(np.round(1e6 * radii)) == {5.0, 25.0}


def test_chemistry_moves_dry_particles_to_larger_bins_of_their_mode():
    down_again = {"parcel.time": [0, 600, 601, 1300], "parcel.updraft": [0.5, 0.5, -0.5, -0.5]}
    settings = down_again | {"run.t_end": 1300, "aerosol.bins_per_mode": 48, "run.dt": 5}
    result = parcelbin.run("sulfate_parcel", settings)
    assert_balanced(result)
    number = result.aerosol_number
    assert number[-1].sum().item() == approx(number[0].sum().item(), rel=1e-12)
    assert (number[-1].cumsum() <= number[0].cumsum() * (1 + 1e-12)).all()
    assert (number[-1] < 0.1 * number[0]).any()  # the gap of Hoppel et al. (1986)


def test_entrainment_dilutes_cohorts_and_keeps_the_budgets():
    result = run_despite_warnings(
        "cumulus_parcel", {"aerosol.bins_per_mode": 48, "coagulation": None}
    )
    assert_balanced(result)
    particles = result.droplet_number + result.aerosol_number.sum("aerosol_bin")
    assert particles.values == approx(particles[0].item(), rel=1e-6)


@pytest.fixture(scope="module")
def host():
    """A model, and a state of unlike columns with cloud, rain and ice."""
    settings = {"column.n_levels": 11, "column.top": 8000, "aerosol.bins_per_mode": 12}
    case = parcelbin.load_case(
        "kid_deep2", settings | {"column.fixed_theta": False, "forcing": None}
    )
    model = parcelbin.Microphysics(case, threads=1)
    state = model.initial_state(5, extended=True)
    before = tuple(values.copy() for values in state.air)
    state.temperature[:] -= np.arange(5.0)
    model.step(state, 600.0, air_before=before)
    assert state["cohort_number"].any()
    assert state.number.any(axis=(1, 2, 3)).all()
    return case, state


def test_only_an_extended_state_has_cohorts(host):
    model = parcelbin.Microphysics(host[0])
    assert not model.initial_state().further
    assert {"cohort_number", "cohort_mass"} <= set(model.initial_state(extended=True).further)


def test_cohorts_have_the_same_bits_on_any_threads_and_in_any_company(host):
    case, state = host
    names = [*BASIC_FIELDS, *state.further]
    together, alone = state.copy(), parcelbin.Microphysics(case).initial_state(1, extended=True)
    for name in names:
        alone[name][...] = state[name][..., 3:4]
    parcelbin.Microphysics(case, threads=3).step(together, 25.0)
    parcelbin.Microphysics(case, threads=1).step(alone, 25.0)
    for name in names:
        np.testing.assert_array_equal(alone[name][..., 0], together[name][..., 3], name)


def test_a_hosts_undershoots_in_the_cohorts_are_repaired(host):
    case, state = host[0], host[1].copy()
    k, level, column = np.unravel_index(
        state["cohort_number"].argmax(), state["cohort_number"].shape
    )
    state["cohort_mass"][0, k, level, column] = -1e-9
    state["cohort_number"][k + 1, level, column] = 0.0
    repairs = parcelbin.Microphysics(case).step(state, 0.0)
    assert (repairs.negative, repairs.mass_without_number) == (1, 1)
    state["cohort_number"][0, 0, 0] = np.nan
    with pytest.raises(ValueError, match=r"state\.cohort_number is nan"):
        parcelbin.Microphysics(case).step(state, 1.0)
