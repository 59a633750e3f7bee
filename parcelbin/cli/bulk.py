"""What `parcelbin bulk` does."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from parcelbin.bulk.comparison import COLLECTED_RADII, COLLECTOR_RADII
from parcelbin.bulk.figures import draw_methods
from parcelbin.bulk.species import find_species
from parcelbin.cli.reporting import print_table
from parcelbin.constants import Array
from parcelbin.errors import InputError
from parcelbin.io.files import check_writable, replacing
from parcelbin.io.netcdf import NETCDF_LOCK
from parcelbin.io.targets import check_netcdf_target
from parcelbin.results.figures import saving

if TYPE_CHECKING:
    from xarray import Dataset

_RADII = (1e-6, 0.02)  # m
_MOST_ROWS = 8  # for each collector


def _radii(option: str, text: str) -> Array:
    try:
        radii = np.array([float(word) for word in text.split(",")])
    except ValueError:
        radii = np.zeros(1)
    if not ((radii >= _RADII[0]) & (radii <= _RADII[1])).all():
        raise InputError(
            f"{option} {text}: give radii from {_RADII[0]:g} to {_RADII[1]:g} m, between commas."
        )
    return radii


def sizes(
    pair: tuple[str, str], collector: str | None, collected: str | None, points: int
) -> tuple[Array, Array]:
    if collector and find_species(pair[0]) == find_species(pair[1]):
        raise InputError(
            "--collector-radius: self-collection has one size. Use --collected-radius."
        )
    ends = _radii("--collected-radius", collected) if collected else np.array(COLLECTED_RADII)
    if ends.size != 2 or ends[0] >= ends[1]:
        raise InputError(f"--collected-radius {collected}: is no range. Write SMALLEST,LARGEST.")
    return (
        _radii("--collector-radius", collector) if collector else np.array(COLLECTOR_RADII),
        np.geomspace(ends[0], ends[1], points),
    )


def check_output(output: Path | None) -> None:
    if output and output.suffix.lower() not in (".nc", ".csv"):
        raise InputError(f"{output}: is no kind of table. End its name in .nc or .csv.")
    if output:
        if output.suffix.lower() == ".nc":
            check_netcdf_target(output)
        for target in (output, output.with_suffix(".png")):
            check_writable(target)


def _print_rates(result: "Dataset", moment: str) -> None:
    rates = result[f"{moment}_rate"]
    shown = np.unique(
        np.linspace(0, result.collected_radius.size - 1, _MOST_ROWS).round().astype(int)
    )
    table = rates.isel(collected_radius=shown).to_series().unstack("scheme")[result.scheme.values]
    print(f"\n{moment} rate ({rates.units}), by mean radius (mm)")
    print_table(
        [", ".join(name.removesuffix("_radius") for name in table.index.names), *table.columns],
        [
            [
                ", ".join(f"{1e3 * size:.3g}" for size in np.ravel(radii)),
                *(f"{rate:.3e}" for rate in row),
            ]
            for radii, row in table.iterrows()
        ],
    )


def report(result: "Dataset", output: Path | None) -> None:
    name = result.title.replace(" collecting ", "_")
    figure = output.with_suffix(".png") if output else Path("output") / f"bulk_{name}.png"
    if output:
        with NETCDF_LOCK, replacing(output) as partial:
            if output.suffix.lower() == ".csv":
                result.to_dataframe(dim_order=list(result.number_rate.dims)).to_csv(partial)
            else:
                result.to_netcdf(partial, engine="netcdf4", encoding={"scheme": {"dtype": "S1"}})
    with saving(figure) as save:
        save(draw_methods(result))

    moments = [moment for moment in ("number", "mass") if f"{moment}_rate" in result]
    print(f"{result.title}, with {1e3 * result.mass_concentration:g} g m-3 of each")
    columns = {}
    for moment in moments:
        _print_rates(result, moment)
        columns[f"{moment} SMAPE (%)"] = 100.0 * result[f"{moment}_smape"].values
        columns[f"{moment} RMSE (m s-1)"] = result[f"{moment}_rmse"].values
    rows = zip(result.scheme.values, *columns.values(), strict=True)
    print()
    print_table(
        ["method", *columns],
        [[method, *(f"{error:.3g}" for error in errors)] for method, *errors in rows][1:],
    )
    print(f"\nfigure: {figure}" + (f"\noutput: {output}" if output else ""))
