import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import xarray

import parcelbin
from parcelbin.io.files import replacing
from parcelbin.io.netcdf import FORMAT_VERSION, read_output

FORMATS = Path(__file__).parent.parent / "formats"


@pytest.mark.parametrize("name", ["hall_box", "sulfate_parcel", "bomex_rain", "kid_deep2"])
@pytest.mark.slow
def test_the_file_follows_cf_and_its_namelist_reruns_to_the_same_bits(command, write, name):
    assert command("run", name, "--set", "run.t_end=60", "-o", "out.nc").exit_code == 0
    result = xarray.load_dataset("out.nc")
    assert result.equals(parcelbin.run(write(result.namelist)))
    if shutil.which("ncdump"):
        subprocess.run(["ncdump", "out.nc"], check=True, stdout=subprocess.DEVNULL)
    checker = Path(sys.executable).with_name("compliance-checker")
    subprocess.run([checker, "--test=cf:1.11", "-f", "json", "-o", "report", "out.nc"], check=False)
    assert json.loads(Path("report").read_text())["cf:1.11"]["high_count"] == 0


def test_a_failed_write_leaves_the_old_file_and_nothing_else(write):
    def fail():
        with replacing(target) as partial:
            partial.write_text("new")
            raise KeyboardInterrupt

    target = write("old", "out.nc")
    with pytest.raises(KeyboardInterrupt):
        fail()
    assert [path.read_text() for path in target.parent.iterdir()] == ["old"]


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_every_format_still_opens_whole_and_its_namelist_loads(command, write, version):
    path = FORMATS / f"output_{version}.nc"
    result = read_output(path)
    assert result.equals(xarray.load_dataset(path, decode_times=False))
    assert parcelbin.load_case(write(result.attrs["namelist"])).grid.n_bins == result.sizes["bin"]
    later = {"run.t_end": result.time[-1].item() + 10.0}
    joined = parcelbin.run(write(result.attrs["namelist"]), later, restart=path)
    kept = result.drop_vars("last_state", errors="ignore")
    assert joined.isel(time=slice(result.sizes["time"]))[list(kept)].equals(kept)
    assert command("plot", path, "-o", "old.png").exit_code == 0


@pytest.mark.skipif(not shutil.which("nccopy"), reason="needs netcdf-bin")
@pytest.mark.parametrize(
    "words",
    [
        ("run", "sulfate_parcel", "--set=run.t_end=60"),
        ("vectors", "mixed_box", "--set=run.t_end=20"),
        ("bulk", "--solver=none", "--points=2"),
    ],
    ids=lambda words: words[0],
)
def test_the_netcdf_tools_compress_our_files(command, words):
    assert command(*words, "-o", "out.nc").exit_code == 0
    subprocess.run(["nccopy", "-d1", "out.nc", "copy.nc"], check=True)
    assert xarray.load_dataset("copy.nc").identical(xarray.load_dataset("out.nc"))


@pytest.mark.skipif(not shutil.which("ncdump"), reason="needs netcdf-bin")
def test_ncdump_shows_dates_and_xarray_seconds(command):
    command("run", "hall_box", "--set=run.t_end=90", "--set=run.output_interval=60", "-o", "out.nc")
    assert b'"2000-01-01 00:01:30"' in subprocess.check_output(["ncdump", "-tv", "time", "out.nc"])
    assert xarray.load_dataset("out.nc").time.values.tolist() == [0.0, 60.0, 90.0]


OPEN_TWICE = """
import sys, netCDF4, xarray, parcelbin
from parcelbin.io.netcdf import read_output
from parcelbin.io.spectra import read_spectrum
from pathlib import Path

with netCDF4.Dataset("drops.nc", "w") as file:
    file.createDimension("velocity_method", 1)
    file.createDimension("size", 2)
    file.createVariable("velocity_method", str, ["velocity_method"])[0] = "measured"
    for name, unit, values in (
        ("drop_number_concentration", "m-3 mm-1", [1.0, 2.0]),
        ("diameter_bin_center", "mm", [1.0, 2.0]),
        ("diameter_bin_width", "mm", [1.0, 1.0]),
    ):
        file.createVariable(name, float, ["size"])[:] = values
        file[name].units = unit
held = [xarray.open_dataset(name) for name in ("drops.nc", sys.argv[1])]
Path("case.nml").write_text(held[1].namelist)
for _ in range(3):
    assert abs(read_spectrum(Path("drops.nc")).number.sum() - 3.0) < 1e-12
    read_output(Path(sys.argv[1]))
    parcelbin.run("case.nml", {"run.t_end": 65.0}, restart=sys.argv[1])
"""


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_files_that_xarray_has_open_can_be_read_again(tmp_path, version):
    """In a process of its own, as the netCDF library would end it."""
    path = FORMATS / f"output_{version}.nc"
    subprocess.run([sys.executable, "-c", OPEN_TWICE, path], cwd=tmp_path, check=True)
