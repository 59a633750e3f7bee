"""What `parcelbin run` does."""

import time
from contextlib import nullcontext
from pathlib import Path

from parcelbin.cli.reporting import progress
from parcelbin.cli.summary import Summary
from parcelbin.config.case import Case
from parcelbin.drivers.records import fixed_values
from parcelbin.drivers.simulation import Simulation
from parcelbin.errors import InputError
from parcelbin.io.netcdf import writing

_NETCDF_SUFFIXES = (".nc", ".nc4", ".cdf", ".h5")


def _check_target(output: Path, figure: Path | None) -> None:
    """A slip such as `-o case.nml` must not cost the user a file."""
    if output == figure:
        raise InputError(
            f"{output}: --plot would write the figure there too. Give -o a name in .nc."
        )
    if output.is_file() and output.stat().st_size and output.suffix.lower() not in _NETCDF_SUFFIXES:
        with output.open("rb") as file:
            if file.read(4) != b"\x89HDF":
                raise InputError(f"{output}: exists and is not netCDF. Give -o another name.")


def run_to_file(case: Case, output: Path, plot: bool, threads: int | None, quiet: bool) -> None:
    figure = output.parent / f"{output.stem}.png" if plot else None
    _check_target(output, figure)
    summary = Summary()
    with writing(output, fixed_values(case)) as file:
        simulation = Simulation(case, threads)
        started = time.perf_counter()
        with nullcontext() if quiet else progress(case.name, case.run.t_end) as on_step:
            for record in simulation.records(on_step):
                file.append(record)
                summary.add(record)
        file.describe(simulation.attributes())
    seconds = time.perf_counter() - started

    rows = summary.rows(simulation.findings) | {"output": str(output)}
    if figure:
        from parcelbin.analysis.figures import plot_files

        plot_files([output], figure)
        rows["figure"] = str(figure)
    if not quiet:
        print(f"{case.name}: {record['time']:g} s of a {case.run.driver} in {seconds:.2g} s")
        for label, text in rows.items():
            print(f"  {label:<27}{text}")
