"""What `parcelbin compare` and `parcelbin converge` do."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from parcelbin.cli.reporting import print_table, progress
from parcelbin.core.case import Case
from parcelbin.io.files import check_writable
from parcelbin.results.accuracy import MEASURES
from parcelbin.results.figures import check_figure_name
from parcelbin.simulation.loop import Simulation
from parcelbin.studies import trials
from parcelbin.studies.figures import plot_study
from parcelbin.studies.reference import Runner

if TYPE_CHECKING:
    from xarray import Dataset


def _report(
    case: Case,
    make: Callable[[Runner], trials.Study],
    figure: Path,
    threads: int | None,
    heading: str,
) -> trials.Study:
    def runner(one: Case, label: str) -> "Dataset":
        simulation = Simulation(one, threads)
        with progress(label, one.run.t_end) as on_step:
            return simulation.result(on_step)

    check_figure_name(figure)
    check_writable(figure)
    study = make(runner)
    plot_study(study, figure)
    print(f"{case.name}: the reference is {study.reference.description}.")
    print(
        "Errors are the worst over the output times; that of the spectrum is the mass in wrong "
        "bins.\n"
    )
    rows = [
        [
            label,
            *(f"{100 * error:.3g}" for error in trial.errors),
            f"{trial.mass_drift:.1e}",
            f"{trial.cpu_seconds:.3g}",
        ]
        for label, trial in study.trials.items()
    ]
    print_table([heading, *(f"{name} (%)" for name in MEASURES), "mass drift", "CPU (s)"], rows)
    return study


def compare(case: Case, solvers: Sequence[str], figure: Path, threads: int | None) -> None:
    _report(case, lambda runner: trials.compare(case, solvers, runner), figure, threads, "solver")
    print(f"\nfigure: {figure}")


def converge(case: Case, n_levels: int, refine: str, figure: Path, threads: int | None) -> None:
    grid, step = refine != "step", refine != "grid"
    study = _report(
        case,
        lambda runner: trials.converge(case, n_levels, grid, step, runner),
        figure,
        threads,
        "level",
    )
    orders = zip(list(study.trials)[1:], trials.observed_orders(study), strict=True)
    print()
    print_table(
        ["observed order", *MEASURES],
        [[label, *(f"{order:.2f}" for order in row)] for label, row in orders],
    )
    if step and case.groups["coagulation"].time_scheme == "auto":
        print(
            "\nWith time_scheme = 'auto' the solver picks its own sub-steps, so dt matters "
            "little to it."
        )
    print(f"\nfigure: {figure}")
