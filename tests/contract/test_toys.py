"""A process from outside the package gets the right bits, budgets and rates in every driver."""

import dataclasses

import numpy as np
import pytest

import parcelbin
from parcelbin.core.process import Scope
from parcelbin.model.splitting_steps import longest_splitting_step
from parcelbin.processes import PROCESSES
from tests.contract import toys
from tests.support import approx, assert_balanced, same_bits
from validation.random_cases.checks import rates_add_up

CONSTANTS = 2.501e6, 3.337e5, 1004.6
DROPS = {"spectrum": "exponential", "mass_concentration": 1e-3, "mean_mass_radius": 1e-5}
STILL = {"run": {"driver": "box", "t_end": 60.0, "output_interval": 30.0}, "liquid": DROPS}
CASES = {
    "one process": ("hall_box", {"run.t_end": 120.0}),
    "box": (STILL, {"condensation": {}, "coagulation": {}, "air.relative_humidity": 0.98}),
    "moving column": ("bomex_rain", {"run.t_end": 360.0, "column.n_levels": 12}),
    "warm rain": ("kid_warm1", {"run.t_end": 360.0, "column.n_levels": 30}),
}
HOSTS = {
    "plain": ({}, {}),
    "constants": ({"constants": CONSTANTS}, {}),
    "partial cloud": ({"constants": CONSTANTS, "moist_air": True}, {"cloud_fraction": 0.4}),
}

pytestmark = pytest.mark.filterwarnings("ignore::parcelbin.ParcelbinWarning")


@pytest.fixture(autouse=True, params=["first", "among", "last"])
def _installed(request):
    had = list(PROCESSES)
    at = {"first": 0, "among": 3, "last": len(had)}[request.param]
    PROCESSES[at:at] = toys.IDLE, toys.COOL, toys.SINK
    yield
    PROCESSES[:] = had


def run(name, *groups):
    case, settings = CASES[name]
    return parcelbin.run(case, settings | {group: {} for group in groups})


def stepped(host, groups, extended=False):
    """The state of a host before and after a minute, and its model."""
    options, subgrid = HOSTS[host]
    case = parcelbin.load_case(STILL | {"run": {"driver": "host"}}, {name: {} for name in groups})
    model = parcelbin.Microphysics(case, **options)
    state = model.initial_state(2, n_levels=3, extended=extended)
    before = state.copy()
    model.step(state, 60.0, **subgrid)
    return before, state, model


@pytest.mark.parametrize("name", CASES)
def test_an_idle_process_changes_no_bit_of_a_run(name):
    plain, idle = run(name, "rates"), run(name, "rates", "idling")
    plain = plain.drop_vars("restart_values")
    same_bits(idle[list(plain)], plain)
    assert not idle.cloud_idling_rate.any()


@pytest.mark.parametrize("host", HOSTS)
def test_an_idle_process_changes_no_bit_of_a_host(host):
    groups = "condensation", "coagulation", "sedimentation"
    plain, idle = stepped(host, groups)[1], stepped(host, (*groups, "idling"))[1]
    for name, values in vars(plain).items():
        np.testing.assert_array_equal(idle[name], values, name)


@pytest.mark.parametrize("scope", Scope)
@pytest.mark.parametrize("host", HOSTS)
def test_a_host_keeps_the_heat_of_a_source(host, scope):
    PROCESSES[PROCESSES.index(toys.COOL)] = dataclasses.replace(toys.COOL, scope=scope)
    before, after, _ = stepped(host, ("cooling", "coagulation"))
    assert after.temperature - before.temperature == approx(-60.0 * toys.COOLING, rel=1e-9)
    assert after["added_heat"] == approx(-60.0 * toys.COOLING * 1020.0, rel=0.02)


@pytest.mark.parametrize("name", ["box", "moving column"])
def test_the_energy_budget_counts_a_source(name):
    plain, cooled = run(name), run(name, "cooling")
    assert_balanced(cooled)
    assert abs(cooled.energy_budget_residual).max() < 1e-13
    assert cooled.air_temperature[-1].mean() < plain.air_temperature[-1].mean() - 0.01
    capacity = 1005.0 + 1850.0 * cooled.vapour_mixing_ratio + 4220.0 * cooled.liquid_water
    expected = -toys.COOLING * capacity.integrate("time").values
    assert cooled.added_heat[-1].values == approx(expected, rel=2e-3)


def test_a_sink_in_a_closed_box_has_its_own_rate_and_leaves_no_transport():
    result = parcelbin.run(STILL, {"sink": {}, "rates": {}})
    assert_balanced(result)
    for amount, rate in (("cloud_water", "sink_rate"), ("cloud_number", "sink_number_rate")):
        held = result[amount][0, 0].item() * np.exp(-toys.LOSS * result.time.values)
        assert result[f"cloud_{rate}"].values[1:, 0] == approx(np.diff(held) / 30.0, rel=1e-10)
    assert abs(result.cloud_transport_rate).max() < 1e-18


def test_a_sink_in_a_moving_column_closes_its_budgets_and_takes_its_share():
    result = run("moving column", "sink", "rates")
    assert_balanced(result)
    assert list(rates_add_up(result)) == []
    air = result.dry_air_density[0]
    removed = (result.removed_mass[-1].isel(component=0) * air).sum().item()
    rate = ((result.cloud_sink_rate + result.rain_sink_rate).squeeze() * air).sum("height")
    assert -(rate * result.time.diff("time")).sum().item() == approx(removed, rel=1e-10)
    held = (result.liquid_water * air).sum("height").integrate("time").item()
    assert removed == approx(toys.LOSS * held, rel=0.1)


@pytest.mark.parametrize("host", HOSTS)
def test_a_host_gets_the_rate_of_a_sink_and_no_false_heat(host):
    before, after, model = stepped(host, ("sink", "rates"))
    rates, (had, has) = model.take_rates(after, 60.0), map(model.to_bulk, (before, after))
    assert has["cloud_water"] == approx(had["cloud_water"] * np.exp(-60.0 * toys.LOSS))
    assert 60.0 * rates["cloud_sink_rate"][0] == approx(has["cloud_water"] - had["cloud_water"])
    np.testing.assert_array_equal(after.temperature, before.temperature)


def test_the_splitting_takes_the_least_step_that_is_declared():
    case, settings = CASES["warm rain"]
    assert longest_splitting_step(parcelbin.load_case(case, {"idling": {}})) == 30.0
    PROCESSES[PROCESSES.index(toys.IDLE)] = dataclasses.replace(toys.IDLE, longest_step=lambda _: 2)
    assert longest_splitting_step(parcelbin.load_case(case, settings | {"idling": {}})) == 2.0


def test_emission_in_a_box_does_not_take_the_step_of_falling_rain():
    source = {"component": "dust", "number_rate": 1, "geometric_mean_radius": 1e-6}
    settings = {f"emission.{key}": value for key, value in (source | {"geometric_sd": 1.5}).items()}
    assert longest_splitting_step(parcelbin.load_case("smoke_box", settings)) == 10.0
