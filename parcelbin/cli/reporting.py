"""How a command reports: tables, and on standard error its errors, warnings and progress."""

import logging
import os
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import typer

from parcelbin.errors import InputError, printable

BAD_INPUT, FAILURE = 2, 1
_SHORT_RUN = 1.0  # s without a progress bar
_LOG_INTERVAL = 10.0  # s between progress lines, where there is no terminal


def _say(kind: str, message: object) -> None:
    lines = str(message).splitlines() or [type(message).__name__]
    for line in [*lines, *getattr(message, "__notes__", ())]:
        print(f"{kind}: {printable(line)}", file=sys.stderr)


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    for first, *others in (header, *rows):
        print(first.ljust(widths[0]), *map(str.rjust, others, widths[1:]), sep="  ")


@contextmanager
def reporting(quiet: bool = False) -> Iterator[None]:
    """Turn exceptions into messages and exit statuses. PARCELBIN_TRACEBACK shows them whole."""

    def show_warning(message: object, *_: Any, **__: Any) -> None:
        _say("warning", message)

    logging.getLogger("parcelbin").setLevel(logging.ERROR if quiet else logging.WARNING)
    with warnings.catch_warnings():
        warnings.showwarning = show_warning
        try:
            yield
        except InputError as error:
            _say("error", error)
            raise typer.Exit(BAD_INPUT) from None
        except BrokenPipeError:
            raise  # Typer ends quietly when a pager closes the output
        except (Exception, KeyboardInterrupt) as error:
            if os.environ.get("PARCELBIN_TRACEBACK"):
                raise
            _say("error", error)
            raise typer.Exit(FAILURE) from None


@contextmanager
def progress(name: str, t_end: float) -> Iterator[Callable[[float], None]]:
    """Give a function of the model time that shows progress once a run has proved long."""
    from rich.console import Console
    from rich.progress import (
        BarColumn,
        Progress,
        TaskProgressColumn,
        TextColumn,
        TimeRemainingColumn,
    )

    console = Console(stderr=True)
    label = TextColumn("{task.description}", markup=False)
    columns = label, BarColumn(), TaskProgressColumn(), TimeRemainingColumn()
    bar = Progress(*columns, console=console, transient=True, auto_refresh=False)
    task = bar.add_task(name, total=t_end)
    next_report = time.monotonic() + (_SHORT_RUN if console.is_terminal else _LOG_INTERVAL)

    def report(reached: float) -> None:
        nonlocal next_report
        if time.monotonic() < next_report:
            return
        if console.is_terminal:
            bar.start()
            bar.update(task, completed=reached, refresh=True)
        else:
            print(f"{name}: {100 * reached / t_end:.0f} %", file=sys.stderr)
        next_report = time.monotonic() + (0.2 if console.is_terminal else _LOG_INTERVAL)

    try:
        yield report
    finally:
        if bar.live.is_started:
            bar.stop()
