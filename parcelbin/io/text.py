"""The one place where a user's text file is read."""

import codecs
from pathlib import Path

from parcelbin.errors import InputError

LARGEST_FILE = 20_000_000  # bytes
# What word processors make of minus signs and spaces.
PLAIN_SIGNS = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-")
    | dict.fromkeys("\xa0\u2009\u202f", " ")
)
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)


def read_bytes(path: Path, count: int) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(count)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None


def _decode(content: bytes) -> str:
    for marks, encoding in _MARKS:
        if content.startswith(marks):
            return content.decode(encoding, errors="replace")
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):  # without a mark
        if content[start::2].count(0) > 0.4 * len(content):
            return content.decode(encoding, errors="replace")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        return content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def read_text(path: Path) -> str:
    """The text with plain line ends: Unicode, or else Windows' Latin-1."""
    content = read_bytes(path, LARGEST_FILE + 1)
    if len(content) > LARGEST_FILE:
        raise InputError(
            f"{path}: is over {LARGEST_FILE:,} bytes. Check that it is the right file."
        )
    text = _decode(content).replace("\ufeff", "").replace("\u200b", "").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(
            f"{path}: is not a text file. Give the right file; unpack an archive, and save a "
            "spreadsheet as CSV."
        )
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
