"""A size distribution in a table whose header says what the columns are."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from parcelbin.constants import SPHERE, Array
from parcelbin.errors import InputError, place, warn
from parcelbin.io.cells import Line
from parcelbin.io.headings import plain
from parcelbin.io.records import Records, single
from parcelbin.io.spectra.aerodynamic import SYMBOLS, kind_of_size
from parcelbin.io.spectra.channels import STANDARD, Channels, length_unit, make_channels
from parcelbin.io.tables import Table, find_table

_KINDS = (
    "(?:(?:particle|mobility|dry|wet|(?:rain)?drop(?:let)?|equivalent|melted|optical|"
    "geometric|physical|stokes|volume equivalent|"
    "bin|channel|class) )*"
)
_SIZES = {"radius": f"{_KINDS}(?:radius|r|r ?p)", "diameter": f"{_KINDS}(?:diameter|diam?|d|d ?p)"}
_PARTS = {
    "lower": "lower|min(?:imum)?|low|left|from",
    "upper": "upper|max(?:imum)?|high|right|to",
    "width": "width|delta|\u03b4|\u2206",
    "centre": "cent(?:re|er)|mid(?: ?point)?|mean",
}
_BIN, _EDGE = "(?:(?:bin|channel|class|size) )?", "(?: edge| bound(?:ary)?| limit)?"
_OF_SIZE = rf" ?\(?(?:d|d ?p|r|r ?p|{SYMBOLS})\)?"
AERODYNAMIC = " (aerodynamic)"  # after the key of a size, as a file may have both kinds
_NAMES = {
    **{f"centre {size}": names for size, names in _SIZES.items()},
    **{
        f"{part} {size} ": f"{_BIN}(?:{words}){_EDGE} ?{names}|{names} ?{_BIN}(?:{words}){_EDGE}"
        for part, words in _PARTS.items()
        for size, names in _SIZES.items()
    },
    "width diameter": "d ?dp?",
    "width radius": "d ?r",
    "log10 width": f"d ?log ?(?:10)?{_OF_SIZE}",
    # These are of the same kind of size as the other columns.
    **{part: f"{_BIN}(?:{words}){_EDGE}|(?:{words}) {_BIN}edge" for part, words in _PARTS.items()},
    **{f"dN/d{size}": rf"dn ?/? ?d{names}|n ?\({names}\)" for size, names in _SIZES.items()},
    **{f"d{of.upper()}/dlog10": f"d{of} ?/? ?d ?log ?(?:10)?{_OF_SIZE}" for of in "nv"},
    **{f"d{of.upper()}/dln": f"d{of} ?/? ?d ?ln{_OF_SIZE}" for of in "nv"},
    "dN": "dn|n|nd|number|(?:(?:number|particle|drop) )?conc(?:entration)?|num(?:ber)? density",
}
_HEADER = "'diameter (mm), dN/dD (m-3 mm-1)' or 'radius (um), dN/dlogr (cm-3)'"
_LARGEST_GAP = 2.5  # times the step before it, between sizes that have no edges


def recognise(name: str, unit: str) -> str | None:
    bare = re.sub(r"(?:vacuum )?aerodynamic | aerodynamic$", "", name)
    bare = re.sub(rf"(?:^|(?<=^dn/d)){SYMBOLS}\b", "d", bare)
    key = next((key.strip() for key, form in _NAMES.items() if re.fullmatch(form, bare)), None)
    return key + AERODYNAMIC if key and bare != name and not is_amount(key) else key


def is_amount(quantity: str) -> bool:
    return quantity.startswith(("dN", "dV"))


def _has_gap(steps: Array) -> bool:
    is_even = (steps < 1.02 * steps.min()).mean() > 0.6
    return bool(is_even and (steps[1:] > _LARGEST_GAP * steps[:-1]).any())


def _edges_around(table: Table, centre: Array) -> tuple[Array, Array]:
    """Edges half way to the neighbours, in the size or its logarithm, whichever is more even."""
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
    if _has_gap(np.abs(steps)) or _has_gap(np.abs(log_steps)):
        warn(
            f"{table.place}: the sizes are even but for a gap, so their neighbours count as wider. "
            "If empty channels are left out, add them, or a column of widths."
        )
    middles = 0.5 * (scale[1:] + scale[:-1])
    edges = np.concatenate(
        [2.0 * scale[:1] - middles[:1], middles, 2.0 * scale[-1:] - middles[-1:]]
    )
    edges = np.exp(edges) if is_log else np.maximum(edges, 0.0)
    return np.minimum(edges[:-1], edges[1:]), np.maximum(edges[:-1], edges[1:])


def _radii_in(table: Table) -> float:
    """The number of radii in the size that the headings name, for a column that names none."""
    named = {size for size in _SIZES for key in table.columns if size in key}
    if not named:
        letters = [
            re.search(r"(?:log|ln) ?(?:10)?\W*([dr])", plain(one.name))
            for one in table.columns.values()
        ]
        named = {"diameter" if match[1] == "d" else "radius" for match in letters if match}
    if len(named) != 1:
        raise InputError(
            f"{table.place}: does not say whether it has radius or diameter. Name them as in "
            f"{_HEADER}."
        )
    return 2.0 if "diameter" in named else 1.0


def _radii(table: Table, is_logarithmic: bool) -> tuple[Array, Array, Array]:
    given = {}
    for key, column in table.columns.items():
        part, _, size = key.partition(" ")
        if part in _PARTS:
            count = {"radius": 1.0, "diameter": 2.0}.get(size) or _radii_in(table)
            if part in given:
                raise InputError(f"{table.place}: has two columns for the {part} size. Keep one.")
            given[part] = length_unit(column, table.place, (1,), "um or mm")[0] / count
    centre, width = given.get("centre"), given.get("width")
    if width is not None and ("lower" in given) != ("upper" in given):
        given = {
            "lower": given.get("upper", 0.0) - width,
            "upper": given.get("lower", 0.0) + width,
        } | given
    if "lower" in given and "upper" in given:
        lower, upper = given["lower"], given["upper"]
        middle = np.sqrt(lower * upper) if is_logarithmic else 0.5 * (lower + upper)
        return given.get("centre", middle), lower, upper
    if centre is None or "lower" in given or "upper" in given:
        raise InputError(
            f"{table.place}: needs the central sizes, or both edges. Name them as in {_HEADER}."
        )
    if width is not None and is_logarithmic:
        middle = np.hypot(centre, 0.5 * width)  # so that the centre is the geometric one
        return centre, middle - 0.5 * width, middle + 0.5 * width
    if width is not None:
        return centre, np.maximum(centre - 0.5 * width, 0.0), centre + 0.5 * width
    if "log10 width" in table.columns:
        half = 10.0 ** (0.5 * table.columns["log10 width"].values)
        return centre, centre / half, centre * half
    return centre, *_edges_around(table, centre)


def _with_one_kind_of_size(table: Table) -> tuple[Table, str]:
    """The table with one kind of size, and that kind.

    Aerodynamic sizes serve only where the table has no others.
    """
    own = {key: one for key, one in table.columns.items() if not key.endswith(AERODYNAMIC)}
    aerodynamic = {key: one for key, one in table.columns.items() if key not in own}
    if aerodynamic and any(re.fullmatch("(centre|lower|upper) .*", key) for key in own):
        unused = (*table.unused, *(repr(one.name) for one in aerodynamic.values()))
        return replace(table, columns=own, unused=unused), "geometric"
    columns = {key.removesuffix(AERODYNAMIC): one for key, one in aerodynamic.items()} | own
    labels = (columns[key].name for key in sorted(columns, key=is_amount))
    return replace(table, columns=columns), kind_of_size(*labels)


def channels_of(table: Table) -> Channels:
    table, sizes = _with_one_kind_of_size(table)
    kind, *others = (key for key in table.columns if is_amount(key))
    column = table.columns[kind]
    with np.errstate(all="ignore"):
        centre, lower, upper = _radii(table, "/dl" in kind)
        powers = {"dN": (-3, -4), "dN/dradius": (-4,), "dN/ddiameter": (-4,)}.get(kind, (-3,))
        usual = "m-3 mm-1" if powers == (-4,) else "cm-3, or name the column dN/dD or dN/dr"
        if kind == "dN" and plain(column.name).startswith("dn"):
            powers = (-3,)
        if kind.startswith("dV"):
            powers, usual = (0,), "um3 cm-3"
        amount, power = length_unit(column, table.place, powers, usual)
        if kind == "dN" and power == -4:
            kind = "dN/ddiameter" if _radii_in(table) == 2.0 else "dN/dradius"
        widths: dict[str, Array | float] = {
            "": 1.0,
            "dradius": upper - lower,
            "ddiameter": 2.0 * (upper - lower),
            "dln": np.log(upper / lower),
            "dlog10": np.log(upper / lower) / math.log(10.0),
        }
        for row in np.flatnonzero(~(amount >= 0.0))[:1]:
            raise InputError(
                f"{table.rows[row]}: the amount is negative or missing. Write 0 for an empty "
                "channel."
            )
        number = amount * widths[kind[3:]] / (SPHERE * centre**3 if kind.startswith("dV") else 1.0)
        found = make_channels(
            table.place,
            centre,
            lower,
            upper,
            number,
            f"{kind} per channel" if kind == "dN" else kind,
        )
    unused = (*table.unused, *(repr(table.columns[key].name) for key in others))
    return replace(
        found,
        is_standard=bool(re.search(STANDARD, plain(column.unit))),
        unused=unused,
        kind_of_size=sizes,
    )


def read_plain_table(path: Path, lines: list[Line], columns: Sequence[str]) -> Records[Channels]:
    table = find_table(lines, recognise, columns)
    if table is None or not any(map(is_amount, table.columns)):
        raise InputError(
            f"{table.place if table else place(path, 1)}: is of an unknown format: it does not say "
            "whether it has radius or diameter, and dN, dN/dD or dN/dlogD. Add a header such as "
            f"{_HEADER}, or give those headings as the key columns."
        )
    return single(channels_of(table))
