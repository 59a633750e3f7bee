"""From the heading of a column to its quantity and its unit."""

import re
import unicodedata
from collections.abc import Callable, Sequence

from parcelbin.errors import InputError
from parcelbin.io.cells import Line, split

SKIPPED = "-"  # in `columns`
_SEPARATORS = ("\t", ";", ",", "|")
WORDS = re.compile(r"\S+(?: ?[(\[][^)\]]*[)\]])*")
_PHRASES = re.compile(r"\S+(?: \S+)*")
_UP_TO_UNITS = re.compile(r"[^\s()\[\]][^()\[\]]{0,80}(?:(?: ?[(\[][^)\]]*[)\]])+|$)")
_BRACKETED = re.compile(r"(.+?)[\s_]*(?:\[(.*)\]|\(((?:[^()]|\([^()]*\))*)\))")

# From a name in plain form, and its unit, to the quantity that they stand for, if it is wanted.
Recognise = Callable[[str, str], str | None]


def plain(text: str) -> str:
    """The text in lower case, with ASCII for superscripts and for micro."""
    folded = unicodedata.normalize("NFKC", text.replace("\xba", "\xb0")).lower().strip()
    return folded.replace("\u03bc", "u").replace("\u2212", "-")


def plain_name(text: str) -> str:
    return re.sub(r"[\s_.\-]+", " ", plain(text)).strip()


def identify(heading: str, recognise: Recognise, below: str = "") -> tuple[str | None, str]:
    """The quantity and the unit of `name (unit)`, `name [unit]`, `name_unit` or `name / unit`.

    Without a unit of its own it has that from `below`.
    """
    if len(heading) > 120:
        return None, ""
    readings = [(heading, "")]
    if match := _BRACKETED.fullmatch(heading):
        readings.append((match[1], match[2] or match[3] or ""))
    else:
        cuts = reversed(list(re.finditer(r" in |\s*[/,]\s*|[_\s]+|(?=%)", heading)))
        readings += [(heading[: cut.start()], heading[cut.end() :]) for cut in cuts]
    for name, unit in readings:
        quantity = recognise(plain_name(name), unit.strip() or below)
        if quantity and (match or not unit or _is_unit(unit)):
            return quantity, unit.strip() or below
    return None, ""


def _is_unit(text: str) -> bool:
    """Whether the text can be a unit, so that `temperature_error` is no temperature."""
    words = "deg(?:rees?)?|celsius|kelvin|percent|pct|per|ppm[vmw]?"
    signs = "[hk]?pa|mb(?:ar)?|min|[kcmun]?m|gpm|ft|k?g|cc|[ckflsh]"
    return bool(re.fullmatch(rf"(?:{words}|{signs}|[\W\d_])++", plain(text)))


def ways_to_split(line: Line) -> list[tuple[str | None, list[str]]]:
    """The separators that may divide a line, each with the headings that it gives."""
    text = re.sub(r"^\s*[#!%]+", lambda mark: " " * len(mark[0]), line.text)
    found: list[tuple[str | None, list[str]]] = [
        (one, split(Line(line.place, text), one)) for one in _SEPARATORS if one in text
    ]
    return found + [
        (None, [word.strip('" ') for word in pattern.findall(text)])
        for pattern in (WORDS, _PHRASES, _UP_TO_UNITS)
    ]


def renamings(columns: Sequence[str], where: object) -> dict[str, str]:
    """The entries `OLD = NEW` of `columns`. None do where it lists all headings in order."""
    pairs = [entry.partition("=") for entry in columns if "=" in entry]
    if 0 < len(pairs) < len(columns):
        raise InputError(
            f"{where}: columns mixes two forms. List a heading for every column, or write each "
            "entry as 'OLD = NEW'."
        )
    return {plain(old): new.strip() for old, _, new in pairs}


def old_names(heading: str) -> list[str]:
    """The names by which `columns` can call a heading: whole, or without its unit."""
    match = _BRACKETED.fullmatch(heading) if len(heading) <= 120 else None
    return [plain(heading), *([plain(match[1])] if match else [])]


def renamed(heading: str, new_names: dict[str, str], recognise: Recognise) -> str:
    """A new name without a unit keeps the old unit."""
    new = next((new_names[name] for name in old_names(heading) if name in new_names), None)
    if new is None:
        return heading
    match, has_unit = _BRACKETED.fullmatch(heading), new == SKIPPED or identify(new, recognise)[1]
    return f"{new} ({match[2] or match[3]})" if match and not has_unit else new


def check_understood(headings: Sequence[str], recognise: Recognise, where: object) -> None:
    for heading in headings:
        if heading != SKIPPED and not identify(heading, recognise)[0]:
            raise InputError(
                f"{where}: columns has {heading[:60]!r}, which is no quantity of this kind of "
                f"file. Write a usual name with its unit, or '{SKIPPED}' to pass over the column."
            )
