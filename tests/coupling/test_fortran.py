import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import parcelbin
from parcelbin.coupling.build import build_library
from tests.support import RAINING_COLUMN

pytestmark = pytest.mark.skipif(
    not (shutil.which("gfortran") and shutil.which("make")),
    reason="the Fortran host needs gfortran and make",
)
TRAPS = ["-ffpe-trap=invalid,zero,overflow", "-fcheck=all", "-std=f2018"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = build_library(tmp_path_factory.mktemp("built") / "a library").parent
    subprocess.run(["make", "FC=gfortran"], cwd=folder, check=True)
    return folder


def compile_host(folder, source, *flags):
    words = ["gfortran", *TRAPS, *flags, "parcelbin.f90", source, "-L.", "-lparcelbin"]
    subprocess.run([*words, f"-Wl,-rpath,{folder}", "-o", "other_host"], cwd=folder, check=True)
    return folder / "other_host"


def in_python(case, n_columns, n_steps, dt, top_down):
    """What example_host.f90 does, but from the ground up and in one block."""
    model = parcelbin.Microphysics(case)
    state = model.initial_state(n_columns)
    state.temperature -= 0.25 * (np.arange(n_columns) % 16)
    for _ in range(n_steps):
        before = state.temperature.copy(), state.pressure, state.vapour
        state.temperature -= 0.03125
        model.step(state, dt, air_before=before)
    arrays = state.number, state.mass, state.temperature, state.vapour
    ordered = [array[..., ::-1, :] if top_down else array for array in arrays]
    return np.concatenate([array.ravel() for array in (*ordered, state.deposited_mass)])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "settings", "top_down", "threaded"),
    [
        ("gcm_cell", {}, False, False),
        ("bomex_rain", RAINING_COLUMN, False, False),
        ("bomex_rain", RAINING_COLUMN, True, True),
    ],
)
def test_the_host_gives_the_bits_of_python(folder, write, name, settings, top_down, threaded):
    case = parcelbin.load_case(name, settings)
    path = write(case.namelist)
    host = (
        compile_host(folder, "example_host.f90", "-fopenmp")
        if threaded
        else folder / "example_host"
    )
    words = [host, path, "11", "4", "8", "20", str(top_down), "result"]
    done = subprocess.run(words, cwd=path.parent, capture_output=True, text=True, check=True)
    assert done.stdout.count("repairs: 0") == 2
    assert "floating-point" not in done.stderr
    expected = in_python(case, 11, 8, 20.0, top_down)
    np.testing.assert_array_equal(np.fromfile(path.parent / "result"), expected)


@pytest.mark.slow
def test_errors_reach_the_host_which_goes_on(folder):
    host = compile_host(folder, Path(__file__).with_name("careless_host.f90"))
    lines = subprocess.run([host], capture_output=True, text=True, check=True).stdout.splitlines()
    expected = [
        "1 parcelbin is not set up",
        "1 missing.nml: there is no such file",
        "0 ",
        "1 parcelbin is set up already",
        "0 ",
        r"1 number has the shape \(3, 2, 29, 3\). It must be \(3, 2, 30, 3\)",
        "1 temperature is nan at level 2 of column 3",
        "T",  # the arrays are untouched
        "0 1 0",  # a negative value is repaired
        "0 ",
    ]
    for line, start in zip(lines, expected, strict=True):
        assert re.match(start, line + " ")


@pytest.mark.slow
@pytest.mark.parametrize("phase", ["init", "run", "finalize"])
def test_the_ccpp_metadata_list_the_arguments_in_their_order(folder, phase):
    code, tables = ((folder / f"parcelbin.{suffix}").read_text() for suffix in ("f90", "meta"))
    arguments = re.search(rf"subroutine parcelbin_{phase}\((.*?)\)", code, re.DOTALL)[1]
    table = tables.split(f"name = parcelbin_{phase}\n")[1].split("[ccpp-arg-table]")[0]
    assert re.findall(r"^\[(\w+)\]", table, re.MULTILINE) == re.findall(r"\w+", arguments)
