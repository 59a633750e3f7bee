"""Runs of benchmarks whose settings the model rightly warns of."""

import warnings

import parcelbin


def ignoring_warnings():
    return warnings.catch_warnings(action="ignore", category=parcelbin.ParcelbinWarning)


def run_despite_warnings(case, overrides):
    with ignoring_warnings():
        return parcelbin.run(case, overrides)
