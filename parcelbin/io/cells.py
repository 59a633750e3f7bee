"""Lines of text as cells, and cells as numbers."""

import csv
import html
import math
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from parcelbin.errors import InputError, place
from parcelbin.io.text import PLAIN_SIGNS, read_text

MOST_LINES = 100_000
_NUMBER = re.compile(
    r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[ed][+-]?[0-9]{1,3})?", re.IGNORECASE
)
_MISSING = re.compile(r"|nan|na|#?n/a|null|none|m|missing|[-*/_]+", re.IGNORECASE)
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_PLAIN_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")  # of East Asian keyboards
SENTINELS = (-999.0, -999.9, -999.99, -9999.0, -9999.9, -9999.99, -99999.0)


class Line(NamedTuple):
    place: str
    text: str


def read_lines(path: Path) -> list[Line]:
    """The lines of a file, without blank lines, rules, and the markup of a web page."""
    text = read_text(path)
    if text.count("\n") > MOST_LINES:
        raise InputError(f"{path}: has over {MOST_LINES:,} lines. Thin it out, or split it.")
    if re.search(r"<(?:html|pre|body)\b", text, re.IGNORECASE):
        text = html.unescape(re.sub(r"<[^<>\n]*>", "", text))
    lines = enumerate(text.translate(PLAIN_SIGNS | _PLAIN_BRACKETS).split("\n"), start=1)
    return [
        Line(place(path, number), line) for number, line in lines if line.strip().strip(' \t,;|-="')
    ]


def split(line: Line, separator: str | None) -> list[str]:
    """The cells of a line. Without a separator, white space divides them."""
    if separator is None:
        return [word.strip('"') for word in line.text.split()]
    try:
        return [
            cell.strip()
            for cell in next(csv.reader([line.text], delimiter=separator, skipinitialspace=True))
        ]
    except csv.Error as error:
        raise InputError(f"{line.place}: cannot be split ({error}). Save it as CSV.") from None


def is_comment(line: Line) -> bool:
    """A spreadsheet's errors start with # too."""
    return bool(
        re.match(r"\s*(!|#(?!n/a|div/0!|value!|ref!|num!|name\?|null!))", line.text, re.IGNORECASE)
    )


def is_number(cell: str) -> bool:
    return len(cell) < 40 and bool(_NUMBER.fullmatch(cell))


def is_data(cells: list[str]) -> bool:
    filled = [cell for cell in cells if not _MISSING.fullmatch(cell)]
    return 0 < len(filled) <= 2 * sum(map(is_number, filled))


def refuse_thousands(cells: list[tuple[str, str]]) -> None:
    """Refuse a table with semicolons in which 1.000 among whole numbers may be a thousand."""
    pointed = [(where, cell) for where, cell in cells if "." in cell]
    may_be = all(_THOUSANDS.fullmatch(cell.replace(".", ",")) for _, cell in pointed)
    if pointed and may_be and any(cell.isdecimal() and len(cell) == 3 for _, cell in cells):
        where, cell = pointed[0]
        raise InputError(
            f"{where}: the point in {cell!r} may be decimal or not. Write no sign between "
            "thousands."
        )


def numbers(
    cells: Iterable[tuple[str, str]], commas_are_decimal: bool = False, has_marks: bool = True
) -> list[float]:
    """The numbers in pairs of place and text, with NaN for what is missing.

    A file has one decimal sign.

    With `has_marks`, the `SENTINELS` stand for missing values.
    """
    values, with_comma, has_point = [], [], False
    for where, cell in cells:
        if _MISSING.fullmatch(cell):
            values.append(math.nan)
            continue
        value = (
            float(cell.lower().replace("d", "e").replace(",", ".")) if is_number(cell) else math.inf
        )
        if math.isinf(value):
            raise InputError(
                f"{where}: cannot read {cell[:40]!r}. Write a plain number, without a unit or "
                "a sign between thousands."
            )
        values.append(math.nan if has_marks and value in SENTINELS else value)
        has_point |= "." in cell
        if "," in cell:
            with_comma.append((where, cell))
    if with_comma and (
        has_point
        or not (commas_are_decimal or any(not _THOUSANDS.fullmatch(cell) for _, cell in with_comma))
    ):
        where, cell = with_comma[0]
        raise InputError(
            f"{where}: the comma in {cell!r} may be decimal or not. Use decimal points "
            "throughout, and no sign between thousands."
        )
    return values
