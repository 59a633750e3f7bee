"""The one place where a user's text file is read."""

import codecs
from pathlib import Path

from parcelbin.errors import InputError

LARGEST_FILE = 20_000_000  # bytes


def read_text(path: Path) -> str:
    """The text with plain line ends: UTF-8, UTF-16 with its mark, or else Windows' Latin-1."""
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    if len(content) > LARGEST_FILE:
        raise InputError(
            f"{path}: is over {LARGEST_FILE:,} bytes. Check that it is the right file."
        )
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16", errors="replace")
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{path}: is not a text file. Give the right file, or save it as UTF-8.")
    return text.replace("\r\n", "\n").replace("\r", "\n")
