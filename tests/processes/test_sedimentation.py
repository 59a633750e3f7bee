import pytest

import parcelbin
from tests.support import approx, assert_balanced
from validation.rain_shaft import arrival_errors


@pytest.mark.parametrize("dt", [1, 5, 15])
def test_half_of_each_size_arrives_when_its_fall_speed_says(dt):
    errors = arrival_errors(parcelbin.run("rain_shaft", {"run.dt": dt}))
    assert errors.size == 30
    assert abs(errors).max() < 0.0011


@pytest.mark.parametrize("n_levels", [1, 60])
def test_one_long_step_is_positive_and_conservative(n_levels):
    settings = {"run.dt": 1800, "run.output_interval": 1800, "column.n_levels": n_levels}
    result = parcelbin.run("rain_shaft", settings)
    assert_balanced(result)
    fallen = result.accumulated_precipitation[-1].item()
    assert fallen > 0.9 * result.liquid_water_path[0]
    assert 1800 * result.precipitation_flux[-1].item() == approx(fallen)
