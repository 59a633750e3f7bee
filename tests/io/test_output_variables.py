from pathlib import Path

import numpy as np
import pytest
import xarray

import parcelbin
from parcelbin.cli.running import run_to_file
from parcelbin.io import compression
from tests.support import RAINING_COLUMN, same_bits

SHORT = RAINING_COLUMN | {"run.dt": 10.0, "run.t_end": 120.0, "run.output_interval": 10.0}
WORDS = [f"--set={key}={value}" for key, value in SHORT.items()]


def run(chosen=None, restart=None, t_end=120.0):
    settings = SHORT | {"run.output_variables": chosen, "run.t_end": t_end}
    return parcelbin.run("bomex_rain", settings, restart=restart)


def series(result):
    return {name for name in result if "time" in result[name].dims}


def test_compression_loses_nothing_and_a_restart_reads_every_block(command, monkeypatch):
    monkeypatch.setattr(compression, "_BLOCK_VALUES", 30_000)
    assert command("run", "bomex_rain", *WORDS, "-o", "out.nc").exit_code == 0
    result, whole = xarray.load_dataset("out.nc"), run()
    assert 1 < result.liquid_mass.encoding["chunksizes"][0] < result.sizes["time"]
    assert result.liquid_mass.encoding["zlib"]
    same_bits(result, whole)
    same_bits(run(restart="out.nc", t_end=130.0), run(t_end=130.0))


@pytest.mark.slow
def test_the_result_of_the_readme_stays_under_30_megabytes(command):
    assert command("run", "bomex_rain", "--quiet", "-o", "out.nc").exit_code == 0
    assert Path("out.nc").stat().st_size < 30e6


def test_without_room_to_compress_the_result_stays_whole(command, monkeypatch):
    def full(path, size):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(compression, "check_room", full)
    with pytest.warns(parcelbin.ParcelbinWarning, match="is whole, but could not be compressed"):
        run_to_file(
            parcelbin.load_case("bomex_rain", SHORT), Path("out.nc"), None, False, 1, True, False
        )
    same_bits(xarray.load_dataset("out.nc"), run())
    assert [path.name for path in Path().iterdir()] == ["out.nc"]


@pytest.mark.parametrize(
    ("chosen", "expected"),
    [
        ("Liquid_Water_Path", {"liquid_water_path"}),
        ("liquid_*, -*_mass, -*inclusion*", {"liquid_number", "liquid_water", "liquid_water_path"}),
    ],
)
def test_the_chosen_variables_are_written(chosen, expected):
    result = run(chosen)
    assert series(result) == expected
    same_bits(result[list(expected)], run()[list(expected)])


@pytest.mark.parametrize(
    ("chosen", "message"),
    [("ph*", r"no variable ph\*"), ("-liquid_mas", "Did you mean liquid_mass")],
)
def test_a_name_that_matches_nothing_is_refused(chosen, message):
    with pytest.raises(parcelbin.InputError, match=message):
        parcelbin.load_case("bomex_rain", {"run.output_variables": chosen})


def test_leaving_out_a_derived_variable_changes_nothing_else():
    same_bits(run("-liquid_mass"), run().drop_vars("liquid_mass"))


@pytest.mark.parametrize("first", [None, "droplet_number"])
@pytest.mark.parametrize("second", [None, "droplet_number, air_pressure"])
def test_any_choice_restarts_to_the_same_bits(command, tmp_path, first, second):
    words = [f"--set=run.output_variables={first}"] if first else []
    shorter = [word.replace("120.0", "60.0") for word in WORDS]
    assert command("run", "bomex_rain", *shorter, *words, "-o", "a.nc").exit_code == 0
    run(second, restart="a.nc", t_end=90.0).to_netcdf("b.nc")
    done = command("run", "bomex_rain", *WORDS, "--restart", "b.nc", "-o", "c.nc")
    assert ("since the restart" in done.stdout) == bool(first or second)
    joined, whole = xarray.load_dataset("c.nc"), run()
    np.testing.assert_array_equal(joined.droplet_number, whole.droplet_number)
    same_bits(joined.isel(time=-1), whole.isel(time=-1))
    is_absent = joined.liquid_water.isnull().all("height").values.tolist()
    assert is_absent == [bool(first)] * 7 + [bool(second)] * 3 + [False] * 3


def test_a_figure_names_the_variable_that_it_lacks(command):
    run("-*_component_mass").to_netcdf("enough.nc")
    assert command("plot", "enough.nc").exit_code == 0
    for name in ("liquid_mass", "liquid_water_path"):
        run(f"-{name}").to_netcdf("out.nc")
        done = command("plot", "out.nc")
        assert (done.exit_code, f"out: lacks {name}, which" in done.stderr) == (2, True)
