"""A size distribution in a table whose header says what the columns are."""

import math
import re
from pathlib import Path

import numpy as np

from parcelbin.constants import Array
from parcelbin.errors import InputError, place
from parcelbin.io.cells import Line
from parcelbin.io.spectra.channels import Channels, check_record, length_unit, make_channels
from parcelbin.io.tables import Table, find_table

_SIZES = {"radius": "radius|r|rp", "diameter": "diameter|diam|d|dp"}
_PARTS = {
    "lower": "lower|min|low|left",
    "upper": "upper|max|high|right",
    "width": "width|delta",
    "centre": "cent(?:re|er)|mid(?:point)?|mean",
}
_NAMES = {
    **{f"centre {size}": f"(?:{names})" for size, names in _SIZES.items()},
    **{
        f"{part} {size} ": f"(?:{words}) ?(?:{names})|(?:{names})(?: bin)? ?(?:{words})"
        for part, words in _PARTS.items()
        for size, names in _SIZES.items()
    },
    **{
        f"dN/d{size}": rf"dn ?/? ?d(?:{names})|n ?\((?:{names})\)" for size, names in _SIZES.items()
    },
    "dN/dlog10": r"dn ?/? ?dlog ?(?:10)? ?\(?(?:d|dp|r)\)?",
    "dN/dln": r"dn ?/? ?dln ?\(?(?:d|dp|r)\)?",
    "dN": "dn|n|number|number concentration",
}
_HEADER = "'diameter (mm), dN/dD (m-3 mm-1)' or 'radius (um), dN/dlogr (cm-3)'"


def _recognise(name: str) -> str | None:
    return next(
        (key.strip() for key, pattern in _NAMES.items() if re.fullmatch(pattern, name)), None
    )


def _edges_around(table: Table, centre: Array) -> tuple[Array, Array]:
    """Half way to the neighbours, in the size or in its logarithm, whichever is more even."""
    steps = np.diff(centre)
    if centre.size < 2 or not (
        (centre > 0.0).all() and ((steps > 0.0).all() or (steps < 0.0).all())
    ):
        raise InputError(
            f"{table.place}: the sizes give no edges. List two or more, in order, or add lower and "
            "upper columns."
        )
    log_steps = np.diff(np.log(centre))
    is_log = np.std(log_steps) / abs(log_steps.mean()) < np.std(steps) / abs(steps.mean())
    scale = np.log(centre) if is_log else centre
    middles = 0.5 * (scale[1:] + scale[:-1])
    edges = np.concatenate(
        [2.0 * scale[:1] - middles[:1], middles, 2.0 * scale[-1:] - middles[-1:]]
    )
    edges = np.exp(edges) if is_log else np.maximum(edges, 0.0)
    return np.minimum(edges[:-1], edges[1:]), np.maximum(edges[:-1], edges[1:])


def _radii(table: Table, is_logarithmic: bool) -> tuple[Array, Array, Array]:
    given = {
        key.split()[0]: length_unit(column, table.place, (1,), "um or mm")[0]
        / (2.0 if "diameter" in key else 1.0)
        for key, column in table.columns.items()
        if not key.startswith("dN")
    }
    if "lower" in given and "upper" in given:
        lower, upper = given["lower"], given["upper"]
        middle = np.sqrt(lower * upper) if is_logarithmic else 0.5 * (lower + upper)
        return given.get("centre", middle), lower, upper
    if "centre" not in given:
        raise InputError(
            f"{table.place}: needs the central sizes, or both edges. Name them as in {_HEADER}."
        )
    centre = given["centre"]
    if "width" in given:
        return centre, np.maximum(centre - 0.5 * given["width"], 0.0), centre + 0.5 * given["width"]
    return centre, *_edges_around(table, centre)


def read_plain_table(path: Path, lines: list[Line], record: int) -> Channels:
    table = find_table(lines, _recognise)
    kinds = [key for key in table.columns if key.startswith("dN")] if table else []
    if table is None or not kinds:
        raise InputError(
            f"{table.place if table else place(path, 1)}: does not say whether it has radius or "
            f"diameter, and dN, dN/dD or dN/dlogD. Add a header such as {_HEADER}."
        )
    check_record(path, record, 1)
    kind = kinds[0]
    with np.errstate(all="ignore"):
        centre, lower, upper = _radii(table, kind.startswith("dN/dl"))
        widths: dict[str, Array | float] = {
            "dN": 1.0,
            "dN/dradius": upper - lower,
            "dN/ddiameter": 2.0 * (upper - lower),
            "dN/dln": np.log(upper / lower),
            "dN/dlog10": np.log(upper / lower) / math.log(10.0),
        }
        is_density = kind in ("dN/dradius", "dN/ddiameter")
        usual = "m-3 mm-1" if is_density else "cm-3, or name the column dN/dD or dN/dr"
        amount, _ = length_unit(
            table.columns[kind], table.place, (-4 if is_density else -3,), usual
        )
        for row in np.flatnonzero(~(amount >= 0.0))[:1]:
            raise InputError(
                f"{table.rows[row]}: the amount is negative or missing. Write 0 for an empty "
                "channel."
            )
        return make_channels(
            table.place,
            centre,
            lower,
            upper,
            amount * widths[kind],
            f"{kind} per channel" if kind == "dN" else kind,
        )
