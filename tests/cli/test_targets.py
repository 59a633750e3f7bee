"""What `-o` may replace, for every command that has it."""

from pathlib import Path

import pytest
import xarray

BOX = "hall_box", "--set=run.t_end=10"
NETCDF = {
    "run": ("run", *BOX),
    "vectors": ("vectors", *BOX),
    "sweep": ("sweep", *BOX, "--vary=run.dt=1,2"),
    "bulk": ("bulk", "--solver=none", "--points=2"),
}
FIGURES = {
    "plot": ("plot", Path(__file__).parent.parent / "formats" / "output_1.nc"),
    "compare": ("compare", *BOX, "--solvers=ldm"),
    "converge": ("converge", *BOX),
}


def assert_refused(done, message, path, content):
    assert (done.exit_code, message in done.stderr) == (2, True), done.stderr
    assert [(one.name, one.read_bytes()) for one in Path().iterdir()] == [(path.name, content)]


@pytest.mark.parametrize("name", NETCDF | FIGURES)
def test_a_read_only_file_is_kept(command, write, name):
    path = write("", "out.nc" if name in NETCDF else "out.png")
    path.chmod(0o444)
    assert_refused(command(*(NETCDF | FIGURES)[name], "-o", path), "is read-only", path, b"")


def test_a_read_only_figure_is_found_before_the_run(command, write):
    path = write("", "out.png")
    path.chmod(0o444)
    assert_refused(command("run", *BOX, "--plot", "-o", "out.nc"), "is read-only", path, b"")


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC"])
@pytest.mark.parametrize("name", NETCDF)
def test_netcdf_from_elsewhere_is_kept(command, name, kind):
    path = Path("measured.nc")
    xarray.Dataset({"rain": ("time", [1.0])}).to_netcdf(path, format=kind)
    content = path.read_bytes()
    assert_refused(command(*NETCDF[name], "-o", path), "no result of parcelbin", path, content)


@pytest.mark.parametrize("target", ["out.csv", "out.TXT", "out.png"])
@pytest.mark.parametrize("name", ["run", "vectors", "sweep"])
def test_netcdf_does_not_hide_under_another_name(command, name, target):
    done = command(*NETCDF[name], "-o", target)
    assert (done.exit_code, "End its name in .nc" in done.stderr) == (2, True)
    assert not list(Path().iterdir())


@pytest.mark.parametrize("name", ["run", "vectors", "bulk"])
def test_our_own_result_is_replaced(command, name):
    assert [command(*NETCDF[name], "-o", "out.nc").exit_code for _ in range(2)] == [0, 0]
