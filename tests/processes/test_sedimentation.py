import pytest

import parcelbin
from tests.support import approx, assert_balanced


@pytest.mark.parametrize("n_levels", [1, 60])
def test_one_long_step_is_positive_and_conservative(n_levels):
    settings = {"run.dt": 1800, "run.output_interval": 1800, "column.n_levels": n_levels}
    result = parcelbin.run("rain_shaft", settings)
    assert_balanced(result)
    fallen = result.accumulated_precipitation[-1].item()
    assert fallen > 0.9 * result.liquid_water_path[0]
    assert 1800 * result.precipitation_flux[-1].item() == approx(fallen)
