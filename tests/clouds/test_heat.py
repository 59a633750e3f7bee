"""The heat capacity of moist air and its condensate, in whole runs."""

import numpy as np
import pytest

import parcelbin
from tests.support import approx
from validation.parcels import CLEAN, kelvin_from_adiabat
from validation.steady_ascent import run_ascent


@pytest.mark.parametrize("layers", ["moving", "fixed"])
def test_a_column_in_ascent_follows_the_reversible_adiabat(layers):
    deep = {"column.top": 6000.0, "column.height": [0, 500, 600, 6000], "column.n_levels": 60}
    deep |= {"column.theta": [300.0, 300.0, 301.0, 330.0], "column.vapour": [0.016, 0.016, 0.01, 0]}
    result = run_ascent(4.0, CLEAN, 100.0, deep | {"run.t_end": 2500.0, "column.layers": layers})
    profile = result.isel(time=-1, height=[0, 50])
    assert abs(kelvin_from_adiabat(profile)) < 0.1


def test_a_buoyant_parcel_in_its_own_well_mixed_air_keeps_its_speed(write):
    """Such air cools by g (1 + r)/c_p a metre, with the c_p of moist air."""
    heights, vapour = np.linspace(0.0, 1500.0, 16), 0.012
    capacity, gas_constant = 1005.0 + 1850.0 * vapour, 287.05 + 461.5 * vapour
    cooled = 1.0 - 9.80665 * (1 + vapour) * heights / (capacity * 310.0)
    theta = 310.0 * cooled ** (1.0 - capacity / gas_constant * 287.05 / 1005.0)
    text = """&run driver = 'parcel', t_end = 1000. / &parcel buoyant = .true., updraft = 1. /
        &air temperature = 310., relative_humidity = 0.3039 /"""
    around = {"environment.height": heights, "environment.theta": theta}
    result = parcelbin.run(write(text), around | {"environment.vapour": [vapour] * 16})
    assert result.vapour_mixing_ratio[0].item() == approx(vapour, rel=1e-3)
    assert result.updraft.values == approx(1.0, rel=0.03)


def test_rain_carries_its_heat_down_and_out_of_the_column():
    """Enthalpy by hand, from zero at 0 C. Without the drops' heat it would be off by 1e-4."""
    settings = {"liquid.spectrum": "marshall_palmer", "liquid.rain_rate_mm_h": 50.0}
    settings |= {"liquid.layer_base": 1500.0, "column.n_levels": 30, "forcing": None}
    model = parcelbin.Microphysics(parcelbin.load_case("bomex_rain", settings))
    state = model.initial_state(extended=True)

    def enthalpy():
        celsius, vapour = state.temperature - 273.15, state.vapour
        liquid = sum(one.sum(axis=0) for one in (state.mass[0, 0], state.aerosol_mass[0]))
        capacity = (
            1005.0 + 1850.0 * vapour + 4220.0 * (liquid + state["cohort_mass"][0].sum(axis=0))
        )
        return ((capacity * celsius + 2.501e6 * vapour) * state.dry_air_density).sum() * 100.0

    had, left = enthalpy(), 0.0
    for _ in range(100):
        model.step(state, 5.0)
        left += 5.0 * state.precipitation_flux.item() * 4220.0 * (state.temperature[0, 0] - 273.15)
    assert state.deposited_mass[0, 0, 0] > 0.5
    assert enthalpy() + left == approx(had, rel=1e-12)
