"""The figures that the README and the page "What to trust" state, for tests to assert.

A test reads its figures from the page, so that the two cannot differ. `pytest -rP tests/figures`
prints every measured value beside the stated one.
"""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

ROOT = Path(__file__).parent.parent.parent
NUMBER = r"(\d+(?:\.\d+)?(?:e-\d+)?)"


class Statement(NamedTuple):
    """A row of a table, or a sentence of the README."""

    text: str
    result: str  # the cell that holds the figures, or the whole sentence


class Figure(NamedTuple):
    digits: str
    statement: str

    def __float__(self):
        return float(self.digits)

    def bounds(self, errors):
        """Assert that no error, of either sign, is larger than the figure."""
        self._check(np.max(np.abs(errors)) <= float(self), "at most", errors)

    def is_exceeded_by(self, values):
        self._check(np.min(values) > float(self), "over", values)

    def rounds(self, value):
        """Assert that the value rounds to the figure, with some room for another processor."""
        last_digit = 10.0 ** -len(self.digits.partition(".")[2])
        self._check(abs(value - float(self)) <= 0.55 * last_digit, "about", value)

    def _check(self, holds, relation, measured):
        values = ", ".join(f"{value:.5g}" for value in np.ravel(measured))
        message = f"{self.statement}: stated {relation} {self.digits}, measured {values}"
        print(message)
        if not holds:
            raise AssertionError(message)


def percent_off(found, expected):
    return 100.0 * (np.divide(found, expected) - 1.0)


def _without_links(name):
    return re.sub(r"\[([^]]*)]\([^)]*\)", r"\1", (ROOT / name).read_text(encoding="utf-8"))


def statements():
    """The rows of both tables of the page, and the sentences of the README on accuracy."""
    found = []
    for table in re.findall(r"(?:^\|.*\n)+", _without_links("docs/trust.md"), re.MULTILINE):
        headings, _, *rows = (re.split(r" *\| *", line)[1:-1] for line in table.splitlines())
        column = headings.index("Result" if "Result" in headings else "Size")
        found += [Statement(" | ".join(row), row[column]) for row in rows if row[column]]
    section = re.search(r"^## Accuracy.*?\n(.*?)^## ", _without_links("README.md"), re.M | re.S)
    sentences = re.split(r"(?<=\.) (?:- )?", " ".join(section[1].split()).removeprefix("- "))
    return found + [Statement(sentence, sentence) for sentence in sentences]


def statement_of(start):
    found = [one for one in statements() if one.text.startswith(start)]
    assert len(found) == 1, f"{len(found)} rows or sentences start with '{start}'."
    return found[0]


def pattern_of(words):
    return NUMBER.join(map(re.escape, words.split("{}")))


def stated(start, words):
    """The figures at each {} of these words, in the row or sentence that has this start."""
    text = statement_of(start).text
    match = re.search(pattern_of(words), text)
    assert match, f"'{words}' is not in '{text}'."
    return [Figure(digits, start) for digits in match.groups()]
