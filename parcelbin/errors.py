"""How parcelbin refuses input, and how it warns."""

import difflib
import importlib.util
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot be used. Each line of the message gives a place, a cause and a remedy."""


class NumericalError(ArithmeticError):
    """A run has produced a value that it cannot go on from."""


class ParcelbinWarning(UserWarning):
    """A run goes on, but its result may not be what was meant."""


def warn(message: str) -> None:
    warnings.warn(message, ParcelbinWarning, stacklevel=3)


@contextmanager
def quietly() -> Iterator[None]:
    """Without parcelbin's warnings."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ParcelbinWarning)
        yield


def require_extra(module: str, extra: str) -> None:
    if importlib.util.find_spec(module) is None:
        raise ModuleNotFoundError(
            f"this needs {module}. In parcelbin's folder, run: pip install '.[{extra}]'",
            name=module,
        )


def printable(text: str) -> str:
    """With escapes for what a terminal would obey, and for bytes that are no characters."""
    return "".join(sign if sign.isprintable() else ascii(sign)[1:-1] for sign in text)


def place(source: object, line: int) -> str:
    return f"{source}, line {line}"


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence with the known name that is most like `name`, or with all of them."""
    names = list(known)
    shuffled = [known for known in names if sorted(known) == sorted(name)]
    close = difflib.get_close_matches(name, names, n=1, cutoff=0.7) or shuffled
    listing = f"Choose from: {', '.join(names)}." if names else "Remove it."
    return f"Did you mean {close[0]}? {listing}" if close else listing
