import numpy as np
import pytest

import parcelbin
from parcelbin.studies.trials import compare
from tests.support import run_despite_warnings
from validation.simmel_2000 import SIMMEL_CASE

DISCRETE = ["kovetz_olund", "seesselberg"]


def study(bins):
    case = parcelbin.load_case("golovin_box", SIMMEL_CASE | {"grid.bins_per_doubling": bins})
    return compare(case, [*DISCRETE, "ldm", "bsm"], lambda one, _: run_despite_warnings(one, None))


@pytest.fixture(scope="module")
def coarse():
    return study(1)


def test_ldm_and_bsm_lack_the_broadening_of_the_discrete_method(coarse):
    """Fig. 2, by the width in ln r of the mass after an hour."""
    grid = coarse.trials["ldm"].case.grid

    def width(spectra):
        return np.cov(np.log(grid.radius_centres), aweights=spectra[-1], ddof=0) ** 0.5

    excess = {
        name: width(trial.spectra) - width(coarse.reference.on(grid))
        for name, trial in coarse.trials.items()
    }
    assert min(excess[name] for name in DISCRETE) > max(abs(excess["ldm"]), abs(excess["bsm"]))


def test_ldm_grows_too_fast_and_bsm_too_slowly(coarse):
    grid = coarse.trials["ldm"].case.grid
    ldm, bsm = (coarse.trials[name].spectra[-1] @ grid.mass_centres for name in ("ldm", "bsm"))
    assert bsm < coarse.reference.on(grid)[-1] @ grid.mass_centres < ldm


def test_all_improve_on_a_finer_grid(coarse):
    for name, trial in study(4).trials.items():
        assert trial.errors[-1] < coarse.trials[name].errors[-1] / 3
