import numpy as np
import pytest

import parcelbin
from tests.support import approx, assert_balanced, run_despite_warnings

CLOUD = """&run driver = 'box', dt = 300, t_end = 600 / &air temperature = 298.15 /
    &liquid spectrum = 'exponential', mass_concentration = 1e-3, mean_mass_radius = 1e-5 /"""
GASES = {f"chemistry.{gas}": 1e-9 for gas in ("so2", "h2o2", "o3", "nh3", "hno3")}


def test_sea_salt_gives_the_ph_of_its_bicarbonate(write):
    settings = {"components.name": "sea_salt", "liquid.component_fraction": 1e-3}
    result = parcelbin.run(write(CLOUD + "&chemistry co2 = 371.6e-6 /"), settings)
    assert result.ph[-1] == approx(-np.log10(4.3e-7 * 3.4e-2 * 360e-6 / (2.3e-3 / 35)), abs=0.01)


def test_processing_opens_a_gap_in_the_dry_spectrum():
    settings = {"run.t_end": 2400, "run.output_interval": 2400, "aerosol.bins_per_mode": 96}
    dry = parcelbin.run("processing_parcel", settings).parcelbin.spectrum("aerosol", dry=True)
    assert (dry[1] / dry[0]).sel(radius=slice(3e-8, 7e-8)).min() < 0.1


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


@pytest.mark.slow
@pytest.mark.parametrize("name", ["bomex_rain", "kid_deep2"])
def test_rain_and_ice_carry_the_products_to_the_ground(name):
    settings = {"column.n_levels": 16, "run.dt": 20, "run.t_end": 2400, "run.output_interval": 1200}
    result = run_despite_warnings(name, GASES | settings)
    assert_balanced(result)
    assert result.deposited_component_mass[-1, -1] > 0.0
