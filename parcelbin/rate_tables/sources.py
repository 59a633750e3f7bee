"""Bulk states from a text table, from netCDF or from arrays, a block at a time."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.errors import InputError, place
from parcelbin.io.cells import Line, is_comment, is_number, numbers, split
from parcelbin.io.headings import ways_to_split
from parcelbin.io.netcdf import reading
from parcelbin.io.tables import MOST_TITLE_LINES
from parcelbin.io.text import PLAIN_SIGNS, stream_lines
from parcelbin.rate_tables.quantities import Source, count_known, find_sources
from parcelbin.rate_tables.states import BLOCK_SIZE, Block, completed

_REMEDY = "Give variables such as Nc, Lc, Nr and Lr, with their units."


class States(NamedTuple):
    blocks: Iterator[Block]
    size: int  # about how many there are
    has_thresholds: bool = False  # of their own


def _lines(path: Path) -> Iterator[Line]:
    for number, text in enumerate(stream_lines(path), start=1):
        if text.strip().strip(' \t,;|-="'):
            yield Line(place(path, number), text)


def _find_header(path: Path, lines: Iterator[Line]) -> tuple[Line, str | None, list[str]]:
    """A comment can be the header, unless more comments follow it."""
    for line, following in itertools.islice(itertools.pairwise(lines), MOST_TITLE_LINES):
        if is_comment(following):
            continue
        for separator, headings in ways_to_split(line):
            while headings and not headings[-1]:
                headings.pop()
            below = split(following, separator)
            if count_known(headings) >= 2 > count_known(below) * (len(below) >= 2):
                return line, separator, headings
    raise InputError(
        f"{path}: has no header above rows of numbers. Start it with a line such as "
        "name,Nc,Lc,mu_c,Nr,Lr,mu_r,threshold_radius."
    )


def _read_row(
    line: Line, separator: str | None, width: int, sources: Mapping[str, Source]
) -> tuple[str, list[float] | str]:
    """The row's name, and its values or why it has none."""
    name = ""
    try:
        cells = split(line, separator)
        if "name" in sources and sources["name"].column < len(cells):
            name = cells[sources["name"].column]
        if len(cells) < width or any(cells[width:]):
            return name, f"has {len(cells)} values under {width} headings. Give one for each."
        texts = (cells[one.column] for key, one in sources.items() if key != "name")
        return name, numbers(
            ((line.place, text.translate(PLAIN_SIGNS)) for text in texts), separator == ";"
        )
    except InputError as error:
        return name, str(error).removeprefix(f"{line.place}: ")


def from_text(path: Path, case: Case) -> States:
    header, separator, headings = _find_header(path, _lines(path))
    rest = itertools.dropwhile(lambda line: line.place != header.place, _lines(path))
    rows = (line for line in itertools.islice(rest, 1, None) if not is_comment(line))
    first = next(rows)
    units = [cell.strip("()[]") for cell in split(first, separator)]
    has_units = len(units) >= len(headings) and not any(
        is_number(cell) and cell != "1" for cell in units
    )
    has_units = has_units and any("m" in cell or "g" in cell for cell in units[1:])
    sources = find_sources(header.place, headings, units if has_units else None)
    keys = [key for key in sources if key != "name"]

    def blocks(lines: Iterator[Line]) -> Iterator[Block]:
        while some := list(itertools.islice(lines, BLOCK_SIZE)):
            read = [_read_row(line, separator, len(headings), sources) for line in some]
            faults = {row: one for row, (_, one) in enumerate(read) if isinstance(one, str)}
            table = np.array(
                [[math.nan] * len(keys) if isinstance(one, str) else one for _, one in read]
            )
            names, places = [name for name, _ in read], [line.place for line in some]
            yield completed(
                Block(names, places, dict(zip(keys, table.T, strict=True)), faults), sources, case
            )

    count = sum(1 for _ in stream_lines(path))
    return States(
        blocks(rows if has_units else itertools.chain([first], rows)),
        count,
        "threshold_radius" in keys,
    )


