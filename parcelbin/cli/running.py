"""What `parcelbin run` does."""

import os
import time
from contextlib import nullcontext
from pathlib import Path

from parcelbin.cli.reporting import progress
from parcelbin.cli.signals import Interruption
from parcelbin.cli.summary import Summary
from parcelbin.core.case import Case
from parcelbin.errors import InputError, warn
from parcelbin.io.compression import compress
from parcelbin.io.files import check_writable, scratch_beside
from parcelbin.io.streaming import OutputStream
from parcelbin.io.targets import check_netcdf_target
from parcelbin.simulation.loop import Simulation
from parcelbin.simulation.restart import Restart


def _stream(
    simulation: Simulation, stream: OutputStream, signals: Interruption, quiet: bool
) -> Summary:
    case, summary = simulation.case, Summary()
    with nullcontext() if quiet else progress(case.name, case.run.t_end) as report:

        def on_step(reached: float) -> None:
            with signals.held():
                stream.keep_safe()
            if report:
                report(reached)

        for record in simulation.records(on_step):
            with signals.held():
                stream.append(record)
            summary.add(simulation.latest)
    signals.hold()
    stream.finish()
    return summary


def _abandon(
    error: BaseException, stream: OutputStream, output: Path, restart: Restart | None
) -> None:
    """Keep the records so far, and add to the error where they are."""
    is_interrupted = isinstance(error, KeyboardInterrupt)
    is_free = not output.exists() or bool(
        restart
        and output.samefile(restart.earlier.path)
        and (stream.last_time or 0.0) >= restart.time
    )
    if kept := stream.abandon(
        "interrupted" if is_interrupted else "failed", is_interrupted and is_free
    ):
        error.add_note(
            f"The result up to {stream.last_time:g} s is in {kept}. To go on, add --restart {kept}"
        )


def _compress(output: Path) -> None:
    try:
        compress(output)
    except OSError as error:
        warn(f"{output}: is whole, but could not be compressed ({error.strerror}).")
    except KeyboardInterrupt as error:
        error.add_note(f"The whole result is in {output}, without compression.")
        raise


def run_to_file(
    case: Case,
    output: Path,
    earlier: Path | None,
    plot: bool,
    threads: int | None,
    quiet: bool,
    timing: bool,
) -> None:
    figure = output.parent / f"{output.stem}.png" if plot else None
    if output == figure:
        raise InputError(
            f"{output}: --plot would write the figure there too. Give -o a name in .nc."
        )
    if any(os.path.realpath(output) == path for path in case.input_files):
        raise InputError(f"{output}: is an input of this case. Give -o another name.")
    check_netcdf_target(output)
    if figure:
        check_writable(figure)
    for note in () if quiet else case.notes:
        print(note, flush=True)
    restart = Restart(earlier, case) if earlier else None
    with Interruption() as signals, scratch_beside(output) as scratch:
        simulation = Simulation(case, threads, restart)
        stream = OutputStream(
            scratch, output, simulation.variables, simulation.fixed, simulation.attributes
        )
        started = time.perf_counter()
        try:
            summary = _stream(simulation, stream, signals, quiet)
        except BaseException as error:
            signals.hold()
            if isinstance(error, OSError):
                error.filename = error.filename or str(output)
            _abandon(error, stream, output, restart)
            raise
    with Interruption():
        _compress(output)
    seconds = time.perf_counter() - started

    rows = summary.rows(simulation.motion.scalar_outputs)
    if (collisions := case.groups.get("coagulation")) and case.may_hold_drops:
        rows["coalescence efficiency"] = collisions.coalescence
    rows["output"] = str(output)
    if figure:
        from parcelbin.results import viewing

        viewing.plot(output, output=figure)
        rows["figure"] = str(figure)
    if not quiet:
        print(f"{case.name}: {simulation.time:g} s of a {case.run.driver} in {seconds:.2g} s")
        for label, text in rows.items():
            print(f"  {label:<27}{text}")
    if timing:
        parts = simulation.audit.seconds
        print("time, with the tables that each part needs")
        for name, part in (
            parts | {"motion, checks and output": seconds - sum(parts.values())}
        ).items():
            print(f"  {name:<27}{part:.3f} s {100 * part / seconds:4.0f} %")
