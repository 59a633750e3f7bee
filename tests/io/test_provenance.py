"""A result tells of its warnings and its libraries."""

import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest

import parcelbin
from parcelbin.errors import quietly, recording_warnings, warn
from parcelbin.simulation.provenance import library_versions
from tests.support import ignoring_warnings

# Loading warns of its few particles, and running of the supersaturation that they let grow.
SPARSE = {"aerosol.number_concentration": 300.0, "parcel.updraft": 10.0}
SPARSE |= {"parcel.stop_height": 2000.0, "parcel.stop_above_peak": None, "run.t_end": 200.0}
# Its drops reach the end of the grid.
OUTGROWN = {"grid.radius_max": 1e-4, "run.t_end": 2400.0}


def heard(*arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", parcelbin.ParcelbinWarning)
        result = parcelbin.run(*arguments, **options)
    return result, [str(one.message) for one in caught]


def test_a_run_without_warnings_has_no_such_attribute_and_names_its_libraries():
    result = parcelbin.run("hall_box", {"run.t_end": 1})
    assert "warnings" not in result.attrs
    versions = dict(line.split() for line in result.library_versions.splitlines())
    assert (versions["numpy"], versions["numba"]) == (np.__version__, numba.__version__)


def test_the_warnings_are_recorded_whatever_the_filters(command, write):
    result, messages = heard("activation_parcel", SPARSE)
    assert result.warnings.splitlines() == messages
    assert "per cm3" in messages[0]
    assert "the supersaturation has passed" in messages[-1]
    with ignoring_warnings():
        loaded = parcelbin.load_case("activation_parcel", SPARSE)
        assert parcelbin.run(loaded).warnings == result.warnings
        assert command("run", write(loaded.namelist), "--quiet", "-o", "out.nc").exit_code == 0
    lines = parcelbin.open("out.nc").warnings.splitlines()
    assert [line.split(": ")[-1] for line in lines] == [one.split(": ")[-1] for one in messages]


def test_a_restart_keeps_the_warnings_of_an_unbroken_run(tmp_path):
    whole, messages = heard("hall_box", OUTGROWN | {"run.t_end": 2460.0})
    first, early = heard("hall_box", OUTGROWN)
    assert early == messages != []
    first.to_netcdf(tmp_path / "first.nc")
    joined, _ = heard("hall_box", OUTGROWN | {"run.t_end": 2460.0}, restart=tmp_path / "first.nc")
    assert joined.warnings == whole.warnings


def test_a_restart_records_its_own_warning_and_the_earlier_libraries(tmp_path):
    first = parcelbin.run("hall_box", {"run.t_end": 1})
    first.assign_attrs(library_versions="numpy 2.0.0").to_netcdf(tmp_path / "first.nc")
    settings = {"run.t_end": 2, "air.temperature": 280}
    joined, messages = heard("hall_box", settings, restart=tmp_path / "first.nc")
    assert [joined.warnings] == messages
    assert "numpy 2.0.0" in joined.history
    assert joined.library_versions == library_versions()


@pytest.mark.filterwarnings("ignore::parcelbin.ParcelbinWarning")
def test_each_thread_records_its_own_warnings_while_another_is_quiet():
    together = threading.Barrier(3)

    def work(name):
        lines = []
        with recording_warnings(lines), quietly() if name == "quiet" else recording_warnings([]):
            together.wait(60)
            warn(f"{name}\nspoke")
            together.wait(60)
        return lines

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(work, ["one", "quiet", "two"])) == [["one spoke"], [], ["two spoke"]]
