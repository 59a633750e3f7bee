"""Charge from rebounds, and the flashes of a column."""

import numpy as np
import pytest

import parcelbin
from parcelbin.physics import electrification
from tests.support import approx, assert_balanced, run_despite_warnings


@pytest.mark.parametrize(
    ("celsius", "accretion", "size", "speed", "femtocoulombs"),
    [
        (-10, 3, 1e-4, 3, 8.51),
        (-20, 1.5, 1e-4, 3, -8.13),
        (-20, 5, 3e-4, 5, 683),
        (-30, 1, 3e-4, 5, -375),
        (-20, 0.05, 1e-4, 3, 0),
        (-41, 3, 1e-4, 3, 0),
    ],
)
def test_a_rebound_has_the_charge_of_saunders_peck_1998(
    celsius, accretion, size, speed, femtocoulombs
):
    factor = electrification.charge_factor(np.float64(accretion), np.float64(273.15 + celsius))
    found = electrification.rebound_charge(factor, np.float64(size), speed)
    assert 1e15 * found == approx(femtocoulombs, rel=2e-3)


@pytest.mark.parametrize(("droplets", "sign"), [(1e8, -1), (5e8, 1)])
def test_graupel_gains_that_charge_in_each_rebound(droplets, sign):
    def one_size(number, radius):
        return {
            "spectrum": "lognormal",
            "number_concentration": number,
            "geometric_mean_radius": radius,
            "geometric_sd": 1.001,
        }

    case = {
        "run": {"driver": "box", "dt": 0.01, "t_end": 0.01},
        "air": {"temperature": 253.15, "pressure": 5e4},
        "liquid": one_size(droplets, 1e-5),
        "ice": one_size(1e3, 3e-5),
        "graupel": one_size(1, 1e-3),
        "coagulation": {"kernel": "geometric"},
        "charging": {},
    }
    result = run_despite_warnings(case, {})
    start = result.isel(time=0)
    ice, graupel = (
        start.isel(bin=start[f"{name}_number"].argmax("bin")) for name in ("ice", "graupel")
    )
    accretion = np.float64(droplets * 4e6 / 3 * np.pi * 1e-15 * graupel.graupel_fall_speed.item())
    each = electrification.rebound_charge(
        electrification.charge_factor(accretion, np.float64(253.15)),
        ice.ice_dimension.values,
        (graupel.graupel_fall_speed - ice.ice_fall_speed).item(),
    )
    gained = result.graupel_charge[-1].sum().item()
    assert np.sign(gained) == sign
    assert gained == approx(0.01 * each * start.rebound_rate[4].item(), rel=0.03)
    assert result.ice_charge[-1].sum().item() == approx(-gained, rel=1e-12)


def test_a_steady_current_flashes_at_the_rate_of_gauss_law():
    """1e-8 A m-2 in air of 0.7 kg m-3: the first flash after 144 s, and then 1.39 a minute."""
    case = {"run": {"driver": "host"}, "ice": {}, "coagulation": {}, "charging": {}}
    model = parcelbin.Microphysics(parcelbin.load_case(case))
    state, times = model.initial_state(n_levels=2), []
    state.dry_air_density[:] = 0.7
    for second in range(1, 900):
        state["properties"][1, 0, 0, :, 0] += np.array([-1e-8, 1e-8]) / 0.7
        model.step(state, 1.0)
        times += [second] * int(state["flash_count"].item() - len(times))
    assert times[0] == 144
    assert 60 / np.diff(times).mean() == approx(1.39, rel=0.02)


@pytest.mark.slow
def test_a_storm_gets_a_dipole_and_keeps_its_charge():
    settings = {
        "charging": {},
        "column.n_levels": 16,
        "grid.bins_per_doubling": 1,
        "run.t_end": 1800,
    }
    result = run_despite_warnings(
        "kid_deep2", settings | {"run.output_interval": 300, "scavenging": {}}
    )
    assert_balanced(result)
    assert abs(result.charge_budget_residual).max() < 1e-11
    assert result.charge_density.min() < -1e-11 < 1e-11 < result.charge_density.max()
    end = result.isel(time=-1)
    rise = np.diff(end.electric_field) / np.diff(end.height)
    mean = 0.5 * (end.charge_density.values[1:] + end.charge_density.values[:-1])
    assert 8.8541878e-12 * rise == approx(mean, abs=1e-6 * abs(mean).max())
