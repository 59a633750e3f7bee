"""The steps and output times of a run."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from parcelbin.core.case import Case
from parcelbin.groups.run import Run


class Step(NamedTuple):
    start: float  # s
    length: float
    end: float
    is_output: bool


def _marks(span: float, spacing: float) -> Iterator[float]:
    """Multiples of the spacing from zero, then the span itself; rounding leaves no sliver."""
    count = math.ceil(span / spacing * (1.0 - 1e-12))
    yield from (index * spacing for index in range(count))
    yield span


def output_times(run: Run) -> Iterator[float]:
    return _marks(run.t_end, run.output_interval)


def steps(case: Case, since: float = 0.0) -> Iterator[Step]:
    """The steps of the whole run that end after `since`, so that a restart takes the same ones."""
    run, dt = case.run, case.dt
    rounding = max(1e-9 * min(dt, run.output_interval), 1e-15 * since)
    for start, end in pairwise(output_times(run)):
        if end <= since + rounding:
            continue
        for elapsed, reached in pairwise(_marks(end - start, dt)):
            is_output = reached == end - start
            first, last = start + elapsed, end if is_output else start + reached
            if first < since - rounding:
                if last > since + rounding:
                    yield Step(since, last - since, last, is_output)
                continue
            is_whole = reached - elapsed > dt * (1.0 - 1e-9)
            yield Step(first, dt if is_whole else reached - elapsed, last, is_output)
