"""Runs tasks on a Dask cluster, a few at a time."""

import asyncio
import itertools
import logging
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from typing import Any, TypeVar

from parcelbin.errors import InputError

Task = TypeVar("Task")
_PATIENCE = 120  # s for local workers to start
_WATCH_INTERVAL = 0.2  # s
_LOOPBACK = "127.0.0.1"
# Dask serves web pages even without a dashboard, and on every interface unless it is told one.
_WEB_SERVER = f"{_LOOPBACK}:0"


def _end(workers: "subprocess.Popen[bytes]") -> None:
    workers.terminate()
    try:
        workers.wait(10)
    except subprocess.TimeoutExpired:
        workers.kill()


def _start_workers(address: str, n_workers: int) -> "subprocess.Popen[bytes]":
    """Start the workers as a command.

    Dask's own way would run an unguarded user's script again in each.
    """
    words = [sys.executable, "-m", "distributed.cli.dask_worker", address]
    words += ["--nworkers", str(n_workers), "--nthreads", "1", "--memory-limit", "0"]
    words += ["--host", _LOOPBACK, "--no-dashboard", "--dashboard-address", _WEB_SERVER]
    words += ["--death-timeout", "30"]
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(sys.path),
        "OPENBLAS_NUM_THREADS": "1",
    }
    quiet: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    return subprocess.Popen(words, env=environment, start_new_session=True, **quiet)


@contextmanager
def _watching(workers: "subprocess.Popen[bytes]", client: Any) -> Iterator[None]:
    """Close the client when the process that keeps the workers ends. Dask would wait for others."""
    is_over = threading.Event()

    def watch() -> None:
        while not is_over.wait(_WATCH_INTERVAL):
            if workers.poll() is not None:
                client.close()
                return

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    except (Exception, asyncio.CancelledError):
        if workers.poll() is None:
            raise
        raise ConnectionError(
            f"the local workers have gone (status {workers.returncode}), as they do when memory "
            "runs out. Try again with fewer workers. A sweep to a file keeps its finished members."
        ) from None
    finally:
        is_over.set()
        watcher.join()


def _wait_for_a_worker(client: Any) -> None:
    """Wait until a worker has come. Dask's own wait would go on after the client has closed."""
    end = time.monotonic() + _PATIENCE
    while not client.nthreads():
        if time.monotonic() > end:
            raise TimeoutError(f"no local worker has started within {_PATIENCE} s.")
        time.sleep(_WATCH_INTERVAL)


@contextmanager
def _local_client(n_workers: int) -> Iterator[Any]:
    from distributed import Client, LocalCluster

    with ExitStack() as stack:
        cluster = stack.enter_context(
            LocalCluster(
                n_workers=0,
                host=_LOOPBACK,
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": _WEB_SERVER},
                silence_logs=logging.CRITICAL,
            )
        )
        workers = _start_workers(cluster.scheduler_address, n_workers)
        stack.callback(_end, workers)
        client = stack.enter_context(Client(cluster, set_as_default=False))
        with _watching(workers, client):
            _wait_for_a_worker(client)
            yield client


def connected(scheduler: Any, n_workers: int) -> AbstractContextManager[Any]:
    """A client of the scheduler at an address, of a cluster object, or of local workers."""
    from distributed import Client

    if scheduler is None:
        return _local_client(n_workers)
    if isinstance(scheduler, Client):
        return nullcontext(scheduler)
    try:
        return Client(scheduler, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"scheduler {scheduler}: cannot be reached ({error}). Give the address that "
            "`dask scheduler` printed."
        ) from None


def outcomes(
    client: Any,
    function: Callable[..., Any],
    tasks: Iterable[Task],
    arguments: Callable[[Task], tuple[Any, ...]],
) -> Iterator[tuple[Task, Any]]:
    """Yield each task with its result or its exception, as they end.

    Only a few are held at once.
    """
    from distributed import as_completed

    waiting, finished = iter(tasks), as_completed(loop=client.loop)
    running: dict[str, Task] = {}

    def fill() -> None:
        room = 2 * sum(client.nthreads().values()) + 8 - len(running)
        for task in itertools.islice(waiting, max(room, 0)):
            future = client.submit(function, *arguments(task), pure=False)
            running[future.key] = task
            finished.add(future)

    fill()
    for future in finished:
        try:
            outcome = future.result()
        except Exception as error:
            if client.status != "running":
                raise ConnectionError("the scheduler has gone.") from None
            outcome = error
        task = running.pop(future.key)
        future.release()
        yield task, outcome
        fill()
