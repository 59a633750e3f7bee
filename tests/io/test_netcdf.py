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


@pytest.mark.parametrize("name", ["hall_box", "sulfate_parcel", "bomex_rain", "kid_deep2"])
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
    path = Path(__file__).parent.parent / "formats" / f"output_{version}.nc"
    result = read_output(path)
    assert result.equals(xarray.load_dataset(path, decode_times=False))
    assert parcelbin.load_case(write(result.attrs["namelist"])).grid.n_bins == result.sizes["bin"]
    later = {"run.t_end": result.time[-1].item() + 10.0}
    joined = parcelbin.run(write(result.attrs["namelist"]), later, restart=path)
    assert joined.isel(time=slice(result.sizes["time"])).equals(result)
    assert command("plot", path, "-o", "old.png").exit_code == 0
