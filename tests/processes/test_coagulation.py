import numpy as np
import pytest

import parcelbin
from parcelbin.processes.coagulation.solvers import SOLVERS
from tests.support import hall_errors, moments

SPECTRA = ("dense", "gaps", "single", "last", "empty")


def random_box(settings, kind, seed=0):
    """Eleven cells of about 1 g per kg, with mean masses anywhere in their bins and one tracer."""
    aerosol = {
        "number_concentration": 0,
        "geometric_mean_radius": 1e-7,
        "geometric_sd": 1.5,
        "kappa": 0,
    }
    settings = settings | {f"aerosol.{key}": value for key, value in aerosol.items()}
    case = parcelbin.load_case("breakup_box", {"grid.radius_min": 2e-6, "breakup": None} | settings)
    model, edges = parcelbin.Microphysics(case), case.grid.mass_edges
    state, random = model.initial_state(11), np.random.default_rng(seed)
    shape, bins = state.number[0, :, 0].shape, np.arange(edges.size - 1)[:, None]
    occupied = {
        "dense": True,
        "gaps": random.random(shape) < 0.3,
        "single": bins == random.integers(bins.size, size=shape[1]),
        "last": (bins == bins.size - 1) | (random.random(shape) < 0.1),
        "empty": False,
    }[kind]
    mass = occupied * 10 ** random.uniform(-12, -3.5, shape)
    state.number[0, :, 0] = mass / (edges[:-1, None] * case.grid.mass_ratio ** random.random(shape))
    share = random.random(shape)
    state.mass[0, :, :, 0] = mass * (1 - share), mass * share
    return model, state, edges


def assert_kept(state, before, edges):
    assert state.number.min() >= 0.0
    assert state.mass.min() >= 0.0
    assert state.mass.sum(axis=2) == pytest.approx(before.mass.sum(axis=2), rel=1e-12, abs=0)
    number, mass = state.number[0, :-1, 0], state.mass[0, :, :-1, 0].sum(axis=0)
    counts = number > 1e-9
    assert (mass <= number * edges[1:-1, None] * (1 + 1e-9))[counts].all()
    assert (mass >= number * edges[:-2, None] * (1 - 1e-9))[1:][counts[1:]].all()


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("bins_per_doubling", [0.6, 1, 2.5])
@pytest.mark.parametrize("kind", SPECTRA)
def test_mass_is_kept_and_number_never_rises(solver, bins_per_doubling, kind):
    settings = {"coagulation.solver": solver, "grid.bins_per_doubling": bins_per_doubling}
    model, state, edges = random_box(settings, kind)
    for dt in (0.1, 30.0, 1800.0):
        before = state.copy()
        model.step(state, dt)
        assert_kept(state, before, edges)
        assert (state.number.sum(axis=1) <= before.number.sum(axis=1) * (1 + 1e-12)).all()


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_zero_kernel_changes_nothing(solver):
    settings = {
        "coagulation.solver": solver,
        "coagulation.kernel": "golovin",
        "coagulation.golovin_b": 0,
    }
    model, state, _ = random_box(settings, "gaps")
    before = state.copy()
    model.step(state, 60.0)
    assert state.number == pytest.approx(before.number, rel=1e-14, abs=0)
    assert state.mass == pytest.approx(before.mass, rel=1e-14, abs=0)


@pytest.mark.parametrize("kind", SPECTRA)
@pytest.mark.parametrize("bins_per_doubling", [0.6, 2])
def test_breakup_keeps_every_component(kind, bins_per_doubling):
    settings = {"breakup.spontaneous": True, "grid.bins_per_doubling": bins_per_doubling}
    model, state, edges = random_box(settings, kind)
    before = state.copy()
    for dt in (0.1, 600.0):
        model.step(state, dt)
        assert_kept(state, before, edges)


def test_a_uniform_tracer_stays_uniform():
    model, state, _ = random_box({"breakup.spontaneous": True}, "gaps")
    state.mass[0, 0] = 0.99 * state.mass[0].sum(axis=0)
    state.mass[0, 1] = state.mass[0, 0] / 99
    model.step(state, 600.0)
    assert state.mass[0, 1] == pytest.approx(state.mass[0, 0] / 99, rel=1e-10, abs=1e-30)


@pytest.mark.parametrize(("bins_per_doubling", "tolerance"), [(1, 0.2), (2, 0.02)])
def test_hall_box_meets_the_converged_spectrum(bins_per_doubling, tolerance):
    assert hall_errors(bins_per_doubling).max() < tolerance


@pytest.mark.parametrize(("water", "radius"), [(1e-3, 9.3e-6), (2e-3, 15e-6)])
def test_long_steps_give_the_moments_of_short_ones(water, radius):
    settings = {
        "liquid.mass_concentration": water,
        "liquid.mean_mass_radius": radius,
        "run.output_interval": 600,
    }
    long, short = (moments(parcelbin.run("hall_box", settings | {"run.dt": dt})) for dt in (600, 2))
    assert long == pytest.approx(short, rel=0.01, abs=0)


def test_tables_blended_from_the_lattice_serve_as_well_as_those_of_the_air_itself():
    air = {"air.temperature": 271.0, "air.pressure": 61000.0, "liquid.fall_speed": "beard"}
    exact = parcelbin.Microphysics(parcelbin.load_case("hall_box", air))
    blended = parcelbin.Microphysics(
        parcelbin.load_case("hall_box", {"liquid.fall_speed": "beard"})
    )
    first, second = exact.initial_state(), exact.initial_state()
    exact.step(first, 2400.0)
    blended.step(second, 2400.0)
    assert abs(first.mass - second.mass).sum() < 0.005 * first.mass.sum()
