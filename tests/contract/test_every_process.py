"""What holds for any process, alone in a column."""

import dataclasses

import numpy as np
import pytest

import parcelbin
from parcelbin.core.categories import NAMES
from parcelbin.model.fields import fields_of
from parcelbin.processes import PROCESSES
from tests.contract import dye
from tests.support import same_bits

pytestmark = pytest.mark.filterwarnings("ignore::parcelbin.ParcelbinWarning")


@pytest.fixture(params=[*PROCESSES, dye.PROCESS], ids=lambda process: process.name)
def process(request):
    return request.param


@pytest.fixture
def path(column, process):
    return column(*(group.group_name() for group in process.groups))


def arrays(state):
    return vars(state) | state.further


def test_its_budgets_close(path):
    result = parcelbin.run(path)
    residuals = [name for name in result if name.endswith("_budget_residual")]
    assert len(residuals) >= 3
    for name in residuals:
        assert abs(result[name]).max() < 1e-12, name


def test_a_restart_gives_the_same_bits(path, tmp_path):
    parcelbin.run(path, {"run.t_end": 20}).to_netcdf(tmp_path / "first.nc")
    same_bits(parcelbin.run(path, restart=tmp_path / "first.nc"), parcelbin.run(path))


def test_it_acts_and_columns_give_the_same_bits_together_and_apart(path):
    model = parcelbin.Microphysics(parcelbin.load_case(path))
    together = model.initial_state(3)
    together.temperature += [-2.0, 0.0, 1.0]
    together.number *= [0.9, 1.0, 1.1]
    together.mass *= [0.9, 1.0, 1.1]
    start = together.copy()
    model.step(together, 10.0)
    assert any((values != start[name]).any() for name, values in arrays(together).items())
    for index in range(3):
        alone = model.initial_state()
        for name, values in arrays(alone).items():
            values[..., 0] = start[name][..., index]
        model.step(alone, 10.0)
        for name, values in arrays(alone).items():
            np.testing.assert_array_equal(values[..., 0], together[name][..., index], name)


def amount(case, state, place, quantity):
    """In each cell."""
    if place not in (*NAMES, "aerosol"):
        return state[place]
    names = [substance.name for substance in case.components]
    field, names = ("mass", names) if quantity in names else ("properties", case.properties)
    held = state[f"aerosol_{field}"] if place == "aerosol" else state[field][NAMES.index(place)]
    return held[names.index(quantity)].sum(axis=0)


@pytest.mark.parametrize(
    "process", [one for one in (*PROCESSES, dye.PROCESS) if one.rates], ids=lambda one: one.name
)
def test_its_rates_add_up_to_the_change(path, process):
    case = parcelbin.load_case(path)
    model = parcelbin.Microphysics(case)
    state = model.initial_state()
    start = state.copy()
    for _ in range(3):
        model.step(state, 10.0)
    gains = {}
    for rate in process.rates:
        assert state[rate.name].any(), rate.name
        for place, sign in ((rate.source, -1.0), (rate.target, 1.0)):
            if place:
                key = place, rate.quantity
                gains[key] = gains.get(key, 0.0) + sign * state[rate.name]
    for key, gain in gains.items():
        change = amount(case, state, *key) - amount(case, start, *key)
        np.testing.assert_allclose(gain, change, rtol=1e-10, err_msg=str(key))


def test_the_state_has_just_the_declared_fields(path):
    case = parcelbin.load_case(path)
    state = parcelbin.Microphysics(case).initial_state()
    assert arrays(state).keys() == fields_of(case).keys()
    assert len(vars(state)) == len(dataclasses.fields(state)) == 15
