import dataclasses

import numpy as np
import pytest

import parcelbin


@pytest.fixture(scope="module")
def case():
    rain = {
        "liquid.spectrum": "marshall_palmer",
        "liquid.rain_rate_mm_h": 10,
        "liquid.layer_base": 1000,
    }
    return parcelbin.load_case("bomex_rain", rain | {"column.n_levels": 9})


def columns(state, chosen):
    return parcelbin.State(
        **{name: array[..., chosen].copy() for name, array in vars(state).items()}
    )


def test_bits_depend_on_neither_threads_nor_neighbours_nor_earlier_calls(case):
    model = parcelbin.Microphysics(case, threads=3)
    whole, random = model.initial_state(7), np.random.default_rng(3)
    whole.temperature -= random.uniform(0, 6, whole.temperature.shape)
    parts = {column: columns(whole, [column]) for column in (6, 0, 3)}
    other = parcelbin.Microphysics(case, threads=1)
    for _ in range(3):
        model.step(whole, 20.0)
        for part in parts.values():
            other.step(part, 20.0)
    for column, part in parts.items():
        for name, values in vars(columns(whole, [column])).items():
            assert np.array_equal(values, getattr(part, name)), name


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("temperature", 20.0),
        ("vapour", np.nan),
        ("number", -1e9),
        ("mass", -9999.0),
        ("aerosol_mass", np.nan),
        ("mass", np.inf),
    ],
)
def test_an_impossible_state_is_refused_unchanged(case, name, value):
    model = parcelbin.Microphysics(case)
    state = model.initial_state(3)
    getattr(state, name)[..., 4, 2] = value
    before = state.copy()
    with pytest.raises(ValueError, match=f"{name} .* level 4 of column 2"):
        model.step(state, 1.0)
    np.testing.assert_equal(vars(state), vars(before))


@pytest.mark.parametrize("spoil", [np.float32, np.asfortranarray, lambda array: array[:, 1:]])
def test_an_array_of_another_layout_is_refused(case, spoil):
    model = parcelbin.Microphysics(case)
    state = model.initial_state(2)
    with pytest.raises(ValueError, match="C-contiguous float64"):
        model.step(dataclasses.replace(state, number=spoil(state.number)), 1.0)


@pytest.mark.parametrize("dt", [-1.0, np.nan, np.inf])
def test_an_impossible_step_is_refused(case, dt):
    model = parcelbin.Microphysics(case)
    with pytest.raises(ValueError, match="dt"):
        model.step(model.initial_state(), dt)


@pytest.mark.parametrize("name", ["case", "source"])
def test_the_first_argument_has_two_names(name):
    given = {name: "hall_box", "overrides": {"run.t_end": 0.0}}
    assert parcelbin.run(**given).namelist == parcelbin.load_case(**given).namelist
    with pytest.raises(parcelbin.InputError, match="has no list of values"):
        parcelbin.sweep(**given, vary={"run.dt": 1.0})
    for call in (parcelbin.run, parcelbin.load_case, parcelbin.sweep):
        with pytest.raises(TypeError, match="Give the case once"):
            call("hall_box", case="hall_box")
