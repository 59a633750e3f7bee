import numpy as np
import pytest

import parcelbin
from tests.support import approx, assert_balanced, run_despite_warnings

SCHEME = {"coagulation.solver": "jacobson", "coagulation.time_scheme": "euler"}


@pytest.mark.parametrize("dt", [1e-3, 60, 1800, 1e6])
def test_the_scheme_is_positive_and_conservative_at_any_step(dt):
    times = {"run.dt": dt, "run.t_end": 5 * dt, "run.output_interval": dt}
    result = run_despite_warnings("hall_box", SCHEME | times)
    assert_balanced(result)
    assert result.liquid_water.values == approx(result.liquid_water[0].item(), rel=1e-13)
    assert (np.diff(result.droplet_number) < 0).all()


def test_one_step_is_his_equation_36():
    """Three doubling bins, with the first alone filled and kernel * number * step = 1.

    The first keeps 1/2. The second gets 1/2 and passes on 2/3 of what collides, so it keeps 3/10.
    """
    grid = {"grid.radius_min": 1e-5, "grid.radius_max": 2e-5, "grid.n_bins": 3, "liquid": None}
    case = parcelbin.load_case("golovin_box", SCHEME | grid | {"coagulation.kernel": "constant"})
    model = parcelbin.Microphysics(case)
    state = model.initial_state()
    state.number[0, 0] = 1e8 / state.dry_air_density
    state.mass[0, 0, 0] = state.number[0, 0] * case.grid.mass_centres[0]
    model.step(state, 100.0)
    assert state.mass.ravel() / state.mass.sum() == approx([0.5, 0.3, 0.2], rel=1e-12)


def test_one_step_among_three_categories():
    """The same grid, with half as much ice as liquid in the first bin, by another program."""
    grid = {"grid.radius_min": 1e-5, "grid.radius_max": 2e-5, "grid.n_bins": 3, "liquid": None}
    settings = {"coagulation.kernel": "constant", "ice.spectrum": "none"}
    case = parcelbin.load_case("golovin_box", SCHEME | grid | settings)
    model = parcelbin.Microphysics(case)
    state = model.initial_state()
    state.number[:2, 0, 0, 0] = np.array([1e8, 0.5e8]) / state.dry_air_density.item()
    state.mass[:, 0, 0] = state.number[:, 0] * case.grid.mass_centres[0]
    unit = state.mass[0].sum()
    model.step(state, 100.0)
    expected = [0.4, 0.184615, 0.082051, 0.2, 0.042857, 0.007143, 0.0, 0.222527, 0.360806]
    assert state.mass.ravel() / unit == approx(expected, abs=1e-6)


def test_long_automatic_steps_give_what_his_own_give_when_short():
    """In every component, while rain forms and freezes within minutes."""

    def after_three_minutes(scheme, dt):
        case = parcelbin.load_case("gcm_cell", {"coagulation.time_scheme": scheme})
        model = parcelbin.Microphysics(case)
        state = model.initial_state()
        for _ in range(round(180 / dt)):
            model.step(state, dt)
        return state

    long, short = after_three_minutes("auto", 60.0), after_three_minutes("euler", 0.1)
    assert long.number[0].sum() == approx(short.number[0].sum(), rel=0.009)
    misplaced = abs(long.mass - short.mass).sum(axis=(0, 2)) / short.mass.sum(axis=(0, 2))
    assert misplaced.max() < 0.011
