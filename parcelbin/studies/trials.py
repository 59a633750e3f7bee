"""One case under several solvers, or at several resolutions."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from parcelbin.config.loading import vary_case
from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.errors import InputError
from parcelbin.results.accuracy import mass_spectra, worst_errors
from parcelbin.studies.reference import (
    Reference,
    Runner,
    analytic_reference,
    finer_grid,
    only_collides,
    refined_case,
    run_reference,
)

_CONVERGED_BINS = 8.0  # per doubling, at which log_parabola is good to about 0.1 %


class Trial(NamedTuple):
    case: Case
    spectra: Array  # (time, bin)
    errors: Array  # the `MEASURES` of `accuracy`
    mass_drift: float
    cpu_seconds: float


class Study(NamedTuple):
    reference: Reference
    trials: dict[str, Trial]


def _check(case: Case) -> None:
    if "coagulation" not in case.groups:
        raise InputError(f"{case.name}: has no solver to judge. Add &coagulation.")
    if (parcel := case.groups.get("parcel")) and (
        parcel.buoyant or parcel.stop_above_peak or parcel.stop_height
    ):
        raise InputError(
            f"{case.name}: can end at another time in each run. Prescribe the parcel's speed, and "
            "end it with run.t_end."
        )
    if case.run.t_end == 0.0:
        raise InputError(f"{case.name}: takes no step. Raise run.t_end.")


def _judge(cases: Mapping[str, Case], reference: Reference, runner: Runner) -> Study:
    trials = {}
    for label, case in cases.items():
        result = runner(case, label)
        spectra = mass_spectra(result)
        errors = worst_errors(spectra, reference.on(case.grid), case.grid.mass_centres)
        drift = float(np.abs(result.water_budget_residual).max())
        if only_collides(case):  # the vapour, which is far more, would hide it
            drift = float(np.abs(spectra.sum(axis=1) / spectra[0].sum() - 1.0).max())
        trials[label] = Trial(case, spectra, errors, drift, result.attrs["stepping_cpu_seconds"])
    return Study(reference, trials)


def compare(case: Case, solvers: Sequence[str], runner: Runner) -> Study:
    """Every solver's settings are checked before the first runs."""
    _check(case)
    cases = {name: vary_case(case, {"coagulation.solver": name}) for name in solvers}
    factor = (
        max(2, math.ceil(_CONVERGED_BINS / case.grid.bins_per_doubling))
        if only_collides(case)
        else 2
    )
    reference = analytic_reference(case, factor) or run_reference(
        refined_case(case, factor, case.run.dt), runner
    )
    return _judge(cases, reference, runner)


def converge(case: Case, n_levels: int, grid: bool, step: bool, runner: Runner) -> Study:
    """Halve the bins' width, the step or both, from one level to the next."""
    _check(case)
    dt = min(case.run.dt, case.run.output_interval, case.run.t_end)

    def level(factor: int) -> Case:
        return vary_case(
            case, finer_grid(case, factor if grid else 1) | {"run.dt": dt / factor if step else dt}
        )

    levels = [level(2**index) for index in range(n_levels)]
    cases = {
        f"{one.grid.bins_per_doubling:.3g} per doubling, dt = {one.run.dt:g} s": one
        for one in levels
    }
    finest = 2 ** (n_levels - 1)
    if not grid:  # the grid's error would hide the step's
        reference = run_reference(level(16 * finest), runner)
    else:
        reference = analytic_reference(case, finest) or run_reference(
            refined_case(case, 2 * finest, levels[-1].run.dt), runner
        )
    return _judge(cases, reference, runner)


def observed_orders(study: Study) -> Array:
    """(level after the first, measure): how many times the error halves from the level before."""
    errors = np.array([trial.errors for trial in study.trials.values()])
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.log2(errors[:-1] / errors[1:])
