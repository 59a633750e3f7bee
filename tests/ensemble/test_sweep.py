import signal
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray
from distributed import Client

import parcelbin
from tests.support import PARCELBIN, ignoring_warnings, wait_for

UPDRAFTS = np.linspace(0.5, 2.0, 24).round(3).tolist()
PARCEL = {"aerosol.bins_per_mode": 48, "parcel.stop_height": 70.0}
SWEEP = [
    "sweep",
    "activation_parcel",
    "--vary",
    "parcel.updraft=" + ",".join(map(str, UPDRAFTS)),
    "-o",
    "out.nc",
]
SWEEP += [f"--set={key}={value}" for key, value in PARCEL.items()]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A scheduler and two workers on loopback, as a user starts them."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, options = f"tcp://127.0.0.1:{port}", ["--host", "127.0.0.1", "--no-dashboard"]
    options += ["--dashboard-address", "127.0.0.1:0"]

    def start(program, *words):
        words = [sys.executable, "-m", f"distributed.cli.dask_{program}", *words, *options]
        return subprocess.Popen(
            words, cwd=tmp_path_factory.mktemp(program), stderr=subprocess.DEVNULL
        )

    processes = [start("scheduler", "--port", str(port))]
    processes += [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
    try:
        with Client(address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def finished(folder):
    return list((folder / "out.nc.members").glob("*.npz"))


def assert_like_its_members(path):
    result = xarray.load_dataset(path)
    assert not result.member_failed.any()
    for updraft in UPDRAFTS:
        member = result.sel(parcel_updraft=updraft)
        alone = parcelbin.run("activation_parcel", PARCEL | {"parcel.updraft": updraft})
        for name in alone.drop_vars("restart_values").data_vars:
            if "time" in alone[name].dims:
                np.testing.assert_array_equal(member[f"final_{name}"], alone[name][-1])
                np.testing.assert_array_equal(
                    member[name].sel(time=alone.time[:-1]), alone[name][:-1]
                )
        assert member.liquid_water.where(member.time > alone.time[-1] + 1e-6).isnull().all()
        assert member.cloud_base_height == alone.cloud_base_height


def test_members_of_other_shapes_are_padded_and_a_failure_costs_no_other(cluster):
    vary = {"grid.bins_per_doubling": [1, 2], "air.temperature": [280.0, 330.0]}
    vapour_to_boil = {
        "air.relative_humidity": 1.2,
        "air.pressure": 1.2e5,
        "condensation.mass_accommodation": 1.0,
    }
    settings = vapour_to_boil | {
        "run.t_end": 60,
        "liquid.mass_concentration": 0.01,
        "coagulation": None,
    }
    with pytest.warns(parcelbin.ParcelbinWarning, match="failed: .*condensation made temperature"):
        result = parcelbin.sweep("hall_box", vary, settings, scheduler=cluster[0])
    np.testing.assert_array_equal(result.member_failed, [[0, 1], [0, 1]])
    assert "condensation" in result.member_message[0, 1].item()
    assert "failed: hall_box: condensation" in result.warnings
    assert result.liquid_water[:, 1].isnull().all()
    coarse = result.isel(grid_bins_per_doubling=0, air_temperature=0).dropna(
        "bin", subset=["bin_mass"]
    )
    alone = parcelbin.run("hall_box", settings | {key: values[0] for key, values in vary.items()})
    np.testing.assert_array_equal(coarse.liquid_mass, alone.liquid_mass)


def test_a_sweep_records_the_warnings_of_loading_and_of_running_its_members(cluster):
    vary = {"grid.radius_max": [1e-4, 5e-3], "liquid.mass_concentration": [1e-3]}
    settings = {"run.t_end": 2400.0, "emission.number_rate": 0.0, "emission.component": "soot"}
    settings |= {"emission.geometric_mean_radius": 1e-7, "emission.geometric_sd": 1.5}
    with ignoring_warnings():
        result = parcelbin.sweep("hall_box", vary, settings, scheduler=cluster[0])
        alone = parcelbin.run("hall_box", settings | {"grid.radius_max": 1e-4})
    assert result.member_message[0, 0].item() == alone.warnings
    of_loading, *of_running = alone.warnings.splitlines()
    label = "member grid.radius_max=0.0001, liquid.mass_concentration=0.001"
    assert f"{of_loading} ({label} and 1 more)" in result.warnings.splitlines()
    assert f"{of_running[-1]} ({label})" in result.warnings.splitlines()
    assert result.library_versions == alone.library_versions


@pytest.mark.slow
def test_a_sweep_equals_its_members_though_a_worker_is_ended(cluster, tmp_path):
    address, workers = cluster
    with subprocess.Popen([*PARCELBIN, *SWEEP, "--scheduler", address], cwd=tmp_path) as sweep:
        wait_for(lambda: finished(tmp_path))
        workers[0].kill()
        assert len(finished(tmp_path)) < len(UPDRAFTS)
    assert sweep.returncode == 0
    assert_like_its_members(tmp_path / "out.nc")


@pytest.mark.slow
def test_an_interrupted_sweep_resumes_without_repeating_members(tmp_path, command, monkeypatch):
    with subprocess.Popen(
        [*PARCELBIN, *SWEEP, "--workers", "1"], cwd=tmp_path, stderr=subprocess.PIPE
    ) as sweep:
        wait_for(lambda: finished(tmp_path))
        sweep.send_signal(signal.SIGINT)
        assert b"Repeat the command" in sweep.communicate()[1]
    damaged, *others = finished(tmp_path)  # which runs again
    whole = damaged.read_bytes()
    damaged.write_bytes(whole[:4000] + b"\xff" * 100 + whole[4100:])
    n_finished, submitted, submit = len(others), [], Client.submit
    monkeypatch.setattr(
        Client, "submit", lambda *words, **options: submitted.append(1) or submit(*words, **options)
    )
    assert command(*SWEEP).exit_code == 0
    assert 0 < len(submitted) == len(UPDRAFTS) - n_finished
    assert_like_its_members("out.nc")
    assert [path.name for path in Path().iterdir()] == ["out.nc"]


def test_all_members_are_checked_before_any_runs(command):
    done = command(
        "sweep", "hall_box", "--vary", "run.dt=1,-1", "--vary", "coagulation.solver=ldm,lmd"
    )
    assert done.exit_code == 2
    assert "run.dt = -1 is out of range" in done.stderr
    assert "Did you mean ldm?" in done.stderr
    assert not list(Path().iterdir())
