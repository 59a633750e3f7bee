"""parcelbin's side of each benchmark. A group takes the function that runs a peer."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray

import parcelbin
from parcelbin.constants import WATER_SPHERE
from validation.parcels import ACTIVATION, expected_figures, parcel_figures, run_parcel
from validation.runs import ignoring_warnings

COMMAND = [sys.executable, "-m", "parcelbin", "run", "--quiet"]
MEMORY = """
import resource, parcelbin
from scripts.benchmarks.own import differing_cells
model = parcelbin.Microphysics(parcelbin.load_case("gcm_cell"), threads=2)
state = differing_cells(model, 188_000)
model.step(state, 60.0)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024)
print(sum(one.nbytes for one in vars(state).values()))
"""


class Row(NamedTuple):
    work: str
    ours: str
    beside: str
    ratio: float
    target: float | None = None
    is_upper_limit: bool = False

    @property
    def margin(self):
        return self.target / self.ratio if self.is_upper_limit else self.ratio / self.target


def seconds_of(work, repeats=1):
    """The least."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def through_command(case, settings):
    with tempfile.TemporaryDirectory() as folder:
        words = [f"--set={key}={value}" for key, value in settings.items()]
        subprocess.run([*COMMAND, case, *words, "-o", f"{folder}/out.nc"], check=True)
        return xarray.load_dataset(f"{folder}/out.nc")


def golovin(peer):
    radius, water, radii = 9.3e-6, 1e-3, (1.5e-6, 4e-3)
    mass, growth = WATER_SPHERE * radius**3, np.exp(1.5 * water * 3600.0)
    exact = [
        water / mass / growth,
        2 * water * mass * growth**2,
        water * mass**2 * growth**3 * (12 * growth - 6),
    ]
    theirs = peer(
        "golovin", radius=radius, water=water, radii=radii, moments=exact, tolerance=0.015
    )
    case = {
        "liquid.mean_mass_radius": radius,
        "grid.radius_min": radii[0],
        "grid.radius_max": radii[1],
        "run.output_interval": 3600,
    }
    for work, bins, scheme, dt, target in (
        ("Golovin box to 1.5 %", 1, "rk4", 150, 100),
        ("The same with the default grid and scheme", 2, "auto", 3600, None),
    ):
        settings = case | {
            "grid.bins_per_doubling": bins,
            "coagulation.time_scheme": scheme,
            "run.dt": dt,
        }
        runs = [through_command("golovin_box", settings) for _ in range(5)]
        seconds, end = min(run.stepping_cpu_seconds for run in runs), runs[0].isel(time=-1)
        # Sheppard's correction undoes the sum over bins, where PartMC has point values.
        powers = [end.bin_mass**k / np.exp((k * np.log(2) / bins) ** 2 / 24) for k in (1, 2)]
        moments = [end.droplet_number, *((end.liquid_mass * power).sum() for power in powers)]
        error = abs(np.array(moments) * end.dry_air_density.item() / exact - 1).max()
        assert error <= 0.015
        ours = f"{1e3 * seconds:.1f} ms; {bins} per doubling, `{scheme}`: {100 * error:.1f} %"
        yield Row(
            work,
            ours,
            f"PartMC {theirs['seconds']:.2f} s; {theirs['note']}",
            theirs["seconds"] / seconds,
            target,
        )


def pairs(peer):
    """On a spectrum so broad that every pair collides."""
    n_bins, n_cells = 84, 2048
    theirs = peer(
        "pairs", number=1e7, radius=1e-5, width=2.0, radii=(1e-6, 1.28e-4), n_bins=n_bins
    )["seconds"]
    settings = {"grid.radius_min": 1e-6, "grid.radius_max": 1.28e-4, "grid.n_bins": n_bins}
    settings |= {"coagulation.solver": "bott_linear", "coagulation.time_scheme": "euler"}
    settings |= {"liquid.spectrum": "lognormal", "liquid.number_concentration": 1e7}
    settings |= {"liquid.geometric_mean_radius": 1e-5, "liquid.geometric_sd": 2.0}
    with ignoring_warnings():
        model = parcelbin.Microphysics(parcelbin.load_case("golovin_box", settings), threads=1)
    state = model.initial_state(n_cells)
    ours = seconds_of(lambda: model.step(state, 0.01), 100) / n_cells / (n_bins * (n_bins + 1) / 2)
    yield Row(
        "A pair of `bott_linear`, 2,048 cells",
        f"{1e9 * ours:.2f} ns",
        f"PartMC {1e9 * theirs:.0f} ns",
        theirs / ours,
        25,
    )


def differing_cells(model, count, clear=0.0):
    """Each category has 0.5 to 1.5 of its amount, in air of 248 to 271 K and 480 to 720 hPa."""
    state, random = model.initial_state(count), np.random.default_rng(0)
    scale = random.uniform(0.5, 1.5, (3, 1, 1, count)) * (random.random(count) >= clear)
    state.number *= scale
    state.mass *= scale[:, None]
    state.temperature += random.uniform(-15.0, 8.0, count)
    state.pressure *= random.uniform(0.8, 1.2, count)
    state.dry_air_density[:] = state.pressure / (287.05 * state.temperature)
    return state


