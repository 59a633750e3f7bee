"""Hosts of each release get the bits that `Microphysics` gives in Python."""

import itertools
import re
import shutil

import numpy as np
import pytest

import parcelbin
from tests.release.hosting import FORTRAN, NEEDS_FORTRAN, C, interface_folder, python_side, run_host
from tests.release.support import DESPITE_WARNINGS, FOLDERS

pytestmark = DESPITE_WARNINGS
NATIVE = FOLDERS["0.1.0"] / "native"
CASE = FOLDERS["0.1.0"] / "files" / "column.nml"
HEADER = (NATIVE / "parcelbin.h").read_text(encoding="utf-8")
BLOCK_ARRAYS = re.findall(r"double \*(\w+);", HEADER)
AIR = "temperature", "pressure", "vapour"
GUARD = -1  # behind the four counts of repairs, where nothing may write


def in_python(cooling):
    """What each host does: three steps of two unlike columns. Gives arrays, and repairs."""
    model = parcelbin.Microphysics(parcelbin.load_case(CASE))
    state, repairs = model.initial_state(2), []
    state.temperature -= [0.0, 0.25]
    for _ in range(3):
        before = {f"{name}_before": getattr(state, name).copy() for name in AIR}
        state.temperature -= cooling
        repairs.append(model.step(state, 20.0, air_before=tuple(before.values())))
    arrays = {name: getattr(state, name) for name in BLOCK_ARRAYS if name not in before}
    return arrays | before, repairs


