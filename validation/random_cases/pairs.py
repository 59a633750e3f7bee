"""Pairs of runs that must agree. Each function takes a case and its result, and runs the other."""

import copy
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from xarray import Dataset

import parcelbin
from validation.random_cases.checks import numbers_of
from validation.random_cases.draft import Groups
from validation.runs import ignoring_warnings

Pair = Callable[[Groups, Dataset], Iterator[str]]

# The final sums that are compared, each with a difference that is too small to matter.
NEGLIGIBLE = {
    "accumulated_precipitation": 1e-7,
    "aerosol_number": 1e3,
    "droplet_number": 10.0,
    "graupel_mass": 1e-11,
    "graupel_number": 1e-3,
    "ice_mass": 1e-11,
    "ice_number": 1e-2,
    "liquid_water": 1e-9,
    "sulfate_produced": 1e-15,
}
DIAGNOSTICS: Groups = {"rates": {}, "radar": {"velocity_step": 1.0}, "optics": {}}


def run(case: Groups, restart: Path | None = None) -> Dataset:
    with ignoring_warnings():
        return parcelbin.run(case, threads=1, restart=restart)


def _changed(case: Groups, group: str, **keys: object) -> Groups:
    return case | {group: case.get(group, {}) | keys}


def _other_bits(result: Dataset, other: Dataset) -> Iterator[str]:
    for name, values in numbers_of(result).items():
        if name not in other:
            continue
        if values.shape != other[name].shape:
            yield f"{name} has the shapes {values.shape} and {other[name].shape}"
        elif not np.array_equal(values, other[name], equal_nan=True):
            difference = abs(values.values - other[name].values).max()
            yield f"{name} differs by {difference:.1e}, and reaches {abs(values).max():.1e}"


def _other_sums(result: Dataset, other: Dataset, share: float) -> Iterator[str]:
    for name, negligible in NEGLIGIBLE.items():
        if name in result:
            sums = [one[name].values[-1].sum() for one in (result, other)]
            if not (difference := abs(sums[0] - sums[1])) <= max(share * max(sums), negligible):
                yield f"{name} is {sums[0]:.6g} or {sums[1]:.6g} ({difference / max(sums):.1e})"


def restart(case: Groups, result: Dataset) -> Iterator[str]:
    """A run that is restarted from a middle record has the same bits."""
    middle = result.time[(result.sizes["time"] - 1) // 2].item()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "first_part.nc"
        run(_changed(case, "run", t_end=middle)).to_netcdf(path)
        yield from _other_bits(result, run(case, restart=path))


def diagnostics(case: Groups, result: Dataset) -> Iterator[str]:
    """Rates and instruments change no bit, whether they are added or taken away."""
    both = case.keys() & DIAGNOSTICS.keys()
    other = {name: keys for name, keys in (case | DIAGNOSTICS).items() if name not in both}
    yield from _other_bits(result, run(other))


def interval(case: Groups, result: Dataset) -> Iterator[str]:
    """Fewer records change only the rounding, unless their interval also sets the steps."""
    seconds, dt = case["run"]["output_interval"], case["run"].get("dt")
    has_same_steps = dt is not None and seconds % dt == 0.0
    other = _changed(case, "run", output_interval=2.0 * seconds if dt else seconds / 3.0)
    yield from _other_sums(result, run(other), 1e-9 if has_same_steps else 0.03)


def extra_component(case: Groups, result: Dataset) -> Iterator[str]:
    """A component that no particle holds changes only the rounding of single precision."""
    yield from _other_sums(result, run(_changed(case, "components", name="tracer")), 1e-6)


def split_mode(case: Groups, result: Dataset) -> Iterator[str]:
    """Two halves of the first aerosol mode act as the whole, to twice the sub-steps' tolerance."""
    other = copy.deepcopy(case)
    other["aerosol"]["number_concentration"][0] /= 2.0
    for values in other["aerosol"].values():
        if isinstance(values, list):
            values.insert(0, values[0])
    yield from _other_sums(result, run(other), 2e-3)


def nudge(case: Groups, result: Dataset) -> Iterator[str]:
    """A tiny change of the humidity and the aerosol stays within the sub-steps' tolerance."""
    other, drier = copy.deepcopy(case), 1.0 - 1e-8
    if "air" in other:
        other["air"]["relative_humidity"] *= drier
    else:
        other["column"]["vapour"] = [drier * one for one in other["column"]["vapour"]]
    if "aerosol" in other:
        other["aerosol"]["number_concentration"][0] *= 1.0 + 1e-6
    yield from _other_sums(result, run(other), 1e-3)


# Each with the groups that a case needs for it.
PAIRS: dict[Pair, set[str]] = {
    restart: set(),
    diagnostics: set(),
    interval: set(),
    extra_component: set(),
    split_mode: {"aerosol"},
    nudge: set(),
}
