"""Reads Fortran namelist text, keeping the line of every group and key.

f90nml converts the values. It is given only what has been recognised here, because on its own it
drops or misreads some malformed input without a word.
"""

import itertools
import re
from typing import Any

import f90nml

from parcelbin.config.scanner import CURLY, STRING, Token, scan, value_tokens
from parcelbin.core.keys import format_value
from parcelbin.core.problems import MOST_MISTAKES, Entry, Group
from parcelbin.errors import InputError, place
from parcelbin.io.text import PLAIN_SIGNS

MOST_VALUES = 100_000  # of one key
MOST_TOKENS = 1_000_000  # of one file, with repeats

_NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[edq][+-]?[0-9]{1,4})?"
_KIND = r"_(?:[1248]|16|[a-z]\w*)"
_VALUE = re.compile(
    rf"(?:(?P<count>[1-9][0-9]{{0,8}})\*)?(?:(?P<text>{STRING})|(?P<number>{_NUMBER})(?P<kind>{_KIND})?"
    r"|\.?(?P<logical>true|false|t|f)\.?)?",
    re.IGNORECASE,
)
_KIND_NAMES = re.compile(
    r"_(?:\d+|[dswqr]p|[rik]\d*|rk\w*|real\d*|int\d*|double|dbl\w*|kind\w*|c_\w+)", re.IGNORECASE
)
_INDEX = r"\s*\+?([0-9]{1,9})?\s*"
_SECTION = re.compile(rf"{_INDEX}(?:(:){_INDEX}(?::\s*([+-]?[0-9]{{1,9}})\s*)?)?")


def _remedy(word: str) -> str:
    if word[0] in "'\"" + CURLY:
        return "Close its quotes on the same line, and put a comma after them."
    if re.fullmatch(r"[-+*^().0-9ed]+", word, re.IGNORECASE):
        return "A namelist does no arithmetic: write the result, as in 1.5e-6."
    if word[0] in "+-.0123456789":
        return "Write a plain number such as 1.5e-6, in the key's unit and without it."
    return "Write text in quotes, a logical as .true. or .false., and a setting as key = value."


def _clean(word: str, where: str) -> tuple[int, str | None]:
    """The repeat count, and the value as f90nml reads it rightly; None for a null value."""
    match = _VALUE.fullmatch(word) or _VALUE.fullmatch(word.translate(PLAIN_SIGNS))
    if (
        not match
        or len(word) > (5000 if match["text"] else 100)
        or (match["kind"] and not _KIND_NAMES.fullmatch(match["kind"]))
    ):
        raise InputError(f"{where}: cannot read {word[:60]!r}. {_remedy(word)}")
    if text := match["text"]:
        value: str | None = format_value(text[1:-1]) if text[0] in CURLY else text
    elif match["logical"]:
        value = format_value(match["logical"][0] in "tT")
    else:
        value = match["number"] and match["number"].lower().replace("q", "e")
    return int(match["count"] or 1), value


def _read_values(tokens: list[Token], key: str, source: str, where: str) -> list[Any]:
    """The values of a key, with None where a null value leaves a position as it is."""
    words: list[tuple[int, str | None]] = []
    after_value = False
    for token in tokens:
        if token.kind != "comma":
            words.append(_clean(token.text, place(source, token.line) if source else where))
        elif not after_value:
            words.append((1, None))
        after_value = token.kind != "comma"
    while words and words[-1][1] is None:
        words.pop()
    if not words:
        raise InputError(f"{where}: {key} has no value. Give one, or remove the key.")
    if sum(count for count, _ in words) > MOST_VALUES:
        raise InputError(
            f"{where}: {key} takes at most {MOST_VALUES} values. Give fewer, or lower the repeat "
            "count."
        )
    distinct = list({word for _, word in words if word})
    read = f90nml.reads(f"&group key = {', '.join(distinct)}, 0 /")["group"]["key"]
    converted = dict(zip(distinct, read[:-1], strict=True))
    return [value for count, word in words for value in [converted[word] if word else None] * count]


def read_values(text: str, key: str, where: str) -> list[Any]:
    """The values in the text to the right of a key's equals sign."""
    return _read_values(list(value_tokens(text)), key, "", where)


