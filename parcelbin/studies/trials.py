"""One case under several solvers, or at several resolutions."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from parcelbin.config.loading import vary_case
from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.errors import InputError
from parcelbin.model.splitting_steps import longest_splitting_step
from parcelbin.results.accuracy import mass_spectra, worst_errors
from parcelbin.results.outcome import outcome
from parcelbin.studies.reference import (
    Reference,
    Runner,
    analytic_reference,
    finer_cohorts,
    finer_grid,
    finer_layers,
    only_collides,
    refined_case,
    run_reference,
)

REFINED = {"all": ("grid", "layers", "step"), "both": ("grid", "step")} | {
    one: (one,) for one in ("grid", "layers", "step")
}
_CONVERGED_BINS = 8.0  # per doubling, at which log_parabola is good to about 0.1 %


class Trial(NamedTuple):
    case: Case
    spectra: Array  # (time, bin)
    errors: Array  # the `MEASURES` of `accuracy`
    mass_drift: float
    cpu_seconds: float
    outcome: dict[str, float]


class Study(NamedTuple):
    reference: Reference
    trials: dict[str, Trial]


def _check(case: Case, needs_solver: bool = True) -> None:
    if needs_solver and "coagulation" not in case.groups:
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
        seconds = result.attrs["stepping_cpu_seconds"]
        trials[label] = Trial(case, spectra, errors, drift, seconds, outcome(result))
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
        refined_case(case, factor, case.dt), runner
    )
    return _judge(cases, reference, runner)


def converge(case: Case, n_levels: int, refined: Collection[str], runner: Runner) -> Study:
    """Run levels that each halve all that is `refined`: "grid", "layers" and "step"."""
    _check(case, needs_solver=not case.profile)
    if set(refined) == {"layers"} and not case.profile:
        raise InputError(f"{case.name}: has no layers to refine. Choose another --refine.")
    splitting_step = longest_splitting_step(case, with_driver=case.run.driver != "box")
    dt = min(case.dt, case.run.output_interval, case.run.t_end, splitting_step)

    def level(factor: int) -> Case:
        settings = {
            "run.dt": dt / factor if "step" in refined else dt,
            "run.output_variables": None,
        }
        if "grid" in refined:
            settings |= finer_grid(case, factor) | finer_cohorts(case, factor)
        return vary_case(
            case, settings | (finer_layers(case, factor) if "layers" in refined else {})
        )

    levels = [level(2**index) for index in range(n_levels)]
    cases = {_resolution(one): one for one in levels}
    finest = 2 ** (n_levels - 1)
    if case.profile:  # where one more level would take ten times as long as all of these
        results = {label: runner(one, label) for label, one in reversed(cases.items())}
        reference = run_reference(levels[-1], lambda one, _: results[_resolution(one)])
        reference = reference._replace(description="the last level")
        return _judge(cases, reference, lambda _, label: results[label])
    if "grid" not in refined:  # the grid's error would hide the step's
        reference = run_reference(level(16 * finest), runner)
    else:
        reference = analytic_reference(case, finest) or run_reference(
            refined_case(levels[-1], 2, levels[-1].dt), runner
        )
    return _judge(cases, reference, runner)


def _resolution(case: Case) -> str:
    layers = f"{case.layer_centres.size} layers, " if case.profile else ""
    return f"{case.grid.bins_per_doubling:.3g} per doubling, {layers}dt = {case.dt:g} s"


def observed_orders(study: Study) -> Array:
    """How often the error halves from the level before, as (level, measure) for the last levels."""
    errors = np.array([trial.errors for trial in study.trials.values()])
    if next(iter(study.trials.values())).case.profile:  # whose last level is the reference
        errors = -np.diff(errors, axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.log2(errors[:-1] / errors[1:])