@NEEDS_FORTRAN
@pytest.mark.parametrize("version", [*FOLDERS, "today"])
def test_the_fortran_host_runs(library, version, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sources = interface_folder(library, version) / "parcelbin.f90", NATIVE / "example_host.f90"
    printed = run_host(library, FORTRAN, sources, CASE, "2", "1", "3", "20", "F", "result")
    expected, repairs = in_python(cooling=0.03125)
    assert printed.count(f"repairs: {np.sum(repairs)}\n") == 2
    written = [expected[name] for name in ("number", "mass", "temperature", "vapour")]
    written.append(expected["deposited_mass"])
    np.testing.assert_array_equal(np.fromfile("result"), np.concatenate(written, axis=None))


@pytest.mark.parametrize("version", [*FOLDERS, "today"])
def test_the_c_host_runs(library, version, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(NATIVE / "host.c", ".")
    shutil.copy(interface_folder(library, version) / "parcelbin.h", ".")
    printed = run_host(library, C, ["host.c"], CASE, "result")
    expected, repairs = in_python(cooling=0.5)
    assert np.loadtxt(printed.splitlines()).tolist() == [[*counts, GUARD] for counts in repairs]
    edges, arrays = np.split(np.fromfile("result"), [17])
    spheres = 4.0 / 3.0 * np.pi * 1000.0 * np.geomspace(1e-7, 4e-3, 17) ** 3  # the case's &grid
    np.testing.assert_allclose(edges, spheres, rtol=1e-12)
    np.testing.assert_array_equal(arrays, np.concatenate(list(expected.values()), axis=None))


def test_a_library_that_the_release_built_finds_its_python_side(release):
    """Such a library knows the structs of its own header, and makes these calls."""
    ffi, call = python_side(release)
    done, sizes = (0, ""), ffi.new("parcelbin_sizes *")
    assert call(b"init", ffi.new("char[]", bytes(CASE)), sizes, ffi.new("int[]", [0, 1])) == done
    assert (sizes.n_levels, sizes.n_bins, sizes.n_categories) == (3, 16, 3)
    assert (sizes.n_components, sizes.n_aerosol_bins, sizes.n_gases) == (9, 12, 6)
    edges = np.zeros(17)
    assert call(b"mass_edges", ffi.from_buffer("double[]", edges)) == done
    assert edges[-1] == pytest.approx(4.0 / 3.0 * np.pi * 1000.0 * 4e-3**3, rel=1e-12, abs=0.0)

    expected, repairs = in_python(cooling=0.5)
    arrays = {name: np.zeros_like(values) for name, values in expected.items()}
    pointers = {name: ffi.from_buffer("double[]", values) for name, values in arrays.items()}
    block = ffi.new("parcelbin_block *", {"n_columns": 2, "n_levels": 3, **pointers})
    assert call(b"initial_state", block) == done
    arrays["temperature"] -= [0.0, 0.25]
    for counts in repairs:
        for name in AIR:
            arrays[f"{name}_before"][:] = arrays[name]
        arrays["temperature"] -= 0.5
        counted = ffi.new("int[]", [GUARD] * 5)
        assert call(b"run", block, integers=counted, dt=20.0) == done
        assert list(counted) == [*counts, GUARD]
    for name, values in arrays.items():
        np.testing.assert_array_equal(values, expected[name], err_msg=name)

    assert call(b"finalize") == done
    errflg, errmsg = call(b"run", block, dt=20.0)
    assert (errflg, "parcelbin_init" in errmsg) == (1, True)


def fortran_arguments(folder, subroutine, module="parcelbin"):
    """The names in their order, and those that are optional."""
    code = re.sub(r"!.*", "", (folder / f"{module}.f90").read_text(encoding="utf-8"))
    pattern = rf"subroutine {subroutine}\((.*?)\)(.*?)end subroutine"
    names, body = re.search(pattern, re.sub(r"&\s*\n", "", code), re.DOTALL).groups()
    optional = " ".join(re.findall(r"\boptional\b.*::(.*)", body))
    return re.findall(r"\w+", names), set(re.findall(r"\w+", optional))


@pytest.mark.parametrize(
    ("release", "module", "name"),
    [
        *itertools.product(
            FOLDERS, ["parcelbin"], ["init", "mass_edges", "initial_state", "run", "finalize"]
        ),
        ("0.2.0", "parcelbin_named", "call"),
    ],
)
def test_new_fortran_arguments_come_last_and_are_optional(library, release, module, name):
    old, was_optional = fortran_arguments(FOLDERS[release] / "native", f"parcelbin_{name}", module)
    new, is_optional = fortran_arguments(library, f"parcelbin_{name}", module)
    assert new[: len(old)] == old
    assert is_optional >= was_optional | set(new[len(old) :])


def ccpp_table(folder, subroutine, module="parcelbin"):
    """Each argument with its properties, in their order."""
    text = (folder / f"{module}.meta").read_text(encoding="utf-8")
    table = text.split(f"name = {subroutine}\n")[1].split("[ccpp-arg-table]")[0]
    return [
        (name, dict(re.findall(r"(\w+) *= *(.*)", properties)))
        for name, properties in re.findall(r"^\[ *(\w+) *\]([^[]*)", table, re.MULTILINE)
    ]


@pytest.mark.parametrize("name", ["init", "run", "finalize"])
def test_the_ccpp_table_keeps_its_standard_names_units_and_dimensions(library, name):
    old, new = (ccpp_table(folder, f"parcelbin_{name}") for folder in (NATIVE, library))
    assert [argument for argument, _ in old] == fortran_arguments(NATIVE, f"parcelbin_{name}")[0]
    for (argument, promised), (found, properties) in zip(old, new[: len(old)], strict=True):
        assert (found, {key: properties.get(key) for key in promised}) == (argument, promised)
    assert all(properties.get("optional") == "True" for _, properties in new[len(old) :])


@pytest.mark.parametrize("name", ["init", "run", "finalize"])
def test_the_ccpp_scheme_of_a_case_keeps_its_arguments(library, name):
    """The framework passes them by their standard names, so their order is free."""
    old, new = (
        ccpp_table(folder, f"parcelbin_scheme_{name}", "parcelbin_scheme")
        for folder in (FOLDERS["0.2.0"] / "native", library)
    )
    offered = {properties["standard_name"]: properties for _, properties in new}
    for _, promised in old:
        assert promised.items() <= offered[promised["standard_name"]].items()
