"""Redraw the main figures of Bott (1998), Simmel (2000) and Wang et al. (2007) into output/.

The thick grey line is the analytic solution, or else log_parabola on 8 bins per doubling.
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import parcelbin
from parcelbin.results import accuracy
from parcelbin.results.figures import saving
from parcelbin.results.panels import radius_axis, run_style
from parcelbin.studies.reference import Reference, analytic_reference, refined_case, run_reference
from validation.bott_1998 import BOTT_CASE
from validation.runs import run_despite_warnings
from validation.simmel_2000 import SIMMEL_CASE

Settings = dict[str, object]
SOLVER, BINS, STEP = "coagulation.solver", "grid.bins_per_doubling", "run.dt"
references: dict[str, Reference] = {}


def reference(name: str, base: Settings) -> Reference:
    case = parcelbin.load_case(name, base | {BINS: 2})
    if case.namelist not in references:
        references[case.namelist] = analytic_reference(case, 4) or run_reference(
            refined_case(case, 4, case.dt),
            lambda refined, _: run_despite_warnings(refined, None),
        )
    return references[case.namelist]


def spectra(
    axes: Axes,
    title: str,
    name: str,
    base: Settings,
    key: str,
    values: list,
    log: bool = False,
    **fixed: object,
) -> None:
    """One line for each value of the key, at each output time after the start."""
    exact = reference(name, base)
    lines = [
        ("converged", exact.grid.radius_centres, exact.spectra, {"color": "0.75", "linewidth": 3.5})
    ]
    for index, value in enumerate(values):
        result = run_despite_warnings(name, base | fixed | {key: value})
        label = value if key == SOLVER else f"{key.partition('.')[2]} = {value:g}"
        lines.append(
            (label, result.bin_radius.values, accuracy.mass_spectra(result), run_style(index))
        )
    visible = []
    for label, radius, masses, style in lines:
        density = 1e3 * masses[1:] / np.log(radius[1] / radius[0])
        axes.plot(1e6 * radius, density.T, **style)[0].set_label(label)
        visible.append(1e6 * radius[density.max(axis=0) > (1e-9 if log else 3e-3)])
    radius_axis(axes, np.concatenate(visible))
    axes.set(title=title, ylabel="$g$ (g m$^{-3}$)")
    axes.set(yscale="log", ylim=(1e-9, 5.0)) if log else axes.set_ylim(
        0.0, 1.3 * axes.get_ylim()[1]
    )
    axes.legend(loc="lower left" if log else "upper center", ncols=1 if log else 2)


def convergence(axes: Axes, title: str, name: str, base: Settings, solvers: list[str]) -> None:
    exact, resolutions = reference(name, base), [1, 2, 4, 8]
    for index, solver in enumerate(solvers):
        # Euler's own error would hide that of the grid.
        scheme = {"coagulation.time_scheme": "auto", STEP: 1 if solver.startswith("bott") else 10}
        errors = []
        for bins in resolutions:
            result = run_despite_warnings(name, base | scheme | {SOLVER: solver, BINS: bins})
            summed = accuracy.coarsened(exact.spectra, 8 // bins, result.sizes["bin"])
            errors.append(
                accuracy.worst_errors(
                    accuracy.mass_spectra(result)[-1:], summed[-1:], result.bin_mass.values
                )[1]
            )
        axes.loglog(resolutions, errors, marker="o", label=solver, **run_style(index))
    axes.set(title=title, xlabel="Bins per doubling", ylabel="Relative error of $M_2$")
    axes.set_xticks(resolutions, map(str, resolutions))
    axes.set_xticks([], minor=True)
    axes.legend()


def bott(axes: np.ndarray) -> None:
    golovin = BOTT_CASE | {"coagulation.kernel": "golovin"}
    methods, modified = (
        ["bott_upstream", "bott_linear", "bott_parabolic"],
        {SOLVER: "bott_modified"},
    )
    half_hour = BOTT_CASE | {"run.t_end": 1800}
    spectra(axes[0], "Fig. 2a: Golovin, 30 and 60 min", "hall_box", golovin, SOLVER, methods)
    spectra(axes[1], "Fig. 3a: Long, 30 and 60 min", "hall_box", BOTT_CASE, SOLVER, methods)
    spectra(axes[2], "Fig. 3b: Long, 30 min", "hall_box", half_hour, SOLVER, methods, True)
    spectra(
        axes[3],
        "Fig. 4: modified method, 30 min",
        "hall_box",
        half_hour,
        "coagulation.g_min",
        [1e-9, 1e-8, 1e-7, 1e-6],
        True,
        **modified,
    )
    spectra(
        axes[4],
        "Fig. 8: modified method, steps",
        "hall_box",
        BOTT_CASE,
        STEP,
        [1, 10, 30, 60],
        **modified,
    )
    spectra(
        axes[5],
        "Fig. 9a: modified method, grids",
        "hall_box",
        BOTT_CASE,
        BINS,
        [2, 4, 8],
        **modified,
    )


def simmel(axes: np.ndarray) -> None:
    hall = SIMMEL_CASE | {"coagulation.kernel": "hall", "liquid.mean_mass_radius": 13.365e-6}
    hall |= {"run.t_end": 2400, "run.output_interval": 1200, "grid.radius_max": 0.02}
    for row, figures, base in (
        (axes[:3], "2, 3: Golovin", SIMMEL_CASE),
        (axes[3:], "4, 5: Hall", hall),
    ):
        for panel, bins in zip(row, (1, 4), strict=False):
            spectra(
                panel,
                f"Figs. {figures}, {bins} per doubling",
                "golovin_box",
                base,
                SOLVER,
                ["seesselberg", "ldm", "bsm"],
                **{BINS: bins},
            )
        spectra(
            row[2],
            f"Figs. {figures}, steps of ldm",
            "golovin_box",
            base,
            STEP,
            [1, 3, 10],
            **{SOLVER: "ldm", BINS: 4},
        )


def wang(axes: np.ndarray) -> None:
    methods = ["bimgq", "berry_reinhardt", "ldm", "bott_exponential"]
    base = {
        "coagulation.time_scheme": "euler",
        STEP: 1,
        "run.t_end": 2400,
        "run.output_interval": 1200,
    }
    golovin, long = (base | {"coagulation.kernel": kernel} for kernel in ("golovin", "long_bott"))
    spectra(axes[0], "Figs. 6, 7: Golovin, 20 and 40 min", "hall_box", golovin, SOLVER, methods)
    spectra(axes[1], "Fig. 8: Golovin", "hall_box", golovin, SOLVER, methods, True)
    spectra(axes[2], "Fig. 13: Long, 20 and 40 min", "hall_box", long, SOLVER, methods, True)
    spectra(
        axes[3],
        "Fig. 16: bimgq, Hall",
        "hall_box",
        base,
        BINS,
        [1, 2, 4],
        True,
        **{SOLVER: "bimgq"},
    )
    convergence(axes[4], "Fig. 17c: Golovin, 40 min", "hall_box", golovin, methods)
    convergence(axes[5], "Fig. 18c: Hall, 40 min", "hall_box", base, methods)


for paper, draw in {"bott_1998": bott, "simmel_2000": simmel, "wang_2007": wang}.items():
    target = Path("output") / f"{paper}.png"
    with saving(target) as save:
        figure = Figure(figsize=(12.5, 7.0), layout="constrained")
        draw(figure.subplots(2, 3).ravel())
        save(figure)
    print(target, flush=True)
