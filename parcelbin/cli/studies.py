"""What `parcelbin compare` and `parcelbin converge` do."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from parcelbin.cli.reporting import print_table, progress
from parcelbin.core.case import Case
from parcelbin.results.accuracy import MEASURES
from parcelbin.results.figures import check_figure_target, draw, saving
from parcelbin.results.outcome import outcome
from parcelbin.simulation.loop import Simulation
from parcelbin.studies import trials
from parcelbin.studies.figures import plot_study
from parcelbin.studies.numerics import numerical_variants
from parcelbin.studies.reference import Runner, only_collides

if TYPE_CHECKING:
    from xarray import Dataset


def _run(case: Case, label: str, threads: int | None) -> "Dataset":
    simulation = Simulation(case, threads)
    with progress(label, case.run.t_end) as on_step:
        return simulation.result(on_step)


def _print_outcomes(heading: str, outcomes: Mapping[str, Mapping[str, float]]) -> None:
    rows = [
        [label, *("none" if math.isnan(value) else f"{value:.4g}" for value in figures.values())]
        for label, figures in outcomes.items()
    ]
    print_table([heading, *next(iter(outcomes.values()))], rows)


def _report(
    case: Case,
    make: Callable[[Runner], trials.Study],
    figure: Path,
    threads: int | None,
    heading: str,
) -> trials.Study:
    check_figure_target(figure)
    study = make(partial(_run, threads=threads))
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
    if not only_collides(case):
        print()
        _print_outcomes(heading, {label: one.outcome for label, one in study.trials.items()})
    return study


def compare(case: Case, solvers: Sequence[str], figure: Path, threads: int | None) -> None:
    _report(case, lambda runner: trials.compare(case, solvers, runner), figure, threads, "solver")
    print(f"\nfigure: {figure}")


def compare_numerics(case: Case, figure: Path, threads: int | None) -> None:
    cases = numerical_variants(case)
    check_figure_target(figure)
    runs = {label: _run(one, label, threads) for label, one in cases.items()}
    with saving(figure) as save:
        save(draw(runs))
    print(f"{case.name}: what the numerics of a host's bin scheme do to the result.\n")
    _print_outcomes(
        "numerics",
        {
            label: outcome(one) | {"CPU (s)": one.stepping_cpu_seconds}
            for label, one in runs.items()
        },
    )
    print(f"\nfigure: {figure}")


def converge(case: Case, n_levels: int, refine: str, figure: Path, threads: int | None) -> None:
    refined = trials.REFINED[refine]
    study = _report(
        case,
        lambda runner: trials.converge(case, n_levels, refined, runner),
        figure,
        threads,
        "level",
    )
    orders = trials.observed_orders(study)
    if len(orders):
        rows = zip(list(study.trials)[-len(orders) :], orders, strict=True)
        print()
        print_table(
            ["observed order", *MEASURES],
            [[label, *(f"{order:.2f}" for order in row)] for label, row in rows],
        )
    if (
        "step" in refined
        and only_collides(case)
        and case.groups["coagulation"].time_scheme == "auto"
    ):
        print(
            "\nWith time_scheme = 'auto' the solver picks its own sub-steps, so dt matters "
            "little to it."
        )
    print(f"\nfigure: {figure}")
