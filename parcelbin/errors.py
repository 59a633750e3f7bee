"""How parcelbin refuses input, and how it warns."""

import difflib
import warnings
from collections.abc import Iterable


class InputError(ValueError):
    """Input that cannot be used. Each line of the message gives a place, a cause and a remedy."""


class ParcelbinWarning(UserWarning):
    """A run goes on, but its result may not be what was meant."""


def warn(message: str) -> None:
    warnings.warn(message, ParcelbinWarning, stacklevel=3)


def place(source: object, line: int) -> str:
    return f"{source}, line {line}"


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence with the known name that is most like `name`, or with all of them."""
    names = list(known)
    close = difflib.get_close_matches(name, names, n=1, cutoff=0.7)
    listing = f"Choose from: {', '.join(names)}." if names else "Remove it."
    return f"Did you mean {close[0]}? {listing}" if close else listing
