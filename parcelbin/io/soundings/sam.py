"""The `snd` files of the System for Atmospheric Modeling."""

import re

import numpy as np

from parcelbin.errors import InputError
from parcelbin.io.cells import Line, is_number, numbers
from parcelbin.io.records import Records
from parcelbin.io.tables import Column, Table

_COLUMNS = {"height": "m", "pressure": "hPa", "potential temperature": "K", "mixing ratio": "g/kg"}


def _words(line: Line) -> list[str]:
    return line.text.replace(",", " ").split()


def _block(header: Line, body: list[Line]) -> Table:
    for line in (line for line in body if len(_words(line)) != 6):
        raise InputError(f"{line.place}: needs z, p, tp, q, u and v. Give six numbers.")
    values = np.reshape(
        numbers((line.place, one) for line in body for one in _words(line)[:4]), (-1, 4)
    ).T
    columns = {
        key: Column(key, unit, one)
        for (key, unit), one in zip(_COLUMNS.items(), values, strict=True)
    }
    # As in SAM, the heights place the levels if they rise.
    has_heights = values.shape[1] > 1 and values[0, 1] > values[0, 0]
    del columns["pressure" if has_heights else "height"]
    if has_heights:
        columns["height"] = columns["height"]._replace(name="height above the ground")
    ground = numbers([(header.place, _words(header)[2])]) * len(body)
    columns["surface pressure"] = Column("pres0", "hPa", np.array(ground))
    return Table(header.place, columns, [line.place for line in body], ("the winds",))


def read_sam(lines: list[Line]) -> Records[Table] | None:
    if len(lines) < 3 or not re.match(
        r"\W*z\b.*\bp\b.*\btp\b.*\bq\b", lines[0].text[:200], re.IGNORECASE
    ):
        return None
    if sum(map(is_number, _words(lines[1]))) != 3:  # a plain table with these headings
        return None
    blocks, at = [], 1
    while at < len(lines):
        words = _words(lines[at])[:3]
        is_header = len(words) == 3 and all(map(is_number, words)) and words[1].isdecimal()
        if not is_header or not at < (end := at + int(words[1])) < len(lines):
            raise InputError(
                f"{lines[at].place}: is not the day, the number of levels and the surface pressure "
                "of the rows after it. Check the counts."
            )
        blocks.append((lines[at], lines[at + 1 : end + 1]))
        at = end + 1
    return Records([""] * len(blocks), lambda index: _block(*blocks[index]))
