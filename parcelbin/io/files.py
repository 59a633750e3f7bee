"""Writing a file without ever harming the one that it replaces."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from parcelbin.errors import InputError


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Give a new file beside the target, and rename it to the target if all goes well."""
    if target.exists() and not target.is_file():
        raise InputError(f"{target}: exists and is not a plain file. Give a file name with -o.")
    target = Path(os.path.realpath(target))  # a link keeps pointing at the result
    partial = target.with_name(f".{uuid.uuid4().hex[:12]}.partial")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        partial.touch()
    except OSError as error:
        raise InputError(
            f"{target}: cannot be written ({error.strerror}). Choose another place with -o."
        ) from None
    try:
        yield partial
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
