"""How parcelbin refuses input, and how it warns."""

import difflib
import importlib.util
import warnings
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class InputError(ValueError):
    """Input that cannot be used. Each line of the message gives a place, a cause and a remedy."""


class NumericalError(ArithmeticError):
    """A run has produced a value that it cannot go on from."""


class ParcelbinWarning(UserWarning):
    """A run goes on, but its result may not be what was meant."""


class _Listeners(NamedTuple):
    """Where a thread's warnings go. Python's own filters are shared by all threads."""

    lists: tuple[list[str], ...] = ()
    is_shown: bool = True


_USUAL = _Listeners()
_listeners = ContextVar("listeners", default=_USUAL)


def warn(message: str) -> None:
    lists, is_shown = _listeners.get()
    line = one_line(message)
    for lines in lists:
        if line not in lines:
            lines.append(line)
    if is_shown:
        warnings.warn(message, ParcelbinWarning, stacklevel=3)


@contextmanager
def _listening(listeners: _Listeners) -> Iterator[None]:
    token = _listeners.set(listeners)
    try:
        yield
    finally:
        _listeners.reset(token)


def recording_warnings(lines: list[str]) -> AbstractContextManager[None]:
    """Also add each new warning of this thread to the list, whatever the user's filters are."""
    lists, is_shown = _listeners.get()
    return _listening(_Listeners((*lists, lines), is_shown))


def quietly() -> AbstractContextManager[None]:
    """Without parcelbin's warnings. Only a recording that starts within still gets them."""
    return _listening(_Listeners(is_shown=False))


def require_extra(module: str, extra: str) -> None:
    if importlib.util.find_spec(module) is None:
        raise ModuleNotFoundError(
            f"this needs {module}. In parcelbin's folder, run: pip install '.[{extra}]'",
            name=module,
        )


def printable(text: str) -> str:
    """With escapes for what a terminal would obey, and for bytes that are no characters."""
    return "".join(sign if sign.isprintable() else ascii(sign)[1:-1] for sign in text)


def one_line(text: str) -> str:
    return printable(" ".join(text.splitlines()))


def place(source: object, line: int) -> str:
    return f"{source}, line {line}"


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence with the known name that is most like `name`, or with all of them."""
    names = list(known)
    shuffled = [known for known in names if sorted(known) == sorted(name)]
    close = difflib.get_close_matches(name, names, n=1, cutoff=0.7) or shuffled
    listing = f"Choose from: {', '.join(names)}." if names else "Remove it."
    return f"Did you mean {close[0]}? {listing}" if close else listing
