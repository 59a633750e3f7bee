"""What several tests, and the validation script, share."""

import sys
import time
import warnings
from pathlib import Path

import numpy as np

import parcelbin
from parcelbin.bulk.comparison import COLLECTED_RADII, COLLECTOR_RADII
from parcelbin.constants import WATER_SPHERE
from parcelbin.physics.fall_speed import drag_terms, fall_speed
from parcelbin.physics.pairs import DropPairs
from parcelbin.processes.collisions.coagulation.contract import Update
from parcelbin.processes.collisions.coagulation.solvers import SOLVERS
from parcelbin.results import accuracy

CONSERVATIVE = [name for name, solver in SOLVERS.items() if solver.update != Update.NET]
REFERENCE = Path(__file__).parent / "reference"

# The case activation_parcel with other updrafts [m s-1] and modes (cm-3, um, width, kappa), and its
# peak supersaturation [%], droplets [mg-1] and water [g kg-1] in an independent solution with 500
# moving sections for each mode.
ACTIVATION = [
    (0.5, [(100, 0.05, 1.4, 0.61)], (0.4250, 93.43, 0.2318)),
    (1.0, [(1000, 0.05, 2.0, 0.61)], (0.2879, 652.3, 0.2332)),
    (1.0, [(850, 0.015, 1.6, 0.54), (10, 0.85, 1.2, 1.2)], (0.5625, 147.8, 0.2316)),
    (2.0, [(300, 0.08, 1.6, 1.28)], (0.5502, 290.8, 0.2282)),
]


def read_reference(name):
    lines = [line for line in (REFERENCE / name).read_text().splitlines() if line[0] != "#"]
    return np.genfromtxt(lines, delimiter=",", names=True, dtype=None, encoding="utf-8")


def ignoring_warnings():
    return warnings.catch_warnings(action="ignore", category=parcelbin.ParcelbinWarning)


def run_despite_warnings(case, overrides):
    with ignoring_warnings():
        return parcelbin.run(case, overrides)


def pair(small_radius, large_radius):
    """In air of 20 C at sea level."""
    return DropPairs(np.atleast_1d(small_radius), np.atleast_1d(large_radius), 293.15, 101325.0)


def moments(result, mass=None):
    """M0, M2 and M3 per m3 as (time, order), of the result's spectra or of others on its grid."""
    return accuracy.moments(
        accuracy.mass_spectra(result) if mass is None else mass, result.bin_mass.values
    )


def hall_spectra():
    """(10 to 60 min, bin): the converged solution of hall_box, on 8 bins per doubling."""
    table = read_reference("hall_converged_spectrum.csv")
    return np.array([table[name] for name in table.dtype.names[1:]])


