import numpy as np

import parcelbin
from tests.support import approx, run_despite_warnings
from validation.jacobson_2011 import JACOBSON_RAIN


def equilibrium(settings):
    """Drops above 0.1 mm of diameter [m-3], and their mass-weighted diameter [mm], at the end."""
    end = run_despite_warnings("breakup_box", JACOBSON_RAIN | settings).isel(time=-1)
    number = (end.liquid_number * end.dry_air_density).where(end.bin_radius > 50e-6).sum()
    return float(number), float(2e3 * end.bin_radius.weighted(end.liquid_mass).mean())


def test_rain_reaches_the_equilibrium_of_jacobson_2011_from_any_start():
    """His Fig. 5, as an independent program gives it with 100 bins and steps of 1 s."""
    number, diameter = equilibrium({})
    assert number == approx(2624, rel=0.11)
    assert diameter == approx(2.59, rel=0.04)
    drizzle = {
        "spectrum": "exponential",
        "mass_concentration": 2.054e-3,
        "mean_mass_radius": 2e-4,
        "rain_rate_mm_h": None,
    }
    assert equilibrium({f"liquid.{key}": value for key, value in drizzle.items()}) == approx(
        (number, diameter), rel=0.02
    )


def test_long_steps_keep_the_equilibrium_of_the_default_solver():
    short, long = (
        equilibrium({"coagulation.solver": "log_parabola", "run.dt": dt}) for dt in (1, 60)
    )
    assert long == approx(short, rel=0.025)
    assert short[0] == approx(2847, rel=0.04)  # the independent program with 200 bins


def test_spontaneous_breakup_holds_the_largest_drops():
    times = {"run.dt": 60, "run.t_end": 43200, "run.output_interval": 43200}
    settings = {
        "air.pressure": 101300,
        "breakup.spontaneous": True,
        "coagulation.solver": "log_parabola",
    }
    end = run_despite_warnings("breakup_box", JACOBSON_RAIN | times | settings).isel(time=-1)
    assert end.liquid_mass.where(end.bin_radius > 3e-3).sum() < 0.05 * end.liquid_mass.sum()


def test_large_drops_break_at_srivastavas_rate():
    narrow = {"spectrum": "lognormal", "number_concentration": 1e-6, "geometric_mean_radius": 3e-3}
    narrow |= {"geometric_sd": 1.001, "rain_rate_mm_h": None}
    settings = {f"liquid.{key}": value for key, value in narrow.items()}
    result = parcelbin.run("breakup_box", settings | {"coagulation": None, "run.t_end": 60})
    parents = result.liquid_mass.isel(bin=int(np.argmax(result.liquid_mass.values[0])))
    # Up to 4 % of the fragments' mass stays in their parent's bin.
    assert -np.log(parents[-1] / parents[0]).item() / 60 == approx(7.91e-3, rel=0.05)
