"""Processor time without the set-up of tables, which can fall in the middle of a run."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

_setup_seconds = 0.0


@contextmanager
def setting_up() -> Iterator[None]:
    """Stop `stepping_clock` for a while."""
    global _setup_seconds
    started = time.process_time()
    try:
        yield
    finally:
        _setup_seconds += time.process_time() - started


def stepping_clock() -> float:
    """Seconds, of which only differences have a meaning."""
    return time.process_time() - _setup_seconds
