"""Running and judging the case of a seed."""

import faulthandler
import multiprocessing
import time
import traceback
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool

from validation.random_cases.checks import CHECKS
from validation.random_cases.draft import Draws
from validation.random_cases.generator import random_case
from validation.random_cases.pairs import PAIRS, Pair, run

Trial = Callable[[int], list[str]]


def pairs_of(seed: int) -> list[Pair]:
    """Those that fit the seed's case, in an order that the seed decides."""
    groups = random_case(seed).keys()
    fitting = [pair for pair, needed in PAIRS.items() if needed <= groups]
    return sorted(fitting, key=lambda pair: Draws(seed, pair.__name__).random(), reverse=True)


def findings_of(seed: int, every_pair: bool = False) -> list[str]:
    """What is wrong with the seed's result, by all checks and by its first pair or all."""
    case, pairs = random_case(seed), pairs_of(seed)[: None if every_pair else 1]
    result = run(case)
    findings = [f"{check.__name__}: {fault}" for check in CHECKS for fault in check(result)]
    return findings + [f"{pair.__name__}: {one}" for pair in pairs for one in pair(case, result)]


def _watched(trial: Trial, seed: int, seconds: float) -> list[str]:
    """The fault handler shows the stack and ends the process, even from within compiled code."""
    faulthandler.enable()
    faulthandler.dump_traceback_later(seconds, exit=True)
    try:
        return trial(seed)
    except Exception:
        return [f"error: {traceback.format_exc(limit=-3).strip()}"]
    finally:
        faulthandler.cancel_dump_traceback_later()


def in_a_worker(
    trial: Trial, seeds: Iterable[int], seconds: float
) -> Iterator[tuple[int, list[str]]]:
    """Each seed with its findings. A worker that crashes, or needs over `seconds`, is replaced."""
    waiting = list(seeds)
    while waiting:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as worker:
            while waiting:
                seed, start = waiting.pop(0), time.monotonic()
                try:
                    yield seed, worker.submit(_watched, trial, seed, seconds).result()
                except BrokenProcessPool:
                    spent = time.monotonic() - start
                    yield seed, [f"crash or stall: the worker ended after {spent:.0f} s"]
                    break
