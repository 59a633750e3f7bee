"""Redraw Figs. 4 to 9 of Seifert et al. (2014) into output/, and print those of docs/bulk.md."""

import sys
import timeit
from dataclasses import replace
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

import numpy as np
from matplotlib.figure import Figure

from parcelbin import bulk
from parcelbin.bulk.comparison import compare_methods
from parcelbin.bulk.figures import draw_methods
from parcelbin.constants import WATER_SPHERE
from parcelbin.results.figures import saving
from validation.seifert_2014 import SEIFERT_PAIRS, SEIFERT_RADII

METHODS = ["wisner", "murakami", "sb2006", "variance"]


def self_collection():
    figure = Figure(figsize=(6.5, 4.5), layout="constrained")
    axes, radii = figure.subplots(), np.geomspace(2e-5, 1.5e-3, 60)
    for index, mu in enumerate((2, 6, 10)):
        snow = replace(bulk.SPECIES["snow"], gamma_nu=(mu - 2) / 3)
        atlas, power_law = (
            compare_methods(one, one, (radii, radii)).number_velocity
            for one in (snow, replace(snow, atlas_speed=None))
        )
        size = 1e3 * snow.size_coefficient * (WATER_SPHERE * radii**3) ** snow.size_exponent
        for rates, method, dashes, label in (
            (atlas, "exact", "-", f"exact, μ = {mu}"),
            (atlas, "variance", "--", "variance"),
            (power_law, "exact", "-.", "exact with a power law"),
            (atlas, "sb2006", ":", "sb2006"),
        ):
            shown = label if dashes == "-" or mu == 10 else None
            axes.semilogx(size, rates.sel(scheme=method), dashes, color=f"C{index}", label=shown)
    axes.set(xlabel="Mean largest dimension of snow (mm)", ylabel="Normalised number rate (m/s)")
    axes.legend()
    return figure


def summary(results):
    figure = Figure(figsize=(11, 6), layout="constrained")
    names = [
        f"{moment}_{measure}" for moment in ("number", "mass") for measure in ("rmse", "smape")
    ]
    for axes, name in zip(figure.subplots(2, 2, sharex=True).flat, names, strict=True):
        factor, unit = (100, "%") if "smape" in name else (1, "m/s")
        for index, method in enumerate(METHODS):
            errors = [factor * result[name].sel(scheme=method) for result in results.values()]
            axes.bar(np.arange(len(errors)) + 0.2 * index - 0.3, errors, 0.2, label=method)
        axes.set_xticks(range(len(results)), ["\n".join(pair) for pair in results])
        axes.set_ylabel(f"{name.split('_')[1].upper()} of {name.split('_')[0]} ({unit})")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


def seconds_per_state(method, count):
    number = 10 ** np.random.default_rng(0).uniform(2, 6, (2, count))
    times = timeit.repeat(
        lambda: bulk.collision_rates("graupel", "rain", number, (1e-3, 1e-3), method),
        number=1,
        repeat=3,
    )
    return min(times) / count


results = {pair: compare_methods(*pair, SEIFERT_RADII) for pair in SEIFERT_PAIRS}
for name, draw in {
    "4_5": lambda: draw_methods(results["graupel", "rain"]),
    "6_7": lambda: draw_methods(results["snow", "rain"]),
    "8": self_collection,
    "9": lambda: summary(results),
}.items():
    with saving(Path(f"output/seifert_{name}.png")) as save:
        save(draw())

print("SMAPE of number / mass in %:", *METHODS)
for pair, result in results.items():
    rows = (result.sel(scheme=method) for method in METHODS)
    cells = (f"{100 * row.number_smape:.1f} / {100 * row.mass_smape:.1f}" for row in rows)
    print("|", ", ".join(pair), "|", " | ".join(cells), "|")

print("Worst error of the bin model in %, at 1, 2, 4 and 8 bins per doubling")
for solver in ("log_parabola", "bott_linear"):
    errors = []
    for bins in (1, 2, 4, 8):
        settings = {"solver": solver, "bins_per_doubling": bins}
        rates = [
            compare_methods(*pair, (SEIFERT_RADII[0], SEIFERT_RADII[1][::6]), on_bins=settings)[
                ["number_rate", "mass_rate"]
            ].to_array()
            for pair in SEIFERT_PAIRS
        ]
        errors.append(
            max(abs(one.sel(scheme="bin") / one.sel(scheme="exact") - 1).max() for one in rates)
        )
    print(" ", solver, *(f"{100 * error:.2g}" for error in errors))

exact = seconds_per_state("exact", 2000)
print(f"exact: {1e6 * exact:.0f} us a state")
for method in METHODS:
    closed = seconds_per_state(method, 1_000_000)
    print(f"{method}: {1e9 * closed:.0f} ns a state, {exact / closed:.0f} times faster")
