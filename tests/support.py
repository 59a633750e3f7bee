"""What several tests share."""

import sys
import time

import numpy as np
import pytest

from parcelbin.processes.collisions.method import Update
from parcelbin.processes.collisions.solvers import SOLVERS
from validation.budgets import assert_balanced
from validation.runs import ignoring_warnings, run_despite_warnings

__all__ = [
    "AS_IN_A_HOST",
    "CONSERVATIVE",
    "PARCELBIN",
    "RAINING_COLUMN",
    "approx",
    "assert_balanced",
    "ignoring_warnings",
    "run_despite_warnings",
    "same_bits",
    "wait_for",
]

CONSERVATIVE = [name for name, solver in SOLVERS.items() if solver.update != Update.NET]
AS_IN_A_HOST = {"condensation.droplets": "bins", "column.layers": "fixed"}
PARCELBIN = [sys.executable, "-m", "parcelbin"]
RAINING_COLUMN = {  # on top of bomex_rain
    "liquid.spectrum": "marshall_palmer",
    "liquid.rain_rate_mm_h": 10,
    "liquid.layer_base": 1000,
    "column.n_levels": 9,
}


def approx(expected, rel=None, abs=None):
    """`pytest.approx` without its floor of 1e-12, under which all kernels and masses are equal."""
    if abs is None:
        return pytest.approx(expected, rel=1e-6 if rel is None else rel, abs=0.0)
    return pytest.approx(expected, rel=rel, abs=abs)


def same_bits(one, other):
    """Of two results, in every variable."""
    assert set(one.variables) == set(other.variables)
    for name in one.variables:
        np.testing.assert_array_equal(one[name], other[name], err_msg=name)


def wait_for(condition, seconds=120):
    end = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < end, "waited in vain"
        time.sleep(0.02)
    return found
