"""The commands and their options. Each imports what it needs, to keep `--help` quick."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from parcelbin.cli import coupling, rates
from parcelbin.cli.options import CaseName, FigureFile, Quiet, Settings, Threads, assignments
from parcelbin.cli.reporting import reporting
from parcelbin.errors import InputError, suggestion
from parcelbin.version import VERSION

app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"parcelbin {VERSION}")
        raise typer.Exit


@app.callback()
def main(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Bin cloud microphysics in a box, parcel or column. Try: parcelbin run bomex_rain --plot"""


@app.command()
def run(
    case: CaseName,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="The netCDF file to write.", show_default="output/CASE.nc"
        ),
    ] = None,
    settings: Settings = None,
    restart: Annotated[
        Path | None, typer.Option(metavar="OLD.nc", help="Go on from the end of this result.")
    ] = None,
    plot: Annotated[bool, typer.Option("--plot", help="Draw a figure beside the output.")] = False,
    threads: Threads = None,
    quiet: Quiet = False,
    timing: Annotated[
        bool, typer.Option("--timing", help="Show the time of each process.")
    ] = False,
) -> None:
    """Run a case and write its result."""
    from parcelbin.cli.running import run_to_file
    from parcelbin.config.loading import load_case

    with reporting(quiet):
        loaded = load_case(case, assignments("--set", settings))
        run_to_file(
            loaded,
            output or Path("output") / f"{loaded.name}.nc",
            restart,
            plot,
            threads,
            quiet,
            timing,
        )


@app.command()
def cases(name: Annotated[str | None, typer.Argument(help="The case to print.")] = None) -> None:
    """List the shipped cases, or print one to copy."""
    from parcelbin.config.shipped import portable_text, shipped_cases

    with reporting():
        shipped = shipped_cases()
        if name is None:
            width = max(map(len, shipped)) + 2
            for stem, path in shipped.items():
                print(f"{stem:<{width}}{portable_text(path).splitlines()[0].lstrip('! ')}")
        elif name in shipped:
            print(portable_text(shipped[name]), end="")
        else:
            raise InputError(f"there is no shipped case {name}. {suggestion(name, shipped)}")


@app.command()
def check(case: CaseName, settings: Settings = None) -> None:
    """Check a case without running it, and print it with every default filled in."""
    from parcelbin.config.loading import load_case
    from parcelbin.core.case import namelist_text

    with reporting():
        loaded = load_case(case, assignments("--set", settings))
        print(namelist_text(loaded.groups, loaded.notes), end="")


@app.command()
def plot(
    results: Annotated[
        list[Path],
        typer.Argument(metavar="OUT.nc...", help="Results of one driver; several overlay."),
    ],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            help="The figure: .png, .pdf or .svg.",
            show_default="beside the first result",
        ),
    ] = None,
) -> None:
    """Draw the figure that suits the driver."""
    from parcelbin.results import viewing

    with reporting():
        name = results[0].stem + ("_comparison" if len(results) > 1 else "")
        figure = output or results[0].parent / f"{name}.png"
        viewing.plot(*results, output=figure)
        print(figure)


@app.command()
def compare(
    case: CaseName,
    solvers: Annotated[
        str | None, typer.Option(metavar="A,B,...", help="The solvers to run the case with.")
    ] = None,
    output: FigureFile = None,
    settings: Settings = None,
    threads: Threads = None,
) -> None:
    """Run a case with several solvers or, without --solvers, with a host's numerics."""
    from parcelbin.cli import studies
    from parcelbin.config.loading import load_case

    with reporting():
        loaded = load_case(case, assignments("--set", settings))
        figure = output or Path("output") / f"{loaded.name}_compare.png"
        if solvers is None:
            studies.compare_numerics(loaded, figure, threads)
            return
        names = [name.strip().lower() for name in solvers.split(",") if name.strip()]
        if not names:
            raise InputError("--solvers: names no solver. Write, for example, --solvers ldm,bimgq.")
        studies.compare(loaded, names, figure, threads)


class Refinement(StrEnum):
    ALL = "all"
    BOTH = "both"
    GRID = "grid"
    LAYERS = "layers"
    STEP = "step"


@app.command()
def converge(
    case: CaseName,
    levels: Annotated[
        int, typer.Option(min=2, max=8, help="Runs, from the case's own resolution on.")
    ] = 3,
    refine: Annotated[
        Refinement,
        typer.Option(help="What is halved at each level; both is the grid and the step."),
    ] = Refinement.ALL,
    output: FigureFile = None,
    settings: Settings = None,
    threads: Threads = None,
) -> None:
    """Refine grid, layers and step together, and show the errors and their observed order."""
    from parcelbin.cli import studies
    from parcelbin.config.loading import load_case

    with reporting():
        loaded = load_case(case, assignments("--set", settings))
        figure = output or Path("output") / f"{loaded.name}_converge.png"
        studies.converge(loaded, levels, refine, figure, threads)


@app.command()
def bulk(
    collector: Annotated[
        str, typer.Argument(help="rain, snow, graupel, hail or cloud_ice.")
    ] = "graupel",
    collected: Annotated[
        str, typer.Argument(help="Likewise; the same for self-collection.")
    ] = "rain",
    collector_radius: Annotated[
        str | None,
        typer.Option(
            metavar="R1,R2,...",
            help="Radii of its mean mass as water, in m.",
            show_default="1e-4,2.5e-4,5e-4,1e-3",
        ),
    ] = None,
    collected_radius: Annotated[
        str | None,
        typer.Option(metavar="FROM,TO", help="Their range, in m.", show_default="5e-5,1.5e-3"),
    ] = None,
    points: Annotated[int, typer.Option(min=2, max=1000, help="Sizes in that range.")] = 43,
    mass_concentration: Annotated[
        float, typer.Option(min=1e-12, max=0.1, help="Of each species, in kg m-3.")
    ] = 1e-3,
    efficiency: Annotated[float, typer.Option(min=1e-9, max=100.0, help="Of collection.")] = 1.0,
    fall_speed: Annotated[
        str | None,
        typer.Option(help="Of the approximations: atlas or power_law.", show_default="the paper's"),
    ] = None,
    geometry: Annotated[
        str | None,
        typer.Option(
            help="Likewise: nonspherical, spherical_rain or spherical.", show_default="the paper's"
        ),
    ] = None,
    solver: Annotated[
        str, typer.Option(help="Of the bin model; none leaves it out.")
    ] = "log_parabola",
    bins_per_doubling: Annotated[
        float | None, typer.Option(help="Of the bin model.", show_default="2")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="A .nc or .csv file; the figure goes beside it."),
    ] = None,
) -> None:
    """Show bulk collision rates and the bin model's against the exact integral."""
    from parcelbin.bulk.comparison import compare_methods
    from parcelbin.cli.bulk import check_output, report, sizes

    with reporting():
        check_output(output)
        if solver == "none" and bins_per_doubling is not None:
            raise InputError("--bins-per-doubling: has no use with --solver none. Remove one.")
        radii = sizes((collector, collected), collector_radius, collected_radius, points)
        options = {"fall_speed": fall_speed, "geometry": geometry}
        on_bins = {
            "solver": solver,
            "bins_per_doubling": 2.0 if bins_per_doubling is None else bins_per_doubling,
        }
        report(
            compare_methods(
                collector,
                collected,
                radii,
                mass_concentration,
                efficiency,
                options,
                None if solver == "none" else on_bins,
            ),
            output,
        )


for command in (rates.rates, coupling.sweep, coupling.vectors, coupling.verify, coupling.library):
    app.command()(command)
