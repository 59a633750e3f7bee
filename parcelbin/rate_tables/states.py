"""Blocks of bulk states: their defaults, and the rows that cannot be used."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from parcelbin.bulk.schemes.state import BulkState
from parcelbin.constants import DRY_AIR_GAS_CONSTANT, Array
from parcelbin.core.case import Case
from parcelbin.physics.spectra import usual_cloud_shape
from parcelbin.rate_tables.quantities import QUANTITIES, Source

BLOCK_SIZE = 1024


@dataclass
class Block:
    """Some states. The values are by the headings of a table of rates, in SI and per m3."""

    names: list[str]
    places: list[str]
    values: dict[str, Array]
    faults: dict[int, str] = field(default_factory=dict)  # by row

    def refuse(self, rows: NDArray[np.intp], cause: str) -> None:
        for row in rows.tolist():
            self.faults.setdefault(row, cause)

    def good_rows(self) -> NDArray[np.intp]:
        return np.setdiff1d(np.arange(len(self.names)), list(self.faults)).astype(np.intp)

    def state(self, rows: NDArray[np.intp]) -> BulkState:
        names = "Nc", "Lc", "mu_c", "Nr", "Lr", "mu_r", "air_density", "temperature", "pressure"
        return BulkState(*(self.values[name][rows] for name in names))


def _complete_air(values: dict[str, Array], case: Case) -> None:
    air, count = case.groups["air"], len(next(iter(values.values())))
    energy = DRY_AIR_GAS_CONSTANT * values.setdefault(
        "temperature", np.full(count, air.temperature)
    )
    if "pressure" not in values:
        given = values.get("air_density")
        values["pressure"] = np.full(count, air.pressure) if given is None else given * energy
    values.setdefault("air_density", values["pressure"] / energy)


def _check(block: Block, sources: Mapping[str, Source], given: Mapping[str, Array]) -> None:
    values = block.values
    for key in sorted(given, key=lambda key: key[0] in "NL"):  # bad air spoils amounts per kg
        (lowest, highest) = QUANTITIES[key].bounds
        unit = QUANTITIES[key].unit
        heading = sources[key].heading
        block.refuse(np.flatnonzero(np.isnan(values[key])), f"{heading} is missing. Give a number.")
        remedy = f"It must be from {lowest:g} to {highest:g}" + (
            f" {unit}; check its unit." if unit != "1" else "."
        )
        for row in np.flatnonzero((values[key] < lowest) | (values[key] > highest)).tolist():
            block.faults.setdefault(row, f"{heading} is {given[key][row]:g}. {remedy}")
    for number, mass in (("Nc", "Lc"), ("Nr", "Lr")):
        rows = np.flatnonzero((values[number] > 0.0) != (values[mass] > 0.0))
        block.refuse(rows, f"only one of {number} and {mass} is 0. Give both, or make both 0.")


def completed(block: Block, sources: Mapping[str, Source], case: Case) -> Block:
    """The whole states of a block that is in the units of its sources.

    Without a threshold, a state gets the case's.
    """
    given, count = block.values, len(block.names)
    with np.errstate(all="ignore"):
        values = {
            key: one * sources[key].factor + sources[key].offset for key, one in given.items()
        }
        _complete_air(values, case)
        for key in ("Nc", "Lc", "Nr", "Lr"):
            is_per_kg = key in sources and sources[key].is_per_kg
            values[key] = values.get(key, np.zeros(count)) * (
                values["air_density"] if is_per_kg else 1.0
            )
        for key, usual in (("mu_c", usual_cloud_shape(values["Nc"])), ("mu_r", np.zeros(count))):
            values[key] = np.where(np.isnan(values.get(key, np.nan)), usual, values.get(key, 0.0))
    block.values = values
    _check(block, sources, given)
    if "threshold_radius" in values:
        return block
    radii = case.groups["rates"].threshold_radius
    rows = np.repeat(np.arange(count), len(radii)).tolist()
    return Block(
        [block.names[row] for row in rows],
        [block.places[row] for row in rows],
        {key: one[rows] for key, one in values.items()}
        | {"threshold_radius": np.tile(radii, count)},
        {new: block.faults[row] for new, row in enumerate(rows) if row in block.faults},
    )
