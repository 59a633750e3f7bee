"""Print the accuracy figures of docs/validation.md. It takes a few minutes."""

import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from validation import moving_sections
from validation.activation import ACTIVATION, activated
from validation.budgets import assert_balanced
from validation.hall_box import hall_errors
from validation.rain_shaft import arrival_errors
from validation.runs import run_despite_warnings
from validation.shipway_hill_2012 import SUPER_DROPLETS, droplets_in_cloud, rain_onset

print("hall_box, worst error of M0, M2, M3 in %")
for bins in (1, 2, 4):
    for dt in (2, 10, 600):
        errors = 100 * hall_errors(bins, {"run.dt": dt})
        print(f"  {bins} per doubling, dt {dt:3}: {errors.round(2)}")

print("activation, error of peak supersaturation, droplets, water in %")
for updraft, modes, expected in ACTIVATION:
    for rise in (1.0, 10.0):
        errors = 100 * (activated(updraft, modes, rise) / expected - 1)
        print(f"  {updraft} m/s, {modes}, steps of {rise:g} m: {errors.round(2)}")

errors = arrival_errors(run_despite_warnings("rain_shaft", {}))
print(f"rain_shaft, {errors.size} sizes: worst error of the time {100 * abs(errors).max():.2f} %")

print("kid_warm1: largest water path, droplets, time of 0.01 mm, rain, budget, run time")
print(f"  without breakup, super-droplets give {SUPER_DROPLETS}")
for settings in (
    {},
    {"aerosol.number_concentration": 400e6},
    dict.fromkeys(["coagulation", "breakup", "sedimentation"]),
    {"breakup": None},
    {"breakup": None, "grid.bins_per_doubling": 4, "column.n_levels": 480, "run.dt": 2},
    {"coagulation.kernel": "geometric", "breakup": None},
    {"grid.bins_per_doubling": 4},
    {"column.n_levels": 480},
    *({"run.dt": dt, "run.output_interval": max(dt, 30)} for dt in (0.1, 10, 20, 60, 1800)),
):
    started = time.perf_counter()
    result = run_despite_warnings("kid_warm1", settings)
    assert_balanced(result)
    print(
        f"  {result.liquid_water_path.max():.3f} kg m-2, "
        f"{1e-6 * droplets_in_cloud(result):.1f} mg-1, {rain_onset(result):.0f} s, "
        f"{result.accumulated_precipitation[-1]:.3f} mm, "
        f"{abs(result.component_budget_residual).max():.0e}, "
        f"{time.perf_counter() - started:.0f} s: {settings}",
        flush=True,
    )

print("spectral width after 500 m, in um")
print(f"  moving sections: {1e6 * moving_sections.width_after(500.0):.3f}")
for bins in (2, 4, 8, 16, 32):
    print(f"  {bins} per doubling: {1e6 * moving_sections.model_width_after(500.0, bins):.3f}")

print("sulfate_parcel: new sulphate in ppt, pH")
for bins in (2, 4, 8, 16, 32):
    end = run_despite_warnings("sulfate_parcel", {"grid.bins_per_doubling": bins}).isel(time=-1)
    print(f"  {bins} per doubling: {1e12 * end.sulfate_produced:.1f}, {end.ph:.2f}")
