"""Reads Fortran namelist text, keeping the line of every group and key.

f90nml converts the values. It is given only what the scanner here has recognised, because on its
own it drops or misreads some malformed input without a word.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import f90nml

from parcelbin.errors import InputError, place

MOST_VALUES = 100_000  # of one key

_STRING = r"""'(?:[^'\n]|'')*'|"(?:[^"\n]|"")*\""""
_NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[ed][+-]?[0-9]{1,4})?"
_LOGICAL = r"\.?(?:true|false|t|f)\.?"
_VALUE = re.compile(rf"(?:([1-9][0-9]{{0,8}})\*)?({_STRING}|{_NUMBER}|{_LOGICAL})", re.IGNORECASE)
_TARGET = re.compile(r"(\w+)\s*(?:\(\s*([0-9]{1,9})\s*(?::\s*([0-9]{1,9})\s*)?\))?")
_TOKEN = re.compile(
    rf"""(?P<space>\s+)|(?P<comment>![^\n]*)|(?P<end>/|[&$]end\b)|(?P<group>[&$]\w+)|(?P<comma>,)
    |(?P<key>[a-z_][\w%]*\s*(?:\([^()\n]*\)\s*)?=)
    |(?P<value>(?:[0-9]+\*)?(?:{_STRING})|[^\s,/!]+)""",
    re.IGNORECASE | re.VERBOSE,
)


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


@dataclass
class Entry:
    """The values of one key, by position from 1, and where they were given."""

    place: str
    values: dict[int, Any] = field(default_factory=dict)


@dataclass
class Group:
    place: str
    entries: dict[str, Entry] = field(default_factory=dict)


def _tokens(text: str) -> Iterator[_Token]:
    line = 1
    for match in _TOKEN.finditer(text):
        if match.lastgroup not in ("space", "comment"):
            yield _Token(str(match.lastgroup), match.group(), line)
        line += match.group().count("\n")


def _convert(word: str, where: str) -> list[Any]:
    """The values of one word, which may have a repeat count."""
    match = _VALUE.fullmatch(word)
    if not match or len(word) > 5000 or (len(word) > 100 and word[-1] not in "'\""):
        raise InputError(
            f"{where}: cannot read {word[:60]!r}. Write a plain number such as 1.5e-6 (no "
            "arithmetic, unit or kind suffix), .true. or .false., or text in straight quotes; "
            "and key = value."
        )
    count = int(match[1] or 1)
    if count > MOST_VALUES:
        raise InputError(
            f"{where}: a key takes at most {MOST_VALUES} values. Lower the repeat count."
        )
    return [f90nml.reads(f"&group key = {match[2]} /")["group"]["key"]] * count


def _read_values(tokens: list[_Token], key: str, source: str, where: str) -> list[Any]:
    values: list[Any] = []
    after_value = False
    for token in tokens:
        here = place(source, token.line) if source else where
        if token.kind == "comma":
            if not after_value:
                raise InputError(
                    f"{here}: {key} has an empty value. Fill it in, or drop the comma."
                )
        else:
            values += _convert(token.text, here)
        if len(values) > MOST_VALUES:
            raise InputError(f"{here}: {key} takes at most {MOST_VALUES} values. Give fewer.")
        after_value = token.kind != "comma"
    if not values:
        raise InputError(f"{where}: {key} has no value. Give one, or remove the key.")
    return values


def read_values(text: str, key: str, where: str) -> list[Any]:
    """The values in the text to the right of a key's equals sign."""
    return _read_values(list(_tokens(text)), key, "", where)


def positions(target: str, values: list[Any], where: str) -> tuple[str, dict[int, Any]]:
    """Split `key`, `key(2)` or `key(2:3)` into the key and its values by position."""
    match = _TARGET.fullmatch(target.strip())
    if not match or not 1 <= int(match[2] or 1) <= MOST_VALUES:
        raise InputError(
            f"{where}: cannot read {target.strip()!r}. Write key, key(2) or key(2:3), from 1."
        )
    first = int(match[2] or 1)
    if match[3] and int(match[3]) - first + 1 != len(values):
        raise InputError(
            f"{where}: {match[0]} has {len(values)} values. Give one for each position."
        )
    return match[1].lower(), dict(enumerate(values, start=first))


def _read_group(opening: _Token, tokens: list[_Token], source: str) -> Group:
    group = Group(place(source, opening.line))
    if tokens and tokens[0].kind != "key":
        where = place(source, tokens[0].line)
        raise InputError(f"{where}: {tokens[0].text[:60]!r} belongs to no key. Write key = value.")
    starts = [index for index, token in enumerate(tokens) if token.kind == "key"]
    for start, end in zip(starts, [*starts[1:], len(tokens)], strict=False):
        target, where = tokens[start].text[:-1].strip(), place(source, tokens[start].line)
        key, values = positions(
            target, _read_values(tokens[start + 1 : end], target, source, where), where
        )
        entry = group.entries.setdefault(key, Entry(where))
        if entry.values.keys() & values.keys():
            raise InputError(f"{where}: {key} is set twice (first at {entry.place}). Keep one.")
        entry.values |= values
    return group


def _check_outside(token: _Token, closing: _Token | None, source: str) -> None:
    """Fortran skips text between groups, but a setting or a cut-off value there is a mistake."""
    if token.kind == "key" or (closing and token.line == closing.line):
        cause = f", as the / on line {closing.line} ends the group" if closing else ""
        raise InputError(
            f"{place(source, token.line)}: {token.text[:60]!r} is outside any group{cause}. Put "
            "settings between &group and /, paths in quotes, fractions as decimals, comments "
            "after !."
        )


def parse(text: str, source: str) -> dict[str, Group]:
    """The groups of a namelist, by name in lower case."""
    groups: dict[str, Group] = {}
    opening: _Token | None = None
    closing: _Token | None = None
    body: list[_Token] = []
    for token in [*_tokens(text), _Token("finish", "", 0)]:
        if opening is None:
            if token.kind == "group":
                opening, body = token, []
            else:
                _check_outside(token, closing, source)
        elif token.kind in ("group", "finish"):
            where = place(source, opening.line)
            raise InputError(f"{where}: {opening.text} is not closed. End it with /.")
        elif token.kind == "end":
            name = opening.text[1:].lower()
            if name in groups:
                where, first = place(source, opening.line), groups[name].place
                raise InputError(
                    f"{where}: &{name} is given twice (first at {first}). Merge the two."
                )
            groups[name] = _read_group(opening, body, source)
            opening, closing = None, token
        else:
            body.append(token)
    return groups


def format_value(value: Any) -> str:
    """Namelist text that reads back to exactly this value."""
    if isinstance(value, list | tuple):
        return ", ".join(map(format_value, value))
    if isinstance(value, bool):
        return ".true." if value else ".false."
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'"
    return repr(value)
