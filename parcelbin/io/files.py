"""Writing a file without ever harming the one that it replaces."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from parcelbin.errors import InputError

_ZEROS = bytes(1 << 20)


@contextmanager
def scratch_beside(target: Path) -> Iterator[Path]:
    """Give a new hidden file in the target's folder. It is removed unless it has been renamed."""
    scratch = Path(os.path.realpath(target)).with_name(f".{uuid.uuid4().hex[:12]}.partial")
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"{target}: exists and is not a plain file. Give a file name with -o.")
        # The mode counts for an administrator too, and renaming would pass it by.
        if target.exists() and not (target.stat().st_mode & 0o222 and os.access(target, os.W_OK)):
            raise InputError(f"{target}: is read-only. Give -o another name, or make it writable.")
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


def check_writable(target: Path) -> None:
    """Refuse a target that cannot be written, before the work whose result it is to hold."""
    with scratch_beside(target):
        pass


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
