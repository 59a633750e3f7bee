"""Print how time and memory grow with each size of a case, beyond those of an empty run."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

RUN = [sys.executable, "-m", "parcelbin", "run", "--quiet", "--threads=1", "-o", "out.nc"]
STEP_COLUMNS = """
import sys, parcelbin
model = parcelbin.Microphysics(parcelbin.load_case("gcm_cell"), threads=1)
model.step(model.initial_state(int(sys.argv[1])), 60.0)
"""


def run(case, **settings):
    return [
        *RUN,
        case,
        *(f"--set={key.replace('__', '.')}={value}" for key, value in settings.items()),
    ]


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
        run__t_end=1800 * (count > 1),
    )


# A command for each size: next to none, the usual one, and ten times that.
SIZES = {
    "levels": [
        run("bomex_rain", column__n_levels=n, forcing__mass_flux=0.2, run__t_end=1200 * (n > 1))
        for n in (1, 100, 1000)
    ],
    "columns": [[sys.executable, "-c", STEP_COLUMNS, str(n)] for n in (1, 10_000, 100_000)],
    "components": [components(n) for n in (1, 16, 160)],
    "duration": [
        run("rain_shaft", run__t_end=t, run__dt=10, run__output_interval=10)
        for t in (0, 7200, 72000)
    ],
    "bins": [run("hall_box", grid__n_bins=n, run__t_end=600 * (n > 20)) for n in (20, 120, 1200)],
}


def cost(words):
    """Seconds, and megabytes at the peak."""
    started = time.perf_counter()
    _, status, usage = os.wait4(subprocess.Popen(words, stderr=subprocess.DEVNULL).pid, 0)
    if status:
        sys.exit(f"This failed: {words}")
    return time.perf_counter() - started, usage.ru_maxrss / 1e3


with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    SIZES["input size"] = [sounding(n) for n in (10, 9000, 90_000)]
    print("| Ten times the | Time (s) | Factor | Memory (MB) | Factor |")
    for name, commands in SIZES.items():
        cost(commands[0])  # compiles
        rounds = [[cost(words) for words in commands] for _ in range(3)]
        empty, usual, large = map(min, zip(*rounds, strict=True))
        cells = [
            f"{one - none:.3g} to {ten - none:.3g} | {(ten - none) / (one - none):.1f}"
            for none, one, ten in zip(empty, usual, large, strict=True)
        ]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
