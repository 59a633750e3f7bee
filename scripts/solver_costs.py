"""Draw error against CPU time for every solver, into docs/figures/solver_costs.png."""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from matplotlib.figure import Figure

import parcelbin
from parcelbin.processes.collisions.solvers import SOLVERS
from parcelbin.results import accuracy
from parcelbin.results.figures import saving
from parcelbin.results.panels import run_style
from parcelbin.studies.reference import analytic_reference
from validation.hall_box import hall_spectra
from validation.runs import run_despite_warnings

TIMES = {"run.output_interval": 600}
MARKERS = "ov^<>sDPXh*pd"


def point(case: str, solver: str, bins: int, converged: object) -> tuple[float, float]:
    """CPU seconds, and the worst error of M0, M2 and M3 in %."""
    dt = 600 if SOLVERS[solver].takes_any_time_scheme else 20 / bins
    settings = TIMES | {"coagulation.solver": solver, "grid.bins_per_doubling": bins, "run.dt": dt}
    results = [run_despite_warnings(case, settings) for _ in range(3 if bins < 8 else 1)]
    spectra, masses = accuracy.mass_spectra(results[0])[1:], results[0].bin_mass.values
    errors = accuracy.worst_errors(
        spectra, accuracy.coarsened(converged, 8 // bins, masses.size), masses
    )
    return min(result.attrs["stepping_cpu_seconds"] for result in results), 100 * errors[:3].max()


cases = {
    "golovin_box": analytic_reference(parcelbin.load_case("golovin_box", TIMES), 4).spectra[1:],
    "hall_box": hall_spectra(),
}
with saving(ROOT / "docs" / "figures" / "solver_costs.png") as save:
    figure = Figure(figsize=(10.0, 4.4), layout="constrained")
    for axes, (case, converged) in zip(figure.subplots(1, 2), cases.items(), strict=True):
        for index, solver in enumerate(SOLVERS):
            points = [point(case, solver, bins, converged) for bins in (1, 2, 4, 8)]
            print(
                case,
                f"{solver:17}",
                *(f"{cpu:.3f} s {error:.3g} % |" for cpu, error in points),
                flush=True,
            )
            style = run_style(index) | {
                "marker": MARKERS[index],
                "markersize": 4,
                "linewidth": 1 if index else 2.5,
            }
            axes.loglog(*zip(*points, strict=True), label=solver, **style)
        axes.set(
            title=case,
            xlabel="CPU time for the hour (s)",
            ylabel="Worst error of $M_0$, $M_2$, $M_3$ (%)",
        )
        axes.set_ylim(top=min(axes.get_ylim()[1], 1e6))
    figure.legend(*axes.get_legend_handles_labels(), loc="outside right center")
    save(figure)