def _from_flat(
    origin: str,
    shape: tuple[int, ...],
    sources: dict[str, Source],
    take: Callable[[Source, Any], Any],
    case: Case,
) -> States:
    """`take` gives a source's values at some indices of the whole `shape`."""
    size = math.prod(shape)
    if size == 0:
        raise InputError(f"{origin}: there are no states. Give at least one.")

    def blocks() -> Iterator[Block]:
        for start in range(0, size, BLOCK_SIZE):
            rows = np.arange(start, min(start + BLOCK_SIZE, size))
            found = {key: take(one, np.unravel_index(rows, shape)) for key, one in sources.items()}
            names = [str(name) for name in found.pop("name", [""] * rows.size)]
            try:
                values = {key: np.asarray(one, dtype=float) for key, one in found.items()}
            except (TypeError, ValueError) as error:
                raise InputError(f"{origin}: has values that are no numbers ({error}).") from None
            places = [f"{origin}, state {row + 1}" for row in rows]
            yield completed(Block(names, places, values), sources, case)

    return States(blocks(), size, "threshold_radius" in sources)


def from_arrays(
    origin: str, arrays: Mapping[str, Any], case: Case, units: list[str] | None = None
) -> States:
    """The states of arrays that broadcast against each other, or of a dataset by its dimensions."""
    if hasattr(arrays, "data_vars"):
        import xarray

        dataset: Any = arrays
        names = [*dataset.data_vars, *(name for name in dataset.coords if count_known([name]))]
        units = [dataset[name].attrs.get("units", "") for name in names]
        arrays = dict(zip(names, xarray.broadcast(*(dataset[name] for name in names)), strict=True))
    headings = [str(name) for name in arrays]
    sources = find_sources(origin, headings, units)
    given = {one.heading: np.atleast_1d(arrays[one.heading]) for one in sources.values()}
    try:
        shape = np.broadcast_shapes(*(values.shape for values in given.values()))
    except ValueError:
        listing = ", ".join(f"{name} {values.shape}" for name, values in given.items())
        raise InputError(f"{origin}: the shapes do not broadcast: {listing}.") from None
    return _from_flat(
        origin, shape, sources, lambda one, at: np.broadcast_to(given[one.heading], shape)[at], case
    )


def from_netcdf(path: Path, case: Case) -> States:
    """Variables with fewer dimensions than the largest are the same along the others."""
    with reading(path, _REMEDY) as dataset:
        variables = [
            one
            for name, one in dataset.variables.items()
            if name not in dataset.dimensions or count_known([name])
        ]
        units = [str(getattr(one, "units", "")) for one in variables]
        sources = find_sources(str(path), [one.name for one in variables], units)
        axes = {
            one.heading: dataset[one.heading].dimensions[
                : -1 if dataset[one.heading].dtype == "S1" else None
            ]
            for one in sources.values()
        }
        every = list(
            dict.fromkeys(
                axis for own in sorted(axes.values(), key=len, reverse=True) for axis in own
            )
        )
        shape = tuple(len(dataset.dimensions[axis]) for axis in every) or (1,)

    def take(source: Source, at: tuple[Array, ...]) -> Any:
        import netCDF4

        own = [at[every.index(axis)] for axis in axes[source.heading]]
        with reading(path, _REMEDY) as dataset:
            variable = dataset[source.heading]
            variable.set_auto_maskandscale(variable.dtype not in ("S1", str))
            variable.set_auto_chartostring(False)
            box = variable[tuple(slice(one.min(), one.max() + 1) for one in own) or ...]
        if box.dtype == "S1":
            box = netCDF4.chartostring(box)
        elif box.dtype.kind in "fiu":
            box = np.ma.filled(np.ma.asarray(box, dtype=float), np.nan)
        return np.broadcast_to(box[tuple(one - one.min() for one in own)], at[0].shape)

    return _from_flat(str(path), shape, sources, take, case)


def ranges_as_arrays(ranges: Mapping[str, str]) -> dict[str, Array]:
    """Every combination of `V1,V2,...` or `FROM:TO:COUNT`, which rise by equal factors."""
    arrays = {}
    for axis, (name, text) in enumerate(ranges.items()):
        try:
            values = np.array(text.split(":" if ":" in text else ","), dtype=float)
            if ":" in text:
                start, end, count = values
                if not (count == int(count) and 1 <= count <= 1e7):
                    raise ValueError
                values = (np.geomspace if min(start, end) > 0.0 else np.linspace)(
                    start, end, int(count)
                )
        except (ValueError, OverflowError):
            raise InputError(f"--range {name}={text}: write V1,V2,... or FROM:TO:COUNT.") from None
        arrays[name] = values.reshape([-1 if at == axis else 1 for at in range(len(ranges))])
    return arrays
