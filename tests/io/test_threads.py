"""The netCDF library is not thread-safe. A crash ends the process, so the work has its own."""

import subprocess
import sys

PROGRAM = """
from concurrent.futures import ThreadPoolExecutor
import xarray
import parcelbin

result = parcelbin.run("hall_box", {"run.t_end": 120}, threads=1)
result.to_netcdf("result.nc")
result.to_netcdf("lazy.nc")
lazy = xarray.open_dataset("lazy.nc", cache=False)
parcelbin.vectors("hall_box", "first.nc", {"run.t_end": 10}, threads=1)


def work(task):
    if task % 4 == 0:
        parcelbin.vectors("hall_box", f"{task}.nc", {"run.t_end": 10}, threads=1)
    elif task % 4 == 1:
        assert (lazy.liquid_mass.values == result.liquid_mass.values).all()
    elif task % 4 == 2:
        parcelbin.run("hall_box", {"run.t_end": 121}, restart="result.nc", threads=1)
    return parcelbin.open("result.nc").equals(result)


print(sum(ThreadPoolExecutor(4).map(work, range(24))))
"""


def test_threads_read_and_write_at_once(tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM], cwd=tmp_path, capture_output=True, text=True, timeout=600
    )
    assert (done.returncode, done.stdout) == (0, "24\n"), done.stderr
