import math

import numpy as np
import pytest

import parcelbin
from parcelbin.processes.collisions.solvers import SOLVERS
from tests.support import CONSERVATIVE, approx, assert_balanced, run_despite_warnings
from validation.hall_box import hall_errors, moments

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
    assert state.mass.sum(axis=2) == approx(before.mass.sum(axis=2), rel=1e-12)
    number, mass = state.number[0, :-1, 0], state.mass[0, :, :-1, 0].sum(axis=0)
    counts = number > 1e-9
    assert (mass <= number * edges[1:-1, None] * (1 + 1e-9))[counts].all()
    assert (mass >= number * edges[:-2, None] * (1 - 1e-9))[1:][counts[1:]].all()


@pytest.mark.parametrize("solver", CONSERVATIVE)
@pytest.mark.parametrize("bins_per_doubling", [0.6, 1, 2.5])
@pytest.mark.parametrize("kind", SPECTRA)
@pytest.mark.parametrize("scheme", ["auto", "euler", "rk4"])
def test_mass_is_kept_and_number_never_rises(solver, bins_per_doubling, kind, scheme):
    if scheme == "rk4" and not SOLVERS[solver].takes_any_time_scheme:
        with pytest.raises(parcelbin.InputError, match="'auto' or 'euler'"):
            random_box({"coagulation.solver": solver, "coagulation.time_scheme": scheme}, kind)
        return
    settings = {"coagulation.solver": solver, "grid.bins_per_doubling": bins_per_doubling}
    model, state, edges = random_box(settings | {"coagulation.time_scheme": scheme}, kind)
    for dt in (0.1, 30.0, 1800.0):
        before = state.copy()
        model.step(state, dt)
        assert_kept(state, before, edges)
        assert (state.number.sum(axis=1) <= before.number.sum(axis=1) * (1 + 1e-12)).all()


@pytest.mark.parametrize("solver", CONSERVATIVE)
def test_a_zero_kernel_changes_nothing(solver):
    settings = {
        "coagulation.solver": solver,
        "coagulation.kernel": "golovin",
        "coagulation.golovin_b": 0,
    }
    model, state, _ = random_box(settings, "gaps")
    before = state.copy()
    model.step(state, 60.0)
    assert state.number == approx(before.number, rel=1e-14)
    assert state.mass == approx(before.mass, rel=1e-14)


@pytest.mark.parametrize("kind", SPECTRA)
@pytest.mark.parametrize("bins_per_doubling", [0.6, 2])
@pytest.mark.parametrize("fragments", ["straub", "low_list", "mcfarquhar"])
def test_breakup_keeps_every_component(kind, bins_per_doubling, fragments):
    settings = {"breakup.fragments": fragments, "grid.bins_per_doubling": bins_per_doubling}
    model, state, edges = random_box(settings, kind)
    before = state.copy()
    for dt in (0.1, 600.0):
        model.step(state, dt)
        assert_kept(state, before, edges)


@pytest.mark.parametrize("solver", CONSERVATIVE)
def test_a_uniform_tracer_stays_uniform(solver):
    model, state, _ = random_box(
        {"breakup.spontaneous": True, "coagulation.solver": solver}, "gaps"
    )
    state.mass[0, 0] = 0.99 * state.mass[0].sum(axis=0)
    state.mass[0, 1] = state.mass[0, 0] / 99
    model.step(state, 600.0)
    assert state.mass[0, 1] == approx(state.mass[0, 0] / 99, rel=1e-10, abs=1e-30)


@pytest.mark.parametrize("dt", [10, 600])
@pytest.mark.parametrize(
    ("bins_per_doubling", "percent"),
    [(1, [2.75, 10.05, 13.65]), (2, [0.35, 0.85, 1.15]), (4, [0.045, 0.25, 0.65])],
)
def test_hall_box_meets_the_converged_spectrum(bins_per_doubling, percent, dt):
    """The manual's errors of M0, M2 and M3, with half a unit of their last digits."""
    np.testing.assert_array_less(100 * hall_errors(bins_per_doubling, {"run.dt": dt}), percent)


@pytest.mark.parametrize(("water", "radius"), [(1e-3, 9.3e-6), (2e-3, 15e-6)])
def test_long_steps_give_the_moments_of_short_ones(water, radius):
    settings = {
        "liquid.mass_concentration": water,
        "liquid.mean_mass_radius": radius,
        "run.output_interval": 600,
    }
    long, short = (moments(parcelbin.run("hall_box", settings | {"run.dt": dt})) for dt in (600, 2))
    assert long == approx(short, rel=0.005)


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


@pytest.mark.parametrize("solver", CONSERVATIVE)
def test_a_cell_has_the_same_bits_alone_as_in_a_tile(solver):
    model, state, _ = random_box({"coagulation.solver": solver}, "gaps", seed=1)
    state.temperature += np.linspace(-20, 10, 11)
    alone = parcelbin.State(**{name: array[..., [4]].copy() for name, array in vars(state).items()})
    model.step(state, 60.0)
    model.step(alone, 60.0)
    assert np.array_equal(alone.mass[..., 0], state.mass[..., 4])
    assert np.array_equal(alone.number[..., 0], state.number[..., 4])


@pytest.mark.parametrize("solver", CONSERVATIVE)
@pytest.mark.slow
def test_kid_warm1_rains_with_a_closed_budget(solver):
    settings = {"coagulation.solver": solver, "run.dt": 15, "column.n_levels": 40}
    result = run_despite_warnings("kid_warm1", settings)
    assert_balanced(result)
    assert result.accumulated_precipitation[-1] > 0.0


@pytest.mark.parametrize(("scheme", "order"), [("euler", 1), ("heun", 2), ("rk3", 3), ("rk4", 4)])
def test_a_fixed_scheme_takes_exactly_one_step(scheme, order):
    """With Golovin's kernel the number decays linearly, so a step gives a Taylor polynomial."""
    settings = {"coagulation.time_scheme": scheme}
    settings |= {
        "coagulation.solver": "bimgq",
        "run.dt": 40,
        "run.t_end": 40,
        "grid.bins_per_doubling": 1,
    }
    number = parcelbin.run("golovin_box", settings).droplet_number.values
    taylor = sum((-0.06) ** n / math.factorial(n) for n in range(order + 1))
    assert number[1] / number[0] == approx(taylor, abs=2e-9)
