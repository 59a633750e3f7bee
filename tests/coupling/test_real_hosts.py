"""The library in hosts as they really are: with CCPP caps, netCDF, long integers and MPI."""

import configparser
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import xarray

import parcelbin
from tests.support import approx

pytestmark = pytest.mark.skipif(not shutil.which("gfortran"), reason="these hosts need gfortran")
HERE = Path(__file__).parent
FLAGS = ["-ffpe-trap=invalid,zero,overflow", "-fcheck=all,no-array-temps"]
CAP = """
module ccpp_kinds
  integer, parameter :: kind_phys = {kind}
end module
"""
HOST = """
program cap
  use ccpp_kinds
  use parcelbin_scheme
  implicit none
  real(kind_phys) :: air(5, 3, 9), carried(5, 3, {count}), landed(5)
  character(len=300) :: errmsg
  integer :: errflg, first, last, step
  call parcelbin_scheme_init('coupled_host.nml', 3, 1, 2.501e6_kind_phys, 3.337e5_kind_phys, &
    1004.64_kind_phys, errmsg, errflg)
  if (errflg /= 0) error stop trim(errmsg)
  open (10, file='air', access='stream')
  read (10) air
  carried = 0
  do step = 1, 2
    do first = 1, 5, 2
      last = min(first + 1, 5)
      call parcelbin_scheme_run(30.0_kind_phys, step == 1, &
{sections}
        landed(first:last), errmsg, errflg)
      if (errflg /= 0) error stop trim(errmsg)
    end do
  end do
  call parcelbin_scheme_finalize(errmsg, errflg)
  open (11, file='result', access='stream', status='replace')
  write (11) air(:, :, 1), carried
end program
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return parcelbin.library(tmp_path_factory.mktemp("library")).parent


def built(folder, *words):
    modules = "parcelbin.f90", "parcelbin_named.f90"
    linking = "-L.", "-lparcelbin", f"-Wl,-rpath,{folder}", "-o", "host"
    subprocess.run(["gfortran", *FLAGS, *modules, *words, *linking], cwd=folder, check=True)
    return folder / "host"


def output_of(*words):
    return subprocess.run(
        words, cwd=words[0].parent, capture_output=True, text=True, check=True
    ).stdout


def tables(folder):
    """By subroutine and argument."""
    found = {}
    for text in (folder / "parcelbin_scheme.meta").read_text().split("[ccpp-arg-table]")[1:]:
        table = configparser.ConfigParser()
        table.read_string("[DEFAULT]" + re.sub(r"(?m)^ +", "", text))
        found[table["DEFAULT"]["name"]] = {name: table[name] for name in table.sections()}
    return found


@pytest.mark.slow
def test_the_scheme_keeps_the_rules_of_both_generators(folder):
    code = re.sub(r"&\n\s*", "", (folder / "parcelbin_scheme.F90").read_text())
    routines = dict(re.findall(r"(?s)\n  subroutine (\w+)(.*?)end subroutine \1\n", code))
    assert (
        list(routines)
        == list(tables(folder))
        == [f"parcelbin_scheme_{one}" for one in ("init", "run", "finalize")]
    )
    assert re.findall(r"contiguous|optional|interface|c_ptr|c_double", code) == []
    for name, arguments in tables(folder).items():
        assert re.match(r"\((.*)\)", routines[name])[1].replace(" ", "").split(",") == list(
            arguments
        )
        assert len({one["standard_name"] for one in arguments.values()}) == len(arguments)
        for local, entry in arguments.items():
            kind, rank = (
                f"({entry['kind']})" if "kind" in entry else "",
                entry["dimensions"].count("_") and entry["dimensions"].count(",") + 1,
            )
            shape = f"({', '.join(':' * rank)})" if rank else ""
            assert (
                f"{entry['type']}{kind}, intent({entry['intent']}) :: {local}{shape}\n"
                in routines[name]
            )
            assert entry["type"] != "real" or entry["kind"] == "kind_phys"
            assert ("advected" in entry) == bool(re.search("number|mass|nuclei", local))
            assert rank == 2 or "advected" not in entry


@pytest.mark.slow
@pytest.mark.parametrize("kind", [8, 4])
def test_a_cap_that_passes_sections_gets_pythons_result(folder, kind):
    names = [
        name for name, one in tables(folder)["parcelbin_scheme_run"].items() if "advected" in one
    ]
    sections = [f"air(first:last, :, {at + 1})" for at in range(9)]
    sections += [f"carried(first:last, :, {at + 1})" for at in range(len(names))]
    lines = "\n".join(", ".join(sections[at : at + 4]) + ", &" for at in range(0, len(sections), 4))
    (folder / "kinds.f90").write_text(CAP.format(kind=kind))
    (folder / "cap.f90").write_text(HOST.format(count=len(names), sections=lines))

    case, dtype = parcelbin.load_case(folder / "coupled_host.nml"), np.dtype(f"f{kind}").type
    model = parcelbin.Microphysics(
        case, top_down=True, constants=(2.501e6, dtype(3.337e5), float(dtype(1004.64)))
    )
    state = model.initial_state(5, n_levels=3, dtype=dtype)
    state.vapour *= np.linspace(0.9, 1.1, 15).reshape(3, 5) / case.groups["air"].relative_humidity
    state.layer_thickness[:] = 50.0
    before = state.temperature + 0.25, state.pressure, state.vapour.copy()
    fraction, updraft = np.full((3, 5), 0.75, dtype), np.full((3, 5), 0.5, dtype)
    air = (
        *state.air,
        state.dry_air_density,
        state.layer_thickness,
        before[0],
        before[2],
        fraction,
        updraft,
    )
    np.array(air).tofile(folder / "air")
    output_of(built(folder, "kinds.f90", "parcelbin_scheme.F90", "cap.f90"))
    for _ in range(2):
        model.step(state, 30.0, air_before=before, cloud_fraction=fraction, updraft=updraft)
    arrays = (
        state.temperature,
        state.number,
        state.mass,
        state.aerosol_number,
        state.aerosol_mass,
        state.used_nuclei,
    )
    assert state.number.sum() > 1e8
    np.testing.assert_array_equal(
        np.fromfile(folder / "result", dtype), np.concatenate(arrays, axis=None)
    )


@pytest.mark.slow
def test_arrays_by_name_with_long_integers_and_single_precision(folder):
    host = built(folder, "-fdefault-integer-8", HERE / "named_host.f90")
    facts, droplets, *errors = output_of(host, "coupled_host.nml").splitlines()
    model = parcelbin.Microphysics(parcelbin.load_case(folder / "coupled_host.nml"))
    state = model.initial_state(2, n_levels=3, extended=True, dtype=np.float32)
    state.temperature -= 8.0
    model.step(state, 20.0, updraft=0.25)
    assert facts.endswith(" 0.90")
    expected = model.to_bulk(state).cloud_number[2, 1], state["cohort_number"][:, 2, 1].sum()
    assert [float(word) for word in droplets.split()] == approx(expected)
    assert expected[1] > 1e6
    for error, cause in zip(
        errors, ("Did you mean updraft?", "It must have (2, 2, 24)", "not contiguous"), strict=True
    ):
        assert cause in error


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("nf-config"), reason="this host needs netCDF-Fortran")
def test_a_host_that_links_netcdf_can_name_a_netcdf_file(folder):
    columns = {
        "theta": ([298.0, 305.0], "K"),
        "qv": ([0.01, 0.004], "kg/kg"),
        "p": ([1e5, 7.9e4], "Pa"),
        "z": ([0.0, 2e3], "m"),
    }
    sounding = xarray.Dataset(
        {name: ("level", values, {"units": unit}) for name, (values, unit) in columns.items()}
    )
    sounding.to_netcdf(folder / "sounding.nc")
    (folder / "netcdf.nml").write_text(
        "&run driver = 'column', t_end = 1. /\n"
        "&column sounding = 'sounding.nc', top = 1500., n_levels = 7 /\n"
        "&liquid spectrum = 'marshall_palmer', rain_rate_mm_h = 1. / &sedimentation /\n"
    )
    flags = subprocess.check_output(["nf-config", "--fflags", "--flibs"], text=True).split()
    assert output_of(built(folder, HERE / "netcdf_host.f90", *flags), "netcdf.nml") == "7\n"
