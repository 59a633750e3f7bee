"""The one place where a user's text file is read."""

import codecs
from collections.abc import Iterator
from pathlib import Path

from parcelbin.errors import InputError

LARGEST_FILE = 20_000_000  # bytes
_LONGEST_LINE = 20_000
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


def _wide_encoding(content: bytes) -> str | None:
    """The content's encoding if it has more than a byte for each character, or else None."""
    for marks, encoding in _MARKS:
        if content.startswith(marks):
            return encoding
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):  # without a mark
        if content[start::2].count(0) > 0.4 * len(content):
            return encoding
    return None


def _decode(content: bytes) -> str:
    if encoding := _wide_encoding(content):
        return content.decode(encoding, errors="replace")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        return content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def _without_marks(text: str) -> str:
    return text.replace("\ufeff", "").replace("\u200b", "").rstrip("\0\x1a")


def stream_lines(path: Path) -> Iterator[str]:
    """The lines of a file of any size, decoded as by `read_text`. A very long one is cut."""
    encoding = _wide_encoding(read_bytes(path, 4096))
    with path.open(encoding=encoding or "latin-1", errors="replace") as file:
        while line := file.readline(_LONGEST_LINE):
            rest = line
            while rest and not rest.endswith("\n"):
                rest = file.readline(_LONGEST_LINE)
            if not (encoding or line.isascii()):
                line = _decode(line.encode("latin-1"))
            yield _without_marks(line.rstrip("\n"))


def read_text(path: Path) -> str:
    """The text with plain line ends: Unicode, or else Windows' Latin-1."""
    content = read_bytes(path, LARGEST_FILE + 1)
    if len(content) > LARGEST_FILE:
        raise InputError(
            f"{path}: is over {LARGEST_FILE:,} bytes. Check that it is the right file."
        )
    text = _without_marks(_decode(content))
    if "\0" in text:
        raise InputError(
            f"{path}: is not a text file. Give the right file; unpack an archive, and save a "
            "spreadsheet as CSV."
        )
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