def hall_errors(bins_per_doubling, overrides=()):
    """The worst relative errors of M0, M2 and M3 over the hour of hall_box."""
    settings = {"grid.bins_per_doubling": bins_per_doubling, "run.output_interval": 600.0}
    result = run_despite_warnings("hall_box", settings | dict(overrides)).isel(time=slice(1, None))
    summed = accuracy.coarsened(hall_spectra(), 8 // bins_per_doubling, result.sizes["bin"])
    return np.abs(moments(result) / moments(result, summed) - 1.0).max(axis=0)


def activation_run(updraft, modes, rise_per_step, overrides=()):
    number, radius, width, kappa = np.array(modes).T
    settings = {
        "parcel.updraft": updraft,
        "run.dt": rise_per_step / updraft,
        "run.t_end": 160.0 / updraft,
        "run.output_interval": 160.0 / updraft,
        "aerosol.component": None,
        "aerosol.number_concentration": 1e6 * number,
        "aerosol.geometric_mean_radius": 1e-6 * radius,
        "aerosol.geometric_sd": width,
        "aerosol.kappa": kappa,
    }
    return parcelbin.run("activation_parcel", settings | dict(overrides))


def activated(updraft, modes, rise_per_step=1.0):
    return activation_figures(activation_run(updraft, modes, rise_per_step))


def activation_figures(result):
    """Peak supersaturation [%], droplets [mg-1] and water [g kg-1] at the end."""
    end = result.isel(time=-1)
    return np.array(
        [1e2 * end.peak_supersaturation, 1e-6 * end.droplet_number, 1e3 * end.liquid_water]
    )


def rain_onset(result):
    """The time [s] at which 0.01 mm has reached the ground; infinite if it never does."""
    return np.interp(0.01, result.accumulated_precipitation, result.time, right=np.inf)


def assert_balanced(result):
    """No amount is negative or NaN, and every component and the energy are kept."""
    for name, values in result.data_vars.items():
        assert np.isfinite(values).all(), name
        if name.startswith(
            ("liquid", "ice", "graupel", "rebound", "aerosol", "vapour", "deposited")
        ):
            assert values.min() >= 0.0, name
    assert abs(result.component_budget_residual).max() < 1e-11
    for name in {"sulfur_budget_residual", "nitrogen_budget_residual"} & set(result):
        assert abs(result[name]).max() < 1e-10
    if "energy_budget_residual" in result:
        assert abs(result.energy_budget_residual).max() < 1e-9


def arrival_errors(result):
    """For each size that lands in rain_shaft: when half has, over its fall time, less 1."""
    start, thickness = result.isel(time=0), np.diff(result.height_bounds.values).ravel()
    aloft = np.einsum("tzb,z->tb", result.liquid_mass, start.dry_air_density.values * thickness)
    mean_mass = (start.liquid_mass.sum("height") / start.liquid_number.sum("height")).values
    air = drag_terms(start.air_temperature.values, start.air_pressure.values, False)
    below_middle = np.clip(2250.0 - result.height_bounds.values[:, 0], 0.0, thickness)
    errors = []
    for k in np.flatnonzero(aloft[-1] < 0.4 * aloft[0]):
        expected = below_middle @ (1.0 / fall_speed(np.cbrt(mean_mass[k] / WATER_SPHERE), air))
        errors.append(np.interp(-0.5, -aloft[:, k] / aloft[0, k], result.time) / expected - 1.0)
    return np.array(errors)


def wang_errors(kernel, solver, minutes=60):
    """Relative differences (time, order) of M0, M2 and M3 from a column of Wang's tables."""
    settings = {
        "grid.bins_per_doubling": 16,
        "run.dt": 1,
        "run.t_end": 60 * minutes,
        "run.output_interval": 600,
        "coagulation.kernel": kernel,
        "coagulation.solver": solver,
        "coagulation.time_scheme": "euler",
    }
    found = moments(run_despite_warnings("hall_box", settings))[1:] * [1e-6, 1e6, 1e12]
    table = read_reference("wang_2007_moments.csv")
    rows = table[(table["kernel"] == kernel) & (table["solver"] == solver)][: len(found)]
    return found / np.column_stack([rows["M0"], rows["M2"], rows["M3"]]) - 1.0


BOTT_CASE = {  # on top of hall_box
    "liquid.mean_mass_radius": 10e-6,
    "coagulation.kernel": "long_bott",
    "coagulation.time_scheme": "euler",
    "run.output_interval": 1800,
}
SIMMEL_CASE = {  # on top of golovin_box
    "grid.radius_min": 1e-6,
    "liquid.spectrum": "gamma",
    "liquid.mean_mass_radius": 9.2667e-6,
    "coagulation.time_scheme": "euler",
    "run.dt": 1,
    "run.output_interval": 900,
}


# Jacobson (2011), Fig. 4: b, kernel [m3 s-1], drops [m-3], their median radius and width, time [s].
FEINGOLD = [(8, 1e-9, 2e4, 6e-4, 1.2, 3600), (4, 1e-10, 1e5, 5e-4, 1.4, 14400)]


def feingold_run(b, kernel, number, radius, width, t_end):
    liquid = {
        "spectrum": "lognormal",
        "number_concentration": number,
        "geometric_mean_radius": radius,
    }
    liquid |= {"geometric_sd": width, "rain_rate_mm_h": None}
    breakup = {
        "fragments": "feingold",
        "feingold_b": b,
        "constant_kernel": kernel,
        "spontaneous": False,
    }
    settings = JACOBSON_GRID | {"grid.n_bins": 300, "coagulation": None}
    settings |= {"run.dt": 300, "run.t_end": t_end, "run.output_interval": t_end}
    settings |= {f"liquid.{key}": value for key, value in liquid.items()}
    return parcelbin.run(
        "breakup_box", settings | {f"breakup.{key}": value for key, value in breakup.items()}
    )


JACOBSON_GRID = {"grid.radius_min": 2.3807e-7, "grid.radius_max": 4.2004e-3, "grid.n_bins": 100}
JACOBSON_RAIN = JACOBSON_GRID | {  # on top of breakup_box: his Fig. 5
    "coagulation.solver": "jacobson",
    "coagulation.kernel": "geometric",
    "breakup.spontaneous": False,
    "run.dt": 1,
    "run.t_end": 7200,
    "run.output_interval": 7200,
}


# Seifert et al. (2014) name the first four of their seven pairs. The rest also hold rain or snow.
SEIFERT_PAIRS = [
    ("graupel", "rain"),
    ("snow", "rain"),
    ("hail", "snow"),
    ("cloud_ice", "snow"),
    ("hail", "rain"),
    ("cloud_ice", "rain"),
    ("graupel", "snow"),
]
SEIFERT_RADII = np.array(COLLECTOR_RADII), np.geomspace(*COLLECTED_RADII, 43)


def same_bits(one, other):
    """Of two results, in every variable."""
    assert set(one.variables) == set(other.variables)
    for name in one.variables:
        np.testing.assert_array_equal(one[name], other[name], err_msg=name)


def wait_for(condition, seconds=120):
    end = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < end, "waited in vain"
        time.sleep(0.02)
    return found


PARCELBIN = [sys.executable, "-m", "parcelbin"]
RAINING_COLUMN = {  # on top of bomex_rain
    "liquid.spectrum": "marshall_palmer",
    "liquid.rain_rate_mm_h": 10,
    "liquid.layer_base": 1000,
    "column.n_levels": 9,
}
