"""Writing a file without ever harming the one that it replaces."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from parcelbin.errors import InputError

_NETCDF_SUFFIXES = (".nc", ".nc4", ".cdf", ".h5")
_ZEROS = bytes(1 << 20)


def check_netcdf_target(target: Path) -> None:
    """A slip such as `-o case.nml` must not cost the user a file."""
    if (
        os.path.isfile(target)
        and target.stat().st_size
        and target.suffix.lower() not in _NETCDF_SUFFIXES
    ):
        with target.open("rb") as file:
            if file.read(4) != b"\x89HDF":
                raise InputError(f"{target}: exists and is not netCDF. Give -o another name.")


@contextmanager
def scratch_beside(target: Path) -> Iterator[Path]:
    """Give a new hidden file in the target's folder. It is removed unless it has been renamed."""
    scratch = Path(os.path.realpath(target)).with_name(f".{uuid.uuid4().hex[:12]}.partial")
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"{target}: exists and is not a plain file. Give a file name with -o.")
        scratch.parent.mkdir(parents=True, exist_ok=True)
        scratch.touch()
    except OSError as error:
        raise InputError(
            f"{target}: cannot be written ({error.strerror}). Choose another place with -o."
        ) from None
    try:
        yield scratch
    finally:
        scratch.unlink(missing_ok=True)


def put_in_place(scratch: Path, target: Path) -> None:
    """The content reaches the disk before the name does. A link keeps pointing at the result."""
    with scratch.open("rb+") as file:
        os.fsync(file.fileno())
    scratch.replace(os.path.realpath(target))


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Give a new file beside the target, and rename it to the target if all goes well."""
    with scratch_beside(target) as scratch:
        yield scratch
        put_in_place(scratch, target)


def check_room(path: Path, size: int) -> None:
    """Raise OSError unless the file can grow by this much. HDF5 does not survive a failed write."""
    with path.open("ab", buffering=0) as file:
        length = file.tell()
        try:
            while size > 0:
                size -= file.write(_ZEROS[:size])
        finally:
            file.truncate(length)
