"""Compresses a finished result, without loss.

A bin changes little with time and height, so a chunk holds many times and levels, and few bins.
"""

import math
from pathlib import Path
from typing import Any

from parcelbin.io.files import check_room, replacing
from parcelbin.io.netcdf import COMPRESSION, add_calendar, open_netcdf

_MOST_BINS = 8  # in a chunk
_ENOUGH_VALUES = 16_384  # in a chunk, past which it compresses no better
_BLOCK_VALUES = (
    12_000_000  # of all variables in the times of a chunk, which a restart reads at once
)
_SMALL = 4096  # values, which go into one chunk


def _chunk_of_series(source: Any, n_times: int) -> list[int]:
    """The components of a drop compress better together, and those of the aerosol apart."""
    shape = n_times, *source.shape[1:]
    sizes: dict[str, int] = dict(zip(source.dimensions, shape, strict=True))
    count = math.prod(sizes.values())
    most: dict[str, int] = {}
    if count > _SMALL and "bin" in sizes:
        most = {"bin": min(math.ceil(_ENOUGH_VALUES * sizes["bin"] / count), _MOST_BINS)}
    elif count > _SMALL:
        most = {"aerosol_bin": _MOST_BINS, "component": 1}
    return [min(size, most.get(axis, size)) for axis, size in sizes.items()]


def _copy(source: Any, target: Any, n_times: int) -> None:
    is_series = source.dimensions[:1] == ("time",)
    chunks = _chunk_of_series(source, n_times) if is_series else list(source.shape)
    options = COMPRESSION | {"chunksizes": chunks} if is_series or source.size > _SMALL else {}
    copy = target.createVariable(source.name, source.dtype, source.dimensions, **options)
    copy.setncatts(vars(source))
    for variable in (source, copy):
        variable.set_auto_chartostring(False)
        variable.set_var_chunk_cache(size=0)  # each chunk passes once
    for start in range(0, len(source), n_times) if is_series else ():
        block = source[start : start + n_times]
        copy[start : start + len(block)] = block
    if not is_series:
        copy[...] = source[...]


def compress(path: Path) -> None:
    """The file is whole at every moment. Raises OSError if the disk has no room for a copy."""
    with replacing(path) as partial:
        check_room(partial, path.stat().st_size + 500_000)
        with open_netcdf(path, "r") as source, open_netcdf(partial, "w") as target:
            for name, axis in source.dimensions.items():
                target.createDimension(name, None if axis.isunlimited() else len(axis))
            target.setncatts(vars(source))
            n_times = len(source.dimensions["time"])
            n_blocks = math.ceil(sum(one.size for one in source.variables.values()) / _BLOCK_VALUES)
            for variable in source.variables.values():
                _copy(variable, target, math.ceil(n_times / n_blocks))
            add_calendar(target)
