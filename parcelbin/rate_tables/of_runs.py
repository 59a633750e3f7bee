"""The bulk states of a result's cloudy cells, with or without the run's own rates."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from parcelbin.constants import WATER_SPHERE, Array
from parcelbin.errors import InputError
from parcelbin.io.netcdf import Recording
from parcelbin.numerics.bin_moments import Points, points_between
from parcelbin.rate_tables.sources import States
from parcelbin.rate_tables.states import BLOCK_SIZE, Block
from parcelbin.simd.functions import ratio

_LEAST_WATER = 1e-8  # kg kg-1, in a cell that counts
_AIR = {
    "temperature": "air_temperature",
    "pressure": "air_pressure",
    "air_density": "dry_air_density",
}
_AMOUNTS = {"Nc": "cloud_number", "Lc": "cloud_water", "Nr": "rain_number", "Lr": "rain_water"}
# By heading: the variable of a run.
RUN_RATES = {
    "autoconversion_mass": "autoconversion_rate",
    "autoconversion_number": "autoconversion_number_rate",
    "accretion_mass": "accretion_rate",
    "accretion_number": "accretion_number_rate",
    "cloud_self_collection": "cloud_self_collection_number_rate",
    "rain_self_collection": "rain_self_collection_number_rate",
}


class Run(NamedTuple):
    origin: str
    namelist: str
    fixed: Mapping[str, Any]
    names: set[str]  # of its variables
    records: Iterable[Mapping[str, Any]]
    n_times: int


def run_of_file(path: Path) -> Run:
    one = Recording(path)
    return Run(
        str(path),
        one.attributes["namelist"],
        one.fixed,
        set(one.variables),
        one.records(),
        one.n_times,
    )


def run_of_dataset(result: Any) -> Run:
    if (
        result.get("time") is None
        or result.time.dims != ("time",)
        or "bin_mass_bounds" not in result
    ):
        raise InputError("the result must keep its dimension of time and its bins. Give it whole.")
    result = result.transpose("time", "height", ..., missing_dims="ignore")
    values = {name: one.values for name, one in result.variables.items()}
    series = [name for name, one in result.variables.items() if "time" in one.dims]
    records = ({name: values[name][at] for name in series} for at in range(result.time.size))
    return Run(
        "the result", result.attrs["namelist"], values, set(values), records, result.time.size
    )


def _mode(points: Points) -> tuple[Array, Array, Array]:
    """Number, mass, and the shape of the gamma with the same dispersion of the radius."""
    number, radius = points.sum_of(1.0), np.cbrt(points.mass)
    mean = ratio(points.sum_of(radius), number)
    variance = ratio(points.sum_of((radius - mean[..., None, None]) ** 2), number)
    return number, points.sum_of(points.mass), np.clip(ratio(mean**2, variance) - 1.0, 0.0, 100.0)


def _cells(record: Mapping[str, Any], run: Run, radii: Array, along: bool) -> dict[str, Array]:
    """The bulk states of a record, as (level, threshold) by heading, with the amounts per kg."""
    bounds, thresholds = run.fixed["bin_mass_bounds"], WATER_SPHERE * radii[:, None] ** 3
    number, mass = (
        np.reshape(record[name], (-1, 1, len(bounds))) for name in ("liquid_number", "liquid_mass")
    )
    spectra = number, mass, np.append(bounds[:, 0], bounds[-1, 1])
    found = dict(
        zip(("Nc", "Lc", "mu_c"), _mode(points_between(*spectra, 0.0, thresholds)), strict=True)
    )
    found |= zip(("Nr", "Lr", "mu_r"), _mode(points_between(*spectra, thresholds)), strict=True)
    shape = found["Nc"].shape
    if along:
        found |= {
            key: np.reshape(record[name], shape) for key, name in (_AMOUNTS | RUN_RATES).items()
        }
    found |= {key: np.reshape(record[name], (-1, 1)) for key, name in _AIR.items()}
    found |= {"threshold_radius": radii, "time": record["time"]}
    if "height" in run.fixed:
        found["height"] = np.reshape(run.fixed["height"], (-1, 1))
    return {key: np.broadcast_to(values, shape) for key, values in found.items()}


def _middles(cells: Iterable[dict[str, Array]]) -> Iterator[dict[str, Array]]:
    """A rate is the mean over an interval, so its state is the mean of that interval's ends."""
    for earlier, later in itertools.pairwise(cells):
        yield later | {
            key: 0.5 * (earlier[key] + later[key]) for key in later.keys() - RUN_RATES.keys()
        }


def _as_block(origin: str, parts: list[dict[str, Array]]) -> Block:
    values = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
    for number, mass in (("Nc", "Lc"), ("Nr", "Lr")):  # a trace has no size that can be trusted
        is_trace = (values[mass] < 1e-25) | (values[number] <= 0.0)
        values[number][is_trace] = values[mass][is_trace] = 0.0
    for key in values.keys() & (_AMOUNTS | RUN_RATES).keys():
        values[key] *= values["air_density"]
    names = [f"{time:g} s" for time in values["time"]]
    if "height" in values:
        names = [
            f"{name} at {height:g} m" for name, height in zip(names, values["height"], strict=True)
        ]
    return Block(names, [f"{origin}, {name}" for name in names], values)


def from_run(run: Run, radii: Array, along: bool) -> States:
    """The bulk states of a run. With `along`, they lie between the records and bring its rates."""
    needed = ["liquid_number", "liquid_mass", *_AIR.values()]
    if along:
        needed += [*RUN_RATES.values(), *_AMOUNTS.values()]
    for name in (name for name in needed if name not in run.names):
        remedy = "with &rates and &coagulation" if along else "with it in run.output_variables"
        raise InputError(f"{run.origin}: has no {name}. Run the case again {remedy}.")

    def blocks() -> Iterator[Block]:
        every = (_cells(record, run, radii, along) for record in run.records)
        parts = []
        for cells in _middles(every) if along else every:
            is_cloudy = (cells["Lc"] + cells["Lr"] > _LEAST_WATER) & np.isfinite(
                sum(cells.values())
            )
            if is_cloudy.any():
                parts.append({key: values[is_cloudy] for key, values in cells.items()})
            if sum(part["Lc"].size for part in parts) >= BLOCK_SIZE:
                yield _as_block(run.origin, parts)
                parts = []
        if parts:
            yield _as_block(run.origin, parts)

    return States(blocks(), run.n_times * np.size(run.fixed.get("height", 0)))
