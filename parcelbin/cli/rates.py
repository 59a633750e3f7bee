"""The command `parcelbin rates`."""

from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from parcelbin.cli.options import Quiet, Settings, Threads, assignments
from parcelbin.cli.reporting import print_table, progress, reporting
from parcelbin.cli.signals import Interruption
from parcelbin.errors import InputError

if TYPE_CHECKING:
    from parcelbin.rate_tables.judging import Judge


def _orders(text: str) -> list[float]:
    try:
        return [float(word) for word in text.split(",") if word.strip()]
    except ValueError:
        raise InputError(
            f"--moments {text}: write their orders as numbers, such as 0.5,3."
        ) from None


def _print_errors(judge: "Judge") -> None:
    rows = [
        [f"{rate}: {scheme}", f"{count:.0f}", f"{total:.3g}", f"{factor:.3g}", f"{100 * near:.0f}"]
        for (scheme, rate), (count, total, factor, near) in judge.errors().items()
        if count
    ]
    header = ["rate: scheme", "states", "ratio of sums", "median factor", "within 2 (%)"]
    print_table(header, sorted(rows, key=lambda row: row[0].partition(":")[0]))


def rates(
    states: Annotated[
        Path | None,
        typer.Argument(metavar="[STATES]", help="A CSV or netCDF table of states, or a result."),
    ] = None,
    ranges: Annotated[
        list[str] | None,
        typer.Option(
            "--range",
            metavar="NAME=FROM:TO:COUNT",
            help="Or V1,V2,...; in place of STATES, all combinations.",
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="A .csv or .nc file.", show_default="in output/"),
    ] = None,
    case: Annotated[str | None, typer.Option(help="Whose grid, laws and solver to take.")] = None,
    settings: Settings = None,
    dt: Annotated[float, typer.Option(metavar="SECONDS", help="The step; 0 is an instant.")] = 0.0,
    schemes: Annotated[
        str, typer.Option(metavar="A,B,...", help="Bulk schemes to judge and draw, or all.")
    ] = "",
    moments: Annotated[
        str, typer.Option(metavar="P,Q,...", help="Orders of further moments of the mass.")
    ] = "",
    along: Annotated[
        bool, typer.Option("--along", help="Take the result's own rates, not those of gammas.")
    ] = False,
    threads: Threads = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Of a Dask cluster.")
    ] = None,
    quiet: Quiet = False,
) -> None:
    """Write the warm-rain rates of bulk states, and judge bulk schemes against them."""
    from parcelbin.rate_tables.sources import ranges_as_arrays
    from parcelbin.rate_tables.table import Table

    with reporting(quiet), Interruption():
        if bool(states) == bool(ranges):
            raise InputError("give either a file of states, or --range Nc=... --range Lc=...")
        given = states or ranges_as_arrays(assignments("--range", ranges))
        overrides = assignments("--set", settings)
        table = Table(given, case, overrides, dt, schemes, _orders(moments), along)
        output = output or Path("output") / f"{states.stem if states else 'ranges'}_rates.csv"
        figure = output.parent / f"{output.stem}.png" if table.judge.schemes else None
        with nullcontext() if quiet else progress("rates", table.n_rows) as report:
            table.make(output, figure, threads, scheduler, report)
        if not quiet:
            if figure:
                _print_errors(table.judge)
                print(f"\nfigure: {figure}")
            print(f"{table.n_done} rows: {output}")
        if table.n_bad:
            raise InputError(f"{table.complaint()} All the others are in {output}.")
