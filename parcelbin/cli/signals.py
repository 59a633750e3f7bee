"""Ctrl-C and SIGTERM, which must not cut a write in two."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class Interruption:
    """While it is entered, either signal raises KeyboardInterrupt, unless it is held back."""

    def __init__(self) -> None:
        self._is_held = self._is_pending = False
        self._previous: dict[int, Any] = {}

    def __enter__(self) -> "Interruption":
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                self._previous[number] = signal.signal(number, self._handle)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._previous.items():
            signal.signal(number, handler)

    def _handle(self, *_: object) -> None:
        self._is_pending = True
        self._raise_pending()

    def _raise_pending(self) -> None:
        if self._is_pending and not self._is_held:
            self._is_held = True  # so that a second signal cannot cut the clearing up short
            raise KeyboardInterrupt("interrupted.")

    def hold(self) -> None:
        """Hold back signals from now on."""
        self._is_held = True

    @contextmanager
    def held(self) -> Iterator[None]:
        self.hold()
        yield
        self._is_held = False
        self._raise_pending()
