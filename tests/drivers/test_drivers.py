import numpy as np
import pytest

import parcelbin
from parcelbin.config.shipped import shipped_cases
from parcelbin.drivers.column.forcing import MassFlux
from parcelbin.physics.thermodynamics import dry_air_density
from tests.support import approx, assert_balanced, run_despite_warnings


@pytest.mark.parametrize("name", shipped_cases())
@pytest.mark.filterwarnings("ignore:.*starts at 115 %")  # the sounding of KiD's mixed cases
def test_shipped_cases_run_without_warnings_and_again_from_their_own_output(name, write):
    first = parcelbin.run(name, {"run.t_end": 100})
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
    assert (result.deposited_component_mass > 2 * result.settled_mass)[-1].all() == (t_end > 1800)


def test_the_water_of_a_column_at_rest_is_in_its_output_variables():
    """Independent of the model's own budget."""
    settings = {
        "condensation.mass_accommodation": 1,
        "coagulation.coalescence": "unity",
        "run.t_end": 600,
    }
    result = parcelbin.run("rain_shaft", settings)
    water = (result.vapour_mixing_ratio + result.liquid_water) * result.dry_air_density * 50.0
    total = (water.sum("height") + result.accumulated_precipitation).values
    assert total == approx(total[0], rel=1e-12)
    assert (result.air_temperature[-1, :40] < result.air_temperature[0, :40]).all()


@pytest.mark.parametrize("flux", [1.0, -1.0])
def test_a_constant_flux_moves_the_profile_by_its_air_mass(flux):
    settings = {"forcing.shape": "constant", "forcing.mass_flux": flux, "run.t_end": 300}
    result = parcelbin.run("rain_shaft", settings)
    below = np.cumsum(50.0 * result.dry_air_density.values[0])
    vapour = result.vapour_mixing_ratio.values
    assert vapour[-1, 15:45] == approx(
        np.interp(below - 300 * flux, below, vapour[0])[15:45], rel=1e-3
    )


def test_a_dry_parcel_keeps_its_potential_temperature(write):
    result = parcelbin.run(
        write("&run driver='parcel', dt=70, t_end=3000 / &air relative_humidity=0 /")
    )
    theta = (result.air_temperature * (101325 / result.air_pressure) ** (287.05 / 1005)).values
    assert theta == approx(293.15, rel=1e-7)
    assert result.air_temperature[-1] == approx(293.15 - 3000 * 9.80665 / 1005)


def test_steps_land_on_the_output_times_and_the_end():
    result = parcelbin.run("golovin_box", {"run.dt": 7, "run.output_interval": 10, "run.t_end": 25})
    assert result.time.values.tolist() == [0, 10, 20, 25]
    decay = (result.droplet_number / result.droplet_number[0]).values
    assert -np.log(decay) == approx(1.5e-3 * result.time.values, rel=1e-3)


def test_mass_in_the_last_bin_is_warned_of():
    with pytest.warns(parcelbin.ParcelbinWarning, match="last bin.*radius_max"):
        assert_balanced(parcelbin.run("hall_box", {"grid.radius_max": 2e-4}))


def test_a_table_of_times_and_heights_lifts_by_its_integral():
    """Aloft the flux grows evenly to 2, which lifts as much as a constant 1."""
    table = {"shape": "table", "time": [0, 300], "height": [0, 500], "mass_flux": [0, 0, 0, 2]}
    settings = {f"forcing.{key}": value for key, value in table.items()}
    result = parcelbin.run("rain_shaft", settings | {"run.t_end": 300})
    assert_balanced(result)
    below, vapour = (
        np.cumsum(50.0 * result.dry_air_density.values[0]),
        result.vapour_mixing_ratio.values,
    )
    assert vapour[-1, 20:45] == approx(np.interp(below - 300, below, vapour[0])[20:45], rel=1e-3)
    assert vapour[-1].max() <= 0.010  # that of the ground


def test_a_whole_period_of_the_sine_brings_the_air_back():
    settings = {
        "forcing.shape": "sine",
        "forcing.duration": 150,
        "run.t_end": 300,
        "run.output_interval": 150,
    }
    vapour = parcelbin.run("rain_shaft", settings).vapour_mixing_ratio.values[:, 15:45]
    assert (vapour[1] > 1.02 * vapour[0]).all()
    assert vapour[2] == approx(vapour[0], rel=1e-4)


def test_the_vapour_source_adds_up_to_its_rate():
    source = {
        "mass_flux": 0,
        "source_height": [0, 3000],
        "source_weight": [-1, 3],
        "source_rate_mm_h": 2,
    }
    settings = {f"forcing.{key}": value for key, value in source.items()}
    result = parcelbin.run("rain_shaft", settings | {"run.t_end": 900})
    path = 50.0 * (result.vapour_mixing_ratio * result.dry_air_density).sum("height").values
    assert path[-1] - path[0] == approx(0.5, rel=1e-10)


@pytest.mark.parametrize(
    ("name", "height", "time", "speed"),
    [
        ("kid_mixed3", 225, 300, 0.10769),
        ("kid_deep1", 2500, 9, 2.5),
        ("kid_deep2", 5000, 900, 6.6033),
    ],
)
@pytest.mark.filterwarnings("ignore:.*starts at 115 %")
def test_kid_updrafts_have_their_check_values(name, height, time, speed):
    case = parcelbin.load_case(name, {"column.n_levels": 240})
    edge = int(np.argmin(abs(case.layer_edges - height)))
    density = dry_air_density(*case.initial_air(case.layer_edges))[edge]
    assert MassFlux(case).lifted(time - 0.5, time + 0.5)[edge] / density == approx(speed, rel=5e-4)


def test_a_column_has_the_pressure_of_the_standard_atmosphere():
    """U.S. Standard Atmosphere (1976): 288.15 K at sea level, and 6.5 K less for each km."""

    def standard(height):
        temperature = 288.15 - 0.0065 * height
        return temperature, 101325 * (temperature / 288.15) ** 5.25588

    height = np.linspace(0, 11000, 45)
    temperature, pressure = standard(height)
    column = {"height": height, "theta": temperature * (1e5 / pressure) ** (287.05 / 1005)}
    column |= {"vapour": 0 * height, "surface_pressure": 101325, "top": 11000}
    settings = {f"column.{key}": value for key, value in column.items()}
    start = parcelbin.run("rain_shaft", settings | {"run.t_end": 0}).isel(time=0)
    temperature, pressure = standard(start.height.values)
    assert start.air_temperature.values == approx(temperature, abs=0.01)
    assert start.air_pressure.values == approx(pressure, rel=5e-5)
