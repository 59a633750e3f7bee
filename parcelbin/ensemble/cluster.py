"""Runs tasks on a Dask cluster, a few at a time."""

import itertools
import logging
import os
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

from parcelbin.errors import InputError

Task = TypeVar("Task")
_PATIENCE = 120  # s for local workers to start


def _end(workers: "subprocess.Popen[bytes]") -> None:
    workers.terminate()
    try:
        workers.wait(10)
    except subprocess.TimeoutExpired:
        workers.kill()


@contextmanager
def connected(scheduler: Any, n_workers: int) -> Iterator[Any]:
    """A client of the scheduler at an address, of a cluster object, or of local workers."""
    from distributed import Client, LocalCluster

    with ExitStack() as stack:
        if isinstance(scheduler, Client):
            yield scheduler
            return
        is_local = scheduler is None
        if is_local:
            scheduler = stack.enter_context(
                LocalCluster(
                    n_workers=0,
                    host="127.0.0.1",
                    dashboard_address=None,
                    silence_logs=logging.CRITICAL,
                )
            )
            # Dask's own way to start workers would run an unguarded user's script again in each.
            words = [
                sys.executable,
                "-m",
                "distributed.cli.dask_worker",
                scheduler.scheduler_address,
            ]
            words += ["--nworkers", str(n_workers), "--nthreads", "1", "--memory-limit", "0"]
            words += ["--host", "127.0.0.1", "--no-dashboard", "--death-timeout", "30"]
            environment = os.environ | {
                "PYTHONPATH": os.pathsep.join(sys.path),
                "OPENBLAS_NUM_THREADS": "1",
            }
            quiet: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
            stack.callback(
                _end, subprocess.Popen(words, env=environment, start_new_session=True, **quiet)
            )
        try:
            client = stack.enter_context(Client(scheduler, set_as_default=False))
        except (OSError, ValueError) as error:
            raise InputError(
                f"scheduler {scheduler}: cannot be reached ({error}). Give the address that "
                "`dask scheduler` printed."
            ) from None
        if is_local:
            client.wait_for_workers(1, timeout=_PATIENCE)
        yield client


def outcomes(
    client: Any,
    function: Callable[..., Any],
    tasks: Iterable[Task],
    arguments: Callable[[Task], tuple[Any, ...]],
) -> Iterator[tuple[Task, Any]]:
    """Each task with its result or its exception, as they end. Only a few are held at once."""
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
