"""Runs of benchmarks whose settings the model rightly warns of."""

import warnings

import parcelbin
from validation.budgets import assert_balanced


def ignoring_warnings():
    return warnings.catch_warnings(action="ignore", category=parcelbin.ParcelbinWarning)


def run_despite_warnings(case, overrides):
    with ignoring_warnings():
        return parcelbin.run(case, overrides)


def balanced_run(case, overrides):
    """The result, once it is known to be positive and to keep its budgets."""
    result = run_despite_warnings(case, overrides)
    assert_balanced(result)
    return result
