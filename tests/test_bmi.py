import os
import subprocess
import sys

import numpy as np
import pytest

import parcelbin
from parcelbin.bmi import ParcelbinBmi
from tests.support import RAINING_COLUMN

CASES = {"gcm_cell": {}, "activation_parcel": {}, "bomex_rain": RAINING_COLUMN}
NUMBER, TEMPERATURE = "atmosphere_liquid_bin__number_mixing_ratio", "atmosphere_air__temperature"


@pytest.fixture(params=CASES)
def path(request, write):
    return write(
        parcelbin.load_case(request.param, CASES[request.param] | {"run.t_end": 120}).namelist
    )


@pytest.mark.slow
def test_the_public_tester_passes(path):
    import bmi_tester

    words = [
        "-m",
        "bmi_tester",
        "parcelbin.bmi:ParcelbinBmi",
        "--root-dir",
        ".",
        "--config-file",
        path.name,
    ]
    # Its stages share a conftest.py above their own folders, where pytest stops looking.
    options = {"PYTEST_ADDOPTS": f"--confcutdir={bmi_tester.__path__[0]} -p no:cacheprovider"}
    done = subprocess.run(
        [sys.executable, *words],
        cwd=path.parent,
        env=os.environ | options,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.count(" passed") >= 4


def test_stepping_gives_the_bits_of_a_run_with_a_hosts_numerics(path):
    model, result = ParcelbinBmi(), parcelbin.run(parcelbin.load_case(path).as_in_a_host())
    model.initialize(str(path))
    pointer = model.get_value_ptr(NUMBER)
    model.update()
    model.update_until(model.get_end_time())
    shape = model.get_grid_shape(model.get_var_grid(NUMBER), np.empty(2, int))
    np.testing.assert_array_equal(pointer.reshape(shape).T.squeeze(), result.liquid_number[-1])
    np.testing.assert_array_equal(
        model.get_grid_y(model.get_var_grid(NUMBER), np.empty(shape[0])), result.bin_mass
    )
    with pytest.raises(RuntimeError, match="has ended"):
        model.update()
    model.finalize()


def test_values_that_are_set_take_part_and_time_lands_where_asked(path):
    model = ParcelbinBmi()
    model.initialize(str(path))
    model.set_value_at_indices(TEMPERATURE, np.array([0]), np.array([301.0]))
    model.update_until(0.25)
    assert model.get_current_time() == 0.25
    assert model.get_value_at_indices(TEMPERATURE, np.empty(1), np.array([0])) == pytest.approx(
        301.0, abs=0.1
    )
    with pytest.raises(ValueError, match="output only"):
        model.set_value("atmosphere_air__pressure", np.array([9e4]))
