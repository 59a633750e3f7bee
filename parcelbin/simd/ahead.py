"""Compiles the kernels that a run needs side by side, each in the worker that it names.

A trial step finds them. In it, a kernel that is not cached is handed to a worker and skipped.
"""

import importlib
import logging
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from numba.core import event

from parcelbin.simd.cache import cache_is_writable
from parcelbin.simd.compiler import WORKERS

_trial = threading.local()
_log = logging.getLogger("parcelbin")
# With the path of this process, which a script may have changed.
_START = "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
_START += "from parcelbin.simd.ahead import serve; serve()"


class HandedOver(Exception):
    """Ends the call of a kernel that a worker compiles."""


def count_processors() -> int:
    """The number of processors that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def serve() -> None:
    """Compile the kernels that the standard input names."""
    logging.disable()
    for module in pickle.load(sys.stdin.buffer):  # while the parent still looks for the kernels
        importlib.import_module(module)
    while job := pickle.load(sys.stdin.buffer):
        module, name, arguments = job
        getattr(importlib.import_module(module), name).compile(arguments)
    os._exit(0)  # which spares freeing all that the compiler made


def _send(worker: Any, message: Any) -> None:
    pickle.dump(message, worker.stdin)
    worker.stdin.flush()


def _start_worker() -> Any:
    quiet = subprocess.DEVNULL  # any failure shows when this process compiles for itself
    words = [sys.executable, "-c", _START]
    worker = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet)
    _send(worker, sys.path)
    _send(
        worker,
        [kernel.__module__ for kernel in WORKERS if kernel.__module__.startswith("parcelbin.")],
    )
    return worker


class _Dispatcher(event.Listener):
    def on_start(self, started: Any) -> None:
        function, arguments = started.data["dispatcher"].py_func, started.data["args"]
        workers = getattr(_trial, "workers", None)
        if workers is None or not (function.__module__ or "").startswith("parcelbin."):
            return
        try:
            if not (workers or _trial.idle):  # they load while this process compiles small kernels
                _trial.idle += [_start_worker(), _start_worker()]
            if (part := WORKERS.get(function)) is None:
                return
            if part not in workers:
                workers[part] = _trial.idle.pop() if _trial.idle else _start_worker()
            _send(workers[part], (function.__module__, function.__name__, tuple(arguments)))
        except OSError:
            return
        raise HandedOver

    def on_end(self, ended: Any) -> None:
        """Nothing to add."""


event.register("numba:compile", _Dispatcher())


@contextmanager
def compiling_side_by_side() -> Iterator[None]:
    """Surround a trial step. The kernels that it has skipped are cached in the end."""
    workers: dict[Any, Any] = {}
    _trial.idle = []
    _trial.workers = workers if cache_is_writable() and count_processors() > 1 else None
    try:
        yield
        for worker in workers.values():
            with suppress(OSError):
                _send(worker, None)
        waiting = dict(workers)
        while waiting:
            time.sleep(0.05)
            for part in [part for part, worker in waiting.items() if worker.poll() is not None]:
                del waiting[part]
                _log.warning(
                    "Compiled %s (%d of %d).", part, len(workers) - len(waiting), len(workers)
                )
    finally:
        _trial.workers = None
        for worker in (*workers.values(), *_trial.idle):
            worker.kill()
            worker.wait()
            with suppress(OSError):
                worker.stdin.close()
