"""Where each setting was given, and the mistakes that are found in them."""

import re
from dataclasses import dataclass, field
from typing import Any

from parcelbin.errors import InputError, place, warn

MOST_MISTAKES = 50


@dataclass
class Entry:
    """The values of one key, by position from 1, and where they were given."""

    place: str
    values: dict[Any, Any] = field(default_factory=dict)  # a key of several dimensions has tuples
    is_readable: bool = True
    hint: str = ""  # how else its text may have been meant


@dataclass
class Group:
    place: str
    entries: dict[str, Entry] = field(default_factory=dict)


class Problems:
    """Collects mistakes, each with the place where its key or group was given."""

    def __init__(self, given: dict[str, Group], source: str, messages: list[str]) -> None:
        self._given, self._source, self.messages = given, source, messages

    def entry(self, name: str) -> Entry | None:
        group_name, _, key = name.partition(".")
        return self._given[group_name].entries.get(key) if group_name in self._given else None

    def place(self, name: str) -> str:
        """Where `group.key` stands; failing that its group, or the top of the file."""
        found = self.entry(name) or self._given.get(name.partition(".")[0])
        return found.place if found else place(self._source, 1)

    def add(self, name: str, message: str) -> None:
        self.messages.append(f"{self.place(name)}: {message}")
        if len(self.messages) > MOST_MISTAKES:
            self.raise_any()

    def warn(self, name: str, message: str) -> None:
        warn(f"{self.place(name)}: {message}")

    def add_miscount(self, name: str, message: str) -> None:
        """Report a wrong number of values, with any slip in their text that may explain it."""
        entry = self.entry(name)
        self.add(name, f"{message} {entry.hint}".strip() if entry else message)

    def raise_any(self) -> None:
        def line(message: str) -> int:
            match = re.match(r", line (\d+):", message.removeprefix(self._source))
            return int(match[1]) if match else 10**9

        if self.messages:
            raise InputError("\n".join(sorted(self.messages, key=line)))
