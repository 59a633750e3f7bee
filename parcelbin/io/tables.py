"""Named columns with units, from a text table or from netCDF."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from parcelbin.constants import Array
from parcelbin.errors import InputError, warn
from parcelbin.io.cells import (
    SENTINELS,
    Line,
    is_comment,
    is_data,
    is_number,
    numbers,
    refuse_thousands,
    split,
)
from parcelbin.io.dates import date_among, seconds_of
from parcelbin.io.headings import (
    SKIPPED,
    WORDS,
    Recognise,
    check_understood,
    identify,
    old_names,
    plain,
    renamed,
    renamings,
    ways_to_split,
)

MOST_VALUES = 5_000_000  # of a netCDF variable
_LONGEST_HEADER, MOST_TITLE_LINES = 20_000, 500
_STARTS_AS_NUMBER = re.compile(
    r"(?!1\s*(?:/|$))[+-]?[.,]?\d"
)  # which a unit such as 1/cm3 does not
# Columns that a file often has, and that the model has no use for.
_FAMILIAR = re.compile(
    r"(?:[uvw]|.*wind.*|drct|sknt|sped|wdir|wspd|tht[ev]|frpt|reli|ice point.*|humidity wrt ice.*|"
    r"t|.*time.*|date.*|lat.*|lon.*|index|channel|bin|class|level|no|note|remark|comment)(?:[\W_].*)?"
)


class Column(NamedTuple):
    name: str
    unit: str
    values: Array


@dataclass(frozen=True)
class Table:
    place: str  # of the header
    columns: dict[str, Column]  # by quantity
    rows: list[str]  # their places
    unused: tuple[str, ...] = ()  # words for the columns and lines that it leaves out
    is_gridded: bool = False  # its pressure levels may lie below the ground
    spare: dict[str, Column] = field(default_factory=dict)  # only to check the others against


class _Layout(NamedTuple):
    header: Line
    separator: str | None
    headings: list[str]
    named: list[tuple[str | None, str]]  # quantity and unit

    @property
    def wanted(self) -> list[int]:
        return [index for index, (quantity, _) in enumerate(self.named) if quantity]


def _aligned(line: Line, header: Line) -> list[str] | None:
    """Cells of fixed width, in which a missing value is blank, end where their headings do."""
    ends = [word.end() for word in WORDS.finditer(header.text.expandtabs())]
    cells = dict.fromkeys(ends, "")
    for word in re.finditer(r"\S+", line.text.expandtabs()):
        if word.end() not in cells:
            return None
        cells[word.end()] = word[0]
    return list(cells.values())


def _is_row(cells: list[str], layout: _Layout, is_within: bool) -> bool:
    """Whether the cells are a row of data, though notes and units may make most of it text.

    Only with a separator are its columns certain.
    """
    if layout.separator is None:
        return is_data(cells) or (is_within and len(cells) > 1 and all(map(is_number, cells[:2])))
    wanted = [cells[index] for index in layout.wanted if index < len(cells)]
    return is_data(cells) or (len(cells) > 1 and any(map(_STARTS_AS_NUMBER.match, wanted)))


def _rows(lines: list[Line], layout: _Layout) -> tuple[list[tuple[str, list[str]]], Line | None]:
    """The rows of data, and the first line of any text after them."""
    rows: list[tuple[str, list[str]]] = []
    ending, (header, separator, headings, _), width = None, layout, len(layout.headings)
    for line in lines:
        cells = split(line, separator)
        if is_comment(line):
            continue
        if not _is_row(cells, layout, ending is None):
            ending = ending or line
            continue
        if ending:
            raise InputError(
                f"{ending.place}: {ending.text.strip()[:50]!r} stands between rows of numbers. "
                "Remove it, and keep one table in the file."
            )
        if separator is None and len(cells) < width:
            cells = _aligned(line, header) or cells
        if separator is None and len(cells) < width and len(cells) == 2 and not rows:
            continue  # Wyoming's rows below the ground
        lacks_notes = all(
            re.match("note|remark|comment|flag", plain(one)) for one in headings[len(cells) :]
        )
        if (len(cells) < width and not lacks_notes) or any(cells[width:]):
            raise InputError(
                f"{line.place}: has {len(cells)} values under {width} headings. Give one for each, "
                "with nan for a missing one, and no decimal comma between commas."
            )
        rows.append((line.place, cells + [""] * (width - len(cells))))
    return rows, ending


def _under(
    header: Line, body: list[Line], recognise: Recognise, new_names: dict[str, str]
) -> Iterator[tuple[_Layout, list[Line]]]:
    """The ways to read a line as a header, with any line of units, and the lines that follow."""
    for separator, given in ways_to_split(header) if len(header.text) < _LONGEST_HEADER else ():
        while given and not given[-1]:
            given.pop()
        headings = [renamed(heading, new_names, recognise) for heading in given]
        layout = _Layout(
            header, separator, headings, [identify(one, recognise) for one in headings]
        )
        rest, units = body, split(Line(body[0].place, body[0].text.lstrip("#!")), separator)
        if not _is_row(split(body[0], separator), layout, True):
            if len(units) < len(headings) or any(
                identify(unit, recognise)[0] for unit in units if len(unit) > 1
            ):
                continue
            named = [
                identify(one, recognise, unit.strip("()[]"))
                for one, unit in zip(headings, units, strict=False)
            ]
            layout, rest = layout._replace(named=named), body[1:]
        is_whole = new_names.keys() <= {name for one in given for name in old_names(one)}
        is_named = len({quantity for quantity, _ in layout.named} - {None}) >= 2
        if is_whole and is_named and rest and _is_row(split(rest[0], separator), layout, True):
            if (
                rest is not body
                and layout.named == [identify(one, recognise) for one in headings]
                and not is_comment(body[0])
            ):
                warn(f"{body[0].place}: is not used, as the headings have their units. Check it.")
            yield layout, rest


def _listed(lines: list[Line], recognise: Recognise, headings: list[str]) -> Table:
    """The table with the user's headings in place of any that the file has."""
    named = [identify(heading, recognise) for heading in headings]
    for index, line in enumerate(lines[:MOST_TITLE_LINES]):
        for separator, cells in ways_to_split(line) if not is_comment(line) else ():
            layout = _Layout(line, separator, headings, named)
            if len(cells) == len(headings) and is_data([cells[at] for at in layout.wanted]):
                return _filled(layout, lines[:index], lines[index:])
    raise InputError(
        f"{lines[0].place}: no row of numbers has the {len(headings)} cells that columns names. "
        f"List every column, with '{SKIPPED}' for one to pass over."
    )


