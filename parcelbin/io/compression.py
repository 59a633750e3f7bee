"""Compresses a finished result, without loss.

A bin changes little with time and height, so a chunk holds many times and levels, and few bins.
"""

import math
from pathlib import Path
from typing import Any

from parcelbin.io.files import check_room, replacing
from parcelbin.io.netcdf import COMPRESSION, add_calendar, open_netcdf

_CHUNK = {"bin": 8, "aerosol_bin": 8, "component": 1}  # the other axes are whole
_BLOCK_VALUES = (
    12_000_000  # of all variables in the times of a chunk, which a restart reads at once
)
_SMALL = 4096  # values, which go into one chunk


def _copy(source: Any, target: Any, n_times: int) -> None:
    is_series = source.dimensions[:1] == ("time",)
    chunks = [n_times, *source.shape[1:]] if is_series else list(source.shape)
    if is_series and math.prod(chunks) > _SMALL:
        chunks = [
            min(size, _CHUNK.get(axis, size))
            for axis, size in zip(source.dimensions, chunks, strict=True)
        ]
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
