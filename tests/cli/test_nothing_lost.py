import resource
import signal
import subprocess

import numpy as np
import pytest
import xarray

import parcelbin
from parcelbin.processes.sedimentation.kernel import Sedimentation
from tests.support import PARCELBIN, same_bits, wait_for

LONG = {"run.dt": 0.05, "run.output_interval": 5.0}
RUN = [
    *PARCELBIN,
    "run",
    "hall_box",
    "-o",
    "out.nc",
    *(f"--set={key}={value}" for key, value in LONG.items()),
]


def assert_restarts(path):
    kept = xarray.load_dataset(path)
    settings = LONG | {"run.t_end": kept.time[-1].item() + 5.0}
    same_bits(
        parcelbin.run("hall_box", settings, restart=path), parcelbin.run("hall_box", settings)
    )
    return kept


def signalled(folder, number):
    with subprocess.Popen(RUN, cwd=folder, stderr=subprocess.PIPE, text=True) as run:
        wait_for((folder / "out.partial.nc").exists)
        run.send_signal(number)
        return run.communicate()[1], run.returncode


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_leaves_its_file_to_restart_from(tmp_path, number):
    message, status = signalled(tmp_path, number)
    assert status == 1
    assert "--restart out.nc" in message
    assert [path.name for path in tmp_path.iterdir()] == ["out.nc"]
    assert assert_restarts(tmp_path / "out.nc").status == "interrupted"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_an_earlier_result_stays_and_the_new_part_is_kept_beside_it(write, number):
    earlier = write("earlier", "out.nc")
    signalled(earlier.parent, number)
    assert earlier.read_text() == "earlier"
    assert assert_restarts(earlier.with_name("out.partial.nc")).status != "complete"


def test_a_full_disk_keeps_the_earlier_result_and_what_fitted(write):
    earlier = write("earlier", "out.nc")
    parcelbin.run("hall_box", {"run.t_end": 1})  # so that the code is in the cache
    done = subprocess.run(
        [*PARCELBIN, "run", "hall_box", "-o", "out.nc", "--set=run.output_interval=0.25"],
        cwd=earlier.parent,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (3_500_000,) * 2),
    )
    assert done.returncode == 1
    assert "Traceback" not in done.stderr
    assert "out.partial.nc" in done.stderr
    assert earlier.read_text() == "earlier"
    kept = xarray.load_dataset(earlier.with_name("out.partial.nc"))
    same_bits(kept, parcelbin.run(write(kept.namelist), {"run.t_end": kept.time[-1].item()}))


def test_a_nan_stops_the_run_and_names_process_time_and_level(command, write, monkeypatch):
    earlier, calls = write("earlier", "out.nc"), []

    def faulty(self, state, dt, before):
        calls.append(dt)
        state.mass[0, 0, 3, 6] += np.nan if sum(calls) > 25 else 0.0

    monkeypatch.setattr(Sedimentation, "step", faulty)
    done = command(
        "run", "rain_shaft", "--set=run.dt=10", "--set=run.output_interval=10", "-o", earlier
    )
    assert done.exit_code == 1
    assert "sedimentation made mass nan at level 7" in done.stderr
    assert "from 20 s" in done.stderr
    assert earlier.read_text() == "earlier"
    assert xarray.load_dataset("out.partial.nc").time.values.tolist() == [0, 10, 20]


def test_an_unwritable_path_is_reported_before_the_run(command, write):
    done = command("run", "hall_box", "--set=run.t_end=1e7", "-o", write("") / "out.nc")
    assert done.exit_code == 2
    assert "cannot be written" in done.stderr


def test_a_users_text_stays_text(command, write):
    name = r"[bold]$\frac{é$ ! / &x 'q' =1"
    quoted = name.replace("'", "''")
    settings = {"components.name": f"'{quoted}', '_hidden'", "ice.habit": "snow", "run.t_end": 20}
    path = write(parcelbin.load_case("rain_shaft", settings).namelist, "[red]$^$ é.nml")
    done = command("run", path, "--plot", "-o", "out.nc")
    assert done.stdout.startswith("[red]$^$ é: 20 s"), done.stderr
    result = xarray.load_dataset("out.nc")
    assert (result.title, result.component_name[1]) == ("[red]$^$ é", name)
    same_bits(parcelbin.run(write(result.namelist)), result)