def positions(target: str, values: list[Any], where: str) -> tuple[str, dict[Any, Any]]:
    """Split `key`, `key(2)` or `key(2:3)` into the key and its values by position."""
    key, _, index = target.strip().lower().partition("(")
    places: Any = range(1, MOST_VALUES + 1)
    if "," in index:
        places = [(index, position) for position in range(len(values))]
    elif index:
        match = _SECTION.fullmatch(index.removesuffix(")"))
        first, last = (int(match[1] or 1), int(match[3] or MOST_VALUES)) if match else (0, 0)
        stride = int(match[4] or 1) if match else 0
        if not (
            match
            and (match[1] or match[2])
            and stride
            and 1 <= min(first, last) <= max(first, last) <= MOST_VALUES
        ):
            raise InputError(
                f"{where}: cannot read {target.strip()[:60]!r}. Write key, key(2) or key(2:3), "
                "from 1."
            )
        places = range(first, last + (1 if stride > 0 else -1), stride)
    if len(values) > len(places):
        raise InputError(
            f"{where}: {target.strip()[:60]} has {len(values)} values. Give one for each position."
        )
    return key.strip(), {
        at: value for at, value in zip(places, values, strict=False) if value is not None
    }


def _hint(tokens: list[Token]) -> str:
    for whole, comma, part in zip(tokens, tokens[1:], tokens[2:], strict=False):
        if (
            comma.kind == "comma"
            and comma.is_tight
            and part.is_tight
            and re.fullmatch(r"-?\d+,\d+(e[-+]?\d+)?", f"{whole.text},{part.text}", re.IGNORECASE)
        ):
            return f"If {whole.text},{part.text} has a decimal comma, write a decimal point."
    for token in tokens:
        if re.match(r"\d+\*[\d.]", token.text):
            return f"{token.text[:30]} repeats a value; a namelist does no arithmetic."
    return ""


class _Reader:
    def __init__(self, source: str, mistakes: list[str]) -> None:
        self._source, self._mistakes, self._size = source, mistakes, 0
        self.groups: dict[str, Group] = {}

    def _add(self, message: str) -> None:
        self._mistakes.append(message)
        if len(self._mistakes) >= MOST_MISTAKES:
            raise InputError(
                "\n".join(
                    [
                        *self._mistakes,
                        f"{self._source}: is not read further. Check that it is a namelist.",
                    ]
                )
            )

    def complain(self, line: int, message: str) -> None:
        self._add(f"{place(self._source, line)}: {message}")

    def _count(self, count: int) -> None:
        self._size += count
        if self._size > MOST_TOKENS:
            raise InputError(
                f"{self._source}: has over {MOST_TOKENS:,} values and commas. Give fewer."
            )

    def _read_entry(self, tokens: list[Token], group: Group) -> None:
        target, where = tokens[0].text[:-1].strip(), place(self._source, tokens[0].line)
        entry = group.entries.setdefault(target.partition("(")[0].strip().lower(), Entry(where))
        try:
            given = _read_values(tokens[1:], target, self._source, where)
            key, values = positions(target, given, where)
        except InputError as error:
            entry.is_readable = False
            self._add(str(error))
            return
        self._count(len(given))
        if entry.values.keys() & values.keys():
            self._add(f"{where}: {key} is set twice (first at {entry.place}). Keep one.")
        entry.values |= values
        entry.hint = entry.hint or _hint(tokens[1:])

    def _read_group(self, opening: Token, tokens: list[Token]) -> None:
        name, group = opening.text[1:].lower(), Group(place(self._source, opening.line))
        if name in self.groups:
            self.complain(
                opening.line,
                f"&{name} is given twice (first at {self.groups[name].place}). Merge the two.",
            )
        self.groups.setdefault(name, group)
        starts = [index for index, token in enumerate(tokens) if token.kind == "key"]
        for token in [
            one for one in tokens[: starts[0] if starts else None] if one.kind == "value"
        ][:1]:
            self.complain(token.line, f"{token.text[:60]!r} belongs to no key. Write key = value.")
        for start, end in zip(starts, [*starts[1:], len(tokens)], strict=False):
            self._read_entry(tokens[start:end], group)
        self.groups[name].entries = group.entries | self.groups[name].entries

    def read(self, text: str) -> None:
        opening: Token | None = None
        body: list[Token] = []
        for token in itertools.chain(scan(text, self.complain), [Token("finish", "", 0)]):
            self._count(1)
            if token.kind not in ("group", "end", "finish"):
                body.append(token)
                continue
            if opening:
                if token.kind != "end":
                    self.complain(
                        opening.line, f"{opening.text[:60]} is not closed. End it with /."
                    )
                self._read_group(opening, body)
            opening, body = token if token.kind == "group" else None, []


def parse(text: str, source: str, mistakes: list[str] | None = None) -> dict[str, Group]:
    """The groups of a namelist, by name in lower case. Mistakes are raised, or added to a list."""
    found: list[str] = []
    reader = _Reader(source, found if mistakes is None else mistakes)
    reader.read(text)
    if found:
        raise InputError("\n".join(found))
    return reader.groups
