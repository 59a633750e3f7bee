import pytest

import parcelbin
from tests.support import approx, assert_balanced, run_despite_warnings

CLOUD = """&run driver = 'box', dt = 300, t_end = 600 / &air temperature = 298.15 /
    &liquid spectrum = 'exponential', mass_concentration = 1e-3, mean_mass_radius = 1e-5 /"""
GASES = {f"chemistry.{gas}": 1e-9 for gas in ("so2", "h2o2", "o3", "nh3", "hno3")}


def test_the_parcel_of_kreidenweis_2003():
    """Droplets that share their bins are nearly bulk water, for which there is a solution."""
    settings = {"run.output_interval": 649, "condensation.droplets": "bins"}
    result = parcelbin.run("sulfate_parcel", settings)
    assert_balanced(result)
    end = result.isel(time=-1)
    # The paper has 2.17 g/kg. The rest is from that solution, whose heat capacity is dry.
    assert end.liquid_water.item() == approx(2.17e-3, rel=0.02)
    assert end.air_temperature.item() == approx(278.0, abs=0.15)
    assert end.air_pressure.item() == approx(81210, abs=10)
    assert end.sulfate_produced.item() == approx(145e-12, rel=0.01)
    assert end.ph.item() == approx(4.88, abs=0.005)
    assert result.attrs["cloud_base_height"] == approx(98, abs=1)


def test_cohorts_make_the_sulphate_of_that_papers_size_resolved_models():
    result = parcelbin.run(
        "sulfate_parcel", {"run.output_interval": 649, "aerosol.bins_per_mode": 96}
    )
    assert_balanced(result)
    assert 160e-12 < result.sulfate_produced[-1] < 180e-12


def test_pure_water_takes_the_ph_of_carbonic_acid(write):
    """5.639 at 360e-6 atm; here 3 % of the pressure is the vapour's."""
    result = parcelbin.run(write(CLOUD + "&chemistry co2 = 371.6e-6 /"))
    assert result.ph[-1] == approx(5.639, abs=1e-3)


def test_peroxide_divides_between_air_and_cloud_by_henrys_law(write):
    """Dissolved over gaseous is H R T times the water's share of the volume."""
    result = parcelbin.run(write(CLOUD + "&chemistry h2o2 = 1e-9 /"))
    left = result.gas_mole_fraction.values[-1, list(result.gas_name).index("h2o2")]
    assert 1e-9 / left - 1 == approx(7.45e4 * 8.31446 / 101.325 * 298.15 * 1e-6, rel=1e-4)


def test_ammonium_sulfate_gives_off_ammonia_and_turns_acid(write):
    settings = {"components.name": "ammonium_sulfate", "liquid.component_fraction": 1e-5}
    result = parcelbin.run(write(CLOUD + "&chemistry co2 = 0 /"), settings)
    assert_balanced(result)
    assert result.gas_mole_fraction[-1, 3] > 0.0
    assert result.ph[-1] < result.ph[0]


def test_new_sulphate_stays_when_the_cloud_evaporates():
    motion = {"parcel.updraft": [1, 1, -1, -1], "parcel.time": [0, 400, 410, 900], "run.t_end": 900}
    result = parcelbin.run("sulfate_parcel", motion | {"run.dt": 10, "run.output_interval": 900})
    assert_balanced(result)
    end = result.isel(time=-1)
    assert end.liquid_water < 1e-12
    made = end.sulfate_produced.item() * 0.098 / 0.028965
    assert 0.0 < made <= end.aerosol_component_mass[-1].sum() * (1 + 1e-9)


@pytest.mark.parametrize("name", ["bomex_rain", "kid_deep2"])
def test_rain_and_ice_carry_the_products_to_the_ground(name):
    settings = {"column.n_levels": 16, "run.dt": 20, "run.t_end": 2400, "run.output_interval": 1200}
    result = run_despite_warnings(name, GASES | settings)
    assert_balanced(result)
    assert result.deposited_component_mass[-1, -1] > 0.0