def find_table(
    lines: list[Line], recognise: Recognise, columns: Sequence[str] = ()
) -> Table | None:
    """The first header that names two wanted quantities, with the rows under it.

    `columns` lists all headings, or renames some as `OLD = NEW`.
    """
    new_names = renamings(columns, lines[0].place) if lines else {}
    if lines and columns and not new_names:
        check_understood(columns, recognise, lines[0].place)
        return _listed(lines, recognise, [one.strip() for one in columns])
    for index, header in enumerate(lines[:-1][:MOST_TITLE_LINES]):
        found = list(_under(header, lines[index + 1 :], recognise, new_names))
        fitting = [
            one
            for one in found
            if one[0].separator or len(split(one[1][0], None)) == len(one[0].headings)
        ]
        for layout, body in (fitting or found)[:1]:
            check_understood(
                [one for one in layout.headings if one in new_names.values()],
                lambda name, unit: recognise(name, unit) or recognise(name, "1"),
                header.place,
            )
            return _filled(layout, lines[:index], body)
    if new_names:
        raise InputError(
            f"{lines[0].place}: with the new names of columns, no header has two known quantities. "
            f"Check that the file has {', '.join(map(repr, new_names))}."
        )
    return None


def _without_unit(cell: str, unit: str) -> str:
    """A cell may repeat the unit of its column."""
    if not unit or is_number(cell) or not _STARTS_AS_NUMBER.match(cell):
        return cell
    bare, suffix = plain(cell).replace("\xb0", ""), plain(unit).replace("\xb0", "")
    return bare.removesuffix(suffix).strip() if bare.endswith(suffix) else cell


def _unused(layout: _Layout, titles: list[Line], rows: list[tuple[str, list[str]]]) -> list[str]:
    """The headings. It warns of numbers that might have been meant."""
    found = []
    for index, heading in enumerate(layout.headings):
        if index not in layout.wanted and heading != SKIPPED:
            found.append(repr(heading[:40]))
            values = [row[index] for _, row in rows]
            is_count = values in ([str(at + start) for at in range(len(rows))] for start in (0, 1))
            if any(map(is_number, values)) and not (
                is_count or _FAMILIAR.fullmatch(plain(heading))
            ):
                warn(
                    f"{layout.header.place}: the column {heading[:40]!r} is not understood, and so "
                    f"not used. Name it with columns = 'OLD = NEW', or with 'OLD = {SKIPPED}'."
                )
    for line in titles:
        cells = split(line, layout.separator)
        if (
            len(cells) == len(layout.headings)
            and all(map(is_number, cells))
            and not is_comment(line)
        ):
            warn(
                f"{line.place}: these numbers stand above the header, and are not used. Check them."
            )
    return found


