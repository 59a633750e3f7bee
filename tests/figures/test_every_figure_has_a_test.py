"""The pages and the tests of this folder speak of the same figures."""

import ast
import re
from collections import defaultdict
from pathlib import Path

import pytest

from tests.figures.stated import Figure, pattern_of, stated, statement_of, statements

# Speeds belong to scripts/benchmark.py, and the others have no size.
NO_FIGURE = re.compile(
    r"on one core|times faster|held by the tests$|^Rates for bulk|^Ice has one habit|^The flash"
)


def claims():
    """The arguments of every call of `stated` in the tests."""
    for path in sorted(Path(__file__).parent.glob("test_*.py")):
        if path != Path(__file__):
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "stated":
                    yield tuple(map(ast.literal_eval, node.args))


def test_the_words_that_the_tests_hold_are_on_the_pages():
    for start, words in claims():
        assert len(stated(start, words)) == words.count("{}")


def test_every_row_has_a_test_and_no_number_of_its_result_is_left_out():
    held = defaultdict(list)
    for start, words in claims():
        held[statement_of(start)].append(words)
    for one in statements():
        if not NO_FIGURE.search(one.text):
            assert held[one], f"No test holds '{one.text}'."
            start = one.text.rindex(one.result)
            left = set(range(start, start + len(one.result)))
            for words in held[one]:
                if match := re.search(pattern_of(words), one.text):
                    left -= set(range(*match.span()))
            assert not any(one.text[at].isdecimal() for at in left), (
                f"No test holds a number in '{one.result}'."
            )


@pytest.mark.parametrize(
    ("check", "good", "bad"),
    [
        (Figure.bounds, [4.3, -4.3], [0.0, -4.31]),
        (Figure.bounds, 0.0, [0.0, float("nan")]),
        (Figure.rounds, 4.35, 4.24),
        (Figure.is_exceeded_by, [4.4, 9.0], [4.3, 9.0]),
    ],
)
def test_a_figure_that_is_missed_fails_with_the_measured_value(check, good, bad):
    check(Figure("4.3", "Rain"), good)
    with pytest.raises(AssertionError, match=r"Rain: stated .* 4\.3, measured \d"):
        check(Figure("4.3", "Rain"), bad)