def step_timer(settings=None, count=20_000, threads=1, clear=0.0):
    """Returns what measures the seconds for a cell: of the first step, and of a copy."""
    model = parcelbin.Microphysics(parcelbin.load_case("gcm_cell", settings), threads=threads)
    start = differing_cells(model, count, clear)

    def measure():
        started = time.perf_counter()
        state = start.copy()
        copying = time.perf_counter() - started
        return seconds_of(lambda: model.step(state, 60.0)) / count, copying / count

    return measure


def cells(peer):
    timers = (
        step_timer(),
        step_timer({"coagulation.time_scheme": "euler"}),
        step_timer({"coagulation.solver": "log_parabola"}, count=512),
        step_timer(threads=2),
        step_timer(clear=0.9),
    )
    # They take turns, so that all meet the same load.
    usual = 1e6 * np.median([[measure() for measure in timers] for _ in range(12)], axis=0)
    (step, euler, default, threaded, sparse), copy = usual[:, 0], usual[0, 1]
    for work, ours, target in (
        ("60 s of `gcm_cell`, 20,000 cells", step, 15),
        ("`gcm_cell` with `euler`, as in the paper", euler, 15),
        ("`gcm_cell` with `log_parabola`", default, None),
    ):
        yield Row(work, f"{ours:.0f} µs a cell", f"a copy {copy:.1f} µs", ours / copy, target, True)
    for work, ours, beside, target in (
        ("`gcm_cell` on two threads", threaded, "one thread", 1.7),
        ("Nine cells in ten clear", sparse, "all cloudy", 5),
    ):
        yield Row(work, f"{ours:.0f} µs a cell", f"{beside} {step:.0f} µs", step / ours, target)
    printed = subprocess.check_output([sys.executable, "-c", MEMORY], cwd=Path(__file__).parents[2])
    peak, size = map(int, printed.split())
    yield Row(
        "Peak memory, 188,000 cells",
        f"{peak / 1e9:.2f} GB",
        f"the state {size / 1e9:.2f} GB",
        peak / size,
        1.3,
        True,
    )


def parcels(peer):
    solutions = [expected_figures(*case) for case in ACTIVATION]

    def ours(settings, rise):
        seconds, worst = 0.0, np.zeros(2)
        for case, expected in zip(ACTIVATION, solutions, strict=True):
            runs = [run_parcel(*case, rise_per_step=rise, overrides=settings) for _ in range(5)]
            seconds += min(run.stepping_cpu_seconds for run in runs)
            worst = np.maximum(worst, abs(np.divide(parcel_figures(runs[0]), expected) - 1)[:2])
        assert (worst <= (0.03, 0.05)).all()
        return seconds, f"{1e3 * seconds:.1f} ms: {100 * worst[0]:.1f} % and {100 * worst[1]:.1f} %"

    in_their_units = np.array([1e-6, 1e6, 1.0, 1.0])  # cm-3 and um
    cases = [(updraft, (modes * in_their_units).tolist()) for updraft, modes in ACTIVATION]
    cheap, usual = (
        ours(
            {"aerosol.bins_per_mode": 24, "grid.bins_per_doubling": 1, "grid.radius_max": 1e-4},
            10.0,
        ),
        ours({}, 10.0),
    )
    for name, target in (("pyrcel", 200), ("PySDM", 5)):
        theirs = peer("parcels", peer=name.lower(), cases=cases, tolerances=(0.03, 0.05))
        beside = f"{name} {theirs['seconds']:.2f} s; {theirs['note']}"
        yield Row(
            f"Four parcels to 3 % and 5 %, beside {name}",
            cheap[1],
            beside,
            theirs["seconds"] / cheap[0],
            target,
        )
        yield Row("The same with the default bins", usual[1], name, theirs["seconds"] / usual[0])


def kid(peer):
    start = parcelbin.run("kid_warm1", {"run.t_end": 1.0}).isel(time=0)
    theirs = peer(
        "kid", height=start.height.values.tolist(), density=start.dry_air_density.values.tolist()
    )
    like_theirs = {"coagulation.kernel": "geometric", "breakup": None}
    coarse = {"grid.bins_per_doubling": 1}
    for work, settings in (
        ("KiD warm1 as shipped", {}),
        ("KiD warm1 with PySDM's physics", like_theirs),
        ("That with 1 bin per doubling", like_theirs | coarse),
    ):
        result = min(
            (parcelbin.run("kid_warm1", settings, threads=1) for _ in range(2)),
            key=lambda run: run.stepping_cpu_seconds,
        )
        seconds, rain = result.stepping_cpu_seconds, result.accumulated_precipitation[-1]
        ours = f"{seconds:.1f} s; {result.liquid_water_path.max():.2f} kg m-2, {rain:.3f} mm"
        yield Row(
            work,
            ours,
            f"PySDM {theirs['seconds']:.0f} s; {theirs['note']}",
            theirs["seconds"] / seconds,
            30,
        )


def start(peer):
    with tempfile.TemporaryDirectory() as folder:
        commands = (
            [*COMMAND, "hall_box", "--set=run.t_end=10"],
            [sys.executable, "-c", "import numba, xarray, netCDF4"],
        )
        ours, theirs = (
            seconds_of(lambda words=words: subprocess.run(words, cwd=folder, check=True), 7)
            for words in commands
        )
    yield Row(
        "A ten-second box, as a process",
        f"{ours:.2f} s",
        f"three imports {theirs:.2f} s",
        ours / theirs,
        2,
        True,
    )


GROUPS = {group.__name__: group for group in (golovin, pairs, cells, parcels, kid, start)}
