"""The attributes that tell what a result was made with, and what it was warned of."""

import contextlib
import functools
import platform
import re
from collections.abc import Iterable

from parcelbin.core.outputs import Values

# Those that read a case, compute its numbers or write them.
_LIBRARIES = "numpy scipy numba llvmlite netCDF4 xarray f90nml pydantic miepython rustmatrix"
_CASE_AND_TIME = re.compile(r"^.*?: at [\d.e+-]+ s ")


@functools.cache
def library_versions() -> str:
    """A name and a version on each line, for Python and the libraries that are installed."""
    from importlib import metadata

    lines = [f"python {platform.python_version()}"]
    for name in _LIBRARIES.split():
        with contextlib.suppress(metadata.PackageNotFoundError):
            lines.append(f"{name} {metadata.version(name)}")
    return "\n".join(lines)


def warnings_attribute(lines: Iterable[str]) -> Values:
    """The attribute `warnings`, if there are any. One that recurs keeps its first time."""
    first: dict[str, str] = {}
    for line in lines:
        first.setdefault(_CASE_AND_TIME.sub("", line), line)
    return {"warnings": "\n".join(first.values())} if first else {}
