"""His case: Long's kernel, 1 g m-3 of 10 um drops, two bins per doubling and steps of 10 s."""

import numpy as np
import pytest

from parcelbin.results.accuracy import coarsened, mass_spectra
from tests.support import run_despite_warnings
from validation.bott_1998 import BOTT_CASE

FIRST_RAIN_BIN = 36  # at 100 um of radius


def rain(solver, bins=2, dt=10, **more):
    """The mass-weighted mean of ln r at 30 and 60 min, and the spectra on two bins per doubling."""
    settings = {"coagulation.solver": solver, "grid.bins_per_doubling": bins, "run.dt": dt}
    settings |= {f"coagulation.{key}": value for key, value in more.items()}
    result = run_despite_warnings("hall_box", BOTT_CASE | settings)
    spectra = mass_spectra(result)[1:]
    return spectra @ np.log(result.bin_radius.values) / 1e-3, coarsened(spectra, bins // 2, 82)


def misplaced(first, second):
    return 0.5 * abs(first[1] - second[1]).sum(axis=1) / 1e-3


@pytest.fixture(scope="module")
def converged():
    return rain("log_parabola", 4, time_scheme="auto")


def test_upstream_is_too_fast_parabolic_too_slow_and_linear_between(converged):
    """Fig. 3."""
    upstream, linear, parabolic = (
        rain(f"bott_{name}")[0] - converged[0] for name in ("upstream", "linear", "parabolic")
    )
    assert parabolic[0] < -abs(linear[0]) < abs(linear[0]) < upstream[0]
    assert parabolic[1] < linear[1] < upstream[1]


def test_g_min_trims_the_tail_and_from_1e_7_on_delays_the_rain():
    """Fig. 4, with his values read in kg m-3. The default is his choice."""
    spectra = np.array(
        [rain("bott_modified", g_min=g_min)[1][0] for g_min in (0, 1e-9, 1e-8, 1e-7, 1e-6)]
    )
    assert (np.diff(spectra[:, 55:].sum(axis=1)) < 0).all()
    kept = spectra[:, FIRST_RAIN_BIN:].sum(axis=1) / spectra[0, FIRST_RAIN_BIN:].sum()
    assert kept[4] < 0.7 < kept[3] < 0.95 < kept[2]
    np.testing.assert_array_equal(rain("bott_modified")[1][0], spectra[2])


def test_the_modified_method_holds_across_steps():
    """Fig. 8: the curves of 10 s are very similar, and those of 30 and 60 s still close."""
    short = rain("bott_modified", dt=0.5)
    assert misplaced(rain("bott_modified"), short).max() < 0.03
    assert max(misplaced(rain("bott_modified", dt=dt), short).max() for dt in (30, 60)) < 0.15


@pytest.mark.parametrize(
    ("solver", "keys"), [("bott_modified", {"g_min": 1e-11}), ("bott_parabolic", {})]
)
def test_finer_grids_approach_the_converged_solution(converged, solver, keys):
    """Fig. 9."""
    errors = [misplaced(rain(solver, bins, **keys), converged).max() for bins in (2, 4, 8)]
    assert errors[0] > errors[1] > errors[2]


def test_botts_own_g_min_leaves_an_error_on_any_grid(converged):
    """It holds back the tail however fine the bins are."""
    errors = [misplaced(rain("bott_modified", bins), converged).max() for bins in (2, 4, 8)]
    assert 0.035 < min(errors) < max(errors) < 0.055


@pytest.mark.parametrize("order", [2, 3, 4])
def test_the_order_of_the_collisions_hardly_matters(order):
    assert (
        0
        < misplaced(
            rain("bott_modified", dt=1, collision_order=order), rain("bott_modified", dt=1)
        ).max()
        < 0.02
    )
