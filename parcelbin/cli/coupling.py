"""The commands for host models and ensembles."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from parcelbin.cli.options import CaseName, Quiet, Settings, Threads, assignments
from parcelbin.cli.reporting import FAILURE, print_table, progress, reporting
from parcelbin.cli.signals import Interruption
from parcelbin.errors import InputError

Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", help="The netCDF file to write.", show_default="in output/"),
]


def sweep(
    case: CaseName,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="GROUP.KEY=V1,V2,...",
            help="A key and its values; may be repeated. Put ; between values that are lists.",
        ),
    ],
    output: Output = None,
    settings: Settings = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Of a Dask cluster.", show_default="local processes"),
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(min=1, max=1024, help="Local processes.", show_default="one a processor"),
    ] = None,
    quiet: Quiet = False,
) -> None:
    """Run a case for every combination of some settings, into one file."""
    from parcelbin.ensemble.members import make_plan
    from parcelbin.ensemble.sweeping import members_folder, run_plan

    with reporting(quiet), Interruption():
        varied = {
            key: [word for word in text.split(";" if ";" in text else ",") if word.strip()]
            for key, text in assignments("--vary", vary).items()
        }
        plan = make_plan(case, varied, assignments("--set", settings))
        output = output or Path("output") / f"{plan.name}_sweep.nc"
        try:
            with nullcontext() if quiet else progress(plan.name, len(plan.members)) as report:
                failures = run_plan(
                    plan, output, scheduler, workers, report or (lambda count: None)
                )
        except (KeyboardInterrupt, OSError) as error:
            error.add_note(
                f"Finished members are in {members_folder(output)}. Repeat the command to go on."
            )
            raise
        if not quiet:
            print(
                f"{plan.name}: {len(plan.members) - len(failures)} of {len(plan.members)} members "
                f"done\n  output: {output}"
            )
        if failures:
            raise RuntimeError(
                f"{len(failures)} failed, and are marked in member_failed. Repeat the command to "
                "try them again."
            )


def vectors(
    case: CaseName,
    output: Output = None,
    settings: Settings = None,
    samples: Annotated[int, typer.Option(min=1, max=100, help="Steps to take from the run.")] = 4,
    threads: Threads = None,
) -> None:
    """Write test vectors: states before and after each process, with the tables."""
    from parcelbin.config.loading import load_case
    from parcelbin.coupling.vectors import write_vectors

    with reporting(), Interruption():
        loaded = load_case(case, assignments("--set", settings))
        output = output or Path("output") / f"{loaded.name}_vectors.nc"
        with progress(loaded.name, loaded.run.t_end) as on_step:
            write_vectors(loaded, output, samples, threads, on_step)
        print(output)


def verify(
    vectors: Annotated[Path, typer.Argument(metavar="V.nc", help="The test vectors.")],
    result: Annotated[
        Path, typer.Argument(metavar="RESULT.nc", help="Your host's results for them.")
    ],
    tolerance: Annotated[
        float, typer.Option(help="Largest error, over the change that a process makes.")
    ] = 1e-2,
    rounding: Annotated[
        float,
        typer.Option(help="Largest imbalance, and the error that is let pass, over the amounts."),
    ] = 1e-10,
) -> None:
    """Judge a host's results against test vectors."""
    from parcelbin.coupling.verify import Judge, Tolerances

    with reporting():
        if not (0.0 < tolerance <= 1.0 and 0.0 <= rounding <= 1.0):
            raise InputError("--tolerance and --rounding are shares. Give values above 0, up to 1.")
        judge = Judge(vectors, result, Tolerances(tolerance, rounding))
        verdicts = [judge.verdict(process) for process in judge.processes]
    rows = [
        [
            one.process,
            f"{one.error:.2g}",
            f"{one.imbalance:.2g}",
            str(one.n_negative),
            "FAILS" if one.faults else "passes",
        ]
        for one in verdicts
    ]
    print_table(
        ["process", "error", "imbalance", "negative", ""],
        [["(tolerance)", f"{tolerance:g}", f"{rounding:g}", "0", ""], *rows],
    )
    for one in verdicts:
        for fault in one.faults:
            print(f"{one.process}: {fault}")
    if judge.left_out:
        print(f"not in the result, and not judged: {', '.join(judge.left_out)}")
    if any(one.faults for one in verdicts):
        print("Samples, bins and levels count from 1.")
        raise typer.Exit(FAILURE)


def library(
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder to fill.")] = Path(
        "output/library"
    ),
    case: Annotated[
        str | None,
        typer.Option(help="The namelist to write a CCPP scheme for.", show_default="the example's"),
    ] = None,
) -> None:
    """Build the library for C and Fortran hosts, with its interface and an example."""
    from parcelbin.coupling.build import build_library

    with reporting():
        print(build_library(output, case))
