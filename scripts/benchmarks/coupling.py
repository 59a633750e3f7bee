"""Time the call from Fortran, which needs gfortran, and a sweep of 1,000 parcels."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
import xarray

import parcelbin
from parcelbin.coupling.build import build_library

HOST = """
program timed_host
  use parcelbin
  implicit none
  real(parcelbin_real), allocatable :: number(:, :, :, :), mass(:, :, :, :, :)
  real(parcelbin_real), dimension(1000, 1) :: temperature, pressure, vapour, density, thickness
  character(len=200) :: errmsg
  integer :: errflg, n(5), go
  integer(8) :: start, finish, rate

  call parcelbin_init('gcm_cell', .false., n(1), n(2), n(3), n(4), n(5), errmsg, errflg)
  allocate (number(1000, 1, n(1), n(3)), mass(1000, 1, n(1), n(2), n(3)))
  do
    read (*, *, end=1) go
    call parcelbin_initial_state(number, mass, temperature, pressure, vapour, density, thickness, &
                                 errmsg, errflg)
    call system_clock(start, rate)
    call parcelbin_run(60d0, number, mass, temperature, pressure, vapour, density, thickness, &
                       errmsg, errflg)
    call system_clock(finish)
    if (errflg /= 0) error stop errmsg
    print *, dble(finish - start)/rate
    flush (6)
  end do
1 end program
"""


def call_overhead(folder):
    """The host and Python take turns, so that both meet the same load."""
    build_library(folder)
    (folder / "example_host.f90").write_text(HOST)
    subprocess.run(["make", "-s"], cwd=folder, check=True)
    model, times = parcelbin.Microphysics(parcelbin.load_case("gcm_cell"), threads=1), []
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with subprocess.Popen([folder / "example_host"], **pipes) as host:
        for _ in range(60):
            print(1, file=host.stdin)
            hosted, state = float(host.stdout.readline()), model.initial_state(1000)
            started = time.perf_counter()
            model.step(state, 60.0)
            times.append((hosted, time.perf_counter() - started))
    hosted, direct = np.median(times, axis=0)
    print(f"1,000 cells: {1e3 * hosted:.2f} ms from Fortran, {1e3 * direct:.2f} ms from Python")
    print(f"  overhead {100 * (hosted / direct - 1):.1f} %")


def sweep_of_parcels(folder):
    updrafts = ",".join(f"{value:.4f}" for value in np.linspace(0.5, 3.0, 1000))
    words = ["sweep", "activation_parcel", "--vary", f"parcel.updraft={updrafts}", "--quiet"]
    started, seen = time.perf_counter(), []
    sweep = psutil.Popen([sys.executable, "-m", "parcelbin", *words, "-o", folder / "sweep.nc"])
    while sweep.poll() is None:
        try:
            memory = [one.memory_info().rss / 1e6 for one in (sweep, *sweep.children(True))]
        except psutil.NoSuchProcess:
            continue
        seen.append((len(list(folder.glob("sweep.nc.members/*.npz"))), memory[0], sum(memory[1:])))
        time.sleep(0.2)
    with xarray.open_dataset(folder / "sweep.nc") as result:
        seconds = result.stepping_cpu_seconds.values
    print(f"1,000 parcels in {time.perf_counter() - started:.0f} s; {seconds.sum():.0f} s of steps")
    for low, high in ((50, 100), (450, 500), (900, 999), (1000, 1000)):
        client, workers = np.max([row[1:] for row in seen if low <= row[0] <= high], axis=0)
        print(f"  {high} written: {client:.0f} MB in the command, {workers:.0f} MB in the workers")


with tempfile.TemporaryDirectory() as temporary:
    call_overhead(Path(temporary))
    sweep_of_parcels(Path(temporary))
