"""Print how time and memory grow with each size of a case, beyond those of an empty run."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

# A fresh process takes the empty case first, which leaves out the cost of starting.
MEASURE = """
import json, resource, sys, time, warnings, parcelbin
warnings.simplefilter("ignore")
for case, settings, n_columns in json.loads(sys.argv[1]):
    before, started = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    if n_columns:
        model = parcelbin.Microphysics(parcelbin.load_case(case), threads=1)
        model.step(model.initial_state(n_columns), 60.0)
    else:
        from parcelbin.cli.main import app
        words = [f"--set={key}={value}" for key, value in settings.items()]
        app(["run", case, "--quiet", "--threads=1", "-o", "out.nc", *words], standalone_mode=False)
print(time.process_time() - started)
print((resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1e3)
"""


def run(case, **settings):
    return case, {key.replace("__", "."): value for key, value in settings.items()}, 0


def sounding(n_levels):
    rows = (
        f"{z},{290 - 0.0065 * z},{8 - 0.002 * z}"
        for z in (4000 * row / n_levels for row in range(n_levels))
    )
    Path(f"{n_levels}.csv").write_text("\n".join(["z (m),T (K),r (g/kg)", *rows]))
    return run(
        "bomex_rain", column__sounding=f"{n_levels}.csv", column__surface_pressure=1e5, run__t_end=0
    )


def components(count):
    names = ",".join(f"t{index}" for index in range(count))
    shares = f"{count}*1e-4"
    return run(
        "breakup_box",
        components__name=names,
        liquid__component_fraction=shares,
        run__t_end=1800,
    )


# A case for each size: next to none, the usual one, and ten times that.
SIZES = {
    "levels": [
        run("bomex_rain", column__n_levels=n, forcing__mass_flux=0.2, run__t_end=1200)
        for n in (1, 100, 1000)
    ],
    "columns": [("gcm_cell", {}, n) for n in (1, 10_000, 100_000)],
    "components": [components(n) for n in (1, 16, 160)],
    "duration": [
        run("rain_shaft", run__t_end=t, run__dt=10, run__output_interval=10)
        for t in (10, 7200, 72000)
    ],
    "bins": [run("hall_box", grid__n_bins=n, run__t_end=600) for n in (20, 120, 1200)],
    "bins, twice": [run("hall_box", grid__n_bins=n, run__t_end=600) for n in (20, 600, 1200)],
}


def cost(empty, case):
    """Seconds, and the megabytes by which the peak of memory rises."""
    words = [sys.executable, "-c", MEASURE, json.dumps([empty, case])]
    printed = subprocess.check_output(words, stderr=subprocess.DEVNULL)
    return tuple(map(float, printed.split()))


with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    SIZES["input size"] = [sounding(n) for n in (10, 9000, 90_000)]
    print("| Ten times the | Time (s) | Factor | Memory (MB) | Factor |")
    for name, (empty, *cases) in SIZES.items():
        rounds = [[cost(empty, case) for case in cases] for _ in range(3)]
        usual, large = map(min, zip(*rounds, strict=True))
        cells = [
            f"{one:.4g} to {ten:.4g} | {ten / max(one, 1e-3):.1f}"
            for one, ten in zip(usual, large, strict=True)
        ]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
