"""From blocks of states to blocks of a table, in their order, on threads or on a Dask cluster."""

import collections
import functools
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from parcelbin.bulk.schemes import apply_scheme
from parcelbin.bulk.schemes.state import Scheme
from parcelbin.config.loading import case_from_text
from parcelbin.constants import Array
from parcelbin.errors import quietly, require_extra
from parcelbin.rate_tables.of_runs import RUN_RATES
from parcelbin.rate_tables.on_bins import OnBins
from parcelbin.rate_tables.states import Block

_FIRST = ("Nc", "Lc", "mu_c", "Nr", "Lr", "mu_r", "threshold_radius")
_LAST = ("temperature", "pressure", "air_density", "time", "height")


class Job(NamedTuple):
    namelist: str
    dt: float
    moments: tuple[float, ...]
    schemes: dict[str, Scheme]


@functools.lru_cache(maxsize=1)
def _model(namelist: str, dt: float, moments: tuple[float, ...]) -> OnBins:
    with quietly():
        return OnBins(case_from_text("rates", namelist), dt, moments)


def fill(job: Job, block: Block, model: OnBins | None = None) -> Block:
    """The block with all columns of the table, and NaN in a bad row.

    A run's states may bring their rates.
    """
    given = block.values
    found = collections.defaultdict[str, Array](lambda: np.full(len(block.names), np.nan))
    found.update({name: given[name] for name in RUN_RATES if name in given})
    if not found:
        model = model or _model(job.namelist, job.dt, job.moments)
        model.refuse_misfits(block)
        good, radii = block.good_rows(), given["threshold_radius"]
        for radius in np.unique(radii[good]) if good.size else [1e-4]:  # no state still names them
            rows = good[radii[good] == radius]
            for name, values in model.rates(block.state(rows), radius).items():
                found[name][rows] = values
    good = block.good_rows()
    for scheme, function in job.schemes.items():
        for name, values in apply_scheme(scheme, function, block.state(good)).items():
            found[f"{scheme}_{name}"][good] = values
    block.values = {name: given[name] for name in _FIRST} | dict(found)
    block.values |= {name: given[name] for name in _LAST if name in given}
    return block


def _in_order(
    submit: Callable[[Block], Any], blocks: Iterable[Block], room: Callable[[], int]
) -> Iterator[Block]:
    """Yield the results of the blocks in their order. Only a few are held at once."""
    running: collections.deque[Any] = collections.deque()
    try:
        for block in blocks:
            running.append(submit(block))
            while len(running) > room():
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        for future in running:
            future.cancel()


def filled(job: Job, blocks: Iterable[Block], threads: int, scheduler: Any) -> Iterator[Block]:
    if scheduler is None:
        model = _model.__wrapped__(job.namelist, job.dt, job.moments)
        with ThreadPoolExecutor(threads) as pool:
            yield from _in_order(
                lambda block: pool.submit(fill, job, block, model), blocks, lambda: threads + 1
            )
        return
    require_extra("distributed", "ensemble")
    from parcelbin.ensemble.cluster import connected

    with connected(scheduler, 0) as client:
        yield from _in_order(
            lambda block: client.submit(fill, job, block, pure=False),
            blocks,
            lambda: 2 * sum(client.nthreads().values()) + 2,
        )
