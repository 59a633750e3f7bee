"""What holds for any process, alone in a column."""

import dataclasses

import numpy as np
import pytest

import parcelbin
from parcelbin.core.categories import AMOUNTS
from parcelbin.model.fields import fields_of
from parcelbin.processes import PROCESSES
from tests.contract import dye
from tests.support import same_bits
from validation.random_cases.checks import rates_add_up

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


@pytest.mark.parametrize("extended", [False, True])
def test_it_acts_and_columns_give_the_same_bits_together_and_apart(path, extended):
    model = parcelbin.Microphysics(parcelbin.load_case(path))
    together = model.initial_state(3, extended=extended)
    together.temperature += [-2.0, 0.0, 1.0]
    together.number *= [0.9, 1.0, 1.1]
    together.mass *= [0.9, 1.0, 1.1]
    start = together.copy()
    model.step(together, 10.0)
    assert any((values != start[name]).any() for name, values in arrays(together).items())
    for index in range(3):
        alone = model.initial_state(extended=extended)
        for name, values in arrays(alone).items():
            values[..., 0] = start[name][..., index]
        model.step(alone, 10.0)
        for name, values in arrays(alone).items():
            np.testing.assert_array_equal(values[..., 0], together[name][..., index], name)


def test_its_rates_add_up_to_the_change_and_leave_no_transport(column, process):
    groups = (group.group_name() for group in process.groups)
    result = parcelbin.run(column(*groups, "rates"), {"forcing": None})
    assert list(rates_add_up(result)) == []
    for name in AMOUNTS:
        kind, _, of = name.partition("_")
        rate = result[f"{kind}_transport{'_number' * (of == 'number')}_rate"]
        assert abs(rate).max() <= 1e-11 * result[name].max(), name


def test_columns_with_cohorts_and_rime_give_the_same_bits_together_and_apart(column):
    groups = "condensation", "freezing", "melting", "scavenging", "coagulation", "sedimentation"
    model = parcelbin.Microphysics(parcelbin.load_case(column(*groups), {"aerosol.kappa": 0.5}))
    together = model.initial_state(3, extended=True)
    together.vapour *= [1.3, 1.4, 1.5]
    apart = [model.initial_state(extended=True) for _ in range(3)]
    for index, alone in enumerate(apart):
        alone.vapour[:, 0] = together.vapour[:, index]
    for state in (together, *apart):
        model.step(state, 10.0)
    assert together["cohort_number"].any()
    for name, values in arrays(together).items():
        np.testing.assert_array_equal(
            np.concatenate([one[name] for one in apart], -1), values, name
        )


def test_the_state_has_just_the_declared_fields(path):
    case = parcelbin.load_case(path)
    state = parcelbin.Microphysics(case).initial_state()
    assert arrays(state).keys() == fields_of(case.without_optional_properties()).keys()
    assert len(vars(state)) == len(dataclasses.fields(state)) == 15
