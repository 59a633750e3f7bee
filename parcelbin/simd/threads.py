"""Threads that work through the tiles of one call together."""

import contextlib
import functools
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from parcelbin.simd.ahead import HandedOver, count_processors


def available_threads() -> int:
    """The processors that this process may use, or fewer if a usual variable says so."""
    for name in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS"):
        value = os.environ.get(name, "")
        if value.isdecimal() and int(value) > 0:
            return int(value)
    return count_processors()


@functools.cache
def _pool(workers: int, process_id: int) -> ThreadPoolExecutor:
    """One pool per process, because threads do not survive a fork."""
    return ThreadPoolExecutor(workers, thread_name_prefix="parcelbin")


def share_tiles(work: Callable[..., None], n_tiles: int, threads: int, *arguments: Any) -> None:
    """Run `work(counter, *arguments)` on several threads; each draws tiles with `drawn_tiles`."""
    counter = np.zeros(1, np.intp)
    # Waking a thread costs about as much as a tile. A kernel's first call may only compile it.
    if threads == 1 or n_tiles < 4 or not getattr(work, "overloads", True):
        try:  # noqa: SIM105, as a context manager would take as long as a small kernel
            work(counter, *arguments)
        except HandedOver:
            pass
        return
    n_helpers = min(threads, n_tiles // 2) - 1
    helpers = [
        _pool(threads - 1, os.getpid()).submit(work, counter, *arguments) for _ in range(n_helpers)
    ]
    with contextlib.suppress(HandedOver):  # the helpers then compile it
        work(counter, *arguments)
    for helper in helpers:
        if not helper.cancel():
            helper.result()