def _filled(layout: _Layout, titles: list[Line], body: list[Line]) -> Table:
    (rows, ending) = _rows(body, layout)
    (header, separator, headings, named) = layout
    wanted: dict[str, int] = {}
    for index, (quantity, _) in enumerate(named):
        if quantity and wanted.setdefault(quantity, index) != index:
            raise InputError(
                f"{header.place}: {headings[wanted[quantity]]!r} and {headings[index]!r} are both "
                f"the {quantity}. Keep one."
            )
    dated = [wanted.pop(key) for key in ("date", "time of day") if key in wanted]
    cells = (
        (where, _without_unit(row[at], named[at][1]))
        for where, row in rows
        for at in wanted.values()
    )
    if separator == ";":
        refuse_thousands([(where, row[at]) for where, row in rows for at in wanted.values()])
    values = np.reshape(numbers(cells, separator == ";", False), (len(rows), len(wanted))).T
    may_mark = np.array([quantity != "time" for quantity in wanted], dtype=bool)  # -999 s is a time
    values[np.isin(values, SENTINELS) & may_mark[:, None]] = np.nan
    columns = {
        quantity: Column(headings[index], named[index][1], column)
        for (quantity, index), column in zip(wanted.items(), values, strict=True)
    }
    # A time of day is added to a date that lacks one. Alone, it gives way to elapsed times.
    dates = [
        (where, " ".join(row[at] for at in dated[: 1 if ":" in row[dated[0]] else 2]))
        for where, row in rows
        if dated
    ]
    if dates and (
        "time" not in columns or named[dated[0]][0] == "date" or date_among(dates[0][1:])
    ):
        columns["date"] = Column(headings[dated[0]], "s", seconds_of(dates))
    unused = _unused(layout, titles, rows)
    unused += [f"the text from {ending.place.rpartition(', ')[2]} on"] if ending else []
    return Table(header.place, columns, [where for where, _ in rows], tuple(unused))


def netcdf_column(path: Path, variable: Any, index: Any = ..., has_marks: bool = True) -> Column:
    """Unpacked, with NaN for what is missing, and without dimensions of length one."""
    shape = np.broadcast_to(0, variable.shape)[index].shape
    if (
        getattr(variable.dtype, "kind", "") not in ("f", "i", "u")
        or np.prod(shape, dtype=float) > MOST_VALUES
    ):
        raise InputError(
            f"{path}: {variable.name} is not up to {MOST_VALUES:,} numbers. Extract the part that "
            "you need."
        )
    variable.set_auto_maskandscale(True)
    with np.errstate(all="ignore"):
        values: Array = np.squeeze(
            np.ma.filled(np.ma.asarray(variable[index], dtype=float), np.nan)
        )
    values = np.where((np.isin(values, SENTINELS) & has_marks) | np.isinf(values), np.nan, values)
    return Column(variable.name, str(getattr(variable, "units", "")), np.atleast_1d(values))


def netcdf_names(
    path: Path, dataset: Any, recognise: Recognise, columns: Sequence[str]
) -> dict[str, tuple[str, str, str]]:
    """The variable of each quantity, what it is called, and its unit.

    The user's name counts first, then a standard name, and then the variable's own.
    """
    new_names = renamings(columns, path)
    variables = {plain(name): name for name in dataset.variables}
    if columns and not (new_names and new_names.keys() <= variables.keys()):
        raise InputError(
            f"{path}: columns must rename its variables, as in 'OLD = NEW'. It has "
            f"{', '.join(dataset.variables)[:300]}."
        )
    found: dict[str, tuple[str, str, str]] = {}
    settled = set()
    for source in ("new name", "standard_name", "name"):
        for key, name in variables.items():
            unit = str(getattr(dataset[name], "units", ""))
            label = (
                new_names.get(key, "")
                if source == "new name"
                else str(getattr(dataset[name], source, ""))
            )
            quantity, unit = identify(label, recognise, unit)
            if source == "new name" and label and not quantity:
                check_understood([label], recognise, path)
            if quantity and key not in settled:
                found.setdefault(quantity, (name, label, unit))
            if quantity or label == SKIPPED:
                settled.add(key)
    return found
