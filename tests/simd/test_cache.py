import os
import subprocess
import sys

RUN = [sys.executable, "-m", "parcelbin", "run", "rain_shaft", "--set", "run.t_end=15"]


def run_with_cache(cache, folder):
    environment = os.environ | {"PARCELBIN_CACHE_DIR": str(cache)}
    return subprocess.run(
        RUN, cwd=folder, env=environment, capture_output=True, text=True, check=True
    )


def test_only_the_first_run_compiles_and_it_says_so(tmp_path):
    assert "Compiling" in run_with_cache(tmp_path / "cache", tmp_path).stderr
    assert "Compiling" not in run_with_cache(tmp_path / "cache", tmp_path).stderr


def test_a_run_goes_on_without_a_cache(tmp_path, write):
    blocked = write("a file, so no folder can be made in it", "blocked")
    assert "PARCELBIN_CACHE_DIR" in run_with_cache(blocked, tmp_path).stderr
    assert (tmp_path / "output" / "rain_shaft.nc").is_file()
