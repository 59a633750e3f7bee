"""The processes meet within a long step, in a run and for a host."""

import numpy as np
import pytest

import parcelbin
from tests.support import approx

GLACIATING = """
&run driver = 'box', t_end = 1800., output_interval = 1800. /
&air temperature = 258., pressure = 60000. /
&liquid spectrum = 'lognormal', number_concentration = 1e8, geometric_mean_radius = 8e-6,
        geometric_sd = 1.3 /
&condensation /
&freezing /
"""
BY_IMMERSION = {"air.temperature": 248.0, "freezing.nucleation": "none"}


@pytest.mark.parametrize("settings", [{}, BY_IMMERSION])
def test_a_cloud_glaciates_alike_at_any_step(write, settings):
    short, long = (
        parcelbin.run(write(GLACIATING), settings | {"run.dt": dt}).isel(time=-1)
        for dt in (1, 1800)
    )
    assert long.ice_water.item() == approx(short.ice_water.item(), rel=0.02)
    assert long.ice_number.sum().item() == approx(short.ice_number.sum().item(), rel=0.02)


def test_coupling_once_lets_new_crystals_wait_for_the_next_step(write):
    result = parcelbin.run(write(GLACIATING), {"run.dt": 1800, "run.coupling": "once"})
    assert result.ice_water[-1] < 1e-7


def test_a_fixed_time_scheme_cannot_be_divided():
    settings = {"coagulation.time_scheme": "euler", "run.coupling": "auto"}
    with pytest.raises(parcelbin.InputError, match="Remove one of the two"):
        parcelbin.load_case("kid_warm1", settings)


@pytest.mark.slow
@pytest.mark.parametrize("extended", [False, True])
def test_a_host_that_cools_its_air_gets_the_same_rain_at_any_step(extended):
    case = parcelbin.load_case("kid_warm1", {"column.n_levels": 20, "column.fixed_theta": False})
    model, found = parcelbin.Microphysics(case), []
    for dt in (2.0, 1800.0):
        state, landed = model.initial_state(extended=extended), 0.0
        for time in np.arange(0.0, 3600.0, dt):
            before = tuple(values.copy() for values in state.air)
            state.temperature[:10] -= 6.0 * dt / 1800.0 * (time < 1800.0)
            model.step(state, dt, air_before=before)
            landed += dt * state.precipitation_flux.item()
        assert landed == approx(state.deposited_mass[0, 0, 0], rel=1e-10)
        assert (state.pressure == model.initial_state().pressure).all()
        found.append(landed)
    assert found[0] > 0.05
    assert found[1] == approx(found[0], rel=0.03)


def test_a_thick_cloud_takes_shorter_turns_without_touching_its_neighbour():
    rain = {
        "liquid.spectrum": "marshall_palmer",
        "liquid.rain_rate_mm_h": 10,
        "column.n_levels": 60,
    }
    model = parcelbin.Microphysics(parcelbin.load_case("kid_warm1", rain))
    pair, thin, thick = (model.initial_state(n_columns) for n_columns in (2, 1, 1))
    for state in (pair, thick):
        state.number[..., -1] *= 12.0
        state.mass[..., -1] *= 12.0
    model.step(pair, 15.0)
    model.step(thin, 15.0)
    for _ in range(2):  # 7 g m-3 take turns of at most 8.6 s
        model.step(thick, 7.5)
    assert (pair.mass[..., :1] == thin.mass).all()
    assert (pair.mass[..., 1:] == thick.mass).all()
