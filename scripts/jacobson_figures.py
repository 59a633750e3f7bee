"""Redraw Figs. 1 to 6 of Jacobson (2011) into output/, and run his scheme for a year."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from xarray import Dataset

from parcelbin.physics import coalescence, fragments
from parcelbin.results.figures import saving
from parcelbin.results.panels import run_style
from validation.drop_pairs import pair
from validation.jacobson_2011 import FEINGOLD, JACOBSON_RAIN, feingold_run
from validation.runs import run_despite_warnings

HIS_STEPS = JACOBSON_RAIN | {"coagulation.time_scheme": "euler", "breakup.smallest_radius": 25e-6}
# Over 12 h, collisions alone let the largest drops run away on a fine grid.
HELD = {"breakup.spontaneous": True}
CLOUD = {
    "liquid.spectrum": "lognormal",
    "liquid.rain_rate_mm_h": None,
    "liquid.number_concentration": 1e9,
    "liquid.geometric_mean_radius": 10e-6,
    "liquid.geometric_sd": 1.5,
    "coagulation.kernel": "beard_grover",
    "coagulation.coalescence": "low_list_beard_ochs",
}
DENSITY = "d$N$/d$D$ (m$^{-3}$ mm$^{-1}$)"


def run(bins: int, dt: float, t_end: float, more: dict | None = None) -> Dataset:
    times = {"run.dt": dt, "run.t_end": t_end, "run.output_interval": t_end, "grid.n_bins": bins}
    return run_despite_warnings("breakup_box", HIS_STEPS | times | (more or {}))


def number_density(result: Dataset, record: int = -1) -> tuple[np.ndarray, np.ndarray]:
    """Diameter [mm] and drops per m3 and mm, from the mass as in the paper."""
    diameter = 2e3 * result.bin_radius.values
    number = (result.liquid_mass * result.dry_air_density / result.bin_mass).values[record]
    return diameter, number / (diameter * np.log(diameter[1] / diameter[0]))


def spectra(axes: Axes, title: str, runs: dict[str, Dataset], **limits: object) -> None:
    axes.semilogy(*number_density(next(iter(runs.values())), 0), color="0.7", label="start")
    for index, (label, result) in enumerate(runs.items()):
        axes.semilogy(*number_density(result), label=label, **run_style(index))
    axes.set(title=title, xlabel="Diameter (mm)", ylabel=DENSITY, **limits)
    axes.legend()


def maps(efficiency: Axes, counts: Axes) -> None:
    small, large = np.meshgrid(*[np.geomspace(0.02, 6.0, 120)] * 2)
    drops = pair(np.minimum(small, large).ravel() / 2e3, large.ravel() / 2e3)
    fields = {
        "Fig. 1: coalescence efficiency": coalescence.low_list_beard_ochs(drops),
        "Fig. 3: fragments of a pair": 1
        + fragments.straub(drops, np.geomspace(1e-6, 4e-3, 100)).sum(1),
    }
    for axes, (title, field) in zip((efficiency, counts), fields.items(), strict=True):
        shown = np.ma.masked_where(small > large, field.reshape(small.shape))
        axes.figure.colorbar(axes.contourf(large, small, shown, 10), ax=axes)
        axes.set(title=title, xlabel="Large diameter (mm)", ylabel="Small diameter (mm)")
    efficiency.set(xscale="log", yscale="log")


def pair_fragments(axes: Axes) -> None:
    edges = np.linspace(0.01, 2.5, 250)
    for index, (small, large) in enumerate(
        [(0.395, 1.8), (1, 1.8), (1, 3), (1, 4.6), (1.8, 3.6), (1.8, 4.6)]
    ):
        counts = fragments.straub(pair(small / 2e3, large / 2e3), edges / 2e3)[0]
        axes.plot(
            0.5 * (edges[1:] + edges[:-1]),
            counts / 0.01,
            label=f"{small} and {large} mm",
            **run_style(index),
        )
    axes.set(
        title="Fig. 2: fragments but the largest", xlabel="Diameter (mm)", ylabel="Fragments per mm"
    )
    axes.legend()


def feingold(axes: Axes, title: str, case: tuple) -> None:
    b, kernel, number, _, _, time = case
    result, growth = feingold_run(*case), np.expm1(b * kernel * number * time)
    diameter, start = number_density(result, 0)
    scaled = (
        b
        * number
        / (result.liquid_water * result.dry_air_density).values[0]
        * result.bin_mass.values
    )
    exact = (start + 3 * scaled / diameter * number * growth * np.exp(-scaled)) / (1 + growth / b)
    axes.semilogy(diameter, exact, color="k", linewidth=4, alpha=0.25, label="analytic")
    spectra(axes, title, {"model": result}, xlim=(0, 3), ylim=(1e1, 1e6))
    error = (result.droplet_number[-1] / result.droplet_number[0]).item() * (b + growth) / (
        b * (1 + growth)
    ) - 1
    print(f"{title}: error of the number {100 * error:.2f} %", flush=True)


def year(axes: Axes) -> None:
    result = run(30, 600, 365 * 86400, {"run.output_interval": 86400})
    for index, name in enumerate(("liquid_water", "droplet_number")):
        drift = result[name].values[10:] / result[name].values[10] - 1
        axes.plot(result.time[10:] / 86400, drift, label=name, **run_style(index))
        print(f"a year of 600 s steps: {name} drifts by {abs(drift).max():.1e} after day 10")
    axes.set(title="A year of 600 s steps, 30 bins", xlabel="Day", ylabel="Change since day 10")
    axes.legend()


with saving(Path("output") / "jacobson_2011.png") as save:
    figure = Figure(figsize=(12.5, 13.0), layout="constrained")
    axes = figure.subplots(4, 3).ravel()
    maps(axes[0], axes[2])
    pair_fragments(axes[1])
    feingold(axes[3], "Fig. 4a", FEINGOLD[0])
    feingold(axes[4], "Fig. 4b", FEINGOLD[1])
    rain, cloud = (
        {"xlim": (0, 5), "ylim": (1e-2, 1e5)},
        {"xscale": "log", "xlim": (2e-3, 8), "ylim": (1e-3, 1e11)},
    )
    spectra(
        axes[5],
        "Fig. 5a: 12 h, steps of 1 s",
        {f"{n} bins": run(n, 1, 43200, HELD) for n in (30, 60, 100, 300)},
        **rain,
    )
    spectra(
        axes[6],
        "Fig. 5b: 12 h, 100 bins",
        {f"{dt} s": run(100, dt, 43200, HELD) for dt in (1, 10, 60, 600)},
        **rain,
    )
    both, alone = (
        run(300, 1, 3600, CLOUD),
        run(
            300,
            1,
            3600,
            CLOUD | dict.fromkeys(["breakup.spontaneous", "breakup.smallest_radius", "breakup"]),
        ),
    )
    spectra(axes[7], "Fig. 6a: 1 h, 300 bins", {"with breakup": both, "without": alone}, **cloud)
    spectra(
        axes[8],
        "Fig. 6b: steps of 60 s",
        {f"{n} bins": run(n, 60, 3600, CLOUD) for n in (300, 100, 60, 30)},
        **cloud,
    )
    spectra(
        axes[9],
        "Fig. 6c: 30 bins",
        {f"{dt} s": run(30, dt, 3600, CLOUD) for dt in (1, 10, 60, 300, 600, 1800)},
        **cloud,
    )
    year(axes[10])
    axes[11].remove()
    save(figure)
