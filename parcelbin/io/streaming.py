"""Writes a result as it comes, so that no mishap loses it or harms an earlier one.

Records go to a hidden file. From time to time a copy of it takes the name OUT.partial.nc, as the
hidden file itself may be torn if the process is killed.
"""

import contextlib
import itertools
import shutil
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from parcelbin.core.outputs import Values, Variable
from parcelbin.io.files import check_room, put_in_place, replacing
from parcelbin.io.netcdf import create_variable, open_netcdf, write_variable

_BATCH_BYTES = 2_000_000
_ROOM_PER_VARIABLE = 20_000  # bytes for HDF5's own structures
_CHUNK_VALUES = 512
_SHORTEST_INTERVAL = 1.0  # s between copies
_LARGEST_SHARE = 0.03  # of the run's time for the copies


def _size(values: Values) -> int:
    return sum(np.asarray(value).nbytes + 100 for value in values.values())


class OutputStream:
    def __init__(
        self,
        scratch: Path,
        target: Path,
        variables: Mapping[str, Variable],
        fixed: Values,
        describe: Callable[[], Values],
    ) -> None:
        self._scratch, self._target, self._fixed, self._describe = scratch, target, fixed, describe
        self._variables = variables
        self._batch: list[Values] = []
        self._last: Values = {}  # the variables that hold the last record alone
        self._copy: Path | None = None
        self._next_copy = time.monotonic() + _SHORTEST_INTERVAL
        self._record_bytes = self._n_written = self._n_copied = 0
        self.last_time: float | None = None  # s, of the records on disk

    def append(self, record: Values) -> None:
        self._last = {
            name: one for name, one in record.items() if "time" not in self._variables[name].axes
        }
        record = {name: one for name, one in record.items() if name not in self._last}
        self._record_bytes = self._record_bytes or _size(record)
        self._batch.append(record)
        if len(self._batch) * self._record_bytes > _BATCH_BYTES:
            self._flush()
        self.keep_safe()

    def keep_safe(self) -> None:
        """Renew the copy, if it is due. Cheap enough to call at every step."""
        started = time.monotonic()
        if started < self._next_copy or self._n_copied == self._n_written + len(self._batch):
            return
        self._flush()
        # Without room for a new copy the old one stays, and the run may still fit.
        with contextlib.suppress(OSError), replacing(self._partial()) as copy:
            shutil.copyfile(self._scratch, copy)
        self._n_copied, now = self._n_written, time.monotonic()
        self._next_copy = now + max(_SHORTEST_INTERVAL, (now - started) / _LARGEST_SHARE)

    def _partial(self) -> Path:
        """A name that no earlier run has used."""
        if self._copy is None:
            marks = itertools.chain([""], itertools.count(2))
            names = (
                self._target.with_name(f"{self._target.stem}.partial{mark}.nc") for mark in marks
            )
            self._copy = next(name for name in names if not name.exists())
        return self._copy

    def _define(self, dataset: Any, values: Values) -> None:
        dataset.createDimension("time", None)
        for name, array in self._fixed.items():
            write_variable(dataset, name, self._variables[name], array)
        for name, array in values.items():
            chunks = max(1, _CHUNK_VALUES // np.size(array[0])), *array.shape[1:]
            create_variable(dataset, name, self._variables[name], array, chunksizes=chunks)
        for name, array in self._last.items():
            create_variable(dataset, name, self._variables[name], array)

    def _flush(self, status: str = "unfinished") -> None:
        batch, is_new = self._batch, not self._n_written
        described = self._describe() | {"status": status}
        values = {
            name: np.array([record[name] for record in batch])
            for name in (batch[0] if batch else ())
        }
        texts = sum(len(one) for one in described.values() if isinstance(one, str))
        needed = _size(values) + 2 * texts + _ROOM_PER_VARIABLE * (len(values) + 1)
        check_room(self._scratch, needed + (_size(self._fixed | self._last) if is_new else 0))
        with open_netcdf(self._scratch, "w" if is_new else "a") as dataset:
            if is_new:
                self._define(dataset, values)
            for name, array in values.items():
                dataset[name][self._n_written : self._n_written + len(batch)] = array
            for name, array in self._last.items() if batch else ():
                dataset[name][:] = array
            dataset.setncatts(described)
        self._n_written += len(batch)
        self._batch, self.last_time = [], batch[-1]["time"] if batch else self.last_time

    def finish(self) -> None:
        self._flush("complete")
        self._settle(self._target)

    def abandon(self, status: str, may_take_target: bool) -> Path | None:
        """Keep the records so far, and tell where they are."""
        if self._batch or self._n_written:
            with contextlib.suppress(OSError):  # a full disk leaves the earlier batches whole
                self._flush(status)
        if not self._n_written:
            return None
        return self._settle(self._target if may_take_target else self._partial())

    def _settle(self, path: Path) -> Path:
        put_in_place(self._scratch, path)
        if self._copy not in (None, path):
            self._partial().unlink(missing_ok=True)
        return path
