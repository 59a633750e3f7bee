"""Checks that the solver and the kernels of `&coagulation` fit each other and the case."""

import numpy as np

from parcelbin.config.validation import Problems
from parcelbin.core.case import Case
from parcelbin.errors import warn
from parcelbin.physics.kernels import FALLING, KERNELS
from parcelbin.processes.collisions.coagulation.contract import Update
from parcelbin.processes.collisions.coagulation.solvers import SOLVERS


def _check_point_method(case: Case, problems: Problems) -> None:
    name, bins = case.groups["coagulation"].solver, case.grid.bins_per_doubling
    remedy = "or choose a conservative solver."
    if len(case.components) > 1 or len(case.categories) > 1:
        problems.add(
            "coagulation.solver",
            f"{name} does not know which drops collide, so it cannot carry components or ice. "
            f"Remove those, {remedy}",
        )
    if not np.isclose(bins, max(round(bins), 1), rtol=1e-9):
        problems.add(
            "coagulation.solver",
            f"{name} needs a whole number of bins for each doubling, not {bins:g}. Set "
            f"grid.bins_per_doubling, {remedy}",
        )
    problems.raise_any()
    warn(
        f"{problems.place('coagulation.solver')}: {name} does not conserve mass, and needs a "
        f"smooth spectrum. Watch water_budget_residual, {remedy}"
    )


def check_coagulation(case: Case, problems: Problems) -> None:
    settings = case.groups["coagulation"]
    solver, kernels = SOLVERS[settings.solver], settings.kernel
    if not solver.takes_any_time_scheme and settings.time_scheme not in ("auto", "euler"):
        problems.add(
            "coagulation.time_scheme",
            f"{settings.solver} has an update of its own, and cannot take "
            f"{settings.time_scheme!r}. Choose 'auto' or 'euler'.",
        )
    if "van_der_waals" in kernels and "brownian" not in kernels:
        problems.add(
            "coagulation.kernel",
            "'van_der_waals' is a correction to 'brownian', and can be negative. List both.",
        )
    twice = [name for name in kernels if kernels.count(name) > 1 or KERNELS[name] in FALLING]
    if len(twice) > 1:
        warn(
            f"{problems.place('coagulation.kernel')}: kernels add up, so {', '.join(twice)} count "
            "the same collisions more than once. List one for each cause."
        )
    if solver.update == Update.NET:
        _check_point_method(case, problems)
