import numpy as np
import pytest

import parcelbin
from tests.support import RAINING_COLUMN, approx


def totals(state):
    held = state.mass.sum(axis=(0, 2)) + state.aerosol_mass.sum(axis=1)
    held[0] += state.vapour
    return (held * state.dry_air_density * state.layer_thickness).sum(
        axis=1
    ) + state.deposited_mass.sum(axis=0)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("name", "settings"), [("gcm_cell", {}), ("bomex_rain", RAINING_COLUMN)])
def test_an_untidy_state_is_mended_and_keeps_every_component(name, settings, seed):
    model, random = (
        parcelbin.Microphysics(parcelbin.load_case(name, settings)),
        np.random.default_rng(seed),
    )
    state = model.initial_state(5)
    for array in (state.number, state.mass, state.aerosol_number, state.aerosol_mass):
        draw = random.random(array.shape)
        array *= np.select(
            [draw < 0.05, draw < 0.1, draw < 0.2],
            [-1e-3, 0.0, 10 ** random.uniform(-2, 1, draw.shape)],
            1.0,
        )
    had, n_negative = (
        totals(state),
        sum((array < 0).sum() for name, array in vars(state).items() if "super" not in name),
    )
    repairs = model.step(state, 0.0)
    assert repairs.negative == n_negative
    assert min(repairs[:3]) > 0 == repairs.unconserved
    assert not any(model.step(state, 10.0))
    assert min(state.number.min(), state.mass.min(), state.aerosol_mass.min(initial=0)) >= 0
    np.testing.assert_allclose(totals(state), had, rtol=1e-12)


@pytest.fixture
def idle():
    case = parcelbin.load_case("mixed_box", {"coagulation": None, "breakup": None})
    model = parcelbin.Microphysics(case)
    state = model.initial_state()
    state.number[:] = state.mass[:] = 0.0
    return model, state, case.grid.mass_centres


def test_particles_that_have_left_their_bin_move_and_keep_their_number(idle):
    model, state, centres = idle
    state.number[0, 10], state.mass[0, 0, 10] = 1e3, 1e3 * centres[11]
    assert model.step(state, 0.0) == (0, 0, 1, 0)
    assert state.number[0, 11] == state.number.sum() == 1e3


def test_mass_without_number_stays_in_its_bin(idle):
    model, state, centres = idle
    state.mass[0, 0, 10] = 1e-5
    assert model.step(state, 0.0) == (0, 1, 0, 0)
    assert state.number[0, 10] == approx(1e-5 / centres[10])


def test_negative_water_comes_from_the_vapour_and_a_negative_total_is_counted(idle):
    model, state, _ = idle
    vapour = state.vapour.item()
    state.mass[0, :2, 10] = -1e-9
    assert model.step(state, 0.0) == (2, 0, 0, 1)
    assert state.vapour.item() == vapour - 1e-9
    assert not state.mass.any()
