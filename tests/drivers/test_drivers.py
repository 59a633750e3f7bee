import numpy as np
import pytest

import parcelbin
from parcelbin.config.shipped import shipped_cases
from tests.support import assert_balanced, run_despite_warnings


@pytest.mark.parametrize("name", shipped_cases())
def test_shipped_cases_run_without_warnings_and_again_from_their_own_output(name, write):
    first = parcelbin.run(name, {"run.t_end": 150})
    assert_balanced(first)
    assert first.equals(parcelbin.run(write(first.attrs["namelist"])))


@pytest.mark.parametrize(("dt", "t_end"), [(0.1, 300), (37, 3600), (1800, 3600)])
def test_the_column_balances_at_any_step(dt, t_end):
    settings = {
        "run.dt": dt,
        "run.t_end": t_end,
        "run.output_interval": 1800,
        "column.n_levels": 24,
    }
    result = run_despite_warnings("bomex_rain", settings)
    assert_balanced(result)
    assert result.liquid_water_path[-1] > 0.0
    assert (result.deposited_component_mass[-1] > 0.0).all() == (t_end > 1800)


def test_the_water_of_a_column_at_rest_is_in_its_output_variables():
    """Independent of the model's own budget."""
    settings = {
        "condensation.mass_accommodation": 1,
        "coagulation.kernel": "hall",
        "run.t_end": 600,
    }
    result = parcelbin.run("rain_shaft", settings)
    water = (result.vapour_mixing_ratio + result.liquid_water) * result.dry_air_density * 50.0
    total = (water.sum("height") + result.accumulated_precipitation).values
    assert total == pytest.approx(total[0], rel=1e-12)
    assert (result.air_temperature[-1, :40] < result.air_temperature[0, :40]).all()


@pytest.mark.parametrize("flux", [1.0, -1.0])
def test_a_constant_flux_moves_the_profile_by_its_air_mass(flux):
    settings = {"forcing.shape": "constant", "forcing.mass_flux": flux, "run.t_end": 300}
    result = parcelbin.run("rain_shaft", settings)
    below = np.cumsum(50.0 * result.dry_air_density.values[0])
    vapour = result.vapour_mixing_ratio.values
    assert vapour[-1, 15:45] == pytest.approx(
        np.interp(below - 300 * flux, below, vapour[0])[15:45], rel=1e-3
    )


def test_a_dry_parcel_keeps_its_potential_temperature(write):
    result = parcelbin.run(
        write("&run driver='parcel', dt=70, t_end=3000 / &air relative_humidity=0 /")
    )
    theta = (result.air_temperature * (101325 / result.air_pressure) ** (287.05 / 1005)).values
    assert theta == pytest.approx(293.15, rel=1e-7)
    assert result.air_temperature[-1] == pytest.approx(293.15 - 3000 * 9.80665 / 1005)


def test_steps_land_on_the_output_times_and_the_end():
    result = parcelbin.run("golovin_box", {"run.dt": 7, "run.output_interval": 10, "run.t_end": 25})
    assert result.time.values.tolist() == [0, 10, 20, 25]
    decay = (result.droplet_number / result.droplet_number[0]).values
    assert -np.log(decay) == pytest.approx(1.5e-3 * result.time.values, rel=1e-3)


def test_mass_in_the_last_bin_is_warned_of():
    with pytest.warns(parcelbin.ParcelbinWarning, match="last bin.*radius_max"):
        assert_balanced(parcelbin.run("hall_box", {"grid.radius_max": 2e-4}))
