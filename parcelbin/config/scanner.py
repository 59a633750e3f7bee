"""Splits namelist text into tokens, and passes over the prose between groups."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

# Straight quotes, and the curly ones of word processors.
CURLY = "\u2018\u2019\u201a\u201c\u201d\u201e"
STRING = rf"""'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+"|[{CURLY}][^{CURLY}'"\n]*+[{CURLY}'"]"""
_KEY = r"[a-z_][\w%]*+\s*+(?:\([^()\n]*+\)\s*+)?="
_TOKEN = re.compile(
    rf"""(?P<space>\s+|[!\#][^\n]*)|(?P<end>/|[&$]end\b|\$(?!\w))|(?P<group>[&$]\w+)|(?P<comma>,)
    |(?P<key>{_KEY})|(?P<value>(?:[0-9]++\*)?(?:{STRING})(?![^\s,/!&$])|[^\s,/!][^\s,/!&$]*+)""",
    re.IGNORECASE | re.VERBOSE,
)
# Within prose, an ampersand starts a group only if settings follow it.
_OPENING = re.compile(
    rf"^\s*+([&$](?!end\b)[a-z])|(?<=\s)([&$](?!end\b)[a-z])\w*+\s*+(?:/|{_KEY})", re.IGNORECASE
)
_STRAY = re.compile(rf"[\s,]*+(?:{_KEY}|[&$]\s+\w|(?:\w++\s*+)?/\s*+$)", re.IGNORECASE)
_REMARK = re.compile(r"[\s,]*+$|\s++[^\W\d][^/]*+$")


class Token(NamedTuple):
    kind: str  # group, key, value, comma or end
    text: str
    line: int
    is_tight: bool = False  # no space parts it from the token before


def value_tokens(text: str) -> Iterator[Token]:
    for match in _TOKEN.finditer(text):
        if match.lastgroup != "space":
            yield Token(str(match.lastgroup), match[0], 0)


def scan(text: str, complain: Callable[[int, str], None]) -> Iterator[Token]:
    """Fortran skips text between groups, but a setting or a cut-off value there is a mistake."""
    position, line, is_inside, is_tight, closed_at = 0, 1, False, False, 0
    line_end = -1
    while position < len(text):
        if is_inside:
            match = _TOKEN.match(text, position)
            assert match
            if match.lastgroup != "space":
                yield Token(str(match.lastgroup), match[0], line, is_tight)
            position = match.end()
            line = line + match[0].count("\n")
            is_tight = match.lastgroup != "space"
            if match.lastgroup == "end":
                is_inside, closed_at = False, line
            continue
        if line_end < position:
            line_end = text.find("\n", position) % (len(text) + 1)
        rest = re.split("[!#]", text[position : min(line_end, position + 10_000)], maxsplit=1)[0]
        opening = _OPENING.search(rest)
        prose = rest[: opening.start(opening.lastindex or 0)] if opening else rest
        if _STRAY.match(prose) or (line == closed_at and not _REMARK.match(prose)):
            cause = f", as the / on line {closed_at} ends the group" if closed_at else ""
            complain(
                line,
                f"{prose.strip()[:60]!r} is outside any group{cause}. Put settings between &group "
                "and /, paths in quotes, and comments after !. Work out arithmetic such as 1/3.",
            )
        if opening:
            position, is_inside = position + len(prose), True
        else:
            position, line = line_end + 1, line + 1
