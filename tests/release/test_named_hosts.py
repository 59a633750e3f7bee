"""Hosts of 0.2.0 that pass their arrays by name get the bits of Python."""

import shutil

import numpy as np
import pytest

import parcelbin
from tests.release.hosting import FORTRAN, NEEDS_FORTRAN, C, interface_folder, python_side, run_host
from tests.release.support import DESPITE_WARNINGS, FOLDERS, SURFACES

pytestmark = DESPITE_WARNINGS
NATIVE = FOLDERS["0.2.0"] / "native"
CASE = FOLDERS["0.2.0"] / "files" / "host.nml"
FURTHER = list(SURFACES["0.2.0"]["further"])


def as_the_fortran_host():
    """What it writes, in its order."""
    case = parcelbin.load_case(CASE)
    model = parcelbin.Microphysics(case, moist_air=True, constants=(2.5e6, 3.34e5, 1004.0))
    state = model.initial_state(2, n_levels=3, extended=True)
    state.layer_thickness[:] = 500.0
    cloud = {"cloud_water": 2.0**-12, "cloud_number": 2e7, "cloud_shape": 4.0}
    model.from_bulk(state, **cloud, ice_water=2.0**-14, ice_number=1e4)
    for _ in range(2):
        model.advect(state, 20.0, 0.5)
        before = state.temperature.copy(), state.pressure.copy(), state.vapour.copy()
        state.temperature -= 0.5
        fraction = np.tile([1.0, 0.75], (3, 1))
        repairs = model.step(state, 20.0, air_before=before, updraft=1.0, cloud_fraction=fraction)
        bulk, riming = model.to_bulk(state), model.take_rates(state, 20.0).cloud_riming_rate
    further = [state.further[name] for name in FURTHER]
    assert all(values.max() > 0.0 for values in (*further, riming))
    return [
        *(model.describe().mass_edges, state.temperature, state.vapour, state.number, state.mass),
        *(state.aerosol_number, state.aerosol_mass, *further, list(repairs)),
        *(np.broadcast_to(repairs.number_made, (3, 2)), riming),
        *(bulk.cloud_number, model.to_bulk(state).ice_water),
    ]


@NEEDS_FORTRAN
@pytest.mark.parametrize("version", ["0.2.0", "today"])
def test_the_fortran_host_runs(library, version, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = interface_folder(library, version)
    sources = folder / "parcelbin.f90", folder / "parcelbin_named.f90", NATIVE / "named_host.f90"
    assert run_host(library, FORTRAN, sources, CASE, "result").split() == ["water", "brine"]
    expected = np.concatenate(as_the_fortran_host(), axis=None)
    np.testing.assert_array_equal(np.fromfile("result"), expected)


@pytest.mark.parametrize("version", ["0.2.0", "today"])
def test_the_c_host_runs(library, version, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(NATIVE / "named_host.c", ".")
    shutil.copy(interface_folder(library, version) / "parcelbin.h", ".")
    assert run_host(library, C, ["named_host.c"], CASE).split() == ["brine", "0.75", "2000"]


@pytest.mark.parametrize(("operation", "offered"), SURFACES["0.2.0"]["host"].items())
def test_a_library_that_the_release_built_may_pass_every_name(operation, offered):
    """The state is a plain one. An unknown name or a wrong size would be an error."""
    ffi, call = python_side("0.2.0")
    done, sizes = (0, ""), ffi.new("parcelbin_sizes *")
    assert call(b"init", ffi.new("char[]", bytes(CASE)), sizes, ffi.new("int[]", [0, 1])) == done
    counts = {
        "bin_edge": 17,
        "aerosol_bin": 12,
        "component": 2,
        "single": 1,
        "cell": 6,
        "column": 2,
    }
    start = 0.0 if operation == "from_bulk" else np.nan
    further = {
        name: np.full(counts[shape], start)
        for shape, names in offered.items()
        for name in names.split()
    }
    state = parcelbin.Microphysics(parcelbin.load_case(CASE)).initial_state(2, n_levels=3)
    names = SURFACES["0.1.0"]["state"] if operation != "describe" else ()
    arrays = {name: getattr(state, name) for name in names} | further
    entries = [
        (name.encode(), ffi.from_buffer("double[]", values), values.size, 8)
        for name, values in arrays.items()
        if values.size
    ]
    listed, integers = ffi.new("parcelbin_array[]", entries), ffi.new("int[]", [len(entries), 3, 2])
    assert call(b"call", ffi.new("char[]", operation.encode()), listed, integers, 20.0) == done
    assert [name for name, values in further.items() if np.isnan(values).any()] == []
