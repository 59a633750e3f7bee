import numpy as np
import pytest

import parcelbin
from tests.support import run_despite_warnings


def equilibrium(settings):
    """Drops above 0.1 mm of diameter [m-3], and their mass-weighted diameter [mm], after 2 h."""
    common = {"run.t_end": 7200, "coagulation.kernel": "geometric", "breakup.spontaneous": False}
    end = run_despite_warnings(
        "breakup_box", common | {"run.output_interval": 7200} | settings
    ).isel(time=-1)
    number = (end.liquid_number * end.dry_air_density).where(end.bin_radius > 50e-6).sum()
    return float(number), float(2e3 * end.bin_radius.weighted(end.liquid_mass).mean())


@pytest.mark.parametrize("dt", [2, 60])
def test_rain_reaches_the_equilibrium_of_jacobson_2011(dt):
    """His Fig. 5, as an independent program gives it with 200 bins and steps of 1 s."""
    number, diameter = equilibrium({"run.dt": dt})
    assert number == pytest.approx(2847, rel=0.1)
    assert diameter == pytest.approx(2.58, rel=0.04)


def test_large_drops_break_at_srivastavas_rate():
    narrow = {"spectrum": "lognormal", "number_concentration": 1e-6, "geometric_mean_radius": 3e-3}
    narrow |= {"geometric_sd": 1.001, "rain_rate_mm_h": None}
    settings = {f"liquid.{key}": value for key, value in narrow.items()}
    result = parcelbin.run("breakup_box", settings | {"coagulation": None, "run.t_end": 60})
    parents = result.liquid_mass.isel(bin=int(np.argmax(result.liquid_mass.values[0])))
    # Up to 4 % of the fragments' mass stays in their parent's bin.
    assert -np.log(parents[-1] / parents[0]).item() / 60 == pytest.approx(7.91e-3, rel=0.05)
